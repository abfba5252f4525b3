//! A byte buffer that a source can be read into directly.

use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Deref;
use std::vec::Vec;

/// The room that the first read gets. It doubles from there, so a small input stays a small allocation.
const FIRST_ROOM: usize = 16 * 1024;

/// Like `Vec<u8>`, but its spare room stays initialised, so it is zeroed once however often it is reused.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    filled: usize,
}

impl Buffer {
    pub(crate) fn clear(&mut self) {
        self.filled = 0;
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        let (fitting, rest) = bytes.split_at(bytes.len().min(self.bytes.len() - self.filled));
        self.bytes[self.filled..][..fitting.len()].copy_from_slice(fitting);
        self.bytes.extend_from_slice(rest);
        self.filled += bytes.len();
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.filled = self.filled.min(length);
    }

    /// Appends at most `limit` bytes, which is not 0, by one successful read. Returns 0 at the end of `source`.
    pub(crate) fn read_from(&mut self, source: &mut impl Read, limit: usize) -> io::Result<usize> {
        let wanted = self.filled + limit.min(self.filled.max(FIRST_ROOM));
        if self.bytes.len() < wanted {
            self.bytes.resize(wanted, 0);
        }
        let end = self.bytes.len().min(self.filled + limit);
        loop {
            match source.read(&mut self.bytes[self.filled..end]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.inspect(|count| self.filled += count),
            }
        }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.filled]
    }
}

/// [`Read::read`] for a reader whose real work is in [`BufRead::fill_buf`].
pub(crate) fn read_buffered(reader: &mut impl BufRead, output: &mut [u8]) -> io::Result<usize> {
    if output.is_empty() {
        return Ok(0);
    }
    let count = reader.fill_buf()?.read(output)?;
    reader.consume(count);
    Ok(count)
}
