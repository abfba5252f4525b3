//! Turns the key at each position into a table slot and the entry to put there.

use core::ops::Range;

use fearless_simd::{prelude::*, u8x64};

use super::link::POSITION_BITS;
use super::{BATCH, Column};
use crate::lz77::window::View;
use crate::tier::vector::{load, store, words};
use crate::tier::{Tier, dispatch};

/// What a table is keyed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Probe {
    /// From 3 to 32.
    pub(crate) key_bytes: u8,
    pub(crate) sampling: Sampling,
}

/// Keeps about one key in this many, up to 5 and the key's length: those whose second byte is the least of so many.
///
/// The choice depends on the key alone, so a key is kept wherever it occurs or nowhere. Unlike a choice by hash, it
/// spaces the kept keys evenly, and keeps at least one in any repeating pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sampling(pub(crate) u8);

impl Sampling {
    pub(crate) const ALL: Sampling = Sampling(1);
    pub(crate) const SPARSEST: Sampling = Sampling(5);
}

/// Keys are sampled this many at a time.
const STRIDE: usize = 64;
/// A batch's bytes, and those that its last keys and their vectors run on into.
pub(super) type BatchBytes = [u8; BATCH + 2 * STRIDE];

/// One batch of keys, and how to hash them.
pub(super) struct Keys<'a> {
    pub(super) probe: Probe,
    pub(super) slot_bits: u32,
    pub(super) view: View<'a>,
    pub(super) batch: Range<usize>,
}

impl Keys<'_> {
    /// Fills `slots` and `entries` for the sampled keys, and returns how many there are.
    pub(super) fn hash(&self, tier: Tier, folded: &mut BatchBytes, slots: &mut Column, entries: &mut Column) -> usize {
        let bytes: &BatchBytes = self.view.bytes[self.batch.start..].first_chunk().expect("a view is padded");
        dispatch!(tier, simd => {
            let short_keys = if self.probe.key_bytes > 4 { self.fold(simd, folded) } else { bytes };
            // Long keys are for repetitive data, where raw bytes tie so often that half the keys would be kept.
            let sampled_by = if self.probe.key_bytes > 16 { short_keys } else { bytes };
            match self.probe.sampling {
                Sampling::ALL => self.sweep::<_, false>(simd, sampled_by, short_keys, slots, entries),
                _ => self.sweep::<_, true>(simd, sampled_by, short_keys, slots, entries),
            }
        })
    }

    /// Mixes later bytes into each byte, so that the four at any position depend on the whole key there.
    #[inline(always)]
    fn fold<'a, S: Simd>(&self, simd: S, folded: &'a mut BatchBytes) -> &'a BatchBytes {
        const FACTOR: u8 = 0x6D;
        let (bytes, last_word) = (&self.view.bytes[self.batch.start..], usize::from(self.probe.key_bytes) - 4);
        let len = self.batch.len().min(BATCH) + usize::from(Sampling::SPARSEST.0);
        for at in (0..len).step_by(S::u8s::LEN) {
            let mut mixed: S::u8s = load(simd, bytes, at + last_word);
            for word in (0..last_word).step_by(4) {
                mixed = mixed * FACTOR + load::<S, S::u8s>(simd, bytes, at + word);
            }
            store(mixed, folded, at);
        }
        folded
    }

    #[inline(always)]
    fn sweep<S: Simd, const SAMPLED: bool>(
        &self,
        simd: S,
        sampled_by: &BatchBytes,
        short_keys: &BatchBytes,
        slots: &mut Column,
        entries: &mut Column,
    ) -> usize {
        // Shifting the factor drops the fourth byte from the product.
        let factor: u32 = 0x9E37_79B1 << if self.probe.key_bytes == 3 { 8 } else { 0 };
        let slot_shift = S::u32s::splat(simd, (32 - self.slot_bits) % 32);
        let first_position = self.view.origin.wrapping_add(self.batch.start as u32);
        let mut positions = S::u32s::from_fn(simd, |lane| first_position.wrapping_add(lane as u32));
        let (len, sampling, mut count) = (self.batch.len().min(BATCH), self.probe.sampling, 0);
        for at in (0..len.div_ceil(STRIDE)).map(|stride| stride * STRIDE % BATCH) {
            let in_batch = u64::MAX >> STRIDE.saturating_sub(len - at);
            let kept = if SAMPLED { sample(simd, sampled_by, at, sampling) & in_batch } else { u64::MAX };
            for first in (0..STRIDE).step_by(S::u32s::LEN) {
                let hash = words(simd, short_keys, at + first) * factor;
                let (mut slot, mut entry) = (hash >> slot_shift, (hash >> 6 << POSITION_BITS) + positions);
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
        count.min(len)
    }
}

/// A bit for each of the 64 keys from `at` that `sampling` keeps.
#[inline(always)]
fn sample<S: Simd>(simd: S, bytes: &BatchBytes, at: usize, sampling: Sampling) -> u64 {
    let mut others: u8x64<S> = load(simd, bytes, at);
    for offset in 2..usize::from(Sampling::SPARSEST.0) {
        let offset = if offset < usize::from(sampling.0) { offset } else { 0 };
        others = others.min(load::<S, u8x64<S>>(simd, bytes, at + offset));
    }
    load::<S, u8x64<S>>(simd, bytes, at + 1).simd_le(others).to_bitmask()
}
