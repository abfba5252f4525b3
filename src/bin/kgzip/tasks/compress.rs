//! Compressing.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::UNIX_EPOCH;

use kraftflate::{GzBuilder, bgzf, parallel};

use super::Worker;
use super::index::IndexKind;
use super::sizes::{GZIP_FRAMING, Sizes, ZLIB_FRAMING};
use crate::files::{Input, NewFile, Sink, names};
use crate::options::Format;
use crate::platform;
use crate::problem::{InFile, Problem, Result};

impl Worker<'_> {
    pub(super) fn compress(&mut self, input: &Input) -> Result {
        let output = self.path_to_replace(input).map(|path| self.create_compressed(path)).transpose()?;
        let indexed = output.as_ref().map(|output| output.path.as_path());
        let index =
            self.settings.writes_index.then(|| self.create_index(input, indexed, IndexKind::Bgzf)).transpose()?;

        let mut sink = output.as_ref().map_or(self.stdout(), NewFile::sink);
        let (plain, framing) = match self.settings.format {
            Format::Bgzf => (self.write_bgzf(input, &mut sink, index.as_ref()), 0),
            Format::Zlib => (self.write_stream(input, self.builder().zlib(&mut sink)), ZLIB_FRAMING),
            Format::Gzip => {
                let (header, framing) = self.header(input);
                (self.write_stream(input, self.builder().gzip_with(header, &mut sink)), framing)
            }
        };
        let sizes = Sizes { plain: plain.in_file(&input.name)?, compressed: sink.written(), framing };

        if let Some(index) = index {
            self.finish_file(index, input, None)?;
        }
        match output {
            Some(output) => self.replace(input, output, input.modified(), sizes, self.settings.keep),
            None => {
                self.tell_converted(input, "stdout", sizes, self.settings.keep);
                // Nothing is lost, so the status stays gzip's. logrotate would take any other for a failure.
                self.size_change(input).map_or(Ok(()), |message| Err(Problem::Notice(message)))
            }
        }
    }

    fn create_compressed(&mut self, path: &Path) -> Result<NewFile> {
        let suffixes = &self.settings.suffixes;
        let is_too_long =
            |path: &Path| fs::symlink_metadata(path).is_err_and(|error| error.kind() == ErrorKind::InvalidFilename);
        let wanted = suffixes.compressed_name(path);
        if !is_too_long(&wanted) {
            return NewFile::create(&wanted, self.settings);
        }
        let shorter = std::iter::successors(names::shortened(path), |path| names::shortened(path));
        let fitting = shorter.map(|path| suffixes.compressed_name(&path)).find(|path| !is_too_long(path));
        // Two long names can shorten to the same, so not even -f may replace a file here.
        let target = fitting.unwrap_or(wanted);
        let output = NewFile::create_fresh(&target).in_file(&names::display(&target))?;
        self.reporter.report(Problem::Notice(format!("{} compressed to {}", names::display(path), output.name)));
        Ok(output)
    }

    fn builder(&self) -> parallel::Builder {
        parallel::Builder::new(self.settings.level).threads(self.settings.threads).rsyncable(self.settings.rsyncable)
    }

    /// The gzip header for `input`, and its size together with the trailer's.
    fn header(&mut self, input: &Input) -> (GzBuilder, u64) {
        let mut header = GzBuilder::new().operating_system(platform::OPERATING_SYSTEM);
        if let Some(modified) = input.modified().filter(|_| self.settings.carries_time) {
            let seconds = modified.duration_since(UNIX_EPOCH).ok().and_then(|age| age.as_secs().try_into().ok());
            // Zero means that there is no time.
            match seconds.filter(|&seconds| seconds > 0) {
                Some(seconds) => header = header.mtime(seconds),
                None => self.reporter.report(Problem::Warning(format!(
                    "{}: warning: file timestamp out of range for gzip format",
                    input.name
                ))),
            }
        }
        match input.path.as_deref().and_then(Path::file_name).filter(|_| self.settings.carries_name) {
            Some(name) => (header.filename(name.as_encoded_bytes()), GZIP_FRAMING + name.len() as u64 + 1),
            None => (header, GZIP_FRAMING),
        }
    }

    /// Returns the size of the input.
    fn write_stream(&self, input: &Input, mut writer: parallel::Writer<&mut Sink>) -> io::Result<u64> {
        let outcome =
            writer.copy_from_live(input.source(self.settings)).and_then(|size| writer.try_finish().map(|()| size));
        // Dropping the writer would end the stream, and make part of the input look like the whole.
        writer.abandon();
        outcome
    }

    /// As [`write_stream`](Self::write_stream).
    fn write_bgzf(&self, input: &Input, sink: &mut Sink, index_file: Option<&NewFile>) -> io::Result<u64> {
        let mut writer = bgzf::Writer::new(sink, self.settings.level).threads(self.settings.threads);
        if index_file.is_some() {
            writer = writer.indexed();
        }
        let outcome = writer.copy_from_live(input.source(self.settings)).and_then(|size| {
            writer.try_finish()?;
            writer.index().zip(index_file).map_or(Ok(()), |(index, file)| index.write_to(file.sink()))?;
            Ok(size)
        });
        writer.abandon();
        outcome
    }
}
