//! Keeps tables that are worth their cost for the block at hand, and runs the table loops on them.
//!
//! The loops take one entry per step. At a token that they cannot finish they leave it untouched for the careful
//! loop, so that faults, pauses and the ends of blocks are dealt with in one place.

use super::checked;
use super::dialect::Dialect;
use super::memory::{FIXED_TABLES, Growing, TableMemory};
use super::output::{Cell, Output};
use super::place::Place;
use super::table::{Layout, Mix, TOKEN_BITS};
use super::token::Codes;
#[cfg(feature = "fast")]
use super::unchecked;
use crate::bits::BitReader;

#[derive(Clone)]
pub(super) struct FastLoops<M> {
    memory: M,
    /// Tables are built only when a block turns out to have tokens, so empty blocks cost little.
    built: Option<Built>,
    /// The input taken since the last flush, or else since the stream's start.
    message_bytes: usize,
}

#[derive(Clone, Copy)]
struct Built {
    for_fixed_codes: bool,
    /// The index bits that the message was worth at the time.
    worth: u32,
    layout: Layout,
    mix: Mix,
}

impl<M: TableMemory> FastLoops<M> {
    pub(super) const NEW: Self = Self { memory: M::NEW, built: None, message_bytes: 0 };

    pub(super) fn forget_dynamic_codes(&mut self) {
        self.built.take_if(|built| !built.for_fixed_codes);
    }

    pub(super) fn begin_message(&mut self) {
        self.message_bytes = 0;
    }

    pub(super) fn count_input(&mut self, bytes: usize) {
        self.message_bytes = self.message_bytes.saturating_add(bytes);
    }

    /// The size of the tables that were last built.
    #[cfg(feature = "internals")]
    pub(super) fn table_entries(&self) -> usize {
        self.built.map_or(0, |built| built.layout.slot_count())
    }

    /// Decodes as many tokens as it can.
    pub(super) fn decode<C: Cell>(
        &mut self,
        codes: &Codes,
        dialect: Dialect,
        place: &Place,
        reader: &mut BitReader,
        output: &mut Output<C>,
    ) {
        let in_sight = self.message_bytes.saturating_add(reader.taken() + reader.rest().len());
        let worth = index_bits_worth(in_sight).min(M::LARGEST.token_bits);
        let tables = if place.fixed_codes && dialect == Dialect::Deflate && worth < TOKEN_BITS {
            FIXED_TABLES
        } else {
            let built = match self.built {
                Some(built) if built.for_fixed_codes == place.fixed_codes && built.worth >= worth => built,
                _ => self.build(codes, dialect, place.fixed_codes, worth),
            };
            self.memory.tables(built.layout, built.mix)
        };
        #[cfg(feature = "fast")]
        if !unchecked::run(unchecked::Block { tables: &tables, codes, dialect }, reader, output) {
            return;
        }
        checked::run(&tables, reader, output);
    }

    fn build(&mut self, codes: &Codes, dialect: Dialect, for_fixed_codes: bool, worth: u32) -> Built {
        // The end of the block occurs once, so the longest codeword tells roughly how many tokens will repay the work.
        let token_bits = codes.litlen.longest().min(worth);
        let distance_bits = codes.distance.longest().min(worth - 2).min(M::LARGEST.distance_bits);
        let layout = Layout { token_bits, distance_bits };
        *self.built.insert(Built { for_fixed_codes, worth, layout, mix: self.memory.build(codes, dialect, layout) })
    }
}

impl FastLoops<Growing> {
    /// Begins a message, and frees what only a long one needs.
    pub(super) fn trim(&mut self) {
        (self.built, self.message_bytes) = (None, 0);
        self.memory.trim();
    }
}

/// The most index bits that a message of so many compressed `bytes` can repay.
#[inline]
fn index_bits_worth(bytes: usize) -> u32 {
    match bytes {
        ..512 => 8,
        512..2048 => 9,
        2048..8192 => 10,
        _ => TOKEN_BITS,
    }
}
