//! Decodes what is written to it.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::{fmt, mem};
use std::io::{self, Read, Write};

use crate::decode::{Progress, Stop};
use crate::stream::io::sink::{Sink, uninterrupted};
use crate::wrapper::Decodable;
use crate::{Cause, Decompress, DecompressError, Format, GzHeader};

/// The most that is decoded before the sink has to take it.
const PIECE: usize = 64 << 10;

/// What is written to it, in the format `F`, goes to the sink decoded.
///
/// After the end of the stream a write takes nothing and returns 0. An error from the sink loses nothing,
/// so a call that would block can be repeated.
///
/// A fault in the stream comes after the sink has all the bytes that precede it, as `InvalidInput`;
/// [`DecompressError::from_io`] tells more. Only [`finish`](Self::finish) can tell that a stream is whole and right.
pub struct Decoder<W: Write, F> {
    sink: Sink<W>,
    decompress: Decompress,
    /// Decoded bytes, of which the sink has taken the first `sent`.
    piece: Vec<u8>,
    sent: usize,
    format: PhantomData<F>,
}

impl<W: Write, F: Decodable> Decoder<W, F> {
    /// Decodes to `sink`.
    pub fn new(sink: W) -> Self {
        Self::new_with_decompress(sink, F::decompress())
    }

    /// Decodes to `sink` with `decompress`, whose format, dictionary and limit apply.
    pub fn new_with_decompress(sink: W, decompress: Decompress) -> Self {
        Decoder { sink: Sink::new(sink), decompress, piece: Vec::new(), sent: 0, format: PhantomData }
    }
}

impl<W: Write, F> Decoder<W, F> {
    /// Caps the output: a stream that holds more gives `limit` bytes, and then an error of [`Cause::Limit`].
    pub fn with_limit(mut self, limit: u64) -> Self {
        self.decompress.set_limit(limit);
        self
    }

    /// Writes the last output, checks that the stream has ended, and returns the sink, which is not flushed.
    ///
    /// # Errors
    /// As for [`try_finish`](Self::try_finish). If the sink can block, first repeat that until it succeeds.
    pub fn finish(mut self) -> io::Result<W> {
        uninterrupted(|| self.try_finish())?;
        Ok(self.sink.take())
    }

    /// Writes the last output, checks that the stream has ended, and keeps the decoder.
    ///
    /// # Errors
    /// The sink's, a fault in the stream, or `UnexpectedEof` if it is cut. The call can be repeated.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.drain()?;
        self.decompress.check_complete().map_err(DecompressError::into_io)
    }

    /// Writes the last output, starts a new stream to `sink`, and returns the old sink. The old stream may be cut.
    ///
    /// # Errors
    /// The old sink's, or a fault in the old stream. The old sink then stays in place.
    pub fn reset(&mut self, sink: W) -> io::Result<W> {
        uninterrupted(|| self.drain())?;
        self.decompress.restart();
        Ok(mem::replace(self.get_mut(), sink))
    }

    /// The stream's format, or `None` while an `AutoDecoder` has yet to find it.
    pub fn format(&self) -> Option<Format> {
        self.decompress.format()
    }

    /// The header of the current gzip member, once all of it has been written.
    pub fn header(&self) -> Option<&GzHeader> {
        self.decompress.header()
    }

    /// The sink. It has all the output so far only after a `flush`.
    pub fn get_ref(&self) -> &W {
        self.sink.get_ref()
    }

    /// The sink. It has all the output so far only after a `flush`.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.get_mut()
    }

    /// The compressed bytes taken so far.
    pub fn total_in(&self) -> u64 {
        self.decompress.total_in()
    }

    /// The bytes decoded so far.
    pub fn total_out(&self) -> u64 {
        self.decompress.total_out()
    }

    /// Hands the sink what is left of the piece.
    fn send(&mut self) -> io::Result<()> {
        while self.sent < self.piece.len() {
            self.sent += self.sink.write_some(&self.piece[self.sent..])?;
        }
        self.piece.clear();
        self.sent = 0;
        Ok(())
    }

    /// Sends the last piece and decodes the next.
    fn step(&mut self, input: &[u8]) -> io::Result<Progress> {
        self.send()?;
        Ok(self.decompress.run(input, PIECE, |bytes| self.piece.extend(bytes)))
    }

    /// Hands the sink all that the input so far decodes to.
    fn drain(&mut self) -> io::Result<()> {
        loop {
            let progress = self.step(&[])?;
            if progress.written == 0 {
                return progress.stop.map(drop).map_err(DecompressError::into_io);
            }
        }
    }
}

impl<W: Write, F: Decodable> Write for Decoder<W, F> {
    // The sink is called only before input is taken, because its error must mean that none was.
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if F::SKIPS_PADDING
            && let zeros @ 1.. = self.decompress.skip_padding(input)
        {
            return Ok(zeros);
        }
        if F::ALL_MEMBERS && !input.is_empty() {
            self.decompress.next_member();
        }
        loop {
            let Progress { consumed, stop, .. } = self.step(input)?;
            match stop {
                Ok(Stop::OutputFull) if consumed == 0 => {}
                Ok(_) => return Ok(consumed),
                // As with flate2, the write that completes a gzip trailer succeeds, and the next call tells.
                Err(error) if error.cause() == Cause::Checksum && self.header().is_some() && consumed > 0 => {
                    return Ok(consumed);
                }
                Err(error) => return self.send().and(Err(error.into_io())),
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.get_mut().flush()
    }
}

/// Reads straight from a sink that is also a source, such as a socket.
impl<W: Read + Write, F> Read for Decoder<W, F> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.get_mut().read(output)
    }
}

impl<W: Write, F> Drop for Decoder<W, F> {
    fn drop(&mut self) {
        if self.sink.is_usable() {
            let _ = uninterrupted(|| self.drain());
        }
    }
}

impl<W: Write + fmt::Debug, F> fmt::Debug for Decoder<W, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("sink", &self.sink)
            .field("decompress", &self.decompress)
            .finish_non_exhaustive()
    }
}
