//! Tells one file from another without reading all of it.

use std::io::{self, Read, Seek, SeekFrom};
use std::vec::Vec;

/// How much of each end of a file is compared. The last bytes of a gzip file hold the CRC of its last member.
const END_SIZE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Identity {
    pub(super) size: u64,
    /// The CRC-32 of the file's first bytes followed by its last.
    pub(super) ends_crc: u32,
}

impl Identity {
    fn new(size: u64, head: &[u8], tail: &[u8]) -> Identity {
        Identity { size, ends_crc: crc32fast::hash(&[head, tail].concat()) }
    }

    pub(super) fn of(file: &mut (impl Read + Seek)) -> io::Result<Identity> {
        let size = file.seek(SeekFrom::End(0))?;
        let length = size.min(END_SIZE as u64);
        let mut read_at = |offset| {
            let mut bytes = std::vec![0; length as usize];
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(&mut bytes).map(|()| bytes)
        };
        Ok(Identity::new(size, &read_at(0)?, &read_at(size - length)?))
    }
}

/// Learns the identity of a file that is read through it, and so needs no seeking.
pub(super) struct Witness<R> {
    source: R,
    size: u64,
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl<R> Witness<R> {
    pub(super) fn new(source: R) -> Witness<R> {
        Witness { source, size: 0, head: Vec::new(), tail: Vec::new() }
    }

    pub(super) fn identity(&self) -> Identity {
        Identity::new(self.size, &self.head, last_bytes(&self.tail))
    }
}

impl<R: Read> Read for Witness<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(output)?;
        self.size += count as u64;
        self.head.extend(&output[..count.min(END_SIZE - self.head.len())]);
        if self.tail.len() > 2 * END_SIZE {
            self.tail.drain(..self.tail.len() - END_SIZE);
        }
        self.tail.extend(last_bytes(&output[..count]));
        Ok(count)
    }
}

fn last_bytes(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.len().saturating_sub(END_SIZE)..]
}
