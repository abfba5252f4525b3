//! Turns the key at each position into a table slot and the entry to put there.

use core::ops::Range;

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::link::{POSITION_BITS, Table};
use super::{BATCH, Column};
use crate::lz77::vector::{store, words};
use crate::lz77::window::View;
use crate::tier::Tier;

/// What a table is keyed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Probe {
    /// From 3 to 12.
    pub(crate) key_bytes: u8,
    pub(crate) sampling: Sampling,
}

/// Keeps about one key in this many, at most its length: those with their least byte at a given place.
///
/// The choice depends on the key alone, so a key is kept wherever it occurs or nowhere. Unlike a choice by hash, it
/// spaces the kept keys evenly, and keeps at least one in any repeating pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sampling(pub(crate) u8);

const FACTORS: [u32; 3] = [0x9E37_79B1, 0x85EB_CA6B, 0xC2B2_AE35];
const STRIDE: usize = 64;

/// Fills `slots` and `entries` for the sampled keys that start in `batch`, and returns how many there are.
pub(super) fn keys(
    tier: Tier,
    table: &Table,
    view: View,
    batch: Range<usize>,
    slots: &mut Column,
    entries: &mut Column,
) -> usize {
    let probe = table.probe();
    let hashing = Hashing {
        probe,
        bytes: &view.bytes[batch.start..],
        len: batch.len(),
        first: view.origin.wrapping_add(batch.start as u32),
        slot_bits: table.slot_bits(),
    };
    dispatch!(tier, simd => match (probe.key_bytes.div_ceil(4), probe.sampling.0 > 1) {
        (1, false) => hashing.run::<_, 1, false>(simd, slots, entries),
        (1, true) => hashing.run::<_, 1, true>(simd, slots, entries),
        (2, false) => hashing.run::<_, 2, false>(simd, slots, entries),
        (2, true) => hashing.run::<_, 2, true>(simd, slots, entries),
        (_, false) => hashing.run::<_, 3, false>(simd, slots, entries),
        (_, true) => hashing.run::<_, 3, true>(simd, slots, entries),
    })
}

struct Hashing<'a> {
    probe: Probe,
    bytes: &'a [u8],
    len: usize,
    /// The position of `bytes[0]`.
    first: u32,
    slot_bits: u32,
}

impl Hashing<'_> {
    #[inline(always)]
    fn run<S: Simd, const WORDS: usize, const SAMPLED: bool>(
        &self,
        simd: S,
        slots: &mut Column,
        entries: &mut Column,
    ) -> usize {
        // Shifting the last factor drops the bytes beyond the key from the product.
        let mut factors = FACTORS;
        factors[WORDS - 1] <<= 8 * (4 * WORDS - usize::from(self.probe.key_bytes));
        let mut positions = S::u32s::from_fn(simd, |lane| self.first.wrapping_add(lane as u32));
        let mut count = 0;
        for at in (0..self.len).step_by(STRIDE) {
            let bytes: &[u8; 2 * STRIDE] = self.bytes[at..].first_chunk().expect("the window is padded");
            let in_batch = u64::MAX >> STRIDE.saturating_sub(self.len - at);
            let kept = if SAMPLED { sample(simd, bytes, self.probe.sampling) & in_batch } else { u64::MAX };
            for first in (0..STRIDE).step_by(S::u32s::LEN) {
                let mut hash = words(simd, bytes, first) * factors[0];
                for (word, &factor) in factors.iter().enumerate().take(WORDS).skip(1) {
                    hash += words(simd, bytes, first + 4 * word) * factor;
                }
                let mut slot = hash >> (32 - self.slot_bits);
                let mut entry = (hash >> 6 << POSITION_BITS) + positions;
                let kept = kept >> first & ((1 << S::u32s::LEN) - 1);
                if SAMPLED {
                    let mask = S::mask32s::from_bitmask(simd, kept);
                    (slot, entry) = (slot.compress(mask), entry.compress(mask));
                }
                store(slot, slots, count % BATCH);
                store(entry, entries, count % BATCH);
                count += kept.count_ones() as usize;
                positions += S::u32s::LEN as u32;
            }
        }
        count.min(self.len)
    }
}

/// A bit for each of the first 64 keys of `bytes` that `sampling` keeps.
#[inline(always)]
fn sample<S: Simd>(simd: S, bytes: &[u8; 2 * STRIDE], sampling: Sampling) -> u64 {
    let span = usize::from(sampling.0) % 16;
    let mut least = u8x64::splat(simd, u8::MAX);
    for offset in 0..span {
        least = least.min(u8x64::from_slice(simd, &bytes[offset..][..STRIDE]));
    }
    least.simd_eq(u8x64::from_slice(simd, &bytes[(span - 1) / 2 % 16..][..STRIDE])).to_bitmask()
}
