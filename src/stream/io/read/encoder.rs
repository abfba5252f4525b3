//! Compresses what it pulls from a `Read`.

use std::io::{self, Read, Write};

use super::GzEncoder;
use crate::stream::io::buffered::Buffered;
use crate::wrapper::Encodable;
use crate::{Compress, Compression, GzBuilder, bufread};

/// Reading from it gives the source's bytes, compressed in the format `F`.
///
/// It is a [`bufread::Encoder`] with a buffer of its own.
#[derive(Debug)]
pub struct Encoder<R, F>(bufread::Encoder<Buffered<R>, F>);

impl<R: Read, F: Encodable> Encoder<R, F> {
    /// Compresses `source` at `level`.
    pub fn new(source: R, level: Compression) -> Self {
        Encoder(bufread::Encoder::new(Buffered::new(source), level))
    }

    /// Compresses `source` with `compress`, whose format, window, strategy and dictionary apply.
    pub fn new_with_compress(source: R, compress: Compress) -> Self {
        Encoder(bufread::Encoder::new_with_compress(Buffered::new(source), compress))
    }
}

impl GzBuilder {
    /// An encoder that starts with this header, and compresses what it reads from `source`.
    pub fn read<R: Read>(self, source: R, level: Compression) -> GzEncoder<R> {
        Encoder(self.buf_read(Buffered::new(source), level))
    }
}

impl<R, F> Encoder<R, F> {
    /// Abandons the stream and what is buffered, starts a new one from `source`, and returns the old source.
    pub fn reset(&mut self, source: R) -> R {
        self.0.compress.reset();
        self.0.get_mut().replace(source)
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.0.get_ref().source
    }

    /// The source. What is read from it directly is left out of the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.get_mut().source
    }

    /// Abandons the stream and what is buffered, and gives the source back.
    pub fn into_inner(self) -> R {
        self.0.into_inner().source
    }

    /// The bytes compressed so far. More may have been read.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// The compressed bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<R: Read, F> Read for Encoder<R, F> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0.read(output)
    }
}

/// Writes straight to a source that is also a sink, such as a socket.
impl<R: Read + Write, F> Write for Encoder<R, F> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.get_mut().write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}
