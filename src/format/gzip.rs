//! The gzip header (RFC 1952, 2.3): what it holds, and how it is written.

use alloc::vec::Vec;
use core::time::Duration;

use super::{Crc, DEFLATE_METHOD};

pub(super) const MAGIC: [u8; 2] = [0x1F, 0x8B];

pub(super) const IS_TEXT: u8 = 1;
pub(super) const HAS_HEADER_CRC: u8 = 1 << 1;
pub(super) const HAS_EXTRA: u8 = 1 << 2;
pub(super) const HAS_NAME: u8 = 1 << 3;
pub(super) const HAS_COMMENT: u8 = 1 << 4;
pub(super) const RESERVED_FLAGS: u8 = 0b111 << 5;

const DENSEST_HINT: u8 = 2;
const FASTEST_HINT: u8 = 4;
/// The default, so that every system writes the same bytes.
const UNKNOWN_SYSTEM: u8 = 255;

/// What the header of a gzip member says about its data.
///
/// The fields come from whoever wrote the file: check a name before using it as a path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GzHeader {
    pub(super) extra: Option<Vec<u8>>,
    pub(super) filename: Option<Vec<u8>>,
    pub(super) comment: Option<Vec<u8>>,
    pub(super) operating_system: u8,
    pub(super) mtime: u32,
}

impl GzHeader {
    /// The name of the original file, in no particular encoding.
    pub fn filename(&self) -> Option<&[u8]> {
        self.filename.as_deref()
    }

    /// The extra field, with its subfields unparsed.
    pub fn extra(&self) -> Option<&[u8]> {
        self.extra.as_deref()
    }

    /// The comment, in no particular encoding.
    pub fn comment(&self) -> Option<&[u8]> {
        self.comment.as_deref()
    }

    /// The kind of system that wrote the member: 3 is Unix, 11 is NTFS and 255 is unknown.
    pub fn operating_system(&self) -> u8 {
        self.operating_system
    }

    /// When the original file last changed, in seconds since 1970, or 0 if no time was stored.
    pub fn mtime(&self) -> u32 {
        self.mtime
    }

    /// [`mtime`](Self::mtime) as the time since 1970, if one was stored.
    pub fn mtime_as_duration(&self) -> Option<Duration> {
        (self.mtime != 0).then(|| Duration::from_secs(self.mtime.into()))
    }

    /// [`mtime`](Self::mtime) as a point in time, if one was stored.
    #[cfg(feature = "std")]
    pub fn mtime_as_datetime(&self) -> Option<std::time::SystemTime> {
        Some(std::time::UNIX_EPOCH + self.mtime_as_duration()?)
    }
}

/// Chooses the header of a gzip member, and then makes its encoder.
#[derive(Clone, Debug)]
pub struct GzBuilder {
    header: GzHeader,
    is_text: bool,
    has_header_crc: bool,
}

impl Default for GzBuilder {
    fn default() -> GzBuilder {
        let header = GzHeader { operating_system: UNKNOWN_SYSTEM, ..GzHeader::default() };
        GzBuilder { header, is_text: false, has_header_crc: false }
    }
}

impl GzBuilder {
    /// A header with no time, no optional fields and an unknown system.
    pub fn new() -> GzBuilder {
        GzBuilder::default()
    }

    /// Stores when the original file last changed, in seconds since 1970.
    pub fn mtime(self, mtime: u32) -> GzBuilder {
        GzBuilder { header: GzHeader { mtime, ..self.header }, ..self }
    }

    /// Stores the kind of system, as [`GzHeader::operating_system`] numbers them.
    pub fn operating_system(self, operating_system: u8) -> GzBuilder {
        GzBuilder { header: GzHeader { operating_system, ..self.header }, ..self }
    }

    /// Stores an extra field.
    ///
    /// # Panics
    /// If it is longer than 65,535 bytes.
    pub fn extra<T: Into<Vec<u8>>>(self, extra: T) -> GzBuilder {
        let extra = extra.into();
        assert!(u16::try_from(extra.len()).is_ok(), "gzip extra field length cannot exceed u16::MAX");
        GzBuilder { header: GzHeader { extra: Some(extra), ..self.header }, ..self }
    }

    /// Stores the name of the original file.
    ///
    /// # Panics
    /// If it holds a zero byte.
    pub fn filename<T: Into<Vec<u8>>>(self, filename: T) -> GzBuilder {
        GzBuilder { header: GzHeader { filename: Some(without_zeros(filename.into())), ..self.header }, ..self }
    }

    /// Stores a comment.
    ///
    /// # Panics
    /// If it holds a zero byte.
    pub fn comment<T: Into<Vec<u8>>>(self, comment: T) -> GzBuilder {
        GzBuilder { header: GzHeader { comment: Some(without_zeros(comment.into())), ..self.header }, ..self }
    }

    /// Marks the data as probably text. That is only a hint, which changes nothing in the data.
    pub fn text(self, is_text: bool) -> GzBuilder {
        GzBuilder { is_text, ..self }
    }

    /// Ends the header with a check of its own bytes, which the trailer's CRC does not cover.
    ///
    /// ```
    /// use kraftflate::{Compression, GzBuilder};
    ///
    /// # #[cfg(feature = "std")] {
    /// let builder = GzBuilder::new().filename("a").header_crc(true);
    /// let packed = builder.write(Vec::new(), Compression::default()).finish().unwrap();
    /// assert_eq!(packed[..14], [0x1F, 0x8B, 8, 0x0A, 0, 0, 0, 0, 0, 0xFF, b'a', 0, 0x58, 0xA2]);
    /// # }
    /// ```
    pub fn header_crc(self, has_header_crc: bool) -> GzBuilder {
        GzBuilder { has_header_crc, ..self }
    }

    /// Appends the header of a member that is compressed at `level`.
    pub(crate) fn write_header(&self, level: u32, output: &mut Vec<u8>) {
        let GzHeader { extra, filename, comment, operating_system, mtime } = &self.header;
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        let flags = flag(self.is_text, IS_TEXT)
            | flag(self.has_header_crc, HAS_HEADER_CRC)
            | flag(extra.is_some(), HAS_EXTRA)
            | flag(filename.is_some(), HAS_NAME)
            | flag(comment.is_some(), HAS_COMMENT);
        let start = output.len();
        let hint = match level {
            0..=1 => FASTEST_HINT,
            2..=8 => 0,
            _ => DENSEST_HINT,
        };
        let [t0, t1, t2, t3] = mtime.to_le_bytes();
        output.extend([MAGIC[0], MAGIC[1], DEFLATE_METHOD, flags, t0, t1, t2, t3, hint, *operating_system]);
        if let Some(extra) = extra {
            output.extend((extra.len() as u16).to_le_bytes());
            output.extend(extra);
        }
        for text in [filename, comment].into_iter().flatten() {
            output.extend(text);
            output.push(0);
        }
        if self.has_header_crc {
            let mut crc = Crc::new();
            crc.update(&output[start..]);
            output.extend((crc.sum() as u16).to_le_bytes());
        }
    }
}

fn without_zeros(text: Vec<u8>) -> Vec<u8> {
    assert!(!text.contains(&0), "a gzip name or comment cannot hold a zero byte");
    text
}
