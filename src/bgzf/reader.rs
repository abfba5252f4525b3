//! Reads BGZF, several blocks to a job.

use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek};
use std::ops::Range;
use std::vec::Vec;
use std::{fmt, mem};

use super::batch::{Batch, Splitter};
use super::block::{EOF_BLOCK, VirtualOffset};
use super::headers::Headers;
use super::index::{Entry, Index};
use super::split::first_block_from;
use crate::parallel::Live;
use crate::parallel::buffer::read_buffered;
use crate::parallel::intake::Intake;
use crate::parallel::pipeline::Pipeline;
use crate::{DecompressError, Fault};

/// Decodes BGZF, on one thread per core.
///
/// It hands over a block's data only once its CRC has passed, and fails at the first thing that is not a whole BGZF
/// block. Only the calling thread touches the source, which need be neither `Send` nor buffered. After an error from
/// the source, the call can be repeated.
///
/// At the start and after each seek it decodes one block, then more at a time, and uses its threads only once it is
/// clear that the reading goes on. From then on it reads ahead.
pub struct Reader<R> {
    splitter: Splitter<R>,
    pipeline: Pipeline<Batch>,
    current: Batch,
    /// How much of the current batch's data is consumed.
    position: usize,
    spare: Vec<Batch>,
    /// How many bytes were decoded since the start or the last seek.
    streak: usize,
    /// Why reading ahead has stopped: the end, or an error to report after the data before it.
    halt: Option<io::Result<()>>,
    at_eof_block: bool,
    /// The last entry of an index, once it has been found in the file.
    checked_end: Option<Entry>,
}

impl<R: Read> Reader<R> {
    /// Reads from `source`, which is at the start of a file. It reads ahead as
    /// [`parallel::Reader::new`](crate::parallel::Reader::new) does.
    pub fn new(source: R) -> Reader<R> {
        Reader::with_intake(Intake::new(source))
    }

    /// Reads from a source that may fall silent, and never waits for it while there is data to deliver.
    pub fn live(source: R) -> Reader<R>
    where
        R: Live,
    {
        Reader::with_intake(Intake::live(source))
    }

    fn with_intake(intake: Intake<R>) -> Reader<R> {
        Reader {
            splitter: Splitter::new(intake),
            pipeline: Pipeline::new(0),
            current: Batch::default(),
            position: 0,
            spare: Vec::new(),
            streak: 0,
            halt: None,
            at_eof_block: false,
            checked_end: None,
        }
    }

    /// Decodes on at most this many threads: 0 means one per core, and 1 starts none.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Reader<R> {
        self.pipeline.set_threads(threads);
        self
    }

    /// The place of the next byte to be read. `None` only beyond the 256 TiB that a virtual offset can reach.
    pub fn virtual_offset(&self) -> Option<VirtualOffset> {
        let (start, within_block) = self.current.locate(self.position);
        VirtualOffset::new(self.current.offset() + start as u64, within_block as u16)
    }

    /// Once all is read, whether the last block was the [`EOF_BLOCK`]. If not, the file may have been cut short.
    pub fn ended_with_eof_block(&self) -> bool {
        self.at_eof_block
    }

    /// The source, which is ahead of what has been read from here.
    pub fn get_ref(&self) -> &R {
        &self.splitter.intake.source
    }

    /// Returns the source, and drops whatever was read ahead.
    pub fn into_inner(self) -> R {
        self.splitter.intake.source
    }

    /// Returns the offset of the first block that was not read to its end, and the compressed bytes from there on.
    ///
    /// After an error this is where the fault is, so a gzip decoder can take over: to salvage the start of a damaged
    /// block, or because an ordinary member follows.
    pub fn into_rest(self) -> io::Result<(u64, impl Read)> {
        self.into_parts().map(|(offset, unread, source)| (offset, Cursor::new(unread).chain(source)))
    }

    /// As [`into_rest`](Self::into_rest), with the bytes that were read ahead apart from the source.
    pub fn into_parts(mut self) -> io::Result<(u64, Vec<u8>, R)> {
        let (start, _) = self.current.locate(self.position);
        let mut unread = self.current.input()[start..].to_vec();
        while let Some(batch) = self.pipeline.wait()? {
            unread.extend(batch.input());
        }
        unread.extend(self.splitter.ahead());
        Ok((self.current.offset() + start as u64, unread, self.splitter.intake.source))
    }

    /// Makes the next batch the current one, or returns `false` at the end.
    fn advance(&mut self) -> io::Result<bool> {
        if let Some(fault) = self.current.fault() {
            return Err(fault.into_io());
        }
        self.read_ahead();
        let Some(batch) = self.pipeline.wait()? else {
            return self.halt.take().unwrap_or(Ok(())).map(|()| false);
        };
        self.streak = self.streak.saturating_add(batch.data().len());
        self.at_eof_block = batch.fault().is_none() && batch.input().ends_with(&EOF_BLOCK);
        self.spare.push(mem::replace(&mut self.current, batch));
        self.position = 0;
        Ok(true)
    }

    fn read_ahead(&mut self) {
        while self.halt.is_none() && !self.pipeline.is_full() {
            let goal = self.streak.min(Batch::FULL);
            if !self.pipeline.is_empty() {
                match self.splitter.is_ready(goal) {
                    Ok(true) => {}
                    outcome => return self.halt = outcome.err().map(Err),
                }
            }
            let mut batch = self.spare.pop().unwrap_or_default();
            match self.splitter.fill(&mut batch, goal) {
                Ok(true) if self.streak < Batch::FULL => return self.pipeline.submit_awaited(batch),
                Ok(true) => self.pipeline.submit(batch),
                end => {
                    self.spare.push(batch);
                    self.halt = Some(end.map(drop));
                }
            }
        }
    }
}

/// Seeking. If one of these fails, seek again before reading.
impl<R: Read + Seek> Reader<R> {
    /// Goes to a place, and reads from there to the end of the file.
    pub fn seek_virtual(&mut self, offset: VirtualOffset) -> io::Result<()> {
        self.restart(offset.block_offset()..u64::MAX)?;
        let within_block = usize::from(offset.within_block());
        if within_block > 0 {
            // The first batch is this block alone.
            self.advance()?;
            if within_block > self.current.data().len() {
                let beyond = || io::Error::new(ErrorKind::InvalidInput, "the virtual offset is beyond its block");
                return Err(self.current.fault().map_or_else(beyond, |fault| fault.into_io()));
            }
            self.position = within_block;
        } else if offset.block_offset() > 0 {
            // Past the end, a read would find no data and no fault.
            let size = Headers::new(&mut self.splitter.intake.source)?.size;
            if offset.block_offset() > size {
                return Err(DecompressError::new(Fault::Truncated, size).into_io());
            }
            self.splitter.seek(offset.block_offset()..u64::MAX)?;
        }
        Ok(())
    }

    /// Goes to an offset in the uncompressed data. Beyond the end there is nothing to read.
    ///
    /// Fails with `InvalidData` and the cause if the file lacks the index's last block, or if the blocks on either side
    /// of the entry that is used do not have the sizes that the index gives them.
    pub fn seek_uncompressed(&mut self, index: &Index, offset: u64) -> io::Result<()> {
        self.restart(0..0)?;
        let (mut file, end) = (Headers::new(&mut self.splitter.intake.source)?, Some(index.block_of(u64::MAX)));
        if self.checked_end != end {
            index.check_end(&mut file)?;
            self.checked_end = end;
        }
        index.check_around(offset, &mut file)?;
        let block = index.block_of(offset);
        self.restart(block.compressed..u64::MAX)?;
        io::copy(&mut self.take(offset - block.uncompressed), &mut io::sink()).map(drop)
    }

    /// Reads just the blocks that start in a range of the file, as [`blocks_in`](super::blocks_in) lists them.
    ///
    /// However a file is divided into ranges, their shares make up its data exactly.
    ///
    /// ```
    /// use std::io::{Cursor, Read, Write};
    ///
    /// use kraftflate::{Compression, bgzf};
    ///
    /// let text = b"every task reads its own share\n".repeat(10_000);
    /// let mut writer = bgzf::Writer::new(Vec::new(), Compression::default());
    /// writer.write_all(&text)?;
    /// let file = writer.finish()?;
    ///
    /// let (middle, end) = (file.len() as u64 / 2, file.len() as u64);
    /// let mut shares = Vec::new();
    /// for range in [0..middle, middle..end] {
    ///     let mut reader = bgzf::Reader::new(Cursor::new(&file));
    ///     reader.seek_share(range)?;
    ///     reader.read_to_end(&mut shares)?;
    /// }
    /// assert_eq!(shares, text);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn seek_share(&mut self, range: Range<u64>) -> io::Result<()> {
        self.restart(0..0)?;
        let first = first_block_from(&mut self.splitter.intake.source, range.start)?;
        self.restart(first..range.end)
    }

    fn restart(&mut self, wanted: Range<u64>) -> io::Result<()> {
        while let Some(batch) = self.pipeline.wait()? {
            self.spare.push(batch);
        }
        self.current.reset(wanted.start);
        (self.position, self.streak, self.halt, self.at_eof_block) = (0, 0, None, false);
        self.splitter.seek(wanted)
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.position == self.current.data().len() && self.advance()? {}
        Ok(&self.current.data()[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount).min(self.current.data().len());
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}
