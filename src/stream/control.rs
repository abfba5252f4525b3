//! What a caller tells [`Compress`](crate::Compress) and [`Decompress`](crate::Decompress), and what it hears back.

use core::fmt;

/// What the encoder does once it has taken all of a call's input. The values are zlib's.
///
/// Each flush costs a few bytes and ends the block, so frequent ones make the output larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushCompress {
    /// Holds input back for as long as that helps compression.
    None = 0,
    /// Makes all input so far decodable, without ending on a byte boundary.
    Partial = 1,
    /// Makes all input so far decodable, and ends with the marker `00 00 FF FF`.
    Sync = 2,
    /// As `Sync`, and forgets the history, so that a raw decoder can start after the marker.
    Full = 3,
    /// Ends the stream.
    Finish = 4,
    /// Ends the block and adds no marker. Up to 7 of its bits wait for the next one, so the last input may not be
    /// decodable yet.
    Block = 5,
}

/// What the caller expects of a decoding call. The decoder delivers all that it can whichever is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushDecompress {
    /// More may follow.
    None = 0,
    /// The same as `None`.
    Sync = 2,
    /// The stream should end in this call. If it does not, the status is [`Status::BufError`], and decoding can go on.
    Finish = 4,
}

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Input was taken or output written, and the stream goes on.
    Ok,
    /// The call needs more input, or more room for output. This is no fault: give it some and call again.
    BufError,
    /// The stream is complete and all of its output has been written.
    StreamEnd,
}

/// A request that the encoder cannot meet. The input's content is never the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompressError(&'static str);

impl CompressError {
    pub(super) fn new(reason: &'static str) -> CompressError {
        CompressError(reason)
    }

    /// The reason in a few words. There always are some; the `Option` is flate2's.
    pub fn message(&self) -> Option<&str> {
        Some(self.0)
    }
}

impl fmt::Display for CompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot compress: {}", self.0)
    }
}

impl core::error::Error for CompressError {}

#[cfg(feature = "std")]
impl From<CompressError> for std::io::Error {
    fn from(error: CompressError) -> Self {
        Self::other(error)
    }
}
