//! The buffer that turns a `Read` into a `BufRead`.

use alloc::vec::Vec;
use core::ops::Range;
use core::{fmt, mem};
use std::io::{self, BufRead, Read};

const DEFAULT_SIZE: usize = 32 << 10;

/// Unlike `std::io::BufReader`, it can use the caller's memory and change its source.
pub(super) struct Buffered<R> {
    pub(super) source: R,
    buffer: Vec<u8>,
    unread: Range<usize>,
}

impl<R> Buffered<R> {
    pub(super) fn new(source: R) -> Buffered<R> {
        Buffered::with_buffer(source, Vec::new())
    }

    /// An empty `buffer` would read nothing, so it is given the default size.
    pub(super) fn with_buffer(source: R, buffer: Vec<u8>) -> Buffered<R> {
        let buffer = if buffer.is_empty() { alloc::vec![0; DEFAULT_SIZE] } else { buffer };
        Buffered { source, buffer, unread: 0..0 }
    }

    /// Drops what is buffered, and returns the old source.
    pub(super) fn replace(&mut self, source: R) -> R {
        self.unread = 0..0;
        mem::replace(&mut self.source, source)
    }
}

impl<R: Read> Read for Buffered<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let size = self.fill_buf()?.read(output)?;
        self.consume(size);
        Ok(size)
    }
}

impl<R: Read> BufRead for Buffered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            self.unread = 0..self.source.read(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, bytes: usize) {
        self.unread.start += bytes;
    }
}

impl<R: fmt::Debug> fmt::Debug for Buffered<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffered").field("source", &self.source).field("unread", &self.unread.len()).finish()
    }
}
