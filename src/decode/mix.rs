//! Tells from a block's code lengths which form of the table loop suits it.

use super::entry::{CLOSE, NARROW, TINY, WIDE};
use super::token::Codes;
use crate::format::symbols::*;
use crate::tier::{self, Tier};
use core::ops::RangeInclusive;

/// What most of a block's tokens are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mix {
    /// Few matches could be held whole, so branching on them is cheaper than a copy at every step.
    Literals,
    TinyMatches,
    ShortMatches,
    LongMatches,
    /// Most matches are too long for an entry. Each is copied as if it were, which spares a branch on its length.
    LongerMatches,
    /// Likewise, where most are nearly as long as can be.
    LongestMatches,
    /// So many matches start in the last few bytes that it pays to keep those in a register.
    CloseMatches,
}

/// A match that its entry does not hold whole costs a mispredicted branch, about 30 cycles. A wider copy costs from
/// one to three cycles at every step. So it pays from these shares of the tokens on, in percent.
const TINY_PAYS: u32 = 4;
const NARROW_PAYS: u32 = 3;
const WIDE_PAYS: u32 = 5;
/// A close match from memory waits as long, but only holds up the loop if the next one soon waits for it in turn.
const CLOSE_PAYS: u32 = 30;
/// Copying more than a match from this near would read what was just stored, and wait for it.
const NEAR: usize = 256;
const MOST_NEAR: u32 = 40;
/// The first length slot that the longer matches' copy may not cover.
const VERY_LONG: usize = 163;

impl Mix {
    /// The mix for a table of `table_bits`.
    pub(super) fn of(codes: &Codes, table_bits: u32) -> Self {
        let whole = |lengths| whole_percent(codes, lengths, table_bits);
        let (tiny, narrow, wide) = (whole(MIN_MATCH..=TINY), whole(TINY + 1..=NARROW), whole(NARROW + 3..=WIDE));
        let within = |distance| codes.distance.lengths()[..=distance_slot(distance)].iter().map(|&bits| share(bits));
        // The very closest count twice, since they mostly overlap themselves, and no other form holds those whole.
        let close: u32 = within(CLOSE).chain(within(4)).sum();
        if (tiny + narrow) * close >= CLOSE_PAYS * ALL && !matches!(tier::best(), Tier::Scalar) {
            Self::CloseMatches
        } else if let Some(mix) = Self::of_long(codes, within(NEAR).sum()) {
            mix
        } else if wide >= WIDE_PAYS {
            Self::LongMatches
        } else if narrow >= NARROW_PAYS {
            Self::ShortMatches
        } else if tiny >= TINY_PAYS {
            Self::TinyMatches
        } else {
            Self::Literals
        }
    }

    /// The mix where most matches are longer than an entry can hold, and few are `near`.
    fn of_long(codes: &Codes, near: u32) -> Option<Self> {
        let lengths = &codes.litlen.lengths()[FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS];
        let from = |length| lengths[length_slot(length)..].iter().map(|&bits| share(bits)).sum::<u32>();
        let all = from(MIN_MATCH);
        if 100 * near > MOST_NEAR * ALL || 2 * from(WIDE + 3) <= all {
            return None;
        }
        Some(if 2 * from(VERY_LONG) > all { Self::LongestMatches } else { Self::LongerMatches })
    }

    /// The longest match that an entry holds whole.
    pub(super) fn width(self) -> usize {
        match self {
            Self::Literals | Self::LongerMatches | Self::LongestMatches => 0,
            Self::TinyMatches => TINY,
            Self::ShortMatches | Self::CloseMatches => NARROW,
            Self::LongMatches => WIDE,
        }
    }
}

const ALL: u32 = 1 << MAX_CODE_BITS;

/// A codeword of n bits stands for about one symbol in 2^n.
fn share(bits: u8) -> u32 {
    (ALL >> bits) % ALL
}

/// The share of the tokens that are matches of these `lengths` whose codes fit a table's index together.
#[inline(always)]
fn whole_percent(codes: &Codes, lengths: RangeInclusive<usize>, table_bits: u32) -> u32 {
    let mut sum = 0;
    for slot in length_slot(*lengths.start())..length_slot(*lengths.end()) + 1 {
        let bits = codes.litlen.lengths()[FIRST_LENGTH_SYMBOL + slot];
        let left = table_bits.saturating_sub((bits + length_extra_bits(slot)).into());
        sum += share(bits) * codes.distance.space_up_to(left) / ALL;
    }
    100 * sum / ALL
}
