//! Sources and sinks that misbehave or keep count, and the oracle.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use kraftflate::{Compression, DecompressError, Fault, bgzf};

use crate::common::Rng;

pub const MIB: usize = 1 << 20;

pub fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut data = Vec::new();
    reader.read_to_end(&mut data).unwrap();
    data
}

/// What zlib makes of a gzip file.
pub fn gunzip(file: &[u8]) -> Vec<u8> {
    read_all(flate2::bufread::MultiGzDecoder::new(file))
}

/// One gzip member, made by zlib.
pub fn gzip(data: &[u8], level: u32) -> Vec<u8> {
    read_all(flate2::bufread::GzEncoder::new(data, flate2::Compression::new(level)))
}

pub fn to_bgzf(data: &[u8], level: u32) -> Vec<u8> {
    let mut writer = bgzf::Writer::new(Vec::new(), Compression::new(level));
    writer.write_all(data).unwrap();
    writer.finish().unwrap()
}

pub fn fault_of(error: &io::Error) -> (Fault, usize) {
    let error = DecompressError::from_io(error).unwrap_or_else(|| panic!("not a fault of the stream: {error}"));
    (error.fault(), error.offset() as usize)
}

/// Repeats a call for as long as it would block.
pub fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.unwrap(),
        }
    }
}

/// Writes `data` in pieces of random sizes.
pub fn write_in_pieces(writer: &mut impl Write, mut data: &[u8], rng: &mut Rng) {
    while !data.is_empty() {
        let piece = &data[..data.len().min(rng.skewed(2 * MIB))];
        data = &data[persist(|| writer.write(piece))..];
    }
}

/// Moves a random number of bytes per call, and now and then is interrupted or would block.
pub struct Fickle<T>(pub T, Rng);

impl<T> Fickle<T> {
    pub fn new(inner: T) -> Fickle<T> {
        Fickle(inner, Rng::new(1))
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.1.below(6) {
            0 => Err(ErrorKind::Interrupted.into()),
            1 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(wanted.min(1 + self.1.skewed(MIB))),
        }
    }
}

impl<T: Read> Read for Fickle<T> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = self.allowance(output.len())?;
        self.0.read(&mut output[..length])
    }
}

impl<T: Write> Write for Fickle<T> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let length = self.allowance(input.len())?;
        self.0.write(&input[..length])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Fails every call in one way.
pub struct Broken(pub ErrorKind);

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.into())
    }
}

impl Write for Broken {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(self.0.into())
    }
}

/// Adds up the bytes that are read from it.
pub struct Counted<'a, T>(pub T, pub &'a Cell<usize>);

impl<T: Read> Read for Counted<'_, T> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0.read(output).inspect(|count| self.1.set(self.1.get() + count))
    }
}

impl<T: Seek> Seek for Counted<'_, T> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}
