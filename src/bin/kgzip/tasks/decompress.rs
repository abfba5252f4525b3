//! Decompressing and testing.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use kraftflate::GzHeader;

use super::Worker;
use super::decode::Decoder;
use super::decoded::{Decoded, Trailing};
use super::sizes::Sizes;
use crate::files::{Input, NewFile, names};
use crate::problem::{Problem, Result, tell};

impl Worker<'_> {
    pub(super) fn decompress(&mut self, input: &Input) -> Result {
        let decoder = Decoder::open(input, self.settings)?;
        let Some(path) = self.path_to_replace(input) else {
            let sizes = self.accept(decoder.copy_to(self.stdout())?, input);
            self.tell_converted(input, "stdout", sizes, self.settings.keep);
            return Ok(());
        };
        let target = self.decompressed_path(path, decoder.header());
        if self.settings.carries_name && names::is_same_entry(path, &target) {
            return Err(Problem::Error(format!(
                "{}: its stored name is its own; decompress it without -N",
                input.name
            )));
        }
        let modified = self.decompressed_time(input, decoder.header());
        let output = NewFile::create(&target, self.settings)?;
        let decoded = decoder.copy_to(output.sink())?;
        if decoded.trailing == Some(Trailing::ZipEntries) {
            return Err(Problem::Error(format!("{} has more than one entry -- unchanged; use unzip", input.name)));
        }
        let keep = self.settings.keep || decoded.may_be_partial();
        let sizes = self.accept(decoded, input);
        self.replace(input, output, modified, sizes, keep)
    }

    pub(super) fn test(&mut self, input: &Input) -> Result {
        self.accept(Decoder::open(input, self.settings)?.copy_to(io::sink())?, input);
        match input.path {
            _ if !self.settings.is_verbose() => {}
            Some(_) => tell(format_args!("{}:\t OK\n", input.name)),
            None => tell(" OK\n"),
        }
        Ok(())
    }

    /// Warns of anything amiss at the end of the file, and returns the sizes.
    pub(super) fn accept(&mut self, decoded: Decoded, input: &Input) -> Sizes {
        decoded.warnings(&input.name, self.settings).for_each(|warning| self.reporter.report(warning));
        decoded.sizes
    }

    pub(super) fn decompressed_path(&self, path: &Path, header: Option<&GzHeader>) -> PathBuf {
        let stored = header.and_then(GzHeader::filename).filter(|_| self.settings.carries_name);
        let restored = stored.and_then(|stored| names::restored_name(path, stored));
        restored.or_else(|| self.settings.suffixes.decompressed_name(path)).unwrap_or_else(|| path.into())
    }

    pub(super) fn decompressed_time(&self, input: &Input, header: Option<&GzHeader>) -> Option<SystemTime> {
        header.filter(|_| self.settings.carries_time).and_then(GzHeader::mtime_as_datetime).or(input.modified())
    }
}
