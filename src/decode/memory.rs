//! Where a block's tables lie: on the heap, inside the decoder, or for the fixed codes in the program itself.

use super::build::{Builder, build_singles};
use super::dialect::Dialect;
use super::entry::{Entry, Step};
use super::mix::Mix;
use super::table::{DISTANCE_BITS, Layout, Slots, TOKEN_BITS, Tables};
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
        if self.entries.len() > SMALL.slot_count() {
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
        if self.entries.len() < layout.slot_count() {
            // Room for the largest distance table too, so that only the other one makes the memory grow.
            let distance_bits = layout.distance_bits.max(layout.token_bits.saturating_sub(2)).min(DISTANCE_BITS);
            let count = Layout { distance_bits, ..layout }.slot_count();
            (self.steps, self.entries) = (alloc::vec![Step::MISS; count], alloc::vec![Entry::MISS; count]);
        }
        self.builder.build(codes, dialect, layout, Slots { steps: &mut self.steps, entries: &mut self.entries })
    }

    #[inline]
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_> {
        Tables { steps: &self.steps, entries: &self.entries, layout, mix }
    }
}

/// Room for `N` entries, in the value itself.
#[derive(Clone)]
pub(super) struct Inline<const N: usize = { SMALL.slot_count() }> {
    steps: [Step; N],
    entries: [Entry; N],
}

impl TableMemory for Inline {
    const NEW: Self = Self { steps: [Step::MISS; _], entries: [Entry::MISS; _] };
    const LARGEST: Layout = SMALL;

    #[inline]
    fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout) -> Mix {
        build_singles(codes, dialect, layout, Slots { steps: &mut self.steps, entries: &mut self.entries })
    }

    #[inline]
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_> {
        Tables { steps: &self.steps, entries: &self.entries, layout, mix }
    }
}

/// Tables for DEFLATE's fixed codes, which most short messages use, so that those build nothing.
pub(super) static FIXED_TABLES: Tables = {
    const LAYOUT: Layout = Layout { token_bits: 9, distance_bits: FIXED_DISTANCE_BITS as u32 };
    static MEMORY: Inline<{ LAYOUT.slot_count() }> = {
        let (mut memory, mut index) = (Inline { steps: [Step::MISS; _], entries: [Entry::MISS; _] }, 0);
        while index < LAYOUT.slot_count() {
            let entry = if index < 1 << LAYOUT.token_bits {
                let (symbol, bits) = FIXED_CODES.litlen.decode(index as u64);
                Entry::litlen(symbol, bits, Dialect::Deflate)
            } else {
                let (slot, bits) = FIXED_CODES.distance.decode(index as u64);
                Entry::distance(slot, bits, Dialect::Deflate)
            };
            (memory.steps[index], memory.entries[index]) = (entry.step, entry);
            index += 1;
        }
        memory
    };
    Tables { steps: &MEMORY.steps, entries: &MEMORY.entries, layout: LAYOUT, mix: Mix::Literals }
};
