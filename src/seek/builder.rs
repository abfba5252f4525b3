//! The pass over a file that builds its index.

use std::io::{self, BufRead, ErrorKind, Read};
use std::vec::Vec;

use super::identity::Witness;
use super::index::{Checkpoint, Index, SPANS};
use crate::encode::{Deflater, Flush, Settings};
use crate::parallel::chunks::deflate;
use crate::{DecompressError, Fault, parallel};

const DEFAULT_SPAN: usize = 1 << 20;

/// The histories are nearly all of an index, so they are kept compressed.
const HISTORY_LEVEL: u32 = 6;

impl Index {
    /// Decodes and verifies a whole gzip file, and keeps a checkpoint for every 1 MiB of its data.
    ///
    /// The file may have any number of members, and zeros after the last. Any other trailing data is an error.
    /// It starts no thread; a [`Builder`] does.
    pub fn build(source: impl Read) -> io::Result<Index> {
        Builder::new().threads(1).build(source)
    }

    /// As [`build`](Self::build), with a checkpoint every `span` bytes, from 1 KiB to 256 MiB.
    /// A longer span gives a smaller index, and a reader that takes more time per seek and more memory.
    pub fn build_with_span(source: impl Read, span: usize) -> io::Result<Index> {
        Builder::new().threads(1).span(span).build(source)
    }

    /// As [`build`](Self::build), and passes over any trailing data, as gzip does. Returns its offset too.
    pub fn build_ignoring_trailing_data(source: impl Read) -> io::Result<(Index, Option<u64>)> {
        Builder::new().threads(1).build_ignoring_trailing_data(source)
    }
}

/// Chooses how an [`Index`] is built. The index is the same on any number of threads.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Builder {
    span: usize,
    threads: usize,
}

impl Default for Builder {
    fn default() -> Builder {
        Builder { span: DEFAULT_SPAN, threads: 0 }
    }
}

impl Builder {
    /// Keeps a checkpoint for every 1 MiB of data, and decodes on one thread per core.
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Keeps a checkpoint every `span` bytes, as [`Index::build_with_span`] does.
    pub fn span(self, span: usize) -> Builder {
        Builder { span, ..self }
    }

    /// As [`parallel::Reader::threads`].
    pub fn threads(self, threads: usize) -> Builder {
        Builder { threads, ..self }
    }

    /// As [`Index::build`].
    pub fn build(self, source: impl Read) -> io::Result<Index> {
        match self.scan(&mut Witness::new(source))? {
            (_, Some(offset)) => Err(DecompressError::new(Fault::TrailingData, offset).into_io()),
            (index, None) => Ok(index),
        }
    }

    /// As [`Index::build_ignoring_trailing_data`].
    pub fn build_ignoring_trailing_data(self, source: impl Read) -> io::Result<(Index, Option<u64>)> {
        let mut source = Witness::new(source);
        let (index, trailing_data) = self.scan(&mut source)?;
        if trailing_data.is_some() {
            io::copy(&mut source, &mut io::sink())?;
        }
        Ok((Index { identity: source.identity(), ..index }, trailing_data))
    }

    /// Reads up to the end, or to trailing data, whose offset it returns.
    fn scan(self, source: &mut Witness<impl Read>) -> io::Result<(Index, Option<u64>)> {
        let Builder { span, threads } = self;
        if !SPANS.contains(&span) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the span must be from 1 KiB to 256 MiB"));
        }
        let mut reader = parallel::Reader::new(&mut *source).threads(threads).surveying(span);
        let mut deflater = Deflater::new(Settings::at_level(HISTORY_LEVEL));
        let (mut checkpoints, mut uncompressed_size) = (Vec::<Checkpoint>::new(), 0);
        let trailing_data = loop {
            let data = match reader.fill_buf() {
                Ok([]) => break None,
                Ok(data) => data,
                Err(error) => match DecompressError::from_io(&error) {
                    Some(error) if error.fault() == Fault::TrailingData => break Some(error.offset()),
                    _ => return Err(error),
                },
            };
            let within_span = (uncompressed_size % span as u64) as usize;
            let data = &data[..data.len().min(span - within_span)];
            let length = data.len();
            match checkpoints.last_mut().filter(|_| within_span > 0) {
                Some(open) => open.span_crc = crc_after(open.span_crc, data),
                None => {
                    let span_crc = crc_after(0, data);
                    checkpoints.push(Checkpoint { span_crc, ..checkpoint_here(&mut reader, &mut deflater) });
                }
            }
            reader.consume(length);
            uncompressed_size += length as u64;
        };
        drop(reader);
        Ok((Index { identity: source.identity(), span, uncompressed_size, checkpoints }, trailing_data))
    }
}

fn crc_after(earlier: u32, data: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new_with_initial(earlier);
    crc.update(data);
    crc.finalize()
}

/// The checkpoint at the multiple of the span where `reader` stands. Its CRC is still to come.
fn checkpoint_here(reader: &mut parallel::Reader<impl Read>, deflater: &mut Deflater) -> Checkpoint {
    let (resumption, window) = reader.next_resumption().expect("data is surveyed before it is delivered");
    let mut history = Vec::new();
    deflater.reset();
    deflate(deflater, window, Flush::Finish, &mut history);
    Checkpoint { offset: resumption.offset, span_crc: 0, state: resumption.state, history }
}
