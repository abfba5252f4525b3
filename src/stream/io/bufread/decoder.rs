//! Decodes what it pulls from a `BufRead`.

use core::marker::PhantomData;
use core::mem;
use core::panic::AssertUnwindSafe;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use crate::decode::Stop;
use crate::stream::io::sink::uninterrupted;
use crate::wrapper::Decodable;
use crate::{Cause, Decompress, DecompressError, Format, GzHeader};

/// A read of less than this would cost more in starting and stopping than in decoding, so the decoder runs ahead of it.
const SHORT_READ: usize = 2 << 10;
const RUN_AHEAD: usize = 8 << 10;

/// Reading from it gives what the source, in the format `F`, decodes to.
///
/// A read hands over all that the input so far decodes to before the source is asked for more.
/// Short reads are served from up to 8 KiB that it decodes ahead, never past the end of the stream.
/// An error from the source loses nothing, so a read that would block can be repeated.
///
/// A fault in the stream comes after all the bytes that precede it, as `UnexpectedEof` if the stream is cut
/// and otherwise as `InvalidInput`; [`DecompressError::from_io`] tells more. The checksum is known to hold only
/// once a read returns 0, or [`verify`](Self::verify) succeeds.
#[derive(Debug)]
pub struct Decoder<R, F> {
    source: R,
    decompress: Decompress,
    state: State,
    /// How many of the bytes that `decompress` last lent are still to be read, and how many after those never will be.
    ahead: usize,
    withdrawn: usize,
    format: PhantomData<F>,
}

#[derive(Debug)]
enum State {
    /// The next step needs input.
    Hungry,
    /// The last step left output or a fault to deliver.
    Holding,
    /// The constructor met this error, and the first read reports it.
    /// It is only ever moved, so it need not cost the decoder its unwind safety.
    BadStart(AssertUnwindSafe<io::Error>),
    /// The last member has ended, or an error was reported after which flate2 reads no further.
    Closed,
}

impl<R: BufRead, F: Decodable> Decoder<R, F> {
    /// Decodes `source`.
    ///
    /// `GzDecoder` and `MultiGzDecoder` read the first header here, as far as the source gives it
    /// without `WouldBlock`. If that fails, the first read returns the error.
    pub fn new(source: R) -> Self {
        let mut decoder = Self::new_with_decompress(source, F::decompress());
        if decoder.format() == Some(Format::Gzip)
            && let Err(error) = uninterrupted(|| decoder.read_header())
            && error.kind() != ErrorKind::WouldBlock
        {
            decoder.state = State::BadStart(AssertUnwindSafe(error));
        }
        decoder
    }

    /// Decodes `source` with `decompress`, whose format, dictionary and limit apply.
    pub fn new_with_decompress(source: R, decompress: Decompress) -> Self {
        Decoder { source, decompress, state: State::Holding, ahead: 0, withdrawn: 0, format: PhantomData }
    }

    /// Reads to the end, discarding the output, and returns how many bytes that was.
    ///
    /// Call it after a reader that stops early, as tar's does, or the checksum is never compared.
    ///
    /// # Errors
    /// The source's error, or any fault in the stream, even one that a read has reported before.
    pub fn verify(&mut self) -> io::Result<u64> {
        let skipped = io::copy(self, &mut io::sink())?;
        self.decompress.check_complete().map_err(DecompressError::into_io)?;
        Ok(skipped)
    }

    fn read_header(&mut self) -> io::Result<()> {
        while self.header().is_none() {
            let before = self.total_in();
            let result = match self.source.fill_buf()? {
                [] => self.decompress.check_complete(),
                input => self.decompress.decompress_header(input),
            };
            self.source.consume((self.total_in() - before) as usize);
            result.map_err(DecompressError::into_io)?;
        }
        Ok(())
    }

    /// Goes on to the next member or through padding if there is either, and otherwise closes.
    fn pass_end(&mut self) -> io::Result<()> {
        let can_go_on = F::ALL_MEMBERS && self.decompress.can_have_next_member();
        match if can_go_on { self.source.fill_buf()? } else { &[] } {
            [] => self.state = State::Closed,
            input @ [0, ..] if F::SKIPS_PADDING => {
                let zeros = self.decompress.skip_padding(input);
                self.source.consume(zeros);
            }
            _ => {
                self.decompress.next_member();
                self.state = State::Hungry;
            }
        }
        Ok(())
    }

    /// Runs the decoder once, and returns the size of its output, which may be 0 anywhere in the stream.
    fn step(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let is_hungry = matches!(self.state, State::Hungry);
        // The source may block for long.
        self.decompress.inflater().rest();
        let input = if is_hungry { self.source.fill_buf()? } else { &[] };
        let is_cut = is_hungry && input.is_empty();
        let runs_ahead = output.len() < SHORT_READ && self.decompress.allowance() > RUN_AHEAD as u64;
        let progress = if runs_ahead {
            self.decompress.step_lent(input, RUN_AHEAD).0
        } else {
            self.decompress.step(input, output)
        };
        // Input that is left over is still in the source's buffer, so asking for it again cannot block.
        let can_ask = progress.consumed < input.len() || matches!(progress.stop, Ok(Stop::NeedsInput));
        self.state = if can_ask { State::Hungry } else { State::Holding };
        self.source.consume(progress.consumed);
        if progress.written == 0 && (is_cut || progress.stop.is_err()) {
            self.decompress.check_complete().map_err(|error| self.report(error))?;
        }
        if !runs_ahead {
            return Ok(progress.written);
        }
        (self.ahead, self.withdrawn) = (progress.written, 0);
        Ok(self.read_ahead(output))
    }

    /// Hands over bytes that are decoded already.
    #[inline]
    fn read_ahead(&mut self, output: &mut [u8]) -> usize {
        let (bytes, count) = (self.decompress.lent(self.ahead + self.withdrawn), self.ahead.min(output.len()));
        match count {
            1 => output[0] = bytes[0],
            _ => output[..count].copy_from_slice(&bytes[..count]),
        }
        self.ahead -= count;
        count
    }

    /// Reads where nothing is decoded ahead.
    fn read_on(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        while written == 0 && !output.is_empty() {
            match &mut self.state {
                State::Closed => break,
                State::BadStart(error) => {
                    let error = mem::replace(&mut error.0, ErrorKind::Other.into());
                    self.state = State::Closed;
                    return Err(error);
                }
                _ if self.decompress.has_ended() => self.pass_end()?,
                _ => written = self.step(output)?,
            }
        }
        Ok(written)
    }

    fn report(&mut self, error: DecompressError) -> io::Error {
        // Loops that skip errors, such as `lines().flatten()`, end here with flate2, so they must end here too.
        if error.cause() == Cause::Checksum && self.header().is_some() {
            self.state = State::Closed;
        }
        error.into_io()
    }
}

impl<R, F> Decoder<R, F> {
    /// Caps the output: a stream that holds more gives `limit` bytes, and then an error of [`Cause::Limit`].
    pub fn with_limit(mut self, limit: u64) -> Self {
        self.decompress.set_limit(limit);
        let excess = self.decompress.total_out().saturating_sub(limit).min(self.ahead as u64) as usize;
        if excess > 0 {
            self.decompress.withdraw(excess);
            (self.ahead, self.withdrawn, self.state) = (self.ahead - excess, self.withdrawn + excess, State::Holding);
        }
        self
    }

    /// The stream's format, or `None` while an `AutoDecoder` has yet to find it.
    pub fn format(&self) -> Option<Format> {
        self.decompress.format()
    }

    /// The header of the current gzip member, once all of it has been read.
    pub fn header(&self) -> Option<&GzHeader> {
        self.decompress.header()
    }

    /// Abandons the stream, starts a new one from `source`, and returns the old source.
    pub fn reset(&mut self, source: R) -> R {
        self.reset_data();
        mem::replace(&mut self.source, source)
    }

    /// Abandons the stream, and starts a new one where the source now stands.
    pub fn reset_data(&mut self) {
        self.decompress.restart();
        (self.state, self.ahead) = (State::Hungry, 0);
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Reading from it before the stream has ended takes bytes that the decoder needs.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Gives the source back, standing after the last byte decoded.
    pub fn into_inner(self) -> R {
        self.source
    }

    /// The compressed bytes decoded so far.
    pub fn total_in(&self) -> u64 {
        self.decompress.total_in()
    }

    /// The decoded bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.decompress.total_out() - self.ahead as u64
    }
}

impl<R: BufRead, F: Decodable> Read for Decoder<R, F> {
    #[inline]
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.ahead > 0 { Ok(self.read_ahead(output)) } else { self.read_on(output) }
    }
}

/// Writes straight to a source that is also a sink, such as a socket.
impl<R: BufRead + Write, F> Write for Decoder<R, F> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.source.write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.source.flush()
    }
}
