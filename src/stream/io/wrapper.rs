//! The formats as types. They are all that tells `GzEncoder` from `ZlibEncoder`,
//! and are needed only to write code that is generic over the format.
//!
//! ```
//! use std::io::{self, Write};
//! use kraftflate::{Compression, wrapper, write};
//!
//! fn pack<F: wrapper::Encodable>(data: &[u8]) -> io::Result<Vec<u8>> {
//!     let mut encoder = write::Encoder::<_, F>::new(Vec::new(), Compression::fast());
//!     encoder.write_all(data)?;
//!     encoder.finish()
//! }
//! assert!(pack::<wrapper::Raw>(b"text")?.len() < pack::<wrapper::Gzip>(b"text")?.len());
//! # Ok::<(), io::Error>(())
//! ```

use crate::{Decompress, Format};

/// Raw DEFLATE.
#[derive(Debug)]
pub enum Raw {}

/// Raw Deflate64, which is only decoded.
#[derive(Debug)]
pub enum Deflate64 {}

/// zlib.
#[derive(Debug)]
pub enum Zlib {}

/// One gzip member.
#[derive(Debug)]
pub enum Gzip {}

/// Any number of gzip members, up to the end of the input.
#[derive(Debug)]
pub enum MultiGzip {}

/// Whichever of [`MultiGzip`], [`Zlib`] and [`Raw`] the first two bytes announce. Zeros may follow gzip.
#[derive(Debug)]
pub enum Auto {}

/// A format that the decoders read. Only this crate implements it.
pub trait Decodable: sealed::Decodable {}

/// A format that the encoders write. Only this crate implements it.
pub trait Encodable: Decodable + sealed::Encodable {}

impl<F: sealed::Decodable> Decodable for F {}

impl<F: sealed::Decodable + sealed::Encodable> Encodable for F {}

mod sealed {
    use super::{Decompress, Format};

    pub trait Decodable {
        /// Whether a gzip member may be followed by another.
        const ALL_MEMBERS: bool = false;
        /// Whether the last gzip member may be followed by zeros.
        const SKIPS_PADDING: bool = false;

        fn decompress() -> Decompress;
    }

    pub trait Encodable {
        const FORMAT: Format;
    }
}

impl sealed::Encodable for Raw {
    const FORMAT: Format = Format::Raw;
}

impl sealed::Encodable for Zlib {
    const FORMAT: Format = Format::Zlib;
}

impl sealed::Encodable for Gzip {
    const FORMAT: Format = Format::Gzip;
}

impl<F: sealed::Encodable> sealed::Decodable for F {
    fn decompress() -> Decompress {
        Decompress::for_format(F::FORMAT)
    }
}

impl sealed::Decodable for Deflate64 {
    fn decompress() -> Decompress {
        Decompress::new_deflate64()
    }
}

impl sealed::Decodable for MultiGzip {
    const ALL_MEMBERS: bool = true;

    fn decompress() -> Decompress {
        Decompress::for_format(Format::Gzip)
    }
}

impl sealed::Decodable for Auto {
    const ALL_MEMBERS: bool = true;
    const SKIPS_PADDING: bool = true;

    fn decompress() -> Decompress {
        Decompress::detecting()
    }
}
