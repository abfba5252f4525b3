//! A block's look-up tables, and the way of looping over them that suits it.

use super::entry::{Entry, Step};
use super::mix::Mix;
use core::ops::Range;

/// The most index bits of the two tables.
pub(super) const TOKEN_BITS: u32 = 12;
pub(super) const DISTANCE_BITS: u32 = 9;

/// The index bits of the two tables, which lie one after the other.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) token_bits: u32,
    pub(super) distance_bits: u32,
}

impl Layout {
    pub(super) const fn slot_count(self) -> usize {
        (1 << self.token_bits) + (1 << self.distance_bits)
    }
}

/// Memory for entries.
pub(super) struct Slots<'a> {
    /// Each entry's [`Step`]. Only this look-up lies on the path from one step to the next, and in a table of
    /// bytes it needs no scaling, which saves a cycle, and stays in the first-level cache.
    pub(super) steps: &'a mut [Step],
    pub(super) entries: &'a mut [Entry],
}

impl<'a> Slots<'a> {
    /// The table of tokens, and that of distances.
    #[inline]
    pub(super) fn split(self, layout: Layout) -> (Table<'a>, Table<'a>) {
        let (tokens, all) = (1 << layout.token_bits, layout.slot_count());
        let (steps, entries) = (self.steps[..all].split_at_mut(tokens), self.entries[..all].split_at_mut(tokens));
        (Table(Slots { steps: steps.0, entries: entries.0 }), Table(Slots { steps: steps.1, entries: entries.1 }))
    }
}

/// Entries, indexed by the next bits of input, while they are being written.
pub(super) struct Table<'a>(Slots<'a>);

impl Table<'_> {
    pub(super) fn bits(&self) -> u32 {
        self.0.entries.len().ilog2()
    }

    /// Makes all that is shorter than the `shortest` codeword miss, and returns the index bits that are left to add.
    #[inline(always)]
    pub(super) fn start(&mut self, shortest: u32) -> Range<u32> {
        let (first, end) = (shortest.min(self.bits() + 1), self.bits() + 1);
        self.0.steps[..1 << (first - 1)].fill(Step::MISS);
        self.0.entries[..1 << (first - 1)].fill(Entry::MISS);
        first..end
    }

    /// Adds the index bit that makes `bits`, on which no entry depends yet. Returns a function that sets one entry.
    #[inline(always)]
    pub(super) fn grow_to(&mut self, bits: u32) -> impl FnMut(usize, Entry) {
        let half = 1 << (bits - 1);
        let (steps, entries) = (&mut self.0.steps[..2 * half], &mut self.0.entries[..2 * half]);
        steps.copy_within(..half, half);
        entries.copy_within(..half, half);
        move |index, entry| (entries[index], steps[index]) = (entry, entry.step)
    }
}

/// A finished table, in a form that stays in registers, and whose look-ups the compiler can see to be in bounds.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    steps: &'a [Step],
    entries: &'a [Entry],
    mask: usize,
}

impl<'a> View<'a> {
    #[inline(always)]
    fn new(steps: &'a [Step], entries: &'a [Entry]) -> Self {
        let mask = entries.len().checked_sub(1).expect("a table has entries");
        Self { steps: &steps[..=mask], entries: &entries[..=mask], mask }
    }

    /// The entry that `input` starts with, and the bits that it takes.
    #[inline(always)]
    pub(super) fn get(self, input: u64) -> (&'a Entry, Step) {
        let index = input as usize & self.mask;
        (&self.entries[index], self.steps[index])
    }
}

/// A block's finished tables.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    pub(super) steps: &'a [Step],
    pub(super) entries: &'a [Entry],
    pub(super) layout: Layout,
    #[cfg_attr(not(feature = "fast"), allow(dead_code, reason = "only the unchecked loop has forms"))]
    pub(super) mix: Mix,
}

impl<'a> Tables<'a> {
    /// The table of tokens, and that of distances.
    #[inline(always)]
    pub(super) fn views(&self) -> (View<'a>, View<'a>) {
        let (tokens, all) = (1 << self.layout.token_bits, self.layout.slot_count());
        let (steps, entries) = (self.steps[..all].split_at(tokens), self.entries[..all].split_at(tokens));
        (View::new(steps.0, entries.0), View::new(steps.1, entries.1))
    }
}
