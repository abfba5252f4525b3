//! A fast, streaming DEFLATE, zlib and gzip codec with flate2's API.

#![no_std]
#![cfg_attr(not(feature = "fast"), forbid(unsafe_code))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod tier;

mod error;
pub use error::{Cause, DecompressError, Fault};

mod format;
pub use format::{Crc, Format, GzBuilder, GzHeader};

mod bits;

mod huffman;

mod lz77;

mod encode;

mod decode;

#[cfg(test)]
#[path = "../tests/common/data.rs"]
mod test_data;
