//! An open input, and the reader over it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use kraftflate::parallel::{Live, Watched};

use super::names;
use super::progress::Progress;
use crate::options::Settings;
use crate::platform::{self, Metadata, Opening};
use crate::problem::{InFile, Problem, Result};

pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// As messages show it.
    pub name: String,
    pub file: File,
    pub metadata: Metadata,
}

impl Input {
    pub fn stdin() -> Result<Self> {
        let name = "stdin";
        platform::unbuffered(io::stdin()).and_then(|file| Self::new(file, None, name.into())).in_file(name)
    }

    pub fn open(path: &Path, opening: Opening) -> io::Result<Self> {
        Self::new(platform::open(path, opening)?, Some(path.into()), names::display(path))
    }

    fn new(file: File, path: Option<PathBuf>, name: String) -> io::Result<Self> {
        Ok(Self { metadata: platform::metadata(&file)?, path, name, file })
    }

    /// When the data last changed. Only a regular file's time says so.
    pub fn modified(&self) -> Option<SystemTime> {
        self.metadata.modified().ok().filter(|_| self.metadata.is_file())
    }

    pub fn source(&self, settings: &Settings) -> Source<'_> {
        let progress = Progress::is_wanted(settings).then(|| {
            // Standard input may be handed over partly read.
            let start = (&self.file).stream_position().unwrap_or(0);
            Progress::new(&self.name, self.metadata.is_file().then(|| self.metadata.len().saturating_sub(start)))
        });
        Source { input: self, watched: None, bytes_read: 0, progress }
    }
}

/// Reads an input, counts the bytes and shows the progress. Its errors carry a [`Problem`].
pub struct Source<'a> {
    input: &'a Input,
    /// Stands in for a pipe or a device, from the first question whether it is ready.
    watched: Option<Watched<File>>,
    bytes_read: u64,
    progress: Option<Progress>,
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &self.input.file;
        let count = loop {
            let source: &mut dyn Read = if let Some(watched) = &mut self.watched { watched } else { &mut file };
            match source.read(buffer) {
                Ok(count) => break count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock && platform::make_blocking(file).is_ok() => {}
                Err(error) => return Err(Problem::of(&self.input.name, error).into()),
            }
        };
        self.bytes_read += count as u64;
        if let Some(progress) = &mut self.progress {
            progress.show(self.bytes_read);
        }
        Ok(count)
    }
}

impl Live for Source<'_> {
    fn is_ready(&mut self, patience: Duration) -> bool {
        if self.watched.is_none() && !self.input.metadata.is_file() {
            self.watched = self.input.file.try_clone().ok().map(Watched::new);
        }
        self.watched.as_mut().is_none_or(|watched| watched.is_ready(patience))
    }
}

/// A source that is never worth waiting around for: a file, or one whose data nobody is to see.
pub struct Steady<R>(pub R);

impl<R: Read> Read for Steady<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Seek> Seek for Steady<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

impl<R: Read> Live for Steady<R> {
    fn is_ready(&mut self, _: Duration) -> bool {
        true
    }
}
