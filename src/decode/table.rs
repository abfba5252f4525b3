//! A block's look-up tables, and the way of looping over them that suits it.

use super::entry::{Entry, Step};
use super::mix::Mix;
use super::steps;
use crate::tier;
use core::ops::Range;

/// The most index bits of the two tables.
pub(super) const TOKEN_BITS: u32 = 12;
pub(super) const DISTANCE_BITS: u32 = 8;
/// The distances come first, in room of one size, so that one register addresses both tables.
pub(super) const DISTANCE_ROOM: usize = 1 << DISTANCE_BITS;

/// The index bits of the two tables.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) token_bits: u32,
    pub(super) distance_bits: u32,
}

impl Layout {
    pub(super) const fn step_count(self) -> usize {
        1 << self.token_bits
    }

    pub(super) const fn entry_count(self) -> usize {
        DISTANCE_ROOM + self.step_count()
    }

    /// The table of tokens, and that of distances.
    #[inline]
    pub(super) fn split(self, entries: &mut [Entry]) -> (Table<'_>, Table<'_>) {
        let (distances, tokens) = entries[..self.entry_count()].split_at_mut(DISTANCE_ROOM);
        (Table(tokens), Table(&mut distances[..1 << self.distance_bits]))
    }

    /// Fills `steps` from the finished table of tokens.
    pub(super) fn copy_steps(self, entries: &[Entry], steps: &mut [Step]) {
        let tokens = &entries[DISTANCE_ROOM..self.entry_count()];
        steps::copy(tier::best(), tokens, &mut steps[..tokens.len()]);
    }
}

/// Entries, indexed by the next bits of input, while they are being written.
pub(super) struct Table<'a>(&'a mut [Entry]);

impl Table<'_> {
    pub(super) fn bits(&self) -> u32 {
        self.0.len().ilog2()
    }

    /// Makes all that is shorter than the `shortest` codeword miss, and returns the index bits that are left to add.
    #[inline(always)]
    pub(super) fn start(&mut self, shortest: u32) -> Range<u32> {
        let (first, end) = (shortest.min(self.bits() + 1), self.bits() + 1);
        self.0[..1 << (first - 1)].fill(Entry::MISS);
        first..end
    }

    /// Adds the index bit that makes `bits`, on which no entry depends yet, and returns the entries so far.
    #[inline(always)]
    pub(super) fn grow_to(&mut self, bits: u32) -> &mut [Entry] {
        let entries = &mut self.0[..1 << bits];
        entries.copy_within(..1 << (bits - 1), 1 << (bits - 1));
        entries
    }
}

/// A block's finished tables.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    /// Each token entry's [`Step`]. Only this look-up lies on the path from one step to the next, and in a table of
    /// bytes it needs no scaling, which saves a cycle, and stays in the first-level cache.
    pub(super) steps: &'a [Step],
    pub(super) entries: &'a [Entry],
    pub(super) layout: Layout,
    #[cfg_attr(not(feature = "fast"), allow(dead_code, reason = "only the unchecked loop has forms"))]
    pub(super) mix: Mix,
}

impl<'a> Tables<'a> {
    #[inline(always)]
    pub(super) fn view(&self) -> View<'a> {
        let (distances, tokens) = self.entries[..self.layout.entry_count()].split_first_chunk().expect("they fit");
        let mask = tokens.len().checked_sub(1).expect("a table has entries");
        let distance_mask = ((1 << self.layout.distance_bits) - 1) % DISTANCE_ROOM;
        View { steps: &self.steps[..=mask], tokens: &tokens[..=mask], mask, distances, distance_mask }
    }
}

/// The tables in a form that stays in registers, and whose look-ups the compiler can see to be in bounds.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    steps: &'a [Step],
    tokens: &'a [Entry],
    mask: usize,
    distances: &'a [Entry; DISTANCE_ROOM],
    distance_mask: usize,
}

impl<'a> View<'a> {
    /// The entry that `input` starts with, and the bits that it takes.
    #[inline(always)]
    pub(super) fn token(&self, input: u64) -> (&'a Entry, Step) {
        let index = input as usize & self.mask;
        (&self.tokens[index], self.steps[index])
    }

    #[inline(always)]
    pub(super) fn distance(&self, input: u64) -> &'a Entry {
        &self.distances[input as usize & self.distance_mask]
    }
}
