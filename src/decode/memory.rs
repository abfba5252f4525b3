//! Where a block's tables lie: on the heap, inside the decoder, or for the fixed codes in the program itself.

use super::build::{Builder, build_singles};
use super::dialect::Dialect;
use super::entry::{Entry, Step};
use super::mix::Mix;
use super::table::{DISTANCE_BITS, DISTANCE_ROOM, Layout, TOKEN_BITS, Tables};
use super::token::{Codes, FIXED_CODES};
use crate::format::symbols::FIXED_DISTANCE_BITS;
use alloc::vec::Vec;

/// The largest tables that a decoder keeps between messages, or holds with no heap.
pub(super) const SMALL: Layout = Layout { token_bits: 10, distance_bits: 8 };

pub(super) trait TableMemory {
    const NEW: Self;
    const LARGEST: Layout;

    /// Builds the tables for `codes`, and returns the loop that suits them.
    fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout) -> Mix;

    /// The tables that were last built.
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_>;
}

/// Takes from the heap as much as the largest tables so far needed.
#[derive(Clone)]
pub(super) struct Growing {
    steps: Vec<Step>,
    entries: Vec<Entry>,
    builder: Builder,
}

impl Growing {
    /// Frees what [`SMALL`] tables do not need.
    pub(super) fn trim(&mut self) {
        const MOST_FOR_LISTS: usize = 6 << 10;
        if self.entries.len() > SMALL.entry_count() {
            (self.steps, self.entries) = (Vec::new(), Vec::new());
        }
        if self.builder.held() > MOST_FOR_LISTS {
            self.builder = Builder::NEW;
        }
    }
}

impl TableMemory for Growing {
    const NEW: Self = Self { steps: Vec::new(), entries: Vec::new(), builder: Builder::NEW };
    const LARGEST: Layout = Layout { token_bits: TOKEN_BITS, distance_bits: DISTANCE_BITS };

    fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout) -> Mix {
        if self.entries.len() < layout.entry_count() {
            self.steps = alloc::vec![Step::MISS; layout.step_count()];
            self.entries = alloc::vec![Entry::MISS; layout.entry_count()];
        }
        let mix = self.builder.build(codes, dialect, layout, &mut self.entries);
        layout.copy_steps(&self.entries, &mut self.steps);
        mix
    }

    #[inline]
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_> {
        Tables { steps: &self.steps, entries: &self.entries, layout, mix }
    }
}

/// Room for [`SMALL`] tables, in the value itself.
#[derive(Clone)]
pub(super) struct Inline {
    steps: [Step; SMALL.step_count()],
    entries: [Entry; SMALL.entry_count()],
}

impl TableMemory for Inline {
    const NEW: Self = Self { steps: [Step::MISS; _], entries: [Entry::MISS; _] };
    const LARGEST: Layout = SMALL;

    #[inline]
    fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout) -> Mix {
        let mix = build_singles(codes, dialect, layout, &mut self.entries);
        layout.copy_steps(&self.entries, &mut self.steps);
        mix
    }

    #[inline]
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_> {
        Tables { steps: &self.steps, entries: &self.entries, layout, mix }
    }
}

/// Tables for DEFLATE's fixed codes, which most short messages use, so that those build nothing.
pub(super) static FIXED_TABLES: Tables = {
    const LAYOUT: Layout = Layout { token_bits: 9, distance_bits: FIXED_DISTANCE_BITS as u32 };
    static MEMORY: ([Step; LAYOUT.step_count()], [Entry; LAYOUT.entry_count()]) = {
        let (mut steps, mut entries, mut index) = ([Step::MISS; _], [Entry::MISS; _], 0);
        while index < LAYOUT.step_count() {
            let (symbol, bits) = FIXED_CODES.litlen.decode(index as u64);
            entries[DISTANCE_ROOM + index] = Entry::litlen(symbol, bits, Dialect::Deflate);
            steps[index] = entries[DISTANCE_ROOM + index].step;
            let (slot, bits) = FIXED_CODES.distance.decode(index as u64);
            entries[index % DISTANCE_ROOM] = Entry::distance(slot, bits, Dialect::Deflate);
            index += 1;
        }
        (steps, entries)
    };
    Tables { steps: &MEMORY.0, entries: &MEMORY.1, layout: LAYOUT, mix: Mix::Literals }
};
