//! What can go wrong in building or using a code.

use core::fmt;

use super::codeword::MAX_LENGTH;

/// Why a code could not be built, or symbols could not be coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// There are fewer codewords of `limit` bits than symbols in use.
    LimitTooLow {
        /// How many symbols have a count above zero.
        symbols: usize,
        /// The limit that was asked for.
        limit: u8,
    },
    /// A probability is negative, infinite or not a number.
    BadProbability {
        /// The first such symbol.
        symbol: usize,
    },
    /// The lengths ask for more codewords than there are.
    OverSubscribed,
    /// A length is above [`Code::MAX_LENGTH`](super::Code::MAX_LENGTH).
    TooLong {
        /// The first such symbol.
        symbol: usize,
    },
    /// A symbol to encode is unused, or outside the alphabet.
    NoCodeword {
        /// That symbol.
        symbol: usize,
    },
    /// No codeword starts with the bits to decode, which only an incomplete code allows.
    BadBits {
        /// How many bits precede them.
        offset: u64,
    },
    /// The bits to decode end inside a codeword, or there are fewer than stated.
    Truncated {
        /// How many bits were decoded.
        offset: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::LimitTooLow { symbols, limit } => {
                write!(f, "{symbols} symbols do not fit codewords of at most {limit} bits")
            }
            Error::BadProbability { symbol } => {
                write!(f, "the probability of symbol {symbol} is negative or not finite")
            }
            Error::OverSubscribed => f.write_str("the code lengths are over-subscribed"),
            Error::TooLong { symbol } => write!(f, "the codeword of symbol {symbol} is over {MAX_LENGTH} bits"),
            Error::NoCodeword { symbol } => write!(f, "symbol {symbol} has no codeword"),
            Error::BadBits { offset } => write!(f, "no codeword starts at bit {offset}"),
            Error::Truncated { offset } => write!(f, "the input is cut short after bit {offset}"),
        }
    }
}

impl core::error::Error for Error {}
