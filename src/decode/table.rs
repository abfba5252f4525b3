//! A block's look-up tables, and the way of looping over them that suits it.

use super::entry::{Entry, NARROW, WIDE};
use alloc::vec::Vec;

/// The most index bits of the two tables.
pub(super) const TOKEN_BITS: u32 = 12;
pub(super) const DISTANCE_BITS: u32 = 9;

/// Entries, indexed by the next bits of input. Once cleared, both lists have the same power of two as their length.
#[derive(Clone, Default)]
pub(super) struct Table {
    /// Each entry's [`Entry::bits`]. Only this look-up lies on the path from one step to the next, and in a table of
    /// bytes it needs no scaling, which saves a cycle, and stays in the first-level cache.
    bits: Vec<u8>,
    entries: Vec<Entry>,
}

impl Table {
    /// Starts again with `bits` index bits that all miss, and room to grow to `most_bits`.
    pub(super) fn clear(&mut self, bits: u32, most_bits: u32) {
        self.bits.clear();
        self.bits.reserve_exact(1 << most_bits);
        self.bits.resize(1 << bits, 0);
        self.entries.clear();
        self.entries.reserve_exact(1 << most_bits);
        self.entries.resize(1 << bits, Entry::MISS);
    }

    /// Adds an index bit, on which no entry depends yet.
    pub(super) fn double(&mut self) {
        self.bits.extend_from_within(..);
        self.entries.extend_from_within(..);
    }

    /// A function that sets one entry.
    #[inline(always)]
    pub(super) fn setter(&mut self) -> impl FnMut(usize, Entry) {
        let entries = &mut self.entries[..];
        let bits = &mut self.bits[..entries.len()];
        move |index, entry| (entries[index], bits[index]) = (entry, entry.bits())
    }

    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        let mask = self.entries.len().checked_sub(1).expect("the table has been built");
        View { bits: &self.bits[..=mask], entries: &self.entries[..=mask], mask }
    }
}

/// A [`Table`] in a form that stays in registers, and whose look-ups the compiler can see to be in bounds.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    bits: &'a [u8],
    entries: &'a [Entry],
    mask: usize,
}

impl<'a> View<'a> {
    /// The entry that `input` starts with, and the bits that it takes.
    #[inline(always)]
    pub(super) fn get(self, input: u64) -> (&'a Entry, u32) {
        let index = input as usize & self.mask;
        (&self.entries[index], self.bits[index].into())
    }
}

/// What most of a block's tokens are, judged by their code lengths.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Mix {
    /// Matches are so rare that branching on them is cheaper than a copy at every step.
    Literals,
    #[default]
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

#[derive(Clone, Default)]
pub(super) struct Tables {
    pub(super) tokens: Table,
    pub(super) distances: Table,
    pub(super) mix: Mix,
}
