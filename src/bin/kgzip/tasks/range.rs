//! Printing a range of the data, with an index or without.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};

use kraftflate::seek::IndexError;
use kraftflate::{DecompressError, bgzf, seek};

use super::Worker;
use super::decode::{Decoder, copy_blocks};
use super::decoded::Decoded;
use super::index::IndexKind;
use crate::files::{Input, Lookahead, Steady, names};
use crate::options::Range;
use crate::platform;
use crate::problem::{InFile, Problem, Result};

const COPY_BUFFER: usize = 128 << 10;
/// Enough of an index to tell the two kinds apart.
const INDEX_SIGNATURE: usize = 8;

enum Index<'a> {
    Blocks(bgzf::Index),
    Checkpoints(Box<seek::Reader<&'a File>>),
}

impl Worker<'_> {
    pub(super) fn print_range(&mut self, input: &Input, range: Range) -> Result {
        let Some((index, index_name)) = self.open_index(input)? else {
            let mut excerpt = Excerpt { sink: self.stdout(), remaining: range };
            let outcome = Decoder::open(input, self.settings)?.copy_to(&mut excerpt);
            if excerpt.remaining.length > 0 {
                self.accept(outcome?, input);
            }
            return Ok(());
        };
        let outcome = match index {
            Index::Blocks(index) => self.print_blocks(input, &index, range),
            Index::Checkpoints(reader) => self.print_spans(*reader, range).map(|()| Decoded::default()),
        };
        let decoded = outcome.map_err(|error| {
            if error.kind() == ErrorKind::InvalidData || DecompressError::from_io(&error).is_some() {
                Problem::Error(format!("{}: {error}; it is damaged, or {index_name} is stale or damaged", input.name))
            } else {
                Problem::of(&input.name, error)
            }
        })?;
        self.accept(decoded, input);
        Ok(())
    }

    /// The index of `input` and its name, if it has one. One that was named must be there.
    fn open_index<'i>(&self, input: &'i Input) -> Result<Option<(Index<'i>, String)>> {
        let is_named = self.settings.index_file.is_some();
        if !is_named && (input.path.is_none() || !input.metadata.is_file()) {
            return Ok(None);
        }
        let mut file = &input.file;
        if platform::is_pipe(&input.metadata) || file.rewind().is_err() {
            return Err(Problem::Error(format!("{}: an index is of no use on a pipe", input.name)));
        }
        let kind = IndexKind::for_file(&mut Lookahead::new(file, 0));
        file.rewind().in_file(&input.name)?;
        // What is not gzip is left to the ordinary decoder, which may read it or else says what it is.
        let Ok(kind) = kind else { return Ok(None) };

        // A file that starts as BGZF can have either kind. Checkpoints come first, since they know their own file.
        let is_bgzf = kind == IndexKind::Bgzf;
        let kinds = [Some(IndexKind::Checkpoints), (is_bgzf && !is_named).then_some(IndexKind::Bgzf)];
        let mut found = Ok(None);
        for path in kinds.into_iter().filter_map(|kind| self.index_path(input.path.as_deref(), kind?)) {
            let name = names::display(&path);
            match File::open(path).and_then(|saved| read_index(saved, file, is_bgzf)) {
                Ok(index) => return Ok(Some((index, name))),
                Err(error) if error.kind() == ErrorKind::NotFound && !is_named => {}
                Err(error) => found = Err(Problem::of(&name, error)),
            }
        }
        found
    }

    /// Returns the verdict on the end of the file if the range reaches it, and otherwise a clean one.
    fn print_blocks(&self, input: &Input, index: &bgzf::Index, range: Range) -> io::Result<Decoded> {
        // The range may lie in something that follows the blocks, so the seek goes only as far as they do.
        let (start, mut blocks) = (index.block_start(range.offset), bgzf::Reader::new(Steady(&input.file)));
        blocks.seek_uncompressed(index, start)?;
        let mut excerpt = Excerpt { sink: self.stdout(), remaining: Range { offset: range.offset - start, ..range } };
        let outcome = copy_blocks(blocks, &mut excerpt, input, self.settings);
        if excerpt.remaining.length == 0 {
            return Ok(Decoded::default());
        }
        let decoded = outcome?;
        match start + decoded.sizes.plain {
            end if end < index.block_start(u64::MAX) => {
                Err(io::Error::new(ErrorKind::InvalidData, format!("the blocks break off after {end} bytes of data")))
            }
            _ => Ok(decoded),
        }
    }

    fn print_spans(&self, mut reader: seek::Reader<&File>, range: Range) -> io::Result<()> {
        reader.seek(SeekFrom::Start(range.offset))?;
        let mut stdout = BufWriter::with_capacity(COPY_BUFFER, self.stdout());
        let copied = io::copy(&mut reader.take(range.length), &mut stdout);
        stdout.flush().and(copied).map(drop)
    }
}

/// Reads whichever kind of index `saved` is. A list of blocks has no signature, and is of use only for BGZF.
fn read_index(saved: File, file: &File, is_bgzf: bool) -> io::Result<Index<'_>> {
    let mut saved = Lookahead::new(saved, 0);
    let trial = seek::Index::read_from(saved.peek(INDEX_SIGNATURE)?.take(INDEX_SIGNATURE as u64));
    if is_bgzf && trial.is_err_and(|error| IndexError::from_io(&error) == Some(IndexError::NotAnIndex)) {
        bgzf::Index::read_from(saved).map(Index::Blocks)
    } else {
        Ok(Index::Checkpoints(Box::new(seek::Reader::new(file, seek::Index::read_from(saved)?)?)))
    }
}

/// Passes on one range of what is written to it, and then takes no more, which stops the decoder.
struct Excerpt<W> {
    sink: W,
    remaining: Range,
}

impl<W: Write> Write for Excerpt<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Range { offset, length } = &mut self.remaining;
        let at_most = |limit: u64| bytes.len().min(limit.try_into().unwrap_or(usize::MAX));
        match (*offset, *length) {
            (_, 0) => Ok(0),
            (0, _) => self.sink.write(&bytes[..at_most(*length)]).inspect(|&count| *length -= count as u64),
            _ => Ok(at_most(*offset)).inspect(|&count| *offset -= count as u64),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
