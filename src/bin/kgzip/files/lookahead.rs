//! A buffered reader that can look a few bytes ahead, wherever its buffer ends.

use std::io::{self, BufRead, Read};
use std::time::Duration;

use kraftflate::parallel::Live;

const CAPACITY: usize = 128 << 10;

pub struct Lookahead<R> {
    source: R,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    position: u64,
    /// A terminal would take another read as a request for more.
    exhausted: bool,
}

impl<R: Read> Lookahead<R> {
    /// Reads `source`, whose first byte is `position` bytes into its file.
    pub fn new(source: R, position: u64) -> Self {
        Self { source, buffer: vec![0; CAPACITY], start: 0, end: 0, position, exhausted: false }
    }

    /// The offset in the file of the next byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// What can be had without reading.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// At least the next `wanted` bytes, unless the source ends sooner.
    pub fn peek(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.buffered().len() < wanted && !self.exhausted {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let count = self.source.read(&mut self.buffer[self.end..])?;
            self.end += count;
            self.exhausted = count == 0;
        }
        Ok(self.buffered())
    }

    /// Takes back the last `bytes` that were read.
    pub fn put_back(&mut self, bytes: &[u8]) {
        if let Some(lacking @ 1..) = bytes.len().checked_sub(self.start) {
            self.buffer.resize(self.buffer.len().max(self.end + lacking), 0);
            self.buffer.copy_within(self.start..self.end, bytes.len());
            (self.start, self.end) = (bytes.len(), self.end + lacking);
        }
        self.start -= bytes.len();
        self.buffer[self.start..][..bytes.len()].copy_from_slice(bytes);
        self.position -= bytes.len() as u64;
    }
}

impl<R: Read> BufRead for Lookahead<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)
    }

    fn consume(&mut self, amount: usize) {
        self.start += amount;
        self.position += amount as u64;
    }
}

impl<R: Read> Read for Lookahead<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.buffered().is_empty() && !self.exhausted {
            let count = self.source.read(output)?;
            self.position += count as u64;
            self.exhausted = count == 0 && !output.is_empty();
            return Ok(count);
        }
        self.buffered().read(output).inspect(|&count| self.consume(count))
    }
}

impl<R: Live> Live for Lookahead<R> {
    fn is_ready(&mut self, patience: Duration) -> bool {
        self.exhausted || !self.buffered().is_empty() || self.source.is_ready(patience)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peeking_joins_short_reads_and_consumes_nothing() {
        let mut reader = Lookahead::new(b"ab".chain(&b"c"[..]).chain(&b"def"[..]), 10);
        assert_eq!(reader.fill_buf().unwrap(), b"ab");
        reader.consume(1);
        assert_eq!(reader.peek(2).unwrap(), b"bc");
        assert_eq!(io::read_to_string(&mut reader).unwrap(), "bcdef");
        assert_eq!((reader.position(), reader.peek(2).unwrap()), (16, &[][..]));
    }

    #[test]
    fn what_is_put_back_is_read_again() {
        let data: Vec<u8> = (0..100_000_u32).flat_map(u32::to_le_bytes).collect();
        for (taken, kept) in [(10, 10), (10, 4), (3 * CAPACITY, 5), (3 * CAPACITY, 3 * CAPACITY - 1)] {
            let (mut reader, mut rest) = (Lookahead::new(&data[..], 0), Vec::new());
            reader.read_exact(&mut vec![0; taken]).unwrap();
            reader.peek(1).unwrap();
            reader.put_back(&data[kept..taken]);
            assert_eq!(reader.position(), kept as u64);
            reader.read_to_end(&mut rest).unwrap();
            assert!(rest == data[kept..]);
        }
    }
}
