//! Where the decoder is in its stream.

use super::token::{Codes, FIXED_CODES};
use crate::bits::HeldBits;
use crate::format::error::DecompressError;

/// What comes next in the stream.
#[derive(Clone, Copy)]
pub(super) enum State {
    BlockStart,
    StoredHeader,
    Stored {
        left: usize,
    },
    DynamicHeader,
    Tokens,
    /// The distance after one of Deflate64's long lengths, which starts at the bit `token_start`.
    Distance {
        length: usize,
        token_start: u64,
    },
    /// The rest of a match that the output had no room for.
    Match {
        length: usize,
        distance: usize,
    },
    Finished,
    Failed(DecompressError),
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) state: State,
    pub(super) total_in: u64,
    pub(super) held: HeldBits,
    pub(super) last_block: bool,
    pub(super) fixed_codes: bool,
    /// The bit at which the block starts.
    pub(super) block_start: u64,
}

impl Place {
    pub(super) const START: Self = Self {
        state: State::BlockStart,
        total_in: 0,
        held: HeldBits { bits: 0, count: 0 },
        last_block: false,
        fixed_codes: false,
        block_start: 0,
    };

    /// The codes of the block's tokens.
    #[inline]
    pub(super) fn codes<'a>(&self, dynamic: &'a Codes) -> &'a Codes {
        if self.fixed_codes { &FIXED_CODES } else { dynamic }
    }

    /// Whether the input so far ends as a flush does: between blocks, or within the length of an empty one.
    pub(super) fn is_at_a_flush(&self) -> bool {
        const EMPTY_STORED_BITS: u64 = 3 + 7 + 32;
        8 * self.total_in - self.block_start <= EMPTY_STORED_BITS
    }
}
