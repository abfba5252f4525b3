//! Bits to bytes: block headers, tables, the fast loop, the careful loop and the window.

mod block_decoder;
mod blocks;
mod build;
#[cfg_attr(not(feature = "std"), allow(dead_code, reason = "the inspector needs std"))]
mod census;
mod checked;
#[cfg(any(feature = "std", test))]
mod checkpoint;
mod code;
#[cfg(feature = "fast")]
mod copy;
mod dialect;
mod entry;
mod fast;
#[cfg(feature = "fast")]
mod form;
mod halt;
mod header;
mod inflater;
mod memory;
mod mix;
mod output;
mod pause;
mod place;
#[cfg(all(vectors, feature = "fast"))]
mod recent;
#[cfg(feature = "std")]
mod splice;
mod steps;
mod table;
mod token;
#[cfg(feature = "fast")]
mod unchecked;
mod whole;
mod window;

#[cfg(feature = "internals")]
pub use block_decoder::Spot;
pub use block_decoder::{BlockDecoder, Piece};
#[cfg(feature = "std")]
pub use census::BlockKind;
#[cfg(feature = "std")]
pub(crate) use census::{Census, Record, Tally};
pub(crate) use dialect::Dialect;
pub(crate) use halt::{Progress, Stop};
pub(crate) use inflater::Inflater;
#[cfg(feature = "std")]
pub(crate) use output::Cell;
pub use pause::{Pause, Reached};
pub(crate) use whole::WholeInflater;

#[cfg(test)]
mod tests;
