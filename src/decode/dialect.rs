//! The three things in which Deflate64 differs from DEFLATE.

use crate::format::symbols::{DISTANCE_SLOTS, LENGTH_SLOTS, WINDOW};

/// The extra bits of Deflate64's last length symbol, which counts up from the shortest match.
pub(super) const LONG_LENGTH_BITS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Deflate,
    Deflate64,
}

impl Dialect {
    /// The furthest that a match can reach back.
    pub(super) const fn reach(self) -> usize {
        match self {
            Self::Deflate => WINDOW,
            Self::Deflate64 => 2 * WINDOW,
        }
    }

    pub(super) const fn distance_slots(self) -> usize {
        match self {
            Self::Deflate => DISTANCE_SLOTS,
            Self::Deflate64 => DISTANCE_SLOTS + 2,
        }
    }

    /// The length slots that mean what RFC 1951 says. One that is left over has [`LONG_LENGTH_BITS`].
    pub(super) const fn plain_length_slots(self) -> usize {
        match self {
            Self::Deflate => LENGTH_SLOTS,
            Self::Deflate64 => LENGTH_SLOTS - 1,
        }
    }
}
