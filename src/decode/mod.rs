//! Bits to bytes: block headers, tables, the fast loop, the careful loop and the window.

mod blocks;
mod build;
#[cfg_attr(not(feature = "std"), allow(dead_code, reason = "the inspector needs std"))]
mod census;
mod checked;
#[cfg(any(feature = "std", test))]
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
#[cfg(feature = "std")]
pub use census::BlockKind;
#[cfg(feature = "std")]
pub(crate) use census::{Census, Record, Tally};
pub(crate) use inflater::{Inflater, Progress};

#[cfg(test)]
mod tests;
