//! The decoders of what a compressed file can hold: gzip members or a zlib stream, `.Z` data, and a zip entry.

pub mod lzw;
mod member;
mod members;
pub mod zip;

use std::fmt::Display;
use std::io;

use member::Member;
pub use members::{Copied, Members};

/// The error for `fault`, at `offset` in the file.
pub fn fault_at(fault: impl Display, offset: u64) -> io::Error {
    io::Error::other(format!("{fault} at byte {offset}"))
}
