//! A run of gzip members, or one zlib stream, somewhere in a file.

use std::io::{self, BufRead, Write};

use kraftflate::parallel::{Live, Reader};
use kraftflate::{DecompressError, GzHeader};

use super::fault_at;
use crate::files::Lookahead;

/// Members whose first header has been read.
pub struct Members<R> {
    reader: Reader<Lookahead<R>>,
    /// Where they start in the file.
    offset: u64,
    /// The first one's. zlib has none.
    pub header: Option<GzHeader>,
    pub header_size: u64,
}

pub struct Copied {
    pub members: u64,
    pub plain: u64,
    /// Whether the last was a BGZF block with data, which a whole file does not end in.
    pub lacks_eof_block: bool,
}

impl<R: Live> Members<R> {
    pub fn open(source: Lookahead<R>, threads: usize) -> io::Result<Self> {
        let offset = source.position();
        let mut reader = Reader::live(source).threads(threads).leaving_rest();
        let header = reader.header().map_err(in_file_from(offset))?.cloned();
        Ok(Self { header_size: reader.total_in(), reader, offset, header })
    }

    /// Decodes them all, and returns the source at whatever follows.
    pub fn copy(mut self, sink: &mut impl Write) -> io::Result<(Copied, Lookahead<R>)> {
        let mut plain = 0;
        while let data @ [_, ..] = self.reader.fill_buf().map_err(in_file_from(self.offset))? {
            let count = data.len();
            sink.write_all(data)?;
            // The next call may wait for input, and whoever feeds us may be waiting for our answer.
            sink.flush()?;
            plain += count as u64;
            self.reader.consume(count);
        }
        let copied = Copied { members: self.reader.members(), plain, lacks_eof_block: self.reader.lacks_eof_block() };
        let (unread, mut source) = self.reader.into_parts();
        source.put_back(&unread);
        Ok((copied, source))
    }
}

/// Turns a fault's offset in the members at `start` into one in the file.
fn in_file_from(start: u64) -> impl Fn(io::Error) -> io::Error {
    move |error| DecompressError::from_io(&error).map_or(error, |error| fault_at(error.fault(), start + error.offset()))
}
