//! A fast, streaming DEFLATE, zlib and gzip codec with flate2's API.
//!
//! ```
//! use kraftflate::{Compression, Format, compress_to_vec, decompress_to_vec};
//!
//! let packed = compress_to_vec(Format::Gzip, b"Hello, world", Compression::default());
//! assert_eq!(decompress_to_vec(Format::Gzip, &packed)?, b"Hello, world");
//! # Ok::<(), kraftflate::DecompressError>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | data that is all in memory | [`compress_to_vec`], [`decompress_to_vec`] and their `_to_slice` forms |
//! | files and sockets | the adapters in [`read`], [`bufread`] and [`mod@write`] |
//! | your own buffers, flushes and dictionaries | [`Compress`] and [`Decompress`] |
//! | input from strangers | [`decompress_to_vec_with_limit`], or `with_limit` on a decoder |
//! | decoding with no heap | [`SliceDecoder`] |
//! | stopping at each block, or starting at any bit | [`blocks::BlockDecoder`] |
//! | telling faults apart | [`DecompressError`] and [`Cause`] |
//! | large files | [`parallel`], [`bgzf`] and [`seek`] |
//!
//! # Features
//!
//! - `std` (default): the adapters, threads, and choosing the vector code at run time. Without it, `alloc` is enough.
//! - `fast` (default): the few kernels that use `unsafe`. Without it the crate forbids `unsafe`,
//!   and writes the same bytes.
//! - `cli`: the `kgzip` program.
//!
//! flate2's feature names are accepted, and turn on the defaults.

#![no_std]
#![cfg_attr(not(feature = "fast"), forbid(unsafe_code))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod buffer;

mod tier;
#[cfg(fuzzing)]
pub use tier::on_each_tier;

mod format;
pub use format::error::{Cause, DecompressError, Fault};
pub use format::{Adler, Crc, Format, GzBuilder, GzHeader};

mod bits;

pub mod huffman;

mod lz77;

mod encode;
pub use encode::Strategy;

mod decode;

/// Raw DEFLATE a block at a time, for those who index, join or repair streams.
pub mod blocks {
    pub use crate::decode::{BlockDecoder, Pause, Piece, Reached};
}

mod stream;
#[cfg(feature = "std")]
pub use stream::io::{CrcReader, CrcWriter, bufread, read, wrapper, write};
pub use stream::{
    Compress, CompressError, Compression, Decompress, FlushCompress, FlushDecompress, SliceDecoder, Status,
    compress_bound, compress_to_slice, compress_to_vec, decompress_to_slice, decompress_to_vec,
    decompress_to_vec_with_limit,
};

#[cfg(feature = "std")]
pub mod parallel;

#[cfg(feature = "std")]
pub mod bgzf;

#[cfg(feature = "std")]
pub mod seek;

#[cfg(feature = "std")]
pub mod inspect;

/// What only the package in `libz/` needs. It may change in any release.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::decode::Spot;
    pub use crate::format::zlib::parse_header as parse_zlib_header;
    pub use crate::format::{Checksum, GzHeaderScanner, HeaderItem};
}

#[cfg(test)]
#[path = "../tests/common/data.rs"]
mod test_data;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
