//! zlib's return codes and flush values.

use std::ffi::{CStr, c_int};

/// What a function returns, with zlib's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Code {
    Ok = 0,
    StreamEnd = 1,
    NeedDict = 2,
    Errno = -1,
    StreamError = -2,
    DataError = -3,
    MemError = -4,
    BufError = -5,
    VersionError = -6,
}

impl Code {
    const MESSAGES: [(Code, &CStr); 8] = [
        (Code::StreamEnd, c"stream end"),
        (Code::NeedDict, c"need dictionary"),
        (Code::Errno, c"file error"),
        (Code::StreamError, c"stream error"),
        (Code::DataError, c"data error"),
        (Code::MemError, c"insufficient memory"),
        (Code::BufError, c"buffer error"),
        (Code::VersionError, c"incompatible version"),
    ];

    /// zlib's words for the code with this number. Success has none, and nor has a number that is no code.
    pub fn message(number: c_int) -> &'static CStr {
        Code::MESSAGES.iter().find(|(code, _)| *code as c_int == number).map_or(c"", |(_, message)| message)
    }
}

impl From<Result<(), Code>> for Code {
    fn from(result: Result<(), Code>) -> Code {
        result.err().unwrap_or(Code::Ok)
    }
}

/// Fails with the code for a call that the manual does not allow.
pub fn require(is_allowed: bool) -> Result<(), Code> {
    if is_allowed { Ok(()) } else { Err(Code::StreamError) }
}

/// A flush value. Those of the encoder are ordered by strength.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flush {
    None,
    Block,
    Partial,
    Sync,
    Full,
    Finish,
    /// Only for the decoder.
    Trees,
}

impl Flush {
    pub fn from_number(number: c_int) -> Option<Flush> {
        use Flush::*;
        [None, Partial, Sync, Full, Finish, Block, Trees].get(usize::try_from(number).ok()?).copied()
    }
}
