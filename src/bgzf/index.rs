//! bgzip's `.gzi` index.

use std::format;
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek, Write};
use std::string::String;
use std::vec::Vec;

use super::batch::{Batch, Splitter};
use super::block::{EOF_BLOCK, HEADER_SIZE, MAX_BLOCK, TRAILER_SIZE, VirtualOffset};
use super::headers::Headers;
use crate::DecompressError;
use crate::parallel::intake::Intake;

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

    /// Whether `next` can be the entry after this one: a block's data further, or that and some empty blocks.
    fn can_precede(self, next: Entry) -> bool {
        let block = next.compressed.checked_sub(self.compressed);
        let data = next.uncompressed.checked_sub(self.uncompressed);
        let is_block = block > Some((HEADER_SIZE + TRAILER_SIZE) as u64);
        self == next || (is_block && data.is_some_and(|size| size <= MAX_BLOCK as u64))
    }

    /// Checks that the file's blocks lead from here to `next`, with as much data as lies between the two.
    fn check_up_to(self, next: Entry, file: &mut Headers<impl Read + Seek>) -> io::Result<()> {
        let mut reached = self;
        while reached.compressed < next.compressed && reached.uncompressed <= next.uncompressed {
            reached = reached.following(file)?;
        }
        if reached == next {
            return Ok(());
        }
        let [start, listed, found] = [self, next, reached].map(|it| (it.compressed, it.uncompressed));
        Err(misfit(format!(
            "it has {} bytes of data between bytes {} and {}, but the blocks there hold {} and end at byte {}",
            listed.1 - start.1,
            start.0,
            listed.0,
            found.1 - start.1,
            found.0,
        )))
    }

    /// The start of the next block, as the file has it.
    fn following(self, file: &mut Headers<impl Read + Seek>) -> io::Result<Entry> {
        let no_block = || misfit(format!("no whole block starts at byte {}", self.compressed));
        let end = file.try_block_end(self.compressed)?.ok_or_else(no_block)?;
        Ok(Entry { compressed: end, uncompressed: self.uncompressed.saturating_add(file.data_size(end)?) })
    }
}

fn misfit(cause: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("the index does not fit the file: {cause}"))
}

/// What follows the blocks that [`Index::build_with_tail`] has indexed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Tail<R> {
    /// Where it starts in the file.
    pub offset: u64,
    /// Whether the last block was the [`EOF_BLOCK`]. If not, the file may have been cut short.
    pub follows_eof_block: bool,
    /// Why it is not a block, unless it is empty.
    pub fault: Option<DecompressError>,
    /// Its bytes.
    pub bytes: R,
}

/// Tells which block of a BGZF file holds an uncompressed offset. Saved, it is bgzip's `.gzi` file.
///
/// That format has no checksum and does not name its file, so
/// [`seek_uncompressed`](super::Reader::seek_uncompressed) compares the entries that it uses with the blocks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Index {
    /// In order. As in the file, the block at offset 0 is left out.
    entries: Vec<Entry>,
}

impl Index {
    /// Indexes a BGZF file from the sizes that its blocks state, without decoding them. Zeros may follow the last.
    pub fn build(source: impl Read) -> io::Result<Index> {
        let (index, Tail { offset, fault, bytes, .. }) = Index::build_with_tail(source)?;
        let Some(fault) = fault else { return Ok(index) };
        let other_byte = BufReader::new(bytes).bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?;
        if offset > 0 && other_byte.is_none() { Ok(index) } else { Err(fault.into_io()) }
    }

    /// Indexes the blocks up to the first thing that is not a whole one, such as an ordinary gzip member,
    /// and returns the file from there on.
    pub fn build_with_tail(source: impl Read) -> io::Result<(Index, Tail<impl Read>)> {
        let (mut splitter, mut batch) = (Splitter::new(Intake::new(source)), Batch::default());
        let (mut index, mut next, mut follows_eof_block) = (Index::default(), Entry::default(), false);
        let fault = loop {
            match splitter.fill(&mut batch, Batch::FULL) {
                Ok(true) => follows_eof_block = batch.input().ends_with(&EOF_BLOCK),
                Ok(false) => break None,
                Err(error) => break Some(DecompressError::from_io(&error).ok_or(error)?),
            }
            for block in batch.blocks() {
                if block.data_size > 0 {
                    index.push(next);
                }
                next = next.after(block.header.block_size, block.data_size);
            }
        };
        let bytes = Cursor::new(splitter.ahead().to_vec()).chain(splitter.intake.source);
        Ok((index, Tail { offset: next.compressed, follows_eof_block, fault, bytes }))
    }

    /// Reads a `.gzi` file: a count, then that many pairs of offsets, all as little-endian `u64`.
    ///
    /// Entries that are out of order, or further apart than a block allows, are refused as `InvalidData`.
    pub fn read_from(source: impl Read) -> io::Result<Index> {
        let damaged =
            |cause| io::Error::new(ErrorKind::InvalidData, format!("not a .gzi index, or a damaged one: {cause}"));
        let mut source = BufReader::new(source);
        let mut word = || {
            let mut bytes = [0; 8];
            match source.read_exact(&mut bytes) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(damaged("it ends before its last entry")),
                result => result.map(|()| u64::from_le_bytes(bytes)),
            }
        };
        let (mut index, mut last) = (Index::default(), Entry::default());
        // bgzip counts one less than the blocks, which for a file with none can wrap around.
        let count = Some(word()?).filter(|&count| count != u64::MAX).unwrap_or(0);
        for _ in 0..count {
            let entry = Entry { compressed: word()?, uncompressed: word()? };
            if !last.can_precede(entry) {
                return Err(damaged("its entries are out of order, or do not lie a block apart"));
            }
            index.push(entry);
            last = entry;
        }
        if source.bytes().next().transpose()?.is_some() {
            Err(damaged("it goes on after its last entry"))
        } else {
            Ok(index)
        }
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

    /// The uncompressed offset of the last block that starts at or before `uncompressed`.
    pub fn block_start(&self, uncompressed: u64) -> u64 {
        self.block_of(uncompressed).uncompressed
    }

    /// The last block that starts at or before an uncompressed offset.
    pub(super) fn block_of(&self, uncompressed: u64) -> Entry {
        self.entry(self.number_of(uncompressed))
    }

    /// Blocks are numbered from the one at offset 0, which has no place in `entries`.
    fn number_of(&self, uncompressed: u64) -> usize {
        self.entries.partition_point(|entry| entry.uncompressed <= uncompressed)
    }

    fn entry(&self, number: usize) -> Entry {
        self.entries[..number].last().copied().unwrap_or_default()
    }

    /// Checks that the file has the last block that is listed. It may go on, since appending moves no block.
    pub(super) fn check_end(&self, file: &mut Headers<impl Read + Seek>) -> io::Result<()> {
        let Some(last) = self.entries.last() else { return Ok(()) };
        if last.compressed < file.size {
            return last.following(file).map(drop);
        }
        // An entry for the very end of a whole file is needless, but true.
        let eof_block_at = file.size.saturating_sub(EOF_BLOCK.len() as u64);
        if last.compressed == file.size && file.read_at(eof_block_at, EOF_BLOCK.len())? == EOF_BLOCK {
            return Ok(());
        }
        Err(misfit(format!("it lists a block at byte {}, but the file ends at byte {}", last.compressed, file.size)))
    }

    /// Checks the entry for an uncompressed offset against the blocks before and after it. If only that entry
    /// or a neighbour is wrong, one of the two shows it.
    pub(super) fn check_around(&self, uncompressed: u64, file: &mut Headers<impl Read + Seek>) -> io::Result<()> {
        let number = self.number_of(uncompressed);
        (number.saturating_sub(1)..self.entries.len().min(number + 1))
            .try_for_each(|from| self.entry(from).check_up_to(self.entry(from + 1), file))
    }

    pub(super) fn push(&mut self, entry: Entry) {
        if entry.compressed > 0 {
            self.entries.push(entry);
        }
    }
}
