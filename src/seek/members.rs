//! Decodes the members of a gzip file as one stream, from a checkpoint on.

use std::io::{self, BufRead, BufReader, Read};

use crate::decode::{Inflater, Stop};
use crate::format::GzHeaderParser;
use crate::format::error::{DecompressError, Fault};
use crate::stream::io::sink::uninterrupted;

const READ_SIZE: usize = 64 * 1024;
const TRAILER_SIZE: usize = 8;

/// It passes over trailers, since the span's CRC vouches for the data.
pub(super) struct Members<'a, R> {
    source: BufReader<R>,
    /// Of the next byte of the source, in the file.
    offset: u64,
    inflater: &'a mut Inflater,
}

impl<'a, R: Read> Members<'a, R> {
    /// Goes on from `offset`, where `source` is, with an inflater that is as it was there.
    pub(super) fn resume(source: R, offset: u64, inflater: &'a mut Inflater) -> Self {
        Members { source: BufReader::with_capacity(READ_SIZE, source), offset, inflater }
    }

    /// Fills `output`. Returns `false` if the members end first.
    pub(super) fn fill(&mut self, mut output: &mut [u8]) -> io::Result<bool> {
        loop {
            let stream_start = self.offset.saturating_sub(self.inflater.total_in());
            let progress = self.inflater.inflate(self.source.buffer(), output);
            self.consume(progress.consumed);
            output = &mut output[progress.written..];
            match progress.stop.map_err(|fault| fault.shifted(stream_start).into_io())? {
                _ if output.is_empty() => return Ok(true),
                Stop::Finished if self.next_member()? => {}
                Stop::Finished => return Ok(false),
                _ => _ = self.demand_input()?,
            }
        }
    }

    /// Passes over a trailer and a header. Returns `false` if no member follows.
    fn next_member(&mut self) -> io::Result<bool> {
        for _ in 0..TRAILER_SIZE {
            self.demand_input()?;
            self.consume(1);
        }
        if self.input()?.is_empty() {
            return Ok(false);
        }
        let (start, mut parser) = (self.offset, GzHeaderParser::default());
        loop {
            let mut input = self.demand_input()?;
            let available = input.len();
            let header = match parser.parse(&mut input) {
                Err(error) if error.fault() == Fault::NotGzip => return Ok(false),
                parsed => parsed.map_err(|error| error.shifted(start).into_io())?,
            };
            let taken = available - input.len();
            self.consume(taken);
            if header.is_some() {
                self.inflater.reset();
                return Ok(true);
            }
        }
    }

    /// The next bytes of the source; none at its end.
    fn input(&mut self) -> io::Result<&[u8]> {
        uninterrupted(|| self.source.fill_buf().map(drop))?;
        Ok(self.source.buffer())
    }

    /// The next bytes of the source, which must not end here.
    fn demand_input(&mut self) -> io::Result<&[u8]> {
        let cut = DecompressError::new(Fault::Truncated, self.offset);
        Some(self.input()?).filter(|input| !input.is_empty()).ok_or_else(|| cut.into_io())
    }

    fn consume(&mut self, bytes: usize) {
        self.source.consume(bytes);
        self.offset += bytes as u64;
    }
}
