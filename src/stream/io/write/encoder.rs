//! Compresses what is written to it.

use core::marker::PhantomData;
use core::mem;
use std::io::{self, Read, Write};

use super::GzEncoder;
use crate::stream::io::sink::{Sink, uninterrupted};
use crate::wrapper::Encodable;
use crate::{Compress, CompressError, Compression, FlushCompress, GzBuilder};

/// What is written to it goes to the sink, compressed in the format `F`.
///
/// `flush` is a [sync flush](FlushCompress::Sync). An error from the sink loses nothing,
/// so a call that would block can be repeated.
#[derive(Debug)]
pub struct Encoder<W: Write, F> {
    sink: Sink<W>,
    compress: Compress,
    /// A flush has failed at the sink. Calling it again goes on with that one, and queues no further marker.
    is_flushing: bool,
    format: PhantomData<F>,
}

impl<W: Write, F: Encodable> Encoder<W, F> {
    /// Compresses to `sink` at `level`.
    pub fn new(sink: W, level: Compression) -> Self {
        Self::new_with_compress(sink, Compress::for_format(F::FORMAT, level))
    }

    /// Compresses to `sink` with `compress`, whose format, window, strategy and dictionary apply.
    pub fn new_with_compress(sink: W, compress: Compress) -> Self {
        Encoder { sink: Sink::new(sink), compress, is_flushing: false, format: PhantomData }
    }
}

impl GzBuilder {
    /// An encoder that writes this header to `sink`, and then what it is given, compressed.
    ///
    /// ```
    /// use std::io::Write;
    /// use kraftflate::{Compression, GzBuilder, read::GzDecoder};
    ///
    /// let mut encoder = GzBuilder::new().filename("notes.txt").write(Vec::new(), Compression::default());
    /// encoder.write_all(b"some notes")?;
    /// let packed = encoder.finish()?;
    /// assert_eq!(GzDecoder::new(&packed[..]).header().unwrap().filename(), Some(&b"notes.txt"[..]));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn write<W: Write>(self, sink: W, level: Compression) -> GzEncoder<W> {
        Encoder::new_with_compress(sink, Compress::with_gzip_header(self, level))
    }
}

impl<W: Write, F> Encoder<W, F> {
    /// Ends the stream, and returns the sink, which is not flushed.
    ///
    /// # Errors
    /// The sink's. If it can block, first repeat [`try_finish`](Self::try_finish) until that succeeds.
    pub fn finish(mut self) -> io::Result<W> {
        uninterrupted(|| self.try_finish())?;
        Ok(self.sink.take())
    }

    /// Ends the stream, and keeps the encoder. Writes then fail until a [`reset`](Self::reset).
    ///
    /// # Errors
    /// The sink's. The call can be repeated.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.compress.flush(FlushCompress::Finish);
        self.send()
    }

    /// Flushes, and returns the sink without ending the stream. In raw DEFLATE, another encoder can carry on from there.
    ///
    /// # Errors
    /// The sink's.
    pub fn flush_finish(mut self) -> io::Result<W> {
        uninterrupted(|| self.flush())?;
        Ok(self.sink.take())
    }

    /// Ends the stream, starts a new one to `sink`, and returns the old sink.
    ///
    /// # Errors
    /// The old sink's, which then stays in place.
    pub fn reset(&mut self, sink: W) -> io::Result<W> {
        uninterrupted(|| self.try_finish())?;
        self.compress.reset();
        self.is_flushing = false;
        Ok(mem::replace(self.get_mut(), sink))
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.sink.get_ref()
    }

    /// The sink. What is written to it before the stream has ended corrupts the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.get_mut()
    }

    /// The bytes taken so far.
    pub fn total_in(&self) -> u64 {
        self.compress.total_in()
    }

    /// The compressed bytes that the sink has taken so far.
    pub fn total_out(&self) -> u64 {
        self.compress.total_out()
    }

    /// Hands the sink all the output that waits.
    fn send(&mut self) -> io::Result<()> {
        while let pending @ [_, ..] = self.compress.pending() {
            let sent = self.sink.write_some(pending)?;
            self.compress.consume(sent);
        }
        Ok(())
    }
}

impl<W: Write, F> Write for Encoder<W, F> {
    // The sink is called only before input is taken, because an error must mean that none was.
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.compress.is_finished() && !input.is_empty() {
            return Err(CompressError::new("the stream is finished").into());
        }
        self.compress.begin();
        loop {
            self.send()?;
            let taken = self.compress.write(input);
            if taken > 0 || input.is_empty() {
                self.is_flushing &= taken == 0;
                return Ok(taken);
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if !mem::replace(&mut self.is_flushing, true) {
            self.compress.flush(FlushCompress::Sync);
        }
        self.send()?;
        self.get_mut().flush()?;
        self.is_flushing = false;
        Ok(())
    }
}

/// Reads straight from a sink that is also a source, such as a socket.
impl<W: Read + Write, F> Read for Encoder<W, F> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.get_mut().read(output)
    }
}

impl<W: Write, F> Drop for Encoder<W, F> {
    fn drop(&mut self) {
        if self.sink.is_usable() {
            let _ = uninterrupted(|| self.try_finish());
        }
    }
}
