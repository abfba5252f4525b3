//! What `gzerror` reports.

use std::collections::TryReserveError;
use std::ffi::CStr;
use std::io;

use crate::code::Code;
use crate::ffi::describe_errno;

/// What went wrong with a file.
#[derive(Clone, Copy)]
pub enum Problem {
    /// With the value of `errno`.
    System(i32),
    OutOfMemory,
    /// The file ends within a gzip member. Reading may go on, in case it grows.
    Truncated,
    Other(Code, &'static CStr),
}

impl Problem {
    pub fn code(self) -> Code {
        match self {
            Problem::System(_) => Code::Errno,
            Problem::OutOfMemory => Code::MemError,
            Problem::Truncated => Code::BufError,
            Problem::Other(code, _) => code,
        }
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Problem {
        Problem::System(error.raw_os_error().unwrap_or(libc::EIO))
    }
}

impl From<TryReserveError> for Problem {
    fn from(_: TryReserveError) -> Problem {
        Problem::OutOfMemory
    }
}

/// A stream's state fails only for want of memory, since its arguments are ours.
impl From<Code> for Problem {
    fn from(_: Code) -> Problem {
        Problem::OutOfMemory
    }
}

/// A file's last problem, and its message in memory that is taken beforehand.
pub struct Report {
    problem: Option<Problem>,
    /// `path: `, and then room for the rest.
    text: Vec<u8>,
}

impl Report {
    const ROOM: usize = 128;

    pub(super) fn new(path: &[u8]) -> Option<Report> {
        let mut text = Vec::new();
        text.try_reserve_exact(path.len() + 2 + Report::ROOM).ok()?;
        text.extend(path.iter().chain(b": ").chain(&[0; Report::ROOM]));
        Some(Report { problem: None, text })
    }

    pub fn set(&mut self, problem: Problem) {
        self.problem = Some(problem);
        let room: &mut [u8; Report::ROOM] = self.text.last_chunk_mut().expect("made with room");
        let words = match problem {
            Problem::System(number) => return describe_errno(number, room),
            Problem::OutOfMemory => return,
            Problem::Truncated => c"unexpected end of file",
            Problem::Other(_, words) => words,
        };
        room[..=words.count_bytes()].copy_from_slice(words.to_bytes_with_nul());
    }

    pub(super) fn clear(&mut self) {
        self.problem = None;
    }

    pub fn code(&self) -> Code {
        self.problem.map_or(Code::Ok, Problem::code)
    }

    /// Whether the file can be used no more until the problem is cleared.
    pub(super) fn is_serious(&self) -> bool {
        !matches!(self.problem, None | Some(Problem::Truncated))
    }

    pub fn message(&self) -> &CStr {
        match self.problem {
            None => c"",
            Some(Problem::OutOfMemory) => c"out of memory",
            Some(_) => CStr::from_bytes_until_nul(&self.text).unwrap_or_default(),
        }
    }

    /// Keeps the problem, if there is one.
    pub(super) fn note<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.set(problem)).ok()
    }
}
