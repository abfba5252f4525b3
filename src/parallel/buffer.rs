//! A byte buffer that a source can be read into directly.

use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Deref;
use std::vec::Vec;

/// The room that the first read gets. It doubles from there, so a small input stays a small allocation.
const FIRST_ROOM: usize = 16 * 1024;

/// On AMD's Zen 3, Linux copies a file four times as slowly to an address 1 to 31 bytes into a page, and that is where
/// glibc puts a large allocation.
const ALIGNMENT: usize = 64;

/// Like `Vec<u8>`, but aligned, and its spare room stays initialised, so it is zeroed once however often it is reused.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    filled: usize,
}

impl Buffer {
    pub(crate) fn clear(&mut self) {
        self.filled = 0;
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.filled += bytes.len();
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.filled = self.filled.min(length);
    }

    /// Appends at most `limit` bytes, which is not 0, by one successful read. Returns 0 at the end of `source`.
    pub(crate) fn read_from(&mut self, source: &mut impl Read, limit: usize) -> io::Result<usize> {
        let room = self.room(limit.min(self.filled.max(FIRST_ROOM)));
        let length = room.len().min(limit);
        loop {
            match source.read(&mut room[..length]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.inspect(|count| self.filled += count),
            }
        }
    }

    /// All the spare room, which is at least `wanted` bytes.
    fn room(&mut self, wanted: usize) -> &mut [u8] {
        if self.bytes.len() < self.start + self.filled + wanted {
            self.bytes.resize(ALIGNMENT + self.filled + wanted, 0);
            let start = self.bytes.as_ptr().addr().wrapping_neg() % ALIGNMENT;
            if start != self.start {
                self.bytes.copy_within(self.start..self.start + self.filled, start);
                self.start = start;
            }
            self.bytes.truncate(start + self.filled + wanted);
        }
        &mut self.bytes[self.start + self.filled..]
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..][..self.filled]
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::Kind;

    #[test]
    fn it_stays_aligned_and_keeps_its_bytes_as_it_grows() {
        let (data, mut buffer) = (Kind::Noise.generate(1 << 20, 1), Buffer::default());
        while buffer.len() < data.len() / 2 {
            buffer.extend(&data[buffer.len()..][..1 + buffer.len() / 3]);
            buffer.read_from(&mut &data[buffer.len()..], 1 + buffer.len() / 5).unwrap();
            assert!(buffer.as_ptr().addr().is_multiple_of(ALIGNMENT) && *buffer == data[..buffer.len()]);
        }
    }
}
