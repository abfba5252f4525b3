//! Finds the start of a dynamic block in the middle of a stream, cheap tests first.
//!
//! | Test | Looks at | Positions left |
//! |---|---|---|
//! | [`plausible`] | the block's type and three counts, for 48 positions at once | 1 in 20 |
//! | [`has_complete_precode`] | the lengths of the code for code lengths | about 1 in 4,000 |
//! | the decoder | the whole header | hardly any but true ones |
//!
//! Stored and fixed blocks have too little header to be told from noise.

use crate::decode::{Inflater, Stop};
use crate::format::error::Fault;
use crate::format::symbols::MAX_PRECODE_BITS;
use crate::tier::{self, dispatch};

/// Where a header's fields start (RFC 1951, 3.2.7).
const KIND: u32 = 1;
const LITLEN_COUNT: u32 = 3;
const DISTANCE_COUNT: u32 = 8;
const PRECODE_COUNT: u32 = 13;
const PRECODE: u32 = 17;

/// The bytes whose every bit has the fields before the precode within one word.
const STRIDE: usize = (u64::BITS + 1 - PRECODE) as usize / 8;
/// From the start of a stride to the end of the last word that is read for it.
const REACH: usize = STRIDE + 3 + 8;

/// The first bit of `bytes` at which a sound dynamic header starts and ends within them.
///
/// A stream has one last block, so it pays to look for those only among `many_members`.
pub(super) fn first_block(bytes: &[u8], many_members: bool, inflater: &mut Inflater) -> Option<usize> {
    dispatch!(tier::best(), scan(bytes, many_members, inflater))
}

#[inline(always)]
fn scan(bytes: &[u8], many_members: bool, inflater: &mut Inflater) -> Option<usize> {
    for (start, near) in (0..).step_by(STRIDE).zip(bytes.windows(REACH).step_by(STRIDE)) {
        let word = word_at(near, 0);
        let mut candidates = plausible(word) & if many_members { u64::MAX } else { !word };
        while candidates != 0 {
            let bit = candidates.trailing_zeros();
            candidates &= candidates - 1;
            if has_complete_precode(near, word, bit) && is_sound(bytes, 8 * start + bit as usize, inflater) {
                return Some(8 * start + bit as usize);
            }
        }
    }
    None
}

#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*bytes[at..].first_chunk().expect("a stride's reach covers its words"))
}

/// Sets the bit of each position in the first [`STRIDE`] bytes where a dynamic header may start.
#[inline(always)]
fn plausible(word: u64) -> u64 {
    let is_dynamic = !(word >> KIND) & word >> (KIND + 1);
    // Neither count may be 30 or 31.
    let is_too_high = |count: u32| (1..5).fold(u64::MAX, |all, bit| all & word >> (count + bit));
    // A complete code for 30 distances has a length of 4 or less, and those come twelfth or later in the precode.
    let has_long_precode = word >> (PRECODE_COUNT + 3);
    is_dynamic
        & !is_too_high(LITLEN_COUNT)
        & !is_too_high(DISTANCE_COUNT)
        & has_long_precode
        & ((1 << (8 * STRIDE)) - 1)
}

const GROUP_BITS: u32 = 4 * 3;

/// How much of the code space four precode lengths take.
static SPACE_TAKEN: [u16; 1 << GROUP_BITS] = {
    let (mut taken, mut group) = ([0; 1 << GROUP_BITS], 1);
    while group < taken.len() {
        let first = if group % 8 == 0 { 0 } else { 1 << (MAX_PRECODE_BITS as usize - group % 8) };
        taken[group] = first + taken[group / 8];
        group += 1;
    }
    taken
};

#[inline(always)]
fn has_complete_precode(near: &[u8], word: u64, bit: u32) -> bool {
    let count = 4 + (word >> (bit + PRECODE_COUNT)) % 16;
    let start = (bit + PRECODE) as usize;
    let lengths = (word_at(near, start / 8) >> (start % 8)) & ((1 << (3 * count)) - 1);
    let groups = (0..5).map(|group| (lengths >> (group * GROUP_BITS)) as usize % SPACE_TAKEN.len());
    groups.map(|group| SPACE_TAKEN[group]).sum::<u16>() == 1 << MAX_PRECODE_BITS
}

/// With no room and no history, the decoder stops at the first token.
#[cold]
#[inline(never)]
fn is_sound(bytes: &[u8], bit: usize, inflater: &mut Inflater) -> bool {
    inflater.start_at(bit as u64, bytes[bit / 8]);
    let progress = inflater.inflate_after::<u8>(&bytes[bit.div_ceil(8)..], &mut [], 0, 0);
    matches!(progress.stop.map_err(|error| error.fault()), Ok(Stop::OutputFull) | Err(Fault::DistanceTooFar))
}
