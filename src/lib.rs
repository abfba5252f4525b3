//! A fast, streaming DEFLATE, zlib and gzip codec with flate2's API.

#![no_std]
#![cfg_attr(not(feature = "fast"), forbid(unsafe_code))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod tier;
#[cfg(fuzzing)]
pub use tier::on_each_tier;

mod error;
pub use error::{Cause, DecompressError, Fault};

mod format;
pub use format::{Crc, Format, GzBuilder, GzHeader};

mod bits;

mod huffman;

mod lz77;

mod encode;
pub use encode::Strategy;

mod decode;

mod stream;
#[cfg(feature = "std")]
pub use stream::io::{CrcReader, CrcWriter, bufread, read, wrapper, write};
pub use stream::{
    Compress, CompressError, Compression, Decompress, FlushCompress, FlushDecompress, Status, compress_bound,
    compress_to_slice, compress_to_vec, decompress_to_slice, decompress_to_vec, decompress_to_vec_with_limit,
};

#[cfg(feature = "std")]
pub mod parallel;

#[cfg(feature = "std")]
pub mod bgzf;

#[cfg(feature = "std")]
pub mod seek;

#[cfg(test)]
#[path = "../tests/common/data.rs"]
mod test_data;
