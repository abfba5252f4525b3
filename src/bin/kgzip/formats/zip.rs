//! The first entry of a zip file, read from its local header, so that a pipe will do.

use std::io::{self, BufRead, Read, Write};

use kraftflate::{CrcWriter, Decompress, Fault};

use super::{Member, fault_at};
use crate::files::Lookahead;

pub const MAGIC: &[u8] = b"PK\x03\x04";
const DESCRIPTOR_MAGIC: &[u8] = b"PK\x07\x08";
const DIRECTORY_MAGIC: &[u8] = b"PK\x01\x02";

const FIXED_HEADER_SIZE: usize = 30;
const MAX_DESCRIPTOR_SIZE: usize = 24;

const IS_ENCRYPTED: u16 = 1;
/// The CRC and the sizes come after the data, since the writer could not seek.
const HAS_DESCRIPTOR: u16 = 1 << 3;

const ZIP64_FIELD: u16 = 1;
/// A size that says that the true one is in the zip64 field.
const IN_ZIP64_FIELD: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Stored,
    Deflate,
    Deflate64,
}

/// What follows the entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequel {
    /// The directory, so the entry is all the data there is.
    Directory,
    Entry,
    /// Nothing, or something else, so other entries may have been lost.
    Unknown {
        offset: u64,
    },
}

/// An entry whose header has been read.
pub struct Entry {
    pub method: Method,
    /// Where the header starts in the file.
    offset: u64,
    has_descriptor: bool,
    crc: u32,
    size: u64,
}

impl Entry {
    pub fn read_header(source: &mut Lookahead<impl Read>) -> io::Result<Self> {
        let offset = source.position();
        let header = take(source, FIXED_HEADER_SIZE)?;
        let (short, long) = (|at| u16_at(&header, at), |at| u32::from_le_bytes(array_at(&header, at)));
        let (flags, crc, size) = (short(6), long(14), long(22));
        let method = match short(8) {
            _ if flags & IS_ENCRYPTED != 0 => return Err(io::Error::other("its zip entry is encrypted; use unzip")),
            0 => Method::Stored,
            8 => Method::Deflate,
            9 => Method::Deflate64,
            other => {
                return Err(io::Error::other(format!("its zip entry has compression method {other}; use unzip or 7z")));
            }
        };
        let _name = take(source, short(26).into())?;
        let extra = take(source, short(28).into())?;
        let size = zip64_size(&extra).filter(|_| size == IN_ZIP64_FIELD).unwrap_or(size.into());
        Ok(Self { method, offset, has_descriptor: flags & HAS_DESCRIPTOR != 0, crc, size })
    }

    /// Decodes and verifies the entry, and reads on to the end of the file. Returns the decoded size too.
    pub fn copy(self, source: &mut Lookahead<impl Read>, sink: impl Write) -> io::Result<(u64, Sequel)> {
        let (start, mut sink) = (source.position(), CrcWriter::new(sink));
        let size = match self.method {
            Method::Stored if self.has_descriptor && self.size == 0 => copy_up_to_descriptor(source, &mut sink)?,
            Method::Stored => copy_exactly(source, self.size, &mut sink)?,
            Method::Deflate => Member::with_decoder(Decompress::new(false), start).copy(source, &mut sink)?,
            Method::Deflate64 => Member::with_decoder(Decompress::new_deflate64(), start).copy(source, &mut sink)?,
        };
        let found = Totals { crc: sink.crc().sum(), compressed: source.position() - start, size };
        if self.has_descriptor {
            found.take_descriptor(source)?;
        } else if (self.crc, self.size) != (found.crc, size) {
            return Err(found.mismatch(self.crc, self.offset));
        }

        let offset = source.position();
        let sequel = match source.peek(MAGIC.len())? {
            next if next.starts_with(MAGIC) => Sequel::Entry,
            next if next.starts_with(DIRECTORY_MAGIC) => Sequel::Directory,
            _ => Sequel::Unknown { offset },
        };
        // Whoever writes the directory to our pipe must not die of our leaving.
        io::copy(source, &mut io::sink())?;
        Ok((size, sequel))
    }
}

/// What the data was found to be.
#[derive(Clone, Copy)]
struct Totals {
    crc: u32,
    compressed: u64,
    size: u64,
}

impl Totals {
    /// The length of the descriptor that `bytes` start with, if it states these totals.
    ///
    /// Its signature is optional, and writers disagree on when its sizes take eight bytes, so every form is tried.
    fn stated_in(self, bytes: &[u8]) -> Option<usize> {
        let (crc, compressed, size) = (self.crc.to_le_bytes(), self.compressed.to_le_bytes(), self.size.to_le_bytes());
        let forms = [(DESCRIPTOR_MAGIC, 8), (DESCRIPTOR_MAGIC, 4), (b"", 8), (b"", 4)];
        forms.into_iter().find_map(|(magic, width)| {
            let fields = [magic, &crc, &compressed[..width], &size[..width]];
            let rest = fields.into_iter().try_fold(bytes, |rest, field| rest.strip_prefix(field))?;
            Some(bytes.len() - rest.len())
        })
    }

    fn take_descriptor(self, source: &mut Lookahead<impl Read>) -> io::Result<()> {
        let offset = source.position();
        let bytes = source.peek(MAX_DESCRIPTOR_SIZE)?;
        match self.stated_in(bytes) {
            Some(length) => source.consume(length),
            None if bytes.len() < MAX_DESCRIPTOR_SIZE => return Err(cut(source)),
            None => {
                let fields = bytes.strip_prefix(DESCRIPTOR_MAGIC).unwrap_or(bytes);
                return Err(self.mismatch(u32::from_le_bytes(array_at(fields, 0)), offset));
            }
        }
        Ok(())
    }

    /// The error for the header or descriptor at `offset`, which states other totals, among them the CRC `stored`.
    fn mismatch(self, stored: u32, offset: u64) -> io::Error {
        if stored == self.crc {
            fault_at(format_args!("data length mismatch (decoded {})", self.size), offset)
        } else {
            fault_at(Fault::DataChecksum { stored, computed: self.crc }, offset)
        }
    }
}

/// Copies stored data of unknown size. It ends at the first descriptor that is true of all before it.
fn copy_up_to_descriptor(source: &mut Lookahead<impl Read>, sink: &mut CrcWriter<impl Write>) -> io::Result<u64> {
    let mut size = 0;
    loop {
        let bytes = source.peek(MAX_DESCRIPTOR_SIZE)?;
        let so_far = Totals { crc: sink.crc().sum(), compressed: size, size };
        let count = match bytes {
            [] => return Err(cut(source)),
            _ if bytes.starts_with(DESCRIPTOR_MAGIC) && so_far.stated_in(bytes).is_some() => return Ok(size),
            [_, rest @ ..] => {
                // The last bytes may be the start of a signature.
                let unsuspected = rest.len().saturating_sub(DESCRIPTOR_MAGIC.len() - 1);
                1 + rest.windows(DESCRIPTOR_MAGIC.len()).position(|it| it == DESCRIPTOR_MAGIC).unwrap_or(unsuspected)
            }
        };
        sink.write_all(&bytes[..count])?;
        source.consume(count);
        size += count as u64;
    }
}

fn copy_exactly(source: &mut Lookahead<impl Read>, size: u64, sink: &mut impl Write) -> io::Result<u64> {
    if io::copy(&mut source.take(size), sink)? == size { Ok(size) } else { Err(cut(source)) }
}

fn take(source: &mut Lookahead<impl Read>, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    copy_exactly(source, length as u64, &mut bytes)?;
    Ok(bytes)
}

/// The error for a source whose last bytes are buffered.
fn cut(source: &Lookahead<impl Read>) -> io::Error {
    fault_at(Fault::Truncated, source.position() + source.buffered().len() as u64)
}

/// Finds the decoded size among the extra fields. Each is a number, a length and the data.
fn zip64_size(mut extra: &[u8]) -> Option<u64> {
    loop {
        let head = extra.split_off(..4)?;
        let data = extra.split_off(..u16_at(head, 2).into())?;
        if u16_at(head, 0) == ZIP64_FIELD {
            return data.first_chunk().copied().map(u64::from_le_bytes);
        }
    }
}

fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes(array_at(bytes, at))
}

fn array_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|nth| bytes[at + nth])
}
