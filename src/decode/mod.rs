//! Bits to bytes: block headers, tables, the fast loop, the careful loop and the window.

mod blocks;
mod build;
mod checked;
mod checkpoint;
mod code;
mod copy;
mod entry;
mod fast;
mod header;
mod inflater;
mod output;
mod table;
mod token;
#[cfg(feature = "fast")]
mod unchecked;
mod window;

pub(crate) use blocks::Stop;
pub(crate) use inflater::{Inflater, Progress};

#[cfg(test)]
mod tests;
