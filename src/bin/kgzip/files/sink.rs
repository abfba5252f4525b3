//! The writer over an output.

use std::fs::File;
use std::io::{self, ErrorKind, Write};

use crate::platform;
use crate::problem::Problem;

/// Writes a file and counts the bytes. Its errors carry a [`Problem`].
pub struct Sink<'a> {
    file: &'a File,
    /// `None` for standard output.
    name: Option<&'a str>,
    written: u64,
}

impl<'a> Sink<'a> {
    pub fn stdout(file: &'a File) -> Self {
        Self { file, name: None, written: 0 }
    }

    pub fn named(file: &'a File, name: &'a str) -> Self {
        Self { file, name: Some(name), written: 0 }
    }

    pub fn written(&self) -> u64 {
        self.written
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = loop {
            let outcome =
                if self.name.is_some() { self.file.write(bytes) } else { platform::write_stdout(self.file, bytes) };
            match (outcome, self.name) {
                (Ok(count), _) => break count,
                (Err(error), _) if error.kind() == ErrorKind::Interrupted => {}
                (Err(error), _)
                    if error.kind() == ErrorKind::WouldBlock && platform::make_blocking(self.file).is_ok() => {}
                (Err(error), Some(name)) => return Err(Problem::of(name, error).into()),
                (Err(error), None) => return Err(Problem::of_stdout(error).into()),
            }
        };
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
