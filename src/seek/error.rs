//! Why an index is refused.

use std::{fmt, io};

/// Why an index is refused. It comes inside an `io::Error` of kind `InvalidData`; the cure is to build a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexError {
    /// The bytes do not start as an index does.
    NotAnIndex,
    /// The index has this format version, which this release cannot read.
    UnknownVersion(u32),
    /// The index is cut or altered.
    Damaged,
    /// The index was built from another file, or the file has changed since.
    OtherFile,
}

impl IndexError {
    /// The refusal inside an `io::Error`, if that is what it is.
    pub fn from_io(error: &io::Error) -> Option<IndexError> {
        error.get_ref()?.downcast_ref().copied()
    }
}

impl fmt::Display for IndexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            IndexError::NotAnIndex => f.write_str("not a kraftflate index"),
            IndexError::UnknownVersion(version) => write!(f, "the index has the unknown format version {version}"),
            IndexError::Damaged => f.write_str("the index is damaged"),
            IndexError::OtherFile => f.write_str("the index belongs to another file, or the file has changed"),
        }
    }
}

impl std::error::Error for IndexError {}

impl From<IndexError> for io::Error {
    fn from(error: IndexError) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, error)
    }
}
