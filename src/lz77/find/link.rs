//! Links each key to its last occurrence, and sifts out the links that are not worth measuring.

use alloc::vec::Vec;
use core::ops::Range;

use fearless_simd::prelude::*;

use super::{BATCH, Column, Probe, Sampling, measure};
use crate::format::symbols::WINDOW;
use crate::lz77::window::{MARGIN, View};
use crate::tier::vector::{delayed, load, store, words};
use crate::tier::{Tier, dispatch};

/// An entry is a position plus spare bits of the key's hash, shifted by this much. The difference of two entries is
/// then small only if their keys agree and lie close. Sums wrap, and a false link just fails to measure up.
pub(super) const POSITION_BITS: u32 = 20;

/// A link that continues the one before is measured again this often, which bounds each measurement.
pub(super) const STRETCH: usize = 128;

/// The last entry for each hash.
#[derive(Clone)]
pub(crate) struct Table {
    probe: Probe,
    entries: Vec<u32>,
}

impl Default for Table {
    /// Must be emptied before use.
    fn default() -> Table {
        Table { probe: Probe { key_bytes: 4, sampling: Sampling::ALL }, entries: Vec::new() }
    }
}

impl Table {
    /// Empties the table and gives it a new size.
    pub(crate) fn empty(&mut self, slot_bits: u32) {
        self.entries.clear();
        self.entries.resize(1 << slot_bits, 0);
    }

    /// The entries of other keys do no harm, and are soon replaced.
    pub(crate) fn set_probe(&mut self, probe: Probe) {
        self.probe = probe;
    }

    pub(crate) fn probe(&self) -> Probe {
        self.probe
    }

    pub(super) fn slot_bits(&self) -> u32 {
        self.entries.len().ilog2()
    }

    /// Puts each entry in its slot, and what was there in `previous`.
    #[inline(never)]
    pub(super) fn link(&mut self, slots: &[u32], entries: &Column, previous: &mut Column) {
        const UNROLL: usize = 8;
        let table = self.entries.as_mut_slice();
        let (groups, rest) = slots.as_chunks::<UNROLL>();
        let columns = entries.as_chunks::<UNROLL>().0.iter().zip(previous.as_chunks_mut::<UNROLL>().0);
        for (slots, (entries, previous)) in groups.iter().zip(columns) {
            for i in 0..UNROLL {
                previous[i] = core::mem::replace(&mut table[slots[i] as usize], entries[i]);
            }
        }
        for (i, &slot) in (slots.len() - rest.len()..).zip(rest) {
            previous[i] = core::mem::replace(&mut table[slot as usize], entries[i]);
        }
    }
}

/// Links without a table: to the byte before, wherever it starts a run of four.
pub(super) fn runs(tier: Tier, view: View, batch: Range<usize>, entries: &mut Column, previous: &mut Column) -> usize {
    #[inline(always)]
    fn sweep<S: Simd>(simd: S, view: View, batch: Range<usize>, entries: &mut Column, previous: &mut Column) {
        for at in batch.clone().step_by(S::u32s::LEN) {
            let positions = S::u32s::from_fn(simd, |lane| lane as u32) + view.origin.wrapping_add(at as u32);
            let word = words(simd, view.bytes, at - 1);
            let in_run = (word << 8).simd_eq(word & !0xFF);
            store(positions, entries, at - batch.start);
            store(in_run.select(positions - 1, positions), previous, at - batch.start);
        }
    }
    dispatch!(tier, simd => sweep(simd, view, batch.clone(), entries, previous));
    batch.len()
}

/// Keeps as candidates the links that stay in the history and do not just repeat a neighbour's distance.
pub(super) fn sift(
    tier: Tier,
    view: View,
    max_distance: u32,
    count: usize,
    entries: &Column,
    previous: &mut Column,
    candidates: &mut Column,
) -> usize {
    #[inline(always)]
    fn sweep<S: Simd>(
        simd: S,
        origin: u32,
        max_distance: u32,
        count: usize,
        entries: &Column,
        previous: &mut Column,
        candidates: &mut Column,
    ) -> usize {
        // The lanes past the end link to themselves, which is no distance.
        store(load::<S, S::u32s>(simd, entries, count), previous, count);
        let (mut before, mut kept) = (S::u32s::splat(simd, u32::MAX), 0);
        for at in (0..count.min(BATCH)).step_by(S::u32s::LEN) {
            let entry: S::u32s = load(simd, entries, at);
            let offset = (entry - load::<S, S::u32s>(simd, previous, at) - 1).min(WINDOW as u32);
            let index = (entry - origin) & 0xFFFF;
            let stretch = (index & !(STRETCH as u32 - 1)) << 16 | offset;
            let keep = offset.simd_lt((index - MARGIN as u32).min(max_distance))
                & stretch.simd_ne(delayed::<S, 1>(before, stretch))
                & stretch.simd_ne(delayed::<S, 2>(before, stretch));
            store(measure::candidates::<S>(index, offset).compress(keep), candidates, kept % BATCH);
            (kept, before) = (kept + keep.to_bitmask().count_ones() as usize, stretch);
        }
        kept
    }
    dispatch!(tier, simd => sweep(simd, view.origin, max_distance, count, entries, previous, candidates))
}
