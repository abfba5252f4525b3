//! Why a file was not handled, and how that is told and counted.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use crate::options::Verbosity;
use crate::platform;

pub type Result<T = ()> = std::result::Result<T, Problem>;

#[derive(Debug)]
pub enum Problem {
    /// Worth a message, but no mark on the exit status.
    Notice(String),
    /// Exit status 2.
    Warning(String),
    /// An existing file was left alone: exit status 2, with a message that `-q` does not hide.
    Declined(String),
    /// Exit status 1; the other files are still handled.
    Error(String),
    /// Exit status 1, and the other files would fare no better.
    Fatal(String),
    /// Whoever read standard output has left.
    ClosedPipe,
}

impl Problem {
    /// An error in the file `name`, unless `error` carries a problem that was described where it arose.
    pub fn of(name: &str, error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::Error(format!("{name}: {}", describe(&error))))
    }

    pub fn of_stdout(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Fatal(format!("stdout: {}", describe(&error))),
        }
    }

    pub fn ends_the_run(&self) -> bool {
        matches!(self, Self::Fatal(_))
    }
}

/// Lets a problem travel through the library's readers and writers.
impl From<Problem> for io::Error {
    fn from(problem: Problem) -> Self {
        Self::other(problem)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Notice(text) | Self::Warning(text) | Self::Declined(text) | Self::Error(text) | Self::Fatal(text) => {
                f.write_str(text)
            }
            Self::ClosedPipe => f.write_str("stdout: closed by its reader"),
        }
    }
}

impl std::error::Error for Problem {}

/// The system's words for `error`, without the number that Rust adds.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or(&text).to_owned()
}

/// Adds the file's name to an I/O error.
pub trait InFile<T> {
    fn in_file(self, name: &str) -> Result<T>;
}

impl<T> InFile<T> for io::Result<T> {
    fn in_file(self, name: &str) -> Result<T> {
        self.map_err(|error| Problem::of(name, error))
    }
}

/// Prints problems, and remembers the worst.
pub struct Reporter {
    program: String,
    verbosity: Verbosity,
    warned: bool,
    failed: bool,
}

impl Reporter {
    pub fn new(program: String, verbosity: Verbosity) -> Self {
        Self { program, verbosity, warned: false, failed: false }
    }

    pub fn report(&mut self, problem: Problem) {
        match problem {
            Problem::Notice(_) => {}
            Problem::Warning(_) | Problem::Declined(_) => self.warned = true,
            Problem::Error(_) | Problem::Fatal(_) => self.failed = true,
            Problem::ClosedPipe => platform::die_of_closed_pipe(),
        }
        let can_be_hidden = matches!(problem, Problem::Notice(_) | Problem::Warning(_));
        if !(can_be_hidden && self.verbosity == Verbosity::Quiet) {
            tell(format_args!("{}: {problem}\n", self.program));
        }
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self { failed: true, .. } => 1,
            Self { warned: true, .. } => 2,
            _ => 0,
        })
    }
}

/// Writes to standard error in one piece. If that fails there is nobody left to tell.
pub fn tell(text: impl Display) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}
