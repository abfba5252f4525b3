//! The far end of a writing adapter.

use std::io::{self, ErrorKind, Write};

/// A writer that an adapter can give back although it implements `Drop`.
#[derive(Debug)]
pub(crate) struct Sink<W> {
    /// `None` only from the moment it is given back until the adapter's `Drop`.
    writer: Option<W>,
    /// Stays set if the writer panics. `Drop` must then leave it alone, since a second panic would abort.
    is_writing: bool,
}

const PRESENT: &str = "the writer is taken only as its adapter is consumed";

impl<W: Write> Sink<W> {
    pub(crate) fn new(writer: W) -> Sink<W> {
        Sink { writer: Some(writer), is_writing: false }
    }

    pub(crate) fn get_ref(&self) -> &W {
        self.writer.as_ref().expect(PRESENT)
    }

    pub(crate) fn get_mut(&mut self) -> &mut W {
        self.writer.as_mut().expect(PRESENT)
    }

    pub(crate) fn take(&mut self) -> W {
        self.writer.take().expect(PRESENT)
    }

    /// Whether `Drop` should write what is left.
    pub(crate) fn is_usable(&self) -> bool {
        self.writer.is_some() && !self.is_writing
    }

    /// Writes at least one of `bytes`, and returns how many.
    pub(crate) fn write_some(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_writing = true;
        let result = self.get_mut().write(bytes);
        self.is_writing = false;
        match result {
            Ok(0) => Err(ErrorKind::WriteZero.into()),
            result => result,
        }
    }
}

/// Repeats an interrupted `call`, on behalf of a caller who has given up the adapter and cannot.
pub(crate) fn uninterrupted(mut call: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
