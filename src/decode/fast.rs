//! Keeps tables that are worth their cost for the block at hand, and runs the table loops on them.
//!
//! The loops take one entry per step. At a token that they cannot finish they leave it untouched for the careful
//! loop, so that faults, pauses and the ends of blocks are dealt with in one place.

use super::checked;
use super::dialect::Dialect;
use super::memory::{FIXED_TABLES, Growing, TableMemory};
use super::mix::Mix;
use super::output::{Cell, Output};
use super::place::Place;
use super::table::{Layout, TOKEN_BITS};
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
    /// The bit at which the message's last block with tables of its own started.
    last_build: Option<u64>,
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
    pub(super) const NEW: Self = Self { memory: M::NEW, built: None, message_bytes: 0, last_build: None };

    pub(super) fn forget_dynamic_codes(&mut self) {
        self.built.take_if(|built| !built.for_fixed_codes);
    }

    pub(super) fn begin_message(&mut self) {
        (self.message_bytes, self.last_build) = (0, None);
    }

    pub(super) fn count_input(&mut self, bytes: usize) {
        self.message_bytes = self.message_bytes.saturating_add(bytes);
    }

    /// The size of the tables that were last built.
    #[cfg(feature = "internals")]
    pub(super) fn table_entries(&self) -> usize {
        self.built.map_or(0, |built| built.layout.entry_count())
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
        let worth = index_bits_worth(in_sight as u64).min(M::LARGEST.token_bits);
        let tables = if place.fixed_codes && dialect == Dialect::Deflate && worth < TOKEN_BITS {
            FIXED_TABLES
        } else {
            let built = match self.built {
                Some(built) if built.for_fixed_codes == place.fixed_codes && built.worth >= worth => built,
                _ => self.build(codes, dialect, place, worth),
            };
            self.memory.tables(built.layout, built.mix)
        };
        #[cfg(feature = "fast")]
        if !unchecked::run(unchecked::Block { tables: &tables, codes, dialect }, reader, output) {
            return;
        }
        checked::run(&tables, reader, output);
    }

    fn build(&mut self, codes: &Codes, dialect: Dialect, place: &Place, worth: u32) -> Built {
        // A block is likely to be as long as the one before. And its end occurs once, so a long codeword tells of many
        // tokens.
        let bytes_before = self.last_build.map_or(u64::MAX, |start| place.block_start.saturating_sub(start) / 8);
        let likely = if self.last_build == Some(place.block_start) { worth } else { index_bits_worth(bytes_before) };
        let (token_bits, for_fixed_codes) = (likely.max(codes.litlen.longest()).min(worth), place.fixed_codes);
        self.last_build = Some(place.block_start);
        let distance_bits = codes.distance.longest().min(worth - 2).min(M::LARGEST.distance_bits);
        let layout = Layout { token_bits, distance_bits };
        *self.built.insert(Built { for_fixed_codes, worth, layout, mix: self.memory.build(codes, dialect, layout) })
    }
}

impl FastLoops<Growing> {
    /// Begins a message, and frees what only a long one needs.
    pub(super) fn trim(&mut self) {
        self.begin_message();
        self.built = None;
        self.memory.trim();
    }
}

/// The most index bits that a message of so many compressed `bytes` can repay.
#[inline]
fn index_bits_worth(bytes: u64) -> u32 {
    match bytes {
        ..512 => 8,
        512..2048 => 10,
        2048..8192 => 11,
        _ => TOKEN_BITS,
    }
}
