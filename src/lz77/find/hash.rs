//! Turns the key at each position into a table slot and the entry to put there.

use core::ops::Range;

use crate::lz77::column::{BATCH, Column, Room, packed};
use crate::lz77::window::View;
use crate::tier::{Tier, dispatch, indices};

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

    /// Three bytes leave too little to sample by.
    pub(crate) fn shortest_key(self) -> u8 {
        if self == Sampling::ALL { 3 } else { 4 }
    }

    #[inline(always)]
    fn keeps(self, bytes: &BatchBytes, at: usize) -> bool {
        if self.0 == Sampling::ALL.0 {
            return true;
        }
        let mut offset = 0;
        while offset < self.0 as usize && bytes[at + 1] <= bytes[at + offset] {
            offset += 1;
        }
        offset == self.0 as usize
    }
}

packed! {
    /// An index in a table.
    pub(super) struct Slot;
}

packed! {
    /// A position in the stream, plus spare bits of its key's hash far above it. The difference of two entries is thus
    /// small only if their keys agree and lie close. Sums wrap, and a false link just fails to measure up.
    pub(super) struct Entry;
}

const POSITION_BITS: u32 = 20;
/// The lowest bits of a product are poorly mixed.
const POOR_BITS: u32 = 6;

impl Entry {
    #[inline(always)]
    pub(super) fn new(hash: u32, position: u32) -> Entry {
        Entry((hash >> POOR_BITS << POSITION_BITS).wrapping_add(position))
    }

    /// Its key's place in a view with this origin.
    #[inline(always)]
    pub(super) fn index(self, origin: u32) -> u32 {
        self.0.wrapping_sub(origin) & 0xFFFF
    }

    /// The distance less one to an `earlier` entry. It is far beyond the window if they are one, or their keys differ.
    #[inline(always)]
    pub(super) fn offset_to(self, earlier: Entry) -> u32 {
        self.0.wrapping_sub(earlier.0).wrapping_sub(1)
    }
}

/// The sampled keys of a batch, in order.
pub(super) struct Hashed<'a> {
    pub(super) count: usize,
    pub(super) slots: Column<'a, Slot>,
    pub(super) entries: Column<'a, Entry>,
}

impl Hashed<'_> {
    /// A key's index in the table, and its entry.
    #[inline(always)]
    pub(super) fn key(&self, nth: usize) -> (usize, Entry) {
        (self.slots.get(nth).0 as usize, self.entries.get(nth))
    }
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

const FOLD_FACTOR: u8 = 0x6D;

impl Keys<'_> {
    pub(super) fn hash<'a>(&self, tier: Tier, folded: &mut BatchBytes, rooms: [&'a mut Room; 2]) -> Hashed<'a> {
        let bytes: &BatchBytes = self.view.bytes[self.batch.start..].first_chunk().expect("a view is padded");
        let mut short_keys = bytes;
        if self.probe.key_bytes > 4 {
            dispatch!(tier, simd => kernel::fold(simd, self, folded), else self.fold(folded));
            short_keys = folded;
        }
        // Long keys match only in repetitive data, where raw bytes tie so often that half the keys would be kept.
        let sampled_by = if self.probe.key_bytes > 16 { short_keys } else { bytes };
        dispatch!(tier,
            simd => match self.probe.sampling {
                Sampling::ALL => kernel::sweep::<_, false>(simd, self, sampled_by, short_keys, rooms),
                _ => kernel::sweep::<_, true>(simd, self, sampled_by, short_keys, rooms),
            },
            else self.sweep(sampled_by, short_keys, rooms))
    }

    /// Mixes later bytes into each byte, so that the four at any position depend on the whole key there.
    fn fold(&self, folded: &mut BatchBytes) {
        let (bytes, last_word) = (&self.view.bytes[self.batch.start..], usize::from(self.probe.key_bytes) - 4);
        for at in indices(self.folded_len()) {
            let (mut mixed, mut word) = (bytes[at + last_word], 0);
            while word < last_word {
                mixed = mixed.wrapping_mul(FOLD_FACTOR).wrapping_add(bytes[at + word]);
                word += 4;
            }
            folded[at] = mixed;
        }
    }

    #[inline(always)]
    fn folded_len(&self) -> usize {
        self.batch.len().min(BATCH) + usize::from(Sampling::SPARSEST.0)
    }

    fn sweep<'a>(
        &self,
        sampled_by: &BatchBytes,
        short_keys: &BatchBytes,
        [slots, entries]: [&'a mut Room; 2],
    ) -> Hashed<'a> {
        let (mut slots, mut entries, mut count) = (Column::<Slot>::new(slots), Column::<Entry>::new(entries), 0);
        let (factor, first_position) = (self.factor(), self.view.origin.wrapping_add(self.batch.start as u32));
        let mut key = u32::from_le_bytes([0, short_keys[0], short_keys[1], short_keys[2]]);
        for at in indices(self.batch.len()) {
            key = key >> 8 | (short_keys[at + 3] as u32) << 24;
            if self.probe.sampling.keeps(sampled_by, at) {
                let hash = key.wrapping_mul(factor);
                slots.set(count, Slot(hash >> (32 - self.slot_bits)));
                entries.set(count, Entry::new(hash, first_position.wrapping_add(at as u32)));
                count += 1;
            }
        }
        Hashed { count, slots, entries }
    }

    /// Shifting the factor drops the fourth byte from the product.
    #[inline(always)]
    fn factor(&self) -> u32 {
        0x9E37_79B1 << if self.probe.key_bytes == 3 { 8 } else { 0 }
    }
}

#[cfg(vectors)]
pub(super) mod kernel {
    use fearless_simd::{prelude::*, u8x64};

    use super::*;
    use crate::tier::vector::{load, store, words};

    #[inline(always)]
    fn entries<S: Simd>(hashes: S::u32s, positions: S::u32s) -> Entry<S::u32s> {
        Entry((hashes >> POOR_BITS << POSITION_BITS) + positions)
    }

    /// [`Entry::index`] and [`Entry::offset_to`].
    #[inline(always)]
    pub(in crate::lz77::find) fn indexes_and_offsets<S: Simd>(
        entries: Entry<S::u32s>,
        origin: u32,
        earlier: Entry<S::u32s>,
    ) -> (S::u32s, S::u32s) {
        ((entries.0 - origin) & 0xFFFF, entries.0 - earlier.0 - 1)
    }

    #[inline(always)]
    pub(super) fn fold<S: Simd>(simd: S, keys: &Keys, folded: &mut BatchBytes) {
        let (bytes, last_word) = (&keys.view.bytes[keys.batch.start..], usize::from(keys.probe.key_bytes) - 4);
        for at in (0..keys.folded_len()).step_by(S::u8s::LEN) {
            let mut mixed: S::u8s = load(simd, bytes, at + last_word);
            for word in (0..last_word).step_by(4) {
                mixed = mixed * FOLD_FACTOR + load::<S, S::u8s>(simd, bytes, at + word);
            }
            store(mixed, folded, at);
        }
    }

    #[inline(always)]
    pub(super) fn sweep<'a, S: Simd, const SAMPLED: bool>(
        simd: S,
        keys: &Keys,
        sampled_by: &BatchBytes,
        short_keys: &BatchBytes,
        [slots, entries]: [&'a mut Room; 2],
    ) -> Hashed<'a> {
        let (mut slots, mut entries) = (Column::<Slot>::new(slots), Column::<Entry>::new(entries));
        let (factor, slot_shift) = (keys.factor(), S::u32s::splat(simd, (32 - keys.slot_bits) % 32));
        let first_position = keys.view.origin.wrapping_add(keys.batch.start as u32);
        let mut positions = S::u32s::from_fn(simd, |lane| first_position.wrapping_add(lane as u32));
        let (len, sampling, mut count) = (keys.batch.len().min(BATCH), keys.probe.sampling, 0);
        for at in (0..len.div_ceil(STRIDE)).map(|stride| stride * STRIDE % BATCH) {
            let in_batch = u64::MAX >> STRIDE.saturating_sub(len - at);
            let kept = if SAMPLED { sample(simd, sampled_by, at, sampling) & in_batch } else { u64::MAX };
            for first in (0..STRIDE).step_by(S::u32s::LEN) {
                let hash = words(simd, short_keys, at + first) * factor;
                let (slot, entry) = (Slot(hash >> slot_shift), self::entries::<S>(hash, positions));
                let kept = kept >> first & ((1 << S::u32s::LEN) - 1);
                if SAMPLED {
                    let mask = S::mask32s::from_bitmask(simd, kept);
                    slots.keep(simd, count, slot, mask);
                    entries.keep(simd, count, entry, mask);
                } else {
                    slots.store(simd, count % BATCH, slot);
                    entries.store(simd, count % BATCH, entry);
                }
                count += kept.count_ones() as usize;
                positions += S::u32s::LEN as u32;
            }
        }
        Hashed { count: count.min(len), slots, entries }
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
}
