//! Building an index, and printing a range with it.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use kraftflate::{DecompressError, Format, bgzf, seek};

use super::Worker;
use super::decode::{Decoder, not_gzip};
use crate::files::{Input, Lookahead, NewFile, names};
use crate::options::Range;
use crate::platform;
use crate::problem::{InFile, Problem, Result, tell};

const COPY_BUFFER: usize = 128 << 10;

#[derive(Clone, Copy)]
pub enum IndexKind {
    /// bgzip's list of blocks.
    Bgzf,
    /// Our checkpoints, for any gzip file.
    Checkpoints,
}

impl IndexKind {
    fn for_file(source: &mut Lookahead<impl Read>) -> io::Result<Self> {
        match source.peek(bgzf::HEADER_SIZE)? {
            start if bgzf::is_bgzf(start) => Ok(Self::Bgzf),
            start if Format::detect(start) == Format::Gzip => Ok(Self::Checkpoints),
            start => Err(not_gzip(start)),
        }
    }

    fn suffix(self) -> &'static [u8] {
        match self {
            Self::Bgzf => b".gzi",
            Self::Checkpoints => b".kfi",
        }
    }
}

impl Worker<'_> {
    pub(super) fn index(&mut self, input: &Input) -> Result {
        let mut source = Lookahead::new(input.source(self.settings), 0);
        let kind = IndexKind::for_file(&mut source).in_file(&input.name)?;
        let output = self.create_index(input, input.path.as_deref(), kind)?;
        let written = match kind {
            IndexKind::Bgzf => bgzf::Index::build(source).and_then(|index| index.write_to(output.sink())),
            IndexKind::Checkpoints => seek::Index::build(source).and_then(|index| index.write_to(output.sink())),
        };
        written.in_file(&input.name)?;
        let name = output.name.clone();
        // Checkpoints hold pieces of the data, so the index is as private as its file.
        self.finish_file(output, input, None)?;
        if self.settings.is_verbose() {
            tell(format_args!("{}:\tindexed in {name}\n", input.name));
        }
        Ok(())
    }

    /// Starts the index of the file `indexed`, which is `input` or is made from it.
    pub(super) fn create_index(&self, input: &Input, indexed: Option<&Path>, kind: IndexKind) -> Result<NewFile> {
        let unnamed = || Problem::Fatal("the index of a standard stream needs a name: use --index-file".into());
        let path = self.index_path(indexed, kind).ok_or_else(unnamed)?;
        let is_input =
            platform::path_metadata(&path).is_ok_and(|existing| platform::is_same_file(&existing, &input.metadata));
        if is_input || indexed.is_some_and(|indexed| names::is_same_entry(indexed, &path)) {
            return Err(Problem::Error(format!("{}: the index cannot replace the data", names::display(&path))));
        }
        NewFile::create(&path, self.settings)
    }

    fn index_path(&self, indexed: Option<&Path>, kind: IndexKind) -> Option<PathBuf> {
        self.settings.index_file.clone().or_else(|| Some(names::with_suffix(indexed?, kind.suffix())))
    }

    pub(super) fn print_range(&mut self, input: &Input, range: Range) -> Result {
        match self.open_index(input)? {
            Some(index) => self.print_with_index(input, index, range),
            None => self.print_from_start(input, range),
        }
    }

    /// The index of `input`, if it has one. One that was named must be there.
    fn open_index(&self, input: &Input) -> Result<Option<SavedIndex>> {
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
        let Some(path) = self.index_path(input.path.as_deref(), kind) else { return Ok(None) };
        let name = names::display(&path);
        match File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound && !is_named => Ok(None),
            opened => Ok(Some(SavedIndex { source: BufReader::new(opened.in_file(&name)?), kind, name })),
        }
    }

    fn print_with_index(&self, input: &Input, saved: SavedIndex, range: Range) -> Result {
        let positioned: io::Result<Box<dyn Read>> = match saved.kind {
            IndexKind::Bgzf => {
                let index = bgzf::Index::read_from(saved.source).in_file(&saved.name)?;
                let mut reader = bgzf::Reader::new(&input.file).threads(self.settings.threads);
                reader.seek_uncompressed(&index, range.offset).map(|()| Box::new(reader) as _)
            }
            IndexKind::Checkpoints => {
                let index = seek::Index::read_from(saved.source).in_file(&saved.name)?;
                let mut reader = seek::Reader::new(&input.file, index).in_file(&saved.name)?;
                reader.seek(SeekFrom::Start(range.offset)).map(|_| Box::new(reader) as _)
            }
        };
        let mut stdout = BufWriter::with_capacity(COPY_BUFFER, self.stdout());
        let copied = positioned.and_then(|reader| io::copy(&mut reader.take(range.length), &mut stdout));
        stdout.flush().and(copied).map(drop).map_err(|error| match DecompressError::from_io(&error) {
            Some(fault) => {
                Problem::Error(format!("{}: {fault}; it is damaged, or {} is stale", input.name, saved.name))
            }
            None => Problem::of(&input.name, error),
        })
    }

    fn print_from_start(&mut self, input: &Input, range: Range) -> Result {
        let mut excerpt = Excerpt { sink: self.stdout(), remaining: range };
        let outcome = Decoder::open(input, self.settings)?.copy_to(&mut excerpt);
        if excerpt.remaining.length > 0 {
            self.accept(outcome?, input);
        }
        Ok(())
    }
}

struct SavedIndex {
    source: BufReader<File>,
    kind: IndexKind,
    name: String,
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
