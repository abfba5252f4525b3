//! Extends each candidate forward and backward into a match.

use fearless_simd::{dispatch, prelude::*, u8x32, u8x64};

use super::link::{STRETCH, split};
use super::{BATCH, Column};
use crate::format::symbols::MAX_MATCH;
use crate::lz77::vector::{load, store};
use crate::lz77::window::{MARGIN, View};
use crate::tier::Tier;

/// One 32-byte compare settles most candidates. It covers this many bytes before the key, and the rest after.
const NEAR_BEHIND: usize = 8;
const NEAR_AHEAD: usize = 32 - NEAR_BEHIND;
/// The others go on in steps of this many: one backward, and forward as far as is needed.
const STEP: usize = 64;
/// Every position up to the next measurement must be able to start a match of full length.
const FAR_AHEAD: usize = MAX_MATCH + STRETCH;
/// How far past a key the sweeps may read.
pub(crate) const OVERSHOOT: usize = FAR_AHEAD + STEP;

const _: () = assert!(NEAR_BEHIND + STEP <= MARGIN);

/// A batch of matches, each of the columns padded to a whole vector.
pub(crate) struct Matches<'a> {
    pub(crate) count: usize,
    /// The index of the key in the high half, and the distance less one in the low half.
    pub(crate) candidates: &'a mut [u32],
    /// The equal bytes before the key in the high half, and those from it on in the low half.
    /// They may reach outside the history and the input.
    pub(crate) extents: &'a mut [u32],
}

pub(super) fn measure<'a>(
    tier: Tier,
    view: View,
    count: usize,
    candidates: &'a mut Column,
    [extents, unsettled, _]: [&'a mut Column; 3],
) -> Matches<'a> {
    dispatch!(tier, simd => {
        compare_near(simd, view.bytes, &candidates[..count], extents);
        let unsettled_count = read_masks(simd, count, extents, unsettled);
        for &which in &unsettled[..unsettled_count] {
            let which = which as usize % BATCH;
            extents[which] = compare_far(simd, view.bytes, candidates[which], extents[which]);
        }
    });
    Matches { count, candidates, extents }
}

/// Gives each candidate a mask of which bytes around it are equal.
#[inline(always)]
fn compare_near<S: Simd>(simd: S, bytes: &[u8], candidates: &[u32], masks: &mut Column) {
    for (&candidate, mask) in candidates.iter().zip(masks) {
        let (index, distance) = split(candidate);
        let here = index - NEAR_BEHIND;
        let equal = load::<S, u8x32<S>>(simd, bytes, here).simd_eq(load::<S, u8x32<S>>(simd, bytes, here - distance));
        *mask = equal.to_bitmask() as u32;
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
fn compare_far<S: Simd>(simd: S, bytes: &[u8], candidate: u32, extent: u32) -> u32 {
    let (index, distance) = split(candidate);
    // Starting at the known ends is right whichever of them is open: a closed one fails at once.
    let (behind, mut ahead) = ((extent >> 16) as usize, usize::from(extent as u16));
    let behind = behind as u32 + differing(simd, bytes, index - behind - STEP, distance).leading_zeros();
    loop {
        let mask = differing(simd, bytes, index + ahead, distance);
        ahead += mask.trailing_zeros() as usize;
        if mask != 0 || ahead >= FAR_AHEAD {
            return behind << 16 | ahead as u32;
        }
    }
}

#[inline(always)]
fn differing<S: Simd>(simd: S, bytes: &[u8], at: usize, distance: usize) -> u64 {
    !load::<S, u8x64<S>>(simd, bytes, at).simd_eq(load::<S, u8x64<S>>(simd, bytes, at - distance)).to_bitmask()
}
