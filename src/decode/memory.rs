//! Where a block's tables lie: on the heap, inside the decoder, or for the fixed codes in the program itself.

use super::build::{Builder, build_singles};
use super::dialect::Dialect;
use super::entry::Entry;
use super::table::{DISTANCE_BITS, Layout, Mix, Slots, TOKEN_BITS, Tables};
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
    bits: Vec<u8>,
    entries: Vec<Entry>,
    builder: Builder,
}

impl Growing {
    /// Frees what [`SMALL`] tables do not need.
    pub(super) fn trim(&mut self) {
        const MOST_FOR_LISTS: usize = 6 << 10;
        if self.entries.len() > SMALL.slot_count() {
            (self.bits, self.entries) = (Vec::new(), Vec::new());
        }
        if self.builder.held() > MOST_FOR_LISTS {
            self.builder = Builder::NEW;
        }
    }
}

impl TableMemory for Growing {
    const NEW: Self = Self { bits: Vec::new(), entries: Vec::new(), builder: Builder::NEW };
    const LARGEST: Layout = Layout { token_bits: TOKEN_BITS, distance_bits: DISTANCE_BITS };

    fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout) -> Mix {
        if self.entries.len() < layout.slot_count() {
            // Room for the largest distance table too, so that only the other one makes the memory grow.
            let distance_bits = layout.distance_bits.max(layout.token_bits.saturating_sub(2)).min(DISTANCE_BITS);
            let count = Layout { distance_bits, ..layout }.slot_count();
            (self.bits, self.entries) = (alloc::vec![0; count], alloc::vec![Entry::NOTHING; count]);
        }
        self.builder.build(codes, dialect, layout, Slots { bits: &mut self.bits, entries: &mut self.entries })
    }

    #[inline]
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_> {
        Tables { bits: &self.bits, entries: &self.entries, layout, mix }
    }
}

/// Room for `N` entries, in the value itself.
#[derive(Clone)]
pub(super) struct Inline<const N: usize = { SMALL.slot_count() }> {
    bits: [u8; N],
    entries: [Entry; N],
}

impl TableMemory for Inline {
    const NEW: Self = Self { bits: [0; _], entries: [Entry::NOTHING; _] };
    const LARGEST: Layout = SMALL;

    #[inline]
    fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout) -> Mix {
        build_singles(codes, dialect, layout, Slots { bits: &mut self.bits, entries: &mut self.entries })
    }

    #[inline]
    fn tables(&self, layout: Layout, mix: Mix) -> Tables<'_> {
        Tables { bits: &self.bits, entries: &self.entries, layout, mix }
    }
}

/// Tables for DEFLATE's fixed codes, which most short messages use, so that those build nothing.
pub(super) static FIXED_TABLES: Tables = {
    const LAYOUT: Layout = Layout { token_bits: 9, distance_bits: FIXED_DISTANCE_BITS as u32 };
    static MEMORY: Inline<{ LAYOUT.slot_count() }> = {
        let (mut memory, mut index) = (Inline { bits: [0; _], entries: [Entry::NOTHING; _] }, 0);
        while index < LAYOUT.slot_count() {
            let entry = if index < 1 << LAYOUT.token_bits {
                let (symbol, bits) = FIXED_CODES.litlen.decode(index as u64);
                Entry::litlen(symbol, bits, Dialect::Deflate)
            } else {
                let (slot, bits) = FIXED_CODES.distance.decode(index as u64);
                Entry::distance(slot, bits, Dialect::Deflate)
            };
            (memory.bits[index], memory.entries[index]) = (entry.bits(), entry);
            index += 1;
        }
        memory
    };
    Tables { bits: &MEMORY.bits, entries: &MEMORY.entries, layout: LAYOUT, mix: Mix::Literals }
};
