//! A reader and a writer that take the CRC-32 of what passes through them.

use std::io::{self, BufRead, Read, Write};

use crate::Crc;

/// Passes a source's bytes on, and takes their CRC-32.
#[derive(Debug)]
pub struct CrcReader<R> {
    source: R,
    crc: Crc,
}

impl<R: Read> CrcReader<R> {
    /// Starts at the CRC of no bytes.
    pub fn new(source: R) -> CrcReader<R> {
        CrcReader { source, crc: Crc::new() }
    }
}

impl<R> CrcReader<R> {
    /// The CRC of the bytes read or consumed so far.
    pub fn crc(&self) -> &Crc {
        &self.crc
    }

    /// Starts the CRC afresh.
    pub fn reset(&mut self) {
        self.crc.reset();
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. What is read from it directly is not counted.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Gives the source back.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R: Read> Read for CrcReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.source.read(output).inspect(|&size| self.crc.update(&output[..size]))
    }
}

impl<R: BufRead> BufRead for CrcReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.source.fill_buf()
    }

    fn consume(&mut self, bytes: usize) {
        // With bytes to consume the buffer is not empty, so this neither reads nor fails.
        if bytes > 0
            && let Ok(buffer) = self.source.fill_buf()
        {
            self.crc.update(&buffer[..bytes]);
        }
        self.source.consume(bytes);
    }
}

/// Passes bytes on to a sink, and takes the CRC-32 of those that it accepts.
#[derive(Debug)]
pub struct CrcWriter<W> {
    sink: W,
    crc: Crc,
}

impl<W: Write> CrcWriter<W> {
    /// Starts at the CRC of no bytes.
    pub fn new(sink: W) -> CrcWriter<W> {
        CrcWriter { sink, crc: Crc::new() }
    }
}

impl<W> CrcWriter<W> {
    /// The CRC of the bytes written so far.
    pub fn crc(&self) -> &Crc {
        &self.crc
    }

    /// Starts the CRC afresh.
    pub fn reset(&mut self) {
        self.crc.reset();
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        &self.sink
    }

    /// The sink. What is written to it directly is not counted.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.sink
    }

    /// Gives the sink back.
    pub fn into_inner(self) -> W {
        self.sink
    }
}

impl<W: Write> Write for CrcWriter<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.sink.write(input).inspect(|&size| self.crc.update(&input[..size]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
