//! What RFC 1950, 1951 and 1952 fix.

mod checksum;
pub(crate) mod error;
mod field;
mod gzip;
mod gzip_parser;
mod gzip_scanner;
pub(crate) mod symbols;
pub(crate) mod zlib;

pub use checksum::{Adler, Checksum, Crc};
pub(crate) use field::Field;
pub use gzip::{GzBuilder, GzHeader};
pub(crate) use gzip_parser::GzHeaderParser;
pub use gzip_scanner::{GzHeaderScanner, HeaderItem};

/// The number by which both wrappers name DEFLATE as their compression method.
const DEFLATE_METHOD: u8 = 8;

/// What surrounds the DEFLATE data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Nothing (RFC 1951), as inside zip files and WebSocket frames.
    Raw,
    /// A two-byte header and an Adler-32 (RFC 1950), as inside PNG files.
    Zlib,
    /// A header with an optional name and time, a CRC-32 and the size (RFC 1952), as in `.gz` files.
    Gzip,
}

impl Format {
    /// Tells the format of a stream from its first two bytes. Whatever is neither gzip nor zlib counts as raw.
    ///
    /// No raw stream starts as gzip does. One can start as zlib does, but only if its encoder
    /// pads a stored block with other bits than zeros.
    ///
    /// ```
    /// use kraftflate::Format;
    ///
    /// assert_eq!(Format::detect(&[0x1F, 0x8B]), Format::Gzip);
    /// assert_eq!(Format::detect(&[0x78, 0x9C]), Format::Zlib);
    /// assert_eq!(Format::detect(&[0x03, 0x00]), Format::Raw);
    /// ```
    pub fn detect(stream: &[u8]) -> Format {
        match stream.first_chunk() {
            Some(&gzip::MAGIC) => Format::Gzip,
            Some(&header) if zlib::parse_header(header, zlib::MAX_WINDOW_BITS).is_ok() => Format::Zlib,
            _ => Format::Raw,
        }
    }
}
