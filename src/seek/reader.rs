//! Reads an indexed gzip file one span at a time.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::vec::Vec;

use super::identity::Identity;
use super::members::Members;
use super::{Index, IndexError};
use crate::decode::Inflater;
use crate::parallel::buffer::read_buffered;

/// The uncompressed data of an indexed gzip file, as `Read + Seek`.
///
/// Seeking does no work. A read decodes at most one span, checks it against the CRC in the index, and keeps it for the
/// reads that follow. So a file that has changed gives an error and never a wrong byte. After an error from the source,
/// the call can be repeated.
pub struct Reader<R> {
    source: R,
    index: Arc<Index>,
    inflater: Inflater,
    position: u64,
    data: Vec<u8>,
    /// The number of the span that is in `data`.
    loaded: Option<usize>,
}

impl<R: Read + Seek> Reader<R> {
    /// Opens a gzip file with its index. Several readers can share an `Arc<Index>`.
    ///
    /// Fails with [`IndexError::OtherFile`] unless the file's size and both its ends are those that were indexed.
    pub fn new(mut source: R, index: impl Into<Arc<Index>>) -> io::Result<Reader<R>> {
        let index = index.into();
        if Identity::of(&mut source)? != index.identity {
            return Err(IndexError::OtherFile.into());
        }
        Ok(Reader { source, index, inflater: Inflater::new(), position: 0, data: Vec::new(), loaded: None })
    }

    /// The source, at no particular position.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// Returns the source, at no particular position.
    pub fn into_inner(self) -> R {
        self.source
    }

    fn load(&mut self, number: usize) -> io::Result<()> {
        let Index { span, uncompressed_size, ref checkpoints, .. } = *self.index;
        let checkpoint = &checkpoints[number];
        self.loaded = None;
        self.data.resize((uncompressed_size - number as u64 * span as u64).min(span as u64) as usize, 0);

        checkpoint.restore(&mut self.inflater)?;
        self.source.seek(SeekFrom::Start(checkpoint.offset))?;
        let mut members = Members::resume(&mut self.source, checkpoint.offset, &mut self.inflater);
        if !members.fill(&mut self.data)? || crc32fast::hash(&self.data) != checkpoint.span_crc {
            return Err(IndexError::OtherFile.into());
        }
        self.loaded = Some(number);
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.index.uncompressed_size {
            return Ok(&[]);
        }
        let span = self.index.span as u64;
        let number = (self.position / span) as usize;
        if self.loaded != Some(number) {
            self.load(number)?;
        }
        Ok(&self.data[(self.position % span) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount as u64);
    }
}

impl<R: Read + Seek> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}

/// As with a file, a position beyond the end is allowed, and there is nothing to read there.
impl<R> Seek for Reader<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.index.uncompressed_size.checked_add_signed(distance),
        };
        self.position = position
            .ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, "seek to a negative or overflowing offset"))?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("index", &self.index).field("position", &self.position).finish_non_exhaustive()
    }
}
