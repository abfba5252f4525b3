//! The public face: delivers pieces, compares checksums, and judges what follows the stream.

use std::boxed::Box;
use std::fmt;
use std::io::{self, BufRead, Read};
use std::vec::Vec;

use super::chain::Chain;
use super::piece::Piece;
use super::plan::Sizes;
use super::survey::Resumption;
use crate::format::error::{DecompressError, Fault};
use crate::format::{Checksum, Format, GzHeader};
use crate::parallel::Live;
use crate::parallel::buffer::read_buffered;
use crate::parallel::intake::Intake;

/// Decodes any gzip file or zlib stream on one thread per core. It needs no index and does not seek.
///
/// It gives the bytes and the faults of [`AutoDecoder`](crate::read::AutoDecoder), on any number of threads: every
/// member of a gzip file, zeros after the last ignored, and a fault after all the data that precedes it. Only the
/// calling thread touches the source, which need be neither `Send` nor buffered. After an error from the source, the
/// call can be repeated.
///
/// Threads start after about a megabyte of input, and only where they can gain. [`BufRead`] saves a copy.
///
/// ```
/// use std::io::Read;
///
/// use kraftflate::{Compression, Format, compress_to_vec, parallel};
///
/// let file = compress_to_vec(Format::Gzip, b"written by any gzip", Compression::default());
/// let mut text = String::new();
/// parallel::Reader::new(&file[..]).threads(4).read_to_string(&mut text)?;
/// assert_eq!(text, "written by any gzip");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    pub(super) chain: Chain<R>,
    header: Option<GzHeader>,
    current: Option<Box<Piece>>,
    /// How much of the current piece is consumed.
    position: usize,
    /// Of the open member, up to the end of the current piece. `None` before the first header is read.
    checksum: Option<Checksum>,
    /// A wrong trailer at the end of the current piece.
    fault: Option<DecompressError>,
    leaves_rest: bool,
    /// How many zeros were found after the last member.
    padding: u64,
}

impl<R: Read> Reader<R> {
    /// Reads from `source`, which is at the start of a stream.
    ///
    /// The threads need input ahead of time, and a plain source cannot tell whether a read would wait. So this stops
    /// reading ahead when a read is slow or has an odd size. If a quick source stalls without such a sign, some data
    /// waits with it; [`live`](Self::live) has no such gap.
    pub fn new(source: R) -> Reader<R> {
        Reader::with_sizes(Intake::new(source), Sizes::USUAL)
    }

    /// Reads from a source that may fall silent, and never waits for it while there is data to deliver.
    pub fn live(source: R) -> Reader<R>
    where
        R: Live,
    {
        Reader::with_sizes(Intake::live(source), Sizes::USUAL)
    }

    /// Guesses every `stride` bytes whether or not that pays, in pieces of at most `piece` bytes.
    #[cfg(any(test, fuzzing))]
    #[doc(hidden)]
    pub fn with_tiny_pieces(source: R, stride: usize, piece: usize) -> Reader<R> {
        let (step, forced_stride) = (piece.div_ceil(5), Some(stride as u64));
        let sizes = Sizes {
            segment: 3 * stride / 2,
            step,
            run: 2 * step,
            own: piece,
            guess: piece,
            shared_guess: piece,
            forced_stride,
        };
        Reader::with_sizes(Intake::new(source), sizes)
    }

    fn with_sizes(intake: Intake<R>, sizes: Sizes) -> Reader<R> {
        Reader {
            chain: Chain::new(intake, sizes),
            header: None,
            current: None,
            position: 0,
            checksum: None,
            fault: None,
            leaves_rest: false,
            padding: 0,
        }
    }

    /// Decodes on at most this many threads: 0 means one per core up to 16, and 1 starts none.
    /// It has no effect once threads have started.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Reader<R> {
        self.chain.set_threads(threads);
        self
    }

    /// Ends without an error at whatever follows the last member, and leaves that to [`into_parts`](Self::into_parts).
    #[must_use]
    pub fn leaving_rest(self) -> Reader<R> {
        Reader { leaves_rest: true, ..self }
    }

    /// The first member's header, which is read now if need be. zlib has none.
    pub fn header(&mut self) -> io::Result<Option<&GzHeader>> {
        if self.checksum.is_none() {
            self.chain.take_first_header()?;
            self.chain.cursor.outcome().unwrap_or(Ok(())).map_err(DecompressError::into_io)?;
            self.header = self.chain.cursor.header.clone();
            self.checksum = Some(Checksum::new(self.chain.cursor.format));
        }
        Ok(self.header.as_ref())
    }

    /// The compressed bytes decoded so far. That is ahead of what has been read from here, until the end.
    pub fn total_in(&self) -> u64 {
        self.chain.cursor.offset + self.padding
    }

    /// How many members have ended within [`total_in`](Self::total_in).
    pub fn members(&self) -> u64 {
        self.chain.planner.members
    }

    /// Once all is read, whether the last member was a BGZF block with data. A whole BGZF file ends with an empty one.
    pub fn lacks_eof_block(&self) -> bool {
        self.chain.cursor.is_after_bgzf_data()
    }

    /// The source, which is ahead of what has been read from here.
    pub fn get_ref(&self) -> &R {
        &self.chain.supply.intake.source
    }

    /// Returns the source, and drops whatever was read ahead.
    pub fn into_inner(self) -> R {
        self.chain.supply.intake.source
    }

    /// Returns what was read from the source beyond [`total_in`](Self::total_in), and the source. At the end, these
    /// hold whatever follows the stream.
    pub fn into_parts(self) -> (Vec<u8>, R) {
        let unread: Vec<_> = self.chain.supply.input.slices(self.total_in()..u64::MAX).collect();
        (unread.concat(), self.into_inner())
    }

    /// Finds a [`Resumption`] at every multiple of `span` in the data, by the time that the byte there is delivered.
    /// Only gzip is taken then.
    pub(crate) fn surveying(mut self, span: usize) -> Reader<R> {
        self.chain.survey_every(span);
        self.chain.cursor.begin_gzip_member();
        self
    }

    /// The one for the next byte, and the data before that byte which matches may reach.
    pub(crate) fn next_resumption(&mut self) -> Option<(Resumption, &[u8])> {
        let resumption = self.chain.surveyor.as_mut()?.found.pop_front()?;
        let window = self.current.as_ref()?.before(self.position, resumption.history);
        Some((resumption, window))
    }

    fn unread(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], |piece| &piece.data()[self.position..])
    }

    /// Makes the next piece the current one, or returns `false` at the end.
    fn advance(&mut self) -> io::Result<bool> {
        self.header()?;
        self.fault.map_or(Ok(()), |fault| Err(fault.into_io()))?;
        if let Some(piece) = self.current.take() {
            self.chain.recycle(piece);
        }
        (self.current, self.position) = (self.chain.next_piece()?, 0);
        if let Some((piece, checksum)) = self.current.as_mut().zip(self.checksum.as_mut()) {
            self.fault = piece.verify(checksum).err();
            return Ok(true);
        }
        self.chain.cursor.outcome().unwrap_or(Ok(())).map_err(DecompressError::into_io)?;
        if self.chain.cursor.format == Format::Gzip && !self.leaves_rest {
            self.skip_padding()?;
        }
        Ok(false)
    }

    fn skip_padding(&mut self) -> io::Result<()> {
        const FIRST_OF_GZIP: u8 = 0x1F;
        let end = self.chain.cursor.offset;
        loop {
            let supply = &mut self.chain.supply;
            supply.release(end + self.padding);
            match supply.input.slice(end + self.padding..u64::MAX) {
                [] => {
                    if !supply.read()? {
                        return Ok(());
                    }
                }
                zeros if zeros.iter().all(|&byte| byte == 0) => self.padding += zeros.len() as u64,
                [FIRST_OF_GZIP] if supply.input.end() == end + 1 => {
                    return Err(DecompressError::new(Fault::Truncated, end + 1).into_io());
                }
                _ => return Err(DecompressError::new(Fault::TrailingData, end).into_io()),
            }
        }
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread().is_empty() && self.advance()? {}
        Ok(self.unread())
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.unread().len());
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
