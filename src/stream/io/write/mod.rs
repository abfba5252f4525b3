//! Encoders and decoders that write to a `Write`.
//!
//! Call `finish` at the end. Dropping one does the same, but cannot report an error.
//!
//! ```
//! use std::io::Write;
//! use kraftflate::{Compression, write};
//!
//! let mut encoder = write::GzEncoder::new(Vec::new(), Compression::default());
//! encoder.write_all(b"there and back")?;
//! let packed = encoder.finish()?;
//!
//! let mut decoder = write::MultiGzDecoder::new(Vec::new());
//! decoder.write_all(&packed)?;
//! assert_eq!(decoder.finish()?, b"there and back");
//! # Ok::<(), std::io::Error>(())
//! ```

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;

use super::wrapper::{Auto, Gzip, MultiGzip, Raw, Zlib};

/// Compresses to raw DEFLATE. See [`Encoder`].
pub type DeflateEncoder<W> = Encoder<W, Raw>;

/// Compresses to zlib. See [`Encoder`].
pub type ZlibEncoder<W> = Encoder<W, Zlib>;

/// Compresses to one gzip member; [`GzBuilder`](crate::GzBuilder) chooses its header. See [`Encoder`].
pub type GzEncoder<W> = Encoder<W, Gzip>;

/// Decodes raw DEFLATE. See [`Decoder`].
pub type DeflateDecoder<W> = Decoder<W, Raw>;

/// Decodes zlib. See [`Decoder`].
pub type ZlibDecoder<W> = Decoder<W, Zlib>;

/// Decodes only the first member of a gzip stream; for whole files use [`MultiGzDecoder`]. See [`Decoder`].
pub type GzDecoder<W> = Decoder<W, Gzip>;

/// Decodes every member of a gzip stream, and fails if anything else follows them. See [`Decoder`].
///
/// That includes zero padding, which [`AutoDecoder`] accepts.
pub type MultiGzDecoder<W> = Decoder<W, MultiGzip>;

/// Decodes gzip with all its members, zlib or raw DEFLATE, whichever it finds. See [`Decoder`].
///
/// It skips zeros after the last gzip member, which tapes and disk images add.
pub type AutoDecoder<W> = Decoder<W, Auto>;
