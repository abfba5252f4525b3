//! Bits to bytes: block headers, tables, the fast loop, the careful loop and the window.

mod blocks;
mod checkpoint;
mod code;
mod header;
mod inflater;
mod output;
mod token;
mod window;

pub(crate) use blocks::Stop;
pub(crate) use inflater::{Inflater, Progress};

#[cfg(test)]
mod tests;
