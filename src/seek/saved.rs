//! The index as a file. `docs/parallel.md` has the layout.

use std::io::{self, BufReader, Read, Write};
use std::vec::Vec;

use super::IndexError;
use super::identity::Identity;
use super::index::{Checkpoint, Index, SPANS};
use crate::CrcReader;

const MAGIC: [u8; 8] = *b"KFINDEX\0";

/// Covers the inflater's encoding of its state too.
const VERSION: u32 = 1;

/// More than a state or a compressed history can take.
const MAX_PART: usize = 1 << 16;

impl Index {
    /// Reads an index that [`write_to`](Self::write_to) saved, to the end of `source`.
    /// Anything else is refused with an [`IndexError`].
    pub fn read_from(source: impl Read) -> io::Result<Index> {
        read(source)
    }

    /// Saves the index, with a format version and a checksum.
    pub fn write_to(&self, mut sink: impl Write) -> io::Result<()> {
        sink.write_all(&encode(self))
    }
}

fn encode(index: &Index) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend(VERSION.to_le_bytes());
    bytes.extend(index.identity.size.to_le_bytes());
    bytes.extend(index.identity.ends_crc.to_le_bytes());
    bytes.extend(index.uncompressed_size.to_le_bytes());
    bytes.extend((index.span as u32).to_le_bytes());
    for checkpoint in &index.checkpoints {
        bytes.extend(checkpoint.offset.to_le_bytes());
        bytes.extend(checkpoint.span_crc.to_le_bytes());
        for part in [&checkpoint.state, &checkpoint.history] {
            bytes.extend((part.len() as u32).to_le_bytes());
            bytes.extend(part);
        }
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn read(source: impl Read) -> io::Result<Index> {
    let mut fields = Fields(CrcReader::new(BufReader::with_capacity(MAX_PART, source)));
    if fields.up_to(MAGIC.len())? != MAGIC {
        return Err(IndexError::NotAnIndex.into());
    }
    let index = match fields.u32()? {
        VERSION => fields.index()?,
        other => return Err(IndexError::UnknownVersion(other).into()),
    };
    let computed = fields.0.crc().sum();
    require(fields.u32()? == computed && fields.up_to(1)?.is_empty())?;
    Ok(index)
}

fn require(is_sound: bool) -> Result<(), IndexError> {
    if is_sound { Ok(()) } else { Err(IndexError::Damaged) }
}

/// The CRC comes last, so every size is checked before it is used.
struct Fields<R>(CrcReader<BufReader<R>>);

impl<R: Read> Fields<R> {
    fn index(&mut self) -> io::Result<Index> {
        let identity = Identity { size: self.u64()?, ends_crc: self.u32()? };
        let (uncompressed_size, span) = (self.u64()?, self.u32()? as usize);
        require(SPANS.contains(&span))?;
        let count = uncompressed_size.div_ceil(span as u64);
        let checkpoints = (0..count).map(|_| self.checkpoint(identity.size)).collect::<io::Result<_>>()?;
        Ok(Index { identity, span, uncompressed_size, checkpoints })
    }

    fn checkpoint(&mut self, file_size: u64) -> io::Result<Checkpoint> {
        let offset = self.u64()?;
        require(offset < file_size)?;
        Ok(Checkpoint { offset, span_crc: self.u32()?, state: self.counted()?, history: self.counted()? })
    }

    fn counted(&mut self) -> io::Result<Vec<u8>> {
        let length = self.u32()? as usize;
        require((1..=MAX_PART).contains(&length))?;
        let bytes = self.up_to(length)?;
        require(bytes.len() == length)?;
        Ok(bytes)
    }

    fn u32(&mut self) -> io::Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> io::Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        Ok(self.up_to(N)?.try_into().or(Err(IndexError::Damaged))?)
    }

    /// Fewer than `length` bytes only at the end of the source.
    fn up_to(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(length);
        self.0.by_ref().take(length as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}
