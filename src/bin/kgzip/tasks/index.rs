//! Building an index.

use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use kraftflate::{Format, bgzf, seek};

use super::Worker;
use super::decode::{not_gzip, test_tail};
use super::decoded::{Decoded, Trailing};
use crate::files::{Input, Lookahead, NewFile, Steady, names};
use crate::platform;
use crate::problem::{InFile, Problem, Result, tell};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IndexKind {
    /// bgzip's list of blocks.
    Bgzf,
    /// Our checkpoints, for any gzip file.
    Checkpoints,
}

impl IndexKind {
    pub fn for_file(source: &mut Lookahead<impl Read>) -> io::Result<Self> {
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
        let mut output = self.create_index(input, input.path.as_deref(), kind)?;
        let decoded = match kind {
            IndexKind::Checkpoints => self.write_checkpoints(source, &output),
            IndexKind::Bgzf => match self.write_blocks(input, source, &output).in_file(&input.name)? {
                Some(decoded) => Ok(decoded),
                None => {
                    if self.settings.index_file.is_none() {
                        output = self.create_index(input, input.path.as_deref(), IndexKind::Checkpoints)?;
                    }
                    self.write_checkpoints(input.source(self.settings), &output)
                }
            },
        };
        self.accept(decoded.in_file(&input.name)?, input);
        let name = output.name.clone();
        // Checkpoints hold pieces of the data, so the index is as private as its file.
        self.finish_file(output, input, None)?;
        if self.settings.is_verbose() {
            tell(format_args!("{}:\tindexed in {name}\n", input.name));
        }
        Ok(())
    }

    fn write_checkpoints(&self, source: impl Read, output: &NewFile) -> io::Result<Decoded> {
        let builder = seek::Builder::new().threads(self.settings.threads);
        let (index, garbage) = builder.build_ignoring_trailing_data(source)?;
        index.write_to(output.sink())?;
        Ok(Decoded { trailing: garbage.map(|offset| Trailing::Garbage { offset }), ..Decoded::default() })
    }

    /// Writes a list of blocks. If more than zeros follow them, checkpoints serve the file better,
    /// so it rewinds the input and returns `None`, unless that is a pipe.
    fn write_blocks(&self, input: &Input, source: impl Read, output: &NewFile) -> io::Result<Option<Decoded>> {
        let (index, tail) = bgzf::Index::build_with_tail(source)?;
        let mut rest = Lookahead::new(Steady(tail.bytes), tail.offset);
        if matches!(rest.peek(1)?, [1..=u8::MAX, ..]) && input.metadata.is_file() {
            return (&input.file).rewind().map(|()| None);
        }
        let decoded = test_tail(rest, tail.follows_eof_block, input, self.settings)?;
        index.write_to(output.sink()).map(|()| Some(decoded))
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

    pub(super) fn index_path(&self, indexed: Option<&Path>, kind: IndexKind) -> Option<PathBuf> {
        self.settings.index_file.clone().or_else(|| Some(names::with_suffix(indexed?, kind.suffix())))
    }
}
