//! Encoders and decoders that read from a `BufRead`.
//!
//! They have no input buffer of their own, so a decoder leaves whatever follows its stream in the source.
//!
//! ```
//! use std::io::Read;
//! use kraftflate::{Compression, Format, bufread::ZlibDecoder};
//!
//! let mut file = kraftflate::compress_to_vec(Format::Zlib, b"first", Compression::default());
//! file.extend(b"and the rest");
//!
//! let mut decoder = ZlibDecoder::new(&file[..]);
//! let mut text = String::new();
//! decoder.read_to_string(&mut text)?;
//! assert_eq!(text, "first");
//! assert_eq!(decoder.into_inner(), b"and the rest");
//! # Ok::<(), std::io::Error>(())
//! ```

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;

use super::wrapper::{Auto, Deflate64, Gzip, MultiGzip, Raw, Zlib};

/// Compresses to raw DEFLATE. See [`Encoder`].
pub type DeflateEncoder<R> = Encoder<R, Raw>;

/// Compresses to zlib. See [`Encoder`].
pub type ZlibEncoder<R> = Encoder<R, Zlib>;

/// Compresses to one gzip member; [`GzBuilder`](crate::GzBuilder) chooses its header. See [`Encoder`].
pub type GzEncoder<R> = Encoder<R, Gzip>;

/// Decodes raw DEFLATE. See [`Decoder`].
pub type DeflateDecoder<R> = Decoder<R, Raw>;

/// Decodes Deflate64, as found in zip archives. See [`Decoder`].
pub type Deflate64Decoder<R> = Decoder<R, Deflate64>;

/// Decodes zlib. See [`Decoder`].
pub type ZlibDecoder<R> = Decoder<R, Zlib>;

/// Decodes only the first member of a gzip stream; for whole files use [`MultiGzDecoder`]. See [`Decoder`].
pub type GzDecoder<R> = Decoder<R, Gzip>;

/// Decodes every member of a gzip stream, and fails if anything else follows them. See [`Decoder`].
///
/// That includes zero padding, which [`AutoDecoder`] accepts.
pub type MultiGzDecoder<R> = Decoder<R, MultiGzip>;

/// Decodes gzip with all its members, zlib or raw DEFLATE, whichever it finds. See [`Decoder`].
///
/// It skips zeros after the last gzip member, which tapes and disk images add.
pub type AutoDecoder<R> = Decoder<R, Auto>;
