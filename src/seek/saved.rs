//! The index as a file. `docs/parallel.md` has the layout.

use std::io::{self, Read};
use std::vec::Vec;

use super::IndexError;
use super::identity::Identity;
use super::index::{Checkpoint, Index, SPANS};

const MAGIC: [u8; 8] = *b"KFINDEX\0";

/// Covers the inflater's encoding of its state too.
const VERSION: u32 = 1;

pub(super) fn encode(index: &Index) -> Vec<u8> {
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

pub(super) fn read(mut source: impl Read) -> io::Result<Index> {
    // The start is judged alone, so that a large file of another kind is not read in.
    let start_size = MAGIC.len() + size_of_val(&VERSION);
    let mut bytes = Vec::new();
    source.by_ref().take(start_size as u64).read_to_end(&mut bytes)?;
    match Fields(bytes.strip_prefix(&MAGIC).ok_or(IndexError::NotAnIndex)?).u32().ok_or(IndexError::Damaged)? {
        VERSION => source.read_to_end(&mut bytes)?,
        other => return Err(IndexError::UnknownVersion(other).into()),
    };
    let checked = bytes.split_last_chunk().filter(|(body, crc)| crc32fast::hash(body) == u32::from_le_bytes(**crc));
    let index = checked.and_then(|(body, _)| Fields(body.get(start_size..)?).index());
    Ok(index.ok_or(IndexError::Damaged)?)
}

/// The bytes that are still to be parsed. Each method gives `None` if they are not what it takes.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn index(mut self) -> Option<Index> {
        let identity = Identity { size: self.u64()?, ends_crc: self.u32()? };
        let uncompressed_size = self.u64()?;
        let span = Some(self.u32()? as usize).filter(|span| SPANS.contains(span))?;
        let count = uncompressed_size.div_ceil(span as u64);
        let checkpoints = (0..count).map(|_| self.checkpoint(identity.size)).collect::<Option<_>>()?;
        self.0.is_empty().then_some(Index { identity, span, uncompressed_size, checkpoints })
    }

    fn checkpoint(&mut self, file_size: u64) -> Option<Checkpoint> {
        let offset = self.u64().filter(|&offset| offset < file_size)?;
        Some(Checkpoint { offset, span_crc: self.u32()?, state: self.counted()?, history: self.counted()? })
    }

    fn counted(&mut self) -> Option<Vec<u8>> {
        let length = self.u32()? as usize;
        Some(self.0.split_off(..length)?.to_vec())
    }

    fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }
}
