//! bgzip's `.gzi` index.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::vec::Vec;

use super::batch::{Batch, Splitter};
use super::block::VirtualOffset;

/// Where a block starts, in the file and in the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) compressed: u64,
    pub(super) uncompressed: u64,
}

impl Entry {
    /// The start of the next block, given this one's sizes.
    pub(super) fn after(self, block_size: usize, data_size: usize) -> Entry {
        Entry { compressed: self.compressed + block_size as u64, uncompressed: self.uncompressed + data_size as u64 }
    }
}

/// Tells which block of a BGZF file holds an uncompressed offset. Saved, it is bgzip's `.gzi` file.
///
/// That format has no checksum and does not name its file, so keeping the two together is up to you.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Index {
    /// In order. As in the file, the block at offset 0 is left out.
    entries: Vec<Entry>,
}

impl Index {
    /// Indexes a BGZF file from the sizes that its blocks state, without decoding them.
    pub fn build(source: impl Read) -> io::Result<Index> {
        let (mut splitter, mut batch) = (Splitter::new(source), Batch::default());
        let (mut index, mut next) = (Index::default(), Entry::default());
        while splitter.fill(&mut batch, Batch::FULL)? {
            for block in batch.blocks() {
                if block.data_size > 0 {
                    index.push(next);
                }
                next = next.after(block.header.block_size, block.data_size);
            }
        }
        Ok(index)
    }

    /// Reads a `.gzi` file: a count, then that many pairs of offsets, all as little-endian `u64`.
    pub fn read_from(source: impl Read) -> io::Result<Index> {
        let damaged = || io::Error::new(ErrorKind::InvalidData, "not a .gzi index, or a damaged one");
        let mut source = BufReader::new(source);
        let mut word = || {
            let mut bytes = [0; 8];
            match source.read_exact(&mut bytes) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(damaged()),
                result => result.map(|()| u64::from_le_bytes(bytes)),
            }
        };
        let (mut index, mut last) = (Index::default(), Entry::default());
        // bgzip counts one less than the blocks, which for a file with none can wrap around.
        let count = Some(word()?).filter(|&count| count != u64::MAX).unwrap_or(0);
        for _ in 0..count {
            let entry = Entry { compressed: word()?, uncompressed: word()? };
            if entry.compressed < last.compressed || entry.uncompressed < last.uncompressed {
                return Err(damaged());
            }
            index.push(entry);
            last = entry;
        }
        if source.bytes().next().transpose()?.is_some() { Err(damaged()) } else { Ok(index) }
    }

    /// Writes a `.gzi` file.
    pub fn write_to(&self, mut sink: impl Write) -> io::Result<()> {
        let offsets = self.entries.iter().flat_map(|entry| [entry.compressed, entry.uncompressed]);
        let words = [self.entries.len() as u64].into_iter().chain(offsets);
        sink.write_all(&words.flat_map(u64::to_le_bytes).collect::<Vec<_>>())
    }

    /// The place of an uncompressed offset. The index does not know how much the last block holds, so this is `None`
    /// only for an offset that no last block could reach.
    pub fn virtual_offset(&self, uncompressed: u64) -> Option<VirtualOffset> {
        let entry = self.block_of(uncompressed);
        VirtualOffset::new(entry.compressed, (uncompressed - entry.uncompressed).try_into().ok()?)
    }

    /// The last block that starts at or before an uncompressed offset.
    pub(super) fn block_of(&self, uncompressed: u64) -> Entry {
        let started = self.entries.partition_point(|entry| entry.uncompressed <= uncompressed);
        self.entries[..started].last().copied().unwrap_or_default()
    }

    pub(super) fn push(&mut self, entry: Entry) {
        if entry.compressed > 0 {
            self.entries.push(entry);
        }
    }
}
