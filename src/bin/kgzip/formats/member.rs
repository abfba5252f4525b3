//! The raw stream of one member of a zip file.

use std::io::{self, BufRead, Read, Write};

use kraftflate::{Decompress, DecompressError, Status};

use super::fault_at;
use crate::files::Lookahead;

pub struct Member {
    decoder: Decompress,
    /// Where it starts in the file.
    offset: u64,
}

impl Member {
    pub fn with_decoder(decoder: Decompress, offset: u64) -> Self {
        Self { decoder, offset }
    }

    /// Returns the decoded size.
    pub fn copy(&mut self, source: &mut Lookahead<impl Read>, sink: &mut impl Write) -> io::Result<u64> {
        loop {
            let before = self.decoder.total_in();
            let (status, bytes) =
                self.decoder.decompress_borrowed(source.buffered()).map_err(in_file_from(self.offset))?;
            let is_starved = bytes.is_empty();
            sink.write_all(bytes)?;
            source.consume((self.decoder.total_in() - before) as usize);
            if status == Status::StreamEnd {
                return Ok(self.decoder.total_out());
            }
            if is_starved {
                // Whoever feeds us may be waiting for our answer.
                sink.flush()?;
                self.refill(source)?;
            }
        }
    }

    /// Waits for input, which the member still needs.
    fn refill(&self, source: &mut Lookahead<impl Read>) -> io::Result<()> {
        if source.fill_buf()?.is_empty() {
            self.decoder.check_complete().map_err(in_file_from(self.offset))?;
        }
        Ok(())
    }
}

/// Turns an offset in the member at `start` into one in the file.
fn in_file_from(start: u64) -> impl Fn(DecompressError) -> io::Error {
    move |error| fault_at(error.fault(), start + error.offset())
}
