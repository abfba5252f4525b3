//! Extends each candidate forward and backward into a match.

use fearless_simd::{prelude::*, u8x32, u8x64};

use super::link::STRETCH;
use super::{BATCH, Column};
use crate::format::symbols::MAX_MATCH;
use crate::lz77::window::{MARGIN, View, ViewBytes};
use crate::tier::vector::{load, store};
use crate::tier::{Tier, dispatch};

/// One 32-byte compare settles most candidates. It covers this many bytes before the key, and the rest after.
const NEAR_BEHIND: usize = 8;
const NEAR_AHEAD: usize = 32 - NEAR_BEHIND;
/// The others go on in steps of this many: one backward, and forward as far as is needed.
const STEP: usize = 64;
/// Every position up to the next measurement must be able to start a match of full length.
pub(crate) const FAR_AHEAD: usize = MAX_MATCH + STRETCH;
/// How far past a key the sweeps may read.
pub(crate) const OVERSHOOT: usize = FAR_AHEAD + STEP;

const _: () = assert!(NEAR_BEHIND + STEP <= MARGIN);

/// A *candidate* is where the near compare starts: at the key in the high half, and at its twin in the low half.
/// `offsets` are distances less one.
#[inline(always)]
pub(super) fn candidates<S: Simd>(keys: S::u32s, offsets: S::u32s) -> S::u32s {
    let here = keys - NEAR_BEHIND as u32;
    (here << 16) + here + !offsets
}

/// A batch of matches, each of the columns padded to a whole vector.
pub(crate) struct Matches<'a> {
    pub(crate) count: usize,
    pub(crate) candidates: &'a mut Column,
    /// The equal bytes before the key in the high half, and those from it on in the low half.
    /// They may reach outside the history and the input.
    pub(crate) extents: &'a mut Column,
    /// Free for the parser to use, as the other two are once it has read them.
    pub(crate) spare: &'a mut Column,
}

impl Matches<'_> {
    /// The start, end and distance less one of the matches from `at` on, kept inside the history and the input.
    #[inline(always)]
    pub(crate) fn spans<S: Simd>(&self, simd: S, view: View, at: usize) -> (S::u32s, S::u32s, S::u32s) {
        let (candidate, extent): (S::u32s, S::u32s) = (load(simd, self.candidates, at), load(simd, self.extents, at));
        let (here, distance) = (candidate >> 16, (candidate >> 16) - (candidate & 0xFFFF));
        let key = here + NEAR_BEHIND as u32;
        let start = (key - (extent >> 16)).max(distance + MARGIN as u32);
        (start, (key + (extent & 0xFFFF)).min(view.end as u32), distance - 1)
    }

    /// The sum of their lengths.
    pub(crate) fn total_length(&self) -> u32 {
        self.extents[..self.count].iter().map(|extent| (extent >> 16) + (extent & 0xFFFF)).sum()
    }
}

pub(super) fn measure<'a>(
    tier: Tier,
    view: View,
    count: usize,
    candidates: &'a mut Column,
    extents: &'a mut Column,
    unsettled: &'a mut Column,
) -> Matches<'a> {
    dispatch!(tier, simd => {
        compare_near(simd, view.bytes, count, candidates, extents);
        let unsettled_count = read_masks(simd, count, extents, unsettled);
        for &which in &unsettled[..unsettled_count] {
            let which = which as usize % BATCH;
            extents[which] = compare_far(simd, view.bytes, candidates[which], extents[which]);
        }
    });
    Matches { count, candidates, extents, spare: unsettled }
}

/// Gives each candidate a mask of which bytes around it are equal.
#[inline(always)]
fn compare_near<S: Simd>(simd: S, bytes: &ViewBytes, count: usize, candidates: &Column, masks: &mut Column) {
    const UNROLL: usize = 4;
    let groups = candidates.as_chunks::<UNROLL>().0.iter().take(count.div_ceil(UNROLL));
    for (candidates, masks) in groups.zip(masks.as_chunks_mut::<UNROLL>().0) {
        for i in 0..UNROLL {
            masks[i] = equal::<S, u8x32<S>>(simd, bytes, candidates[i], 0) as u32;
        }
    }
}

/// Turns the masks into extents, and lists the candidates that reach an end of theirs.
#[inline(always)]
fn read_masks<S: Simd>(simd: S, count: usize, masks: &mut Column, unsettled: &mut Column) -> usize {
    let (mut which, mut listed) = (S::u32s::from_fn(simd, |lane| lane as u32), 0);
    for at in (0..count.min(BATCH)).step_by(S::u32s::LEN) {
        let equal: S::u32s = load(simd, masks, at);
        let after = equal >> NEAR_BEHIND as u32;
        let ahead = highest_bit::<S>((after + 1) & !after);
        let before = !(equal << 1) & ((2 << NEAR_BEHIND) - 1);
        let behind = S::u32s::splat(simd, NEAR_BEHIND as u32) - highest_bit::<S>(before);
        store(behind << 16 | ahead, masks, at);
        let open = (ahead.simd_eq(NEAR_AHEAD as u32) | before.simd_eq(1)) & which.simd_lt(count as u32);
        store(which.compress(open), unsettled, listed % BATCH);
        listed += open.to_bitmask().count_ones() as usize;
        which += S::u32s::LEN as u32;
    }
    listed
}

/// Exact for a power of two and for any value below 2^24.
#[inline(always)]
fn highest_bit<S: Simd>(values: S::u32s) -> S::u32s {
    (values.bitcast::<S::i32s>().to_float::<S::f32s>().bitcast::<S::u32s>() >> 23) - 127
}

#[inline(always)]
fn compare_far<S: Simd>(simd: S, bytes: &ViewBytes, candidate: u32, extent: u32) -> u32 {
    // Starting at the known ends is right whichever of them is open: a closed one fails at once.
    let (behind, mut ahead) = ((extent >> 16) as u16, extent as u16);
    let before = equal::<S, u8x64<S>>(simd, bytes, candidate, (NEAR_BEHIND as u16).wrapping_sub(behind + STEP as u16));
    let behind = u32::from(behind) + before.leading_ones();
    loop {
        let after = equal::<S, u8x64<S>>(simd, bytes, candidate, NEAR_BEHIND as u16 + ahead);
        ahead += after.trailing_ones() as u16;
        if after != u64::MAX || ahead >= FAR_AHEAD as u16 {
            return behind << 16 | u32::from(ahead);
        }
    }
}

/// A bit for each byte that is the same at a candidate's two places, both moved by `shift` (modulo 2^16).
#[inline(always)]
fn equal<S: Simd, V: SimdBase<S, Element = u8>>(simd: S, bytes: &ViewBytes, candidate: u32, shift: u16) -> u64 {
    let (here, there) = (((candidate >> 16) as u16).wrapping_add(shift), (candidate as u16).wrapping_add(shift));
    load::<S, V>(simd, bytes, here.into()).simd_eq(load::<S, V>(simd, bytes, there.into())).to_bitmask()
}
