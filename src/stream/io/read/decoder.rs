//! Decodes what it pulls from a `Read`.

use alloc::vec::Vec;
use std::io::{self, Read, Write};

use crate::stream::io::buffered::Buffered;
use crate::wrapper::Decodable;
use crate::{Decompress, Format, GzHeader, bufread};

/// Reading from it gives what the source, in the format `F`, decodes to.
///
/// It is a [`bufread::Decoder`] with a buffer of its own, and reports errors as that does.
#[derive(Debug)]
pub struct Decoder<R, F>(bufread::Decoder<Buffered<R>, F>);

impl<R: Read, F: Decodable> Decoder<R, F> {
    /// Decodes `source`. `GzDecoder` and `MultiGzDecoder` read the first header here.
    pub fn new(source: R) -> Self {
        Decoder(bufread::Decoder::new(Buffered::new(source)))
    }

    /// As [`new`](Self::new), reading into `buffer`, whose length is the most that is read at once.
    pub fn new_with_buf(source: R, buffer: Vec<u8>) -> Self {
        Decoder(bufread::Decoder::new(Buffered::with_buffer(source, buffer)))
    }

    /// Decodes `source` with `decompress`, whose format, dictionary and limit apply.
    pub fn new_with_decompress(source: R, decompress: Decompress) -> Self {
        Decoder(bufread::Decoder::new_with_decompress(Buffered::new(source), decompress))
    }

    /// As [`new_with_decompress`](Self::new_with_decompress), reading into `buffer`.
    pub fn new_with_decompress_and_buf(source: R, buffer: Vec<u8>, decompress: Decompress) -> Self {
        Decoder(bufread::Decoder::new_with_decompress(Buffered::with_buffer(source, buffer), decompress))
    }

    /// Reads to the end, discarding the output, and returns how many bytes that was.
    ///
    /// Call it after a reader that stops early, as tar's does, or the checksum is never compared.
    ///
    /// # Errors
    /// The source's error, or any fault in the stream, even one that a read has reported before.
    pub fn verify(&mut self) -> io::Result<u64> {
        self.0.verify()
    }
}

impl<R, F> Decoder<R, F> {
    /// Caps the output: a stream that holds more gives `limit` bytes,
    /// and then an error of [`Cause::Limit`](crate::Cause::Limit).
    pub fn with_limit(self, limit: u64) -> Self {
        Decoder(self.0.with_limit(limit))
    }

    /// The stream's format, or `None` while an `AutoDecoder` has yet to find it.
    pub fn format(&self) -> Option<Format> {
        self.0.format()
    }

    /// The header of the current gzip member, once all of it has been read.
    pub fn header(&self) -> Option<&GzHeader> {
        self.0.header()
    }

    /// Abandons the stream and what is buffered, starts a new one from `source`, and returns the old source.
    pub fn reset(&mut self, source: R) -> R {
        self.0.reset_data();
        self.0.get_mut().replace(source)
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.0.get_ref().source
    }

    /// The source. Reading from it before the stream has ended takes bytes that the decoder needs.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.get_mut().source
    }

    /// Gives the source back. Bytes that were read from it and not decoded are lost.
    pub fn into_inner(self) -> R {
        self.0.into_inner().source
    }

    /// The compressed bytes decoded so far. More may have been read.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// The decoded bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<R: Read, F: Decodable> Read for Decoder<R, F> {
    #[inline]
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0.read(output)
    }
}

/// Writes straight to a source that is also a sink, such as a socket.
impl<R: Read + Write, F> Write for Decoder<R, F> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.get_mut().write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}
