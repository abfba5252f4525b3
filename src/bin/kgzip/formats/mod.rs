//! The decoders of what a compressed file can hold: a gzip member or zlib stream, `.Z` data, and a zip entry.

pub mod lzw;
mod member;
pub mod zip;

use std::fmt::Display;
use std::io;

pub use member::Member;

/// The error for `fault`, at `offset` in the file.
pub fn fault_at(fault: impl Display, offset: u64) -> io::Error {
    io::Error::other(format!("{fault} at byte {offset}"))
}
