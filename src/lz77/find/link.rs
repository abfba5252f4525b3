//! Links each key to its last occurrence.

use alloc::vec::Vec;
use core::ops::Range;

use super::hash::{Entry, Hashed, Probe, Sampling};
use crate::lz77::column::{BATCH, Column, Room};
use crate::lz77::window::View;
use crate::tier::{Tier, dispatch};

/// The entries of a batch's keys, each with the one that last had its slot.
pub(super) struct Links<'a> {
    pub(super) count: usize,
    pub(super) entries: Column<'a, Entry>,
    pub(super) previous: Column<'a, Entry>,
}

/// The last entry for each hash.
#[derive(Clone)]
pub(crate) struct Table {
    probe: Probe,
    entries: Vec<Entry>,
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
        self.entries.resize(1 << slot_bits, Entry::default());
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

    /// Puts each entry in its slot.
    #[inline(never)]
    pub(super) fn link<'a>(&mut self, hashed: Hashed<'a>, room: &'a mut Room) -> Links<'a> {
        const UNROLL: usize = 8;
        let (Hashed { count, slots, entries }, mut previous) = (hashed, Column::<Entry>::new(room));
        let table = self.entries.as_mut_slice();
        let mut link = |at| previous.set(at, core::mem::replace(&mut table[slots.get(at).index()], entries.get(at)));
        for group in 0..count.min(BATCH) / UNROLL {
            for at in 0..UNROLL {
                link(UNROLL * group + at);
            }
        }
        (count - count % UNROLL..count).for_each(link);
        Links { count, entries, previous }
    }
}

/// Links without a table: to the byte before, wherever it starts a run of four, and elsewhere to the key itself.
pub(super) fn runs<'a>(
    tier: Tier,
    view: View,
    batch: Range<usize>,
    [entries, previous]: [&'a mut Room; 2],
) -> Links<'a> {
    let mut links = Links { count: batch.len(), entries: Column::new(entries), previous: Column::new(previous) };
    dispatch!(tier, simd => kernel::link_runs(simd, view, batch, &mut links), else link_runs(view, batch, &mut links));
    links
}

fn link_runs(view: View, batch: Range<usize>, links: &mut Links) {
    for (nth, at) in batch.enumerate() {
        let (bytes, position) = (view.bytes, view.origin.wrapping_add(at as u32));
        let in_run = bytes[at - 1] == bytes[at] && bytes[at] == bytes[at + 1] && bytes[at] == bytes[at + 2];
        links.entries.set(nth, Entry::new(0, position));
        links.previous.set(nth, Entry::new(0, position.wrapping_sub(in_run as u32)));
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::prelude::*;

    use super::*;
    use crate::lz77::find::hash::kernel::entries;
    use crate::tier::vector::words;

    #[inline(always)]
    pub(super) fn link_runs<S: Simd>(simd: S, view: View, batch: Range<usize>, links: &mut Links) {
        let no_hash = S::u32s::splat(simd, 0);
        for at in batch.clone().step_by(S::u32s::LEN) {
            let positions = S::u32s::from_fn(simd, |lane| lane as u32) + view.origin.wrapping_add(at as u32);
            let word = words(simd, view.bytes, at - 1);
            let in_run = (word << 8).simd_eq(word & !0xFF);
            links.entries.store(simd, at - batch.start, entries::<S>(no_hash, positions));
            links.previous.store(
                simd,
                at - batch.start,
                entries::<S>(no_hash, in_run.select(positions - 1, positions)),
            );
        }
    }
}
