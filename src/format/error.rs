//! The error for a bad stream: what is wrong, and where.

use core::fmt;

/// A fault in a compressed stream, and its place.
///
/// The adapters wrap it in an `io::Error`; `DecompressError::from_io` gets it back.
#[derive(Clone, Copy, Debug, Eq)]
pub struct DecompressError {
    fault: Fault,
    offset: u64,
    /// The trailing data is zeros as far as it had arrived. That depends on how the input was split,
    /// so it changes only the wording, and equality ignores it.
    is_zero_padding: bool,
}

impl PartialEq for DecompressError {
    fn eq(&self, other: &Self) -> bool {
        (self.fault, self.offset) == (other.fault, other.offset)
    }
}

const ZERO_PADDING: &str = "zero padding after the last gzip member";

/// The broad kind of a [`Fault`], for deciding what to do about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The input ends before the stream does.
    Truncated,
    /// The input breaks the format's rules.
    Corrupt,
    /// A stored checksum or size disagrees with the data.
    Checksum,
    /// Other data follows the stream.
    TrailingData,
    /// The output or a header field passed its limit.
    Limit,
    /// The stream needs a preset dictionary that was not given, or has no use for the one given.
    DictionaryNeeded,
}

/// What exactly is wrong with a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The input ends before the stream does.
    Truncated,
    /// A block has the reserved type 3.
    ReservedBlockType,
    /// A stored block's length disagrees with its complement.
    StoredLength,
    /// A block declares more than 286 literal/length codes or 30 distance codes.
    TooManyCodes,
    /// The code for a block's code lengths is incomplete or over-subscribed.
    BadPrecode,
    /// A repeat of code lengths has nothing to repeat, or runs past the last one.
    BadRepeat,
    /// A block has no code for its own end.
    NoEndOfBlock,
    /// A block's literal/length code is incomplete or over-subscribed.
    BadLiteralLengthCode,
    /// A block's distance code is incomplete or over-subscribed.
    BadDistanceCode,
    /// Literal/length symbol 286 or 287, or bits that are no symbol.
    BadLiteralLengthSymbol,
    /// Distance symbol 30 or 31, or bits that are no symbol.
    BadDistanceSymbol,
    /// A match reaches back before the start of the output.
    DistanceTooFar,
    /// The input does not start with gzip's magic number.
    NotGzip,
    /// The first two bytes fail zlib's header check.
    NotZlib,
    /// The header names a compression method other than DEFLATE.
    UnknownMethod,
    /// The gzip header sets a reserved flag.
    ReservedFlags,
    /// The zlib header states a window that is too large.
    WindowTooLarge,
    /// The gzip header disagrees with its own CRC.
    HeaderChecksum,
    /// The data disagrees with the trailer's CRC-32 or Adler-32.
    DataChecksum {
        /// The checksum in the trailer.
        stored: u32,
        /// The checksum of the decoded data.
        computed: u32,
    },
    /// The data disagrees with the gzip trailer's size.
    DataSize {
        /// The size in the trailer.
        stored: u32,
        /// The size of the decoded data, modulo 2<sup>32</sup>.
        computed: u32,
    },
    /// Other data follows the stream.
    TrailingData,
    /// A name or comment in the gzip header is too long.
    HeaderFieldTooLong,
    /// The stream decodes to more than the caller allows.
    OutputLimit,
    /// The zlib stream needs the preset dictionary with this Adler-32.
    DictionaryNeeded(u32),
    /// A dictionary was given to a stream that has not asked for one.
    UnexpectedDictionary,
    /// A gzip member is not a BGZF block: it does not state its own size.
    NotBgzf,
    /// A BGZF block's stated sizes do not fit its data.
    BgzfBlockSize,
}

impl Fault {
    /// The broad kind of this fault.
    pub fn cause(self) -> Cause {
        match self {
            Self::Truncated => Cause::Truncated,
            Self::HeaderChecksum | Self::DataChecksum { .. } | Self::DataSize { .. } => Cause::Checksum,
            Self::TrailingData => Cause::TrailingData,
            Self::HeaderFieldTooLong | Self::OutputLimit => Cause::Limit,
            Self::DictionaryNeeded(_) | Self::UnexpectedDictionary => Cause::DictionaryNeeded,
            _ => Cause::Corrupt,
        }
    }

    fn message(self) -> &'static str {
        match self {
            Self::Truncated => "unexpected end of file",
            Self::ReservedBlockType => "invalid block type",
            Self::StoredLength => "invalid stored block lengths",
            Self::TooManyCodes => "too many literal/length or distance codes",
            Self::BadPrecode => "invalid code for code lengths",
            Self::BadRepeat => "invalid repeat of code lengths",
            Self::NoEndOfBlock => "no code for the end of the block",
            Self::BadLiteralLengthCode => "incomplete or over-subscribed literal/length code",
            Self::BadDistanceCode => "incomplete or over-subscribed distance code",
            Self::BadLiteralLengthSymbol => "invalid literal/length symbol",
            Self::BadDistanceSymbol => "invalid distance symbol",
            Self::DistanceTooFar => "distance too far back",
            Self::NotGzip => "invalid gzip header",
            Self::NotZlib => "invalid zlib header",
            Self::UnknownMethod => "unknown compression method",
            Self::ReservedFlags => "reserved header flags are set",
            Self::WindowTooLarge => "window size too large",
            Self::HeaderChecksum => "header checksum mismatch",
            Self::DataChecksum { .. } => "data checksum mismatch",
            Self::DataSize { .. } => "data length mismatch",
            Self::TrailingData => "trailing data after the stream",
            Self::HeaderFieldTooLong => "gzip header field too long",
            Self::OutputLimit => "output exceeds the limit",
            Self::DictionaryNeeded(_) => "a preset dictionary is needed",
            Self::UnexpectedDictionary => "the stream has not asked for a dictionary",
            Self::NotBgzf => "not a BGZF block",
            Self::BgzfBlockSize => "invalid BGZF block size",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        match self {
            Self::DataChecksum { stored, computed } => write!(f, " (stored {stored:08x}, computed {computed:08x})"),
            Self::DataSize { stored, computed } => write!(f, " (stored {stored}, decoded {computed})"),
            Self::DictionaryNeeded(adler) => write!(f, " (Adler-32 {adler:08x})"),
            _ => Ok(()),
        }
    }
}

impl DecompressError {
    pub(crate) fn new(fault: Fault, offset: u64) -> Self {
        Self { fault, offset, is_zero_padding: false }
    }

    /// The error for `rest`, which follows a gzip member at `offset` and does not start another.
    pub(crate) fn after_member(rest: &[u8], offset: u64) -> Self {
        Self { fault: Fault::TrailingData, offset, is_zero_padding: rest.iter().all(|&byte| byte == 0) }
    }

    /// The same fault, in a stream that has `bytes` more bytes in front.
    pub(crate) fn shifted(self, bytes: u64) -> Self {
        Self { offset: self.offset.saturating_add(bytes), ..self }
    }

    /// What exactly is wrong.
    pub fn fault(&self) -> Fault {
        self.fault
    }

    /// The broad kind of the fault.
    pub fn cause(&self) -> Cause {
        self.fault.cause()
    }

    /// The offset of the compressed byte in which the faulty item starts; for a cut stream, the input's length.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The Adler-32 of the preset dictionary that the stream asks for, if that is the fault.
    pub fn needs_dictionary(&self) -> Option<u32> {
        match self.fault {
            Fault::DictionaryNeeded(adler) => Some(adler),
            _ => None,
        }
    }

    /// The fault in a few words. There always are some; the `Option` is flate2's.
    pub fn message(&self) -> Option<&str> {
        Some(if self.is_zero_padding { ZERO_PADDING } else { self.fault.message() })
    }

    /// The stream's fault inside an adapter's error, or `None` if the error came from the source or the sink.
    #[cfg(feature = "std")]
    pub fn from_io(error: &std::io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }

    /// The error as an adapter returns it.
    #[cfg(feature = "std")]
    pub(crate) fn into_io(self) -> std::io::Error {
        let kind = match self.cause() {
            Cause::Truncated => std::io::ErrorKind::UnexpectedEof,
            _ => std::io::ErrorKind::InvalidInput,
        };
        std::io::Error::new(kind, self)
    }
}

impl fmt::Display for DecompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero_padding {
            write!(f, "{ZERO_PADDING} at byte {}; read with AutoDecoder to accept it", self.offset)
        } else {
            write!(f, "{} at byte {}", self.fault, self.offset)
        }
    }
}

impl core::error::Error for DecompressError {}

/// The kind is `Other`, as with flate2. The adapters choose more telling kinds.
#[cfg(feature = "std")]
impl From<DecompressError> for std::io::Error {
    fn from(error: DecompressError) -> Self {
        Self::other(error)
    }
}
