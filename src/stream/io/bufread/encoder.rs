//! Compresses what it pulls from a `BufRead`.

use core::marker::PhantomData;
use core::mem;
use std::io::{self, BufRead, Read, Write};

use super::GzEncoder;
use crate::stream::fill;
use crate::wrapper::Encodable;
use crate::{Compress, Compression, FlushCompress, GzBuilder};

/// Reading from it gives the source's bytes, compressed in the format `F`.
///
/// An error from the source loses nothing, so a read that would block can be repeated.
#[derive(Debug)]
pub struct Encoder<R, F> {
    source: R,
    pub(in crate::stream::io) compress: Compress,
    format: PhantomData<F>,
}

impl<R: BufRead, F: Encodable> Encoder<R, F> {
    /// Compresses `source` at `level`.
    pub fn new(source: R, level: Compression) -> Self {
        Self::new_with_compress(source, Compress::for_format(F::FORMAT, level))
    }

    /// Compresses `source` with `compress`, whose format, window, strategy and dictionary apply.
    pub fn new_with_compress(source: R, compress: Compress) -> Self {
        Encoder { source, compress, format: PhantomData }
    }
}

impl GzBuilder {
    /// An encoder that starts with this header, and compresses what it reads from a buffered `source`.
    pub fn buf_read<R: BufRead>(self, source: R, level: Compression) -> GzEncoder<R> {
        Encoder::new_with_compress(source, Compress::with_gzip_header(self, level))
    }
}

impl<R, F> Encoder<R, F> {
    /// Abandons the stream, starts a new one from `source`, and returns the old source.
    pub fn reset(&mut self, source: R) -> R {
        self.compress.reset();
        mem::replace(&mut self.source, source)
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. What is read from it directly is left out of the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Abandons the stream, and gives the source back.
    pub fn into_inner(self) -> R {
        self.source
    }

    /// The bytes compressed so far.
    pub fn total_in(&self) -> u64 {
        self.compress.total_in()
    }

    /// The compressed bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.compress.total_out()
    }
}

impl<R: BufRead, F> Read for Encoder<R, F> {
    fn read(&mut self, mut output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        self.compress.begin();
        while !self.compress.is_worth_reading() {
            match self.source.fill_buf()? {
                [] => self.compress.flush(FlushCompress::Finish),
                input => {
                    let taken = self.compress.write(input);
                    self.source.consume(taken);
                }
            }
        }
        Ok(self.compress.drain(output.len(), |bytes| fill(&mut output, bytes)))
    }
}

/// Writes straight to a source that is also a sink, such as a socket.
impl<R: BufRead + Write, F> Write for Encoder<R, F> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.source.write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.source.flush()
    }
}
