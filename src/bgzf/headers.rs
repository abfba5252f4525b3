//! Reads the sizes that blocks state, anywhere in a file, and none of their data.

use std::io::{self, Read, Seek, SeekFrom};
use std::vec::Vec;

use super::block::{HEADER_SIZE, Header, MAX_BLOCK, fault_in};
use crate::{DecompressError, Fault};

/// A file in which only the framing is of interest.
pub(super) struct Headers<R> {
    source: R,
    pub(super) size: u64,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> Headers<R> {
    pub(super) fn new(mut source: R) -> io::Result<Self> {
        Ok(Headers { size: source.seek(SeekFrom::End(0))?, source, bytes: Vec::new() })
    }

    /// `length` bytes, or as many as the file has.
    pub(super) fn read_at(&mut self, offset: u64, length: usize) -> io::Result<&[u8]> {
        self.source.seek(SeekFrom::Start(offset))?;
        self.bytes.resize(self.size.saturating_sub(offset).min(length as u64) as usize, 0);
        self.source.read_exact(&mut self.bytes)?;
        Ok(&self.bytes)
    }

    /// Where the block at `offset` ends.
    pub(super) fn block_end(&mut self, offset: u64) -> io::Result<u64> {
        let mut header = Header::parse(self.read_at(offset, HEADER_SIZE)?);
        if let Err(Fault::Truncated) = header {
            header = Header::parse(self.read_at(offset, MAX_BLOCK)?);
        }
        let end = offset + header.map_err(|fault| fault_in(&self.bytes, offset, fault).into_io())?.block_size as u64;
        if end <= self.size { Ok(end) } else { Err(DecompressError::new(Fault::Truncated, self.size).into_io()) }
    }

    /// As [`block_end`](Self::block_end), but `None` if there is no block at `offset`.
    pub(super) fn try_block_end(&mut self, offset: u64) -> io::Result<Option<u64>> {
        match self.block_end(offset) {
            Err(error) if DecompressError::from_io(&error).is_some() => Ok(None),
            result => result.map(Some),
        }
    }

    /// The size of the data in the block that ends at `end`, which its last word states.
    pub(super) fn data_size(&mut self, end: u64) -> io::Result<u64> {
        Ok(self.read_at(end - 4, 4)?.iter().rev().fold(0, |size, &byte| size << 8 | u64::from(byte)))
    }
}
