//! A block's look-up tables, and the way of looping over them that suits it.

use super::entry::{Entry, NARROW, WIDE};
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
    /// Each entry's [`Entry::bits`]. Only this look-up lies on the path from one step to the next, and in a table of
    /// bytes it needs no scaling, which saves a cycle, and stays in the first-level cache.
    pub(super) bits: &'a mut [u8],
    pub(super) entries: &'a mut [Entry],
}

impl<'a> Slots<'a> {
    /// The table of tokens, and that of distances.
    #[inline]
    pub(super) fn split(self, layout: Layout) -> (Table<'a>, Table<'a>) {
        let (tokens, all) = (1 << layout.token_bits, layout.slot_count());
        let (bits, entries) = (self.bits[..all].split_at_mut(tokens), self.entries[..all].split_at_mut(tokens));
        (Table(Slots { bits: bits.0, entries: entries.0 }), Table(Slots { bits: bits.1, entries: entries.1 }))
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
        self.0.bits[..1 << (first - 1)].fill(0);
        self.0.entries[..1 << (first - 1)].fill(Entry::MISS);
        first..end
    }

    /// Adds the index bit that makes `bits`, on which no entry depends yet. Returns a function that sets one entry.
    #[inline(always)]
    pub(super) fn grow_to(&mut self, bits: u32) -> impl FnMut(usize, Entry) {
        let half = 1 << (bits - 1);
        let (bits, entries) = (&mut self.0.bits[..2 * half], &mut self.0.entries[..2 * half]);
        bits.copy_within(..half, half);
        entries.copy_within(..half, half);
        move |index, entry| (entries[index], bits[index]) = (entry, entry.bits())
    }
}

/// A finished table, in a form that stays in registers, and whose look-ups the compiler can see to be in bounds.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    bits: &'a [u8],
    entries: &'a [Entry],
    mask: usize,
}

impl<'a> View<'a> {
    #[inline(always)]
    fn new(bits: &'a [u8], entries: &'a [Entry]) -> Self {
        let mask = entries.len().checked_sub(1).expect("a table has entries");
        Self { bits: &bits[..=mask], entries: &entries[..=mask], mask }
    }

    /// The entry that `input` starts with, and the bits that it takes.
    #[inline(always)]
    pub(super) fn get(self, input: u64) -> (&'a Entry, u32) {
        let index = input as usize & self.mask;
        (&self.entries[index], self.bits[index].into())
    }
}

/// What most of a block's tokens are, judged by their code lengths.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mix {
    /// Matches are so rare that branching on them is cheaper than a copy at every step.
    Literals,
    ShortMatches,
    /// So many matches exceed a narrow copy that a wide one at every step is cheaper than branching on them.
    LongMatches,
}

impl Mix {
    /// The longest match that an entry holds whole.
    pub(super) fn width(self) -> usize {
        if self == Self::LongMatches { WIDE } else { NARROW }
    }
}

/// A block's finished tables.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    pub(super) bits: &'a [u8],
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
        let (bits, entries) = (self.bits[..all].split_at(tokens), self.entries[..all].split_at(tokens));
        (View::new(bits.0, entries.0), View::new(bits.1, entries.1))
    }
}
