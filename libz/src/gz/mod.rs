//! gzip files in the manner of stdio.

mod buffer;
mod mode;
mod problem;
mod reader;
mod source;
mod writer;

use std::fs::File;
use std::io::{Seek, SeekFrom};

pub use mode::{Access, Mode};
pub use problem::{Problem, Report};
pub use reader::Reader;
pub use writer::Writer;

use crate::code::{Code, Flush};

/// The manual's default for `gzbuffer`. It limits `gzprintf` and `gzungetc`.
const DEFAULT_BUFFER: usize = 8192;
/// The least that is read from a file, or compressed for one, at a time. At our speed smaller system calls would show.
const FILE_BUFFER: usize = 32 << 10;

/// What both directions have.
pub struct Common {
    pub report: Report,
    buffer_size: usize,
    /// The bytes of data so far.
    position: i64,
    /// How far a seek has gone beyond that.
    skip: i64,
}

pub enum GzFile {
    Reading(Reader),
    Writing(Writer),
}

impl Common {
    /// `path` is only for messages.
    pub fn new(path: &[u8]) -> Option<Common> {
        Some(Common { report: Report::new(path)?, buffer_size: DEFAULT_BUFFER, position: 0, skip: 0 })
    }
}

impl GzFile {
    pub fn new(mut file: File, mode: Mode, common: Common) -> GzFile {
        if mode.access == Access::Append {
            // Only for the offset that is reported; a pipe has none.
            _ = file.seek(SeekFrom::End(0));
        }
        match mode.access {
            Access::Read => GzFile::Reading(Reader::new(file, common)),
            Access::Write | Access::Append => GzFile::Writing(Writer::new(file, mode.effort, common)),
        }
    }

    pub fn common(&mut self) -> &mut Common {
        match self {
            GzFile::Reading(reader) => &mut reader.common,
            GzFile::Writing(writer) => &mut writer.common,
        }
    }

    /// The reader, if this is one and no problem stops it.
    pub fn reader(&mut self) -> Option<&mut Reader> {
        match self {
            GzFile::Reading(reader) if !reader.common.report.is_serious() => Some(reader),
            _ => None,
        }
    }

    /// The writer, if this is one and no problem stops it.
    pub fn writer(&mut self) -> Option<&mut Writer> {
        match self {
            GzFile::Writing(writer) if !writer.common.report.is_serious() => Some(writer),
            _ => None,
        }
    }

    pub fn set_buffer_size(&mut self, size: u32) -> Option<()> {
        let has_started = match self {
            GzFile::Reading(reader) => reader.has_started(),
            GzFile::Writing(writer) => writer.has_started(),
        };
        // Twice the size must fit the count that the `gzgetc` macro uses.
        (!has_started && size.checked_mul(2).is_some()).then(|| self.common().buffer_size = size.max(8) as usize)
    }

    pub fn is_plain(&mut self) -> bool {
        match self {
            GzFile::Reading(reader) => reader.is_plain(),
            GzFile::Writing(writer) => writer.is_plain(),
        }
    }

    pub fn tell(&mut self) -> i64 {
        let common = self.common();
        common.position + common.skip
    }

    pub fn seek(&mut self, target: i64) -> Option<i64> {
        if let Some(reader) = self.reader() {
            reader.seek(target)?;
        } else {
            let common = &mut self.writer()?.common;
            common.skip = target.checked_sub(common.position).filter(|&skip| skip >= 0)?;
        }
        Some(target)
    }

    pub fn file_offset(&mut self) -> Option<i64> {
        match self {
            GzFile::Reading(reader) => reader.file_offset(),
            GzFile::Writing(writer) => writer.file_offset(),
        }
    }

    pub fn clear_problem(&mut self) {
        self.common().report.clear();
        if let GzFile::Reading(reader) = self {
            reader.clear_end();
        }
    }

    /// Ends the data. Returns the file, which is still to be closed, and the verdict so far.
    pub fn finish(self) -> (File, Code) {
        match self {
            GzFile::Reading(reader) => {
                let is_truncated = reader.common.report.code() == Code::BufError;
                (reader.into_file(), if is_truncated { Code::BufError } else { Code::Ok })
            }
            GzFile::Writing(mut writer) => {
                let code = writer.flush(Flush::Finish).map_or(writer.common.report.code(), |()| Code::Ok);
                (writer.into_file(), code)
            }
        }
    }
}
