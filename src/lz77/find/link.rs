//! Links each key to its last occurrence.

use alloc::vec::Vec;

use super::hash::{Entry, Hashed, Probe, Sampling};
use crate::lz77::column::{BATCH, Column, Room};
use crate::tier::indices;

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
        const GROUP: usize = 4;
        let (count, mut previous) = (hashed.count, Column::<Entry>::new(room));
        let table = self.entries.as_mut_slice();
        for group in indices(count.min(BATCH) / GROUP) {
            let at = GROUP * group;
            let [a, b, c, d] = [hashed.key(at), hashed.key(at + 1), hashed.key(at + 2), hashed.key(at + 3)];
            let [a, b, c, d] = [swap(table, a), swap(table, b), swap(table, c), swap(table, d)];
            previous.set(at, a);
            previous.set(at + 1, b);
            previous.set(at + 2, c);
            previous.set(at + 3, d);
        }
        (count - count % GROUP..count).for_each(|at| previous.set(at, swap(table, hashed.key(at))));
        Links { count, entries: hashed.entries, previous }
    }
}

#[inline(always)]
fn swap(table: &mut [Entry], (slot, entry): (usize, Entry)) -> Entry {
    let previous = table[slot];
    table[slot] = entry;
    previous
}
