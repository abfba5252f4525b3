//! Decodes the members of a gzip file as one stream, which can be left and taken up again at any byte of its data.

use std::io::{self, BufRead, BufReader, Read};

use crate::Format;
use crate::decode::{Inflater, Stop};
use crate::format::error::{DecompressError, Fault};
use crate::format::{Checksum, GzHeaderParser};
use crate::stream::io::sink::uninterrupted;

const READ_SIZE: usize = 64 * 1024;
const TRAILER_SIZE: usize = 8;

/// Between calls it is always inside a member's DEFLATE stream, so the inflater's state is all the state there is.
pub(super) struct Members<'a, R> {
    source: BufReader<R>,
    /// Of the next byte of the source, in the file.
    offset: u64,
    inflater: &'a mut Inflater,
    /// `None` in a member that was entered after its start.
    checksum: Option<Checksum>,
    trailing_data: Option<u64>,
}

impl<'a, R: Read> Members<'a, R> {
    /// Starts on a file.
    pub(super) fn new(source: R, inflater: &'a mut Inflater) -> io::Result<Self> {
        let mut members = Members::resume(source, 0, inflater);
        members.begin_member()?;
        Ok(members)
    }

    /// Goes on from `offset`, where `source` is, with an inflater that is as it was there.
    pub(super) fn resume(source: R, offset: u64, inflater: &'a mut Inflater) -> Self {
        Members {
            source: BufReader::with_capacity(READ_SIZE, source),
            offset,
            inflater,
            checksum: None,
            trailing_data: None,
        }
    }

    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    pub(super) fn inflater(&self) -> &Inflater {
        self.inflater
    }

    /// Once there is no more data: the offset of whatever follows the last member, unless that is only zeros.
    pub(super) fn trailing_data(&self) -> Option<u64> {
        self.trailing_data
    }

    /// Fills as much of `output` as the file can. Returns how much that is, and whether there is more.
    pub(super) fn decode(&mut self, output: &mut [u8]) -> io::Result<(usize, bool)> {
        let (mut filled, mut needs_input) = (0, false);
        loop {
            if needs_input {
                self.demand_input()?;
            }
            let stream_start = self.offset.saturating_sub(self.inflater.total_in());
            let progress = self.inflater.inflate(self.source.buffer(), &mut output[filled..]);
            self.consume(progress.consumed);
            if let Some(checksum) = &mut self.checksum {
                checksum.update(&output[filled..][..progress.written]);
            }
            filled += progress.written;
            needs_input = match progress.stop.map_err(|fault| fault.shifted(stream_start).into_io())? {
                Stop::NeedsInput => true,
                Stop::OutputFull => return Ok((filled, true)),
                Stop::Finished if self.next_member()? => false,
                Stop::Finished => return Ok((filled, false)),
            };
        }
    }

    /// Returns `false` if a member has ended here, and what follows is not another.
    fn begin_member(&mut self) -> io::Result<bool> {
        let (start, mut parser) = (self.offset, GzHeaderParser::default());
        loop {
            let mut input = self.demand_input()?;
            let available = input.len();
            let header = match parser.parse(&mut input) {
                Err(error) if error.fault() == Fault::NotGzip && start > 0 => {
                    self.trailing_data = Some(start);
                    return Ok(false);
                }
                parsed => parsed.map_err(|error| error.shifted(start).into_io())?,
            };
            let taken = available - input.len();
            self.consume(taken);
            if header.is_some() {
                self.inflater.reset();
                self.checksum = Some(Checksum::new(Format::Gzip));
                return Ok(true);
            }
        }
    }

    /// Checks the trailer, and begins the member after it if there is one.
    fn next_member(&mut self) -> io::Result<bool> {
        let (start, mut trailer) = (self.offset, [0; TRAILER_SIZE]);
        for byte in &mut trailer {
            *byte = self.demand_input()?[0];
            self.consume(1);
        }
        if let Some(checksum) = &self.checksum {
            checksum.verify(&trailer).map_err(|fault| fault.shifted(start).into_io())?;
        }
        match self.input()?.first() {
            None => Ok(false),
            Some(0) => self.skip_padding().map(|()| false),
            Some(_) => self.begin_member(),
        }
    }

    /// Tapes and tar pad a file with zeros, which gzip passes over in silence.
    fn skip_padding(&mut self) -> io::Result<()> {
        let start = self.offset;
        loop {
            let input = self.input()?;
            match input.len() {
                0 => return Ok(()),
                length if input.iter().all(|&byte| byte == 0) => self.consume(length),
                _ => {
                    self.trailing_data = Some(start);
                    return Ok(());
                }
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
