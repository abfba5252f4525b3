//! Builds a block's tables.
//!
//! A table grows one index bit at a time. Doubling it repeats all shorter entries, so each entry is written once, at
//! its own length, and a longer combination simply overwrites the shorter one that it starts with.

use super::dialect::Dialect;
use super::entry::{Entry, Step};
use super::mix::Mix;
use super::table::{Layout, TOKEN_BITS, Table};
use super::token::Codes;
use crate::format::symbols::*;
use alloc::vec::Vec;

/// In a smaller table few combinations fit, and its block has too few tokens to repay them.
const LEAST_COMBINED_BITS: u32 = 9;

/// An entry or a piece of one, and the input bits that select it.
#[derive(Clone, Copy)]
struct Part {
    codeword: usize,
    entry: Entry,
}

/// Parts, grouped by the length of their codewords.
#[derive(Clone)]
struct Parts {
    parts: Vec<Part>,
    ends: [u16; TOKEN_BITS as usize + 1],
    /// Bit `n` is set if there are parts of `n` bits.
    lengths: u32,
}

impl Parts {
    const EMPTY: Self = Self { parts: Vec::new(), ends: [0; _], lengths: 0 };

    fn clear(&mut self) {
        self.parts.clear();
        (self.ends, self.lengths) = Default::default();
    }

    #[inline(always)]
    fn push(&mut self, codeword: usize, entry: Entry) {
        self.parts.push(Part { codeword, entry });
    }

    /// Ends the group of parts of `bits` bits.
    fn close(&mut self, bits: u32) {
        self.ends[bits as usize] = self.parts.len() as u16;
        self.lengths |= u32::from(!self.group(bits).is_empty()) << bits;
    }

    fn group(&self, bits: u32) -> &[Part] {
        &self.parts[self.ends[bits as usize - 1].into()..self.ends[bits as usize].into()]
    }

    /// Each group of these, its bits, and the group of `seconds` with which it takes exactly `bits` bits.
    #[inline(always)]
    fn pairings<'a>(&'a self, seconds: &'a Self, bits: u32) -> impl Iterator<Item = (&'a [Part], u32, &'a [Part])> {
        set_bits(self.lengths & seconds.lengths.reverse_bits() >> (31 - bits))
            .map(move |first_bits| (self.group(first_bits), first_bits, seconds.group(bits - first_bits)))
    }
}

/// Sets each of `firsts` followed by each of `seconds`. By itself, its loop keeps all it needs in registers.
#[inline(never)]
fn set_pairs(entries: &mut [Entry], firsts: &[Part], first_bits: u32, seconds: &[Part]) {
    // Two at a time, which halves the loads. An odd one is set twice.
    for two in seconds.chunks(2) {
        let (second, other) = (two[0], two[two.len() - 1]);
        for first in firsts {
            entries[first.codeword | second.codeword << first_bits] = first.entry.then(second.entry);
            entries[first.codeword | other.codeword << first_bits] = first.entry.then(other.entry);
        }
    }
}

#[inline(always)]
fn set_bits(mut set: u32) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros());
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// The parts from which longer entries are combined. The lists are kept from block to block for their memory.
#[derive(Clone)]
pub(super) struct Builder {
    distances: Parts,
    /// The lengths that an entry can hold whole, one for each value of their extra bits.
    exact_lengths: Parts,
    literals: Parts,
    /// All that can follow a literal in the same entry.
    seconds: Parts,
    /// Each length slot's codeword.
    length_codewords: [u16; LENGTH_SLOTS],
    /// For each number of bits, the set of slots whose codeword and extra bits take that many.
    slots_by_bits: [u32; TOKEN_BITS as usize + 6],
}

impl Builder {
    pub(super) const NEW: Self = Self {
        distances: Parts::EMPTY,
        exact_lengths: Parts::EMPTY,
        literals: Parts::EMPTY,
        seconds: Parts::EMPTY,
        length_codewords: [0; _],
        slots_by_bits: [0; _],
    };

    /// The bytes that the lists hold on the heap.
    pub(super) fn held(&self) -> usize {
        let lists = [&self.distances, &self.exact_lengths, &self.literals, &self.seconds];
        lists.iter().map(|list| list.parts.capacity() * size_of::<Part>()).sum()
    }

    /// Builds tables whose entries hold as many symbols as pays, and returns the loop that suits them.
    pub(super) fn build(&mut self, codes: &Codes, dialect: Dialect, layout: Layout, entries: &mut [Entry]) -> Mix {
        if layout.token_bits < LEAST_COMBINED_BITS {
            return build_singles(codes, dialect, layout, entries);
        }
        let (tokens, distances) = layout.split(entries);
        build_distances(codes, dialect, distances);
        self.distances.clear();
        for bits in 1..=layout.distance_bits {
            let slots = codes.distance.codewords(bits).filter(|&(slot, _)| slot < dialect.distance_slots());
            slots.for_each(|(slot, codeword)| self.distances.push(codeword, Entry::distance(slot, bits, dialect)));
            self.distances.close(bits);
        }
        let mix = Mix::of(codes, layout.token_bits);
        self.build_combined(codes, dialect, mix, tokens);
        mix
    }

    fn build_combined(&mut self, codes: &Codes, dialect: Dialect, mix: Mix, mut table: Table) {
        let width = mix.width();
        [&mut self.exact_lengths, &mut self.literals, &mut self.seconds].into_iter().for_each(Parts::clear);
        self.slots_by_bits.fill(0);
        let (shortest, table_bits) = (codes.litlen.shortest(), table.bits());
        for bits in table.start(shortest) {
            let entries = table.grow_to(bits);
            // Whether parts of this length leave room for a literal beside them.
            let pairs_up = bits + shortest <= table_bits;
            let literals = || {
                codes
                    .litlen
                    .literals(bits)
                    .map(|(byte, codeword)| Part { codeword, entry: Entry::literal(byte as u8, bits) })
            };
            literals().for_each(|part| entries[part.codeword] = part.entry);
            if pairs_up {
                self.literals.parts.extend(literals());
                self.seconds.parts.extend(literals().map(|part| Part { entry: part.entry.to_second(), ..part }));
            }
            for (symbol, codeword) in codes.litlen.others(bits) {
                let entry = Entry::litlen(symbol, bits, dialect);
                if entry.step != Step::MISS {
                    entries[codeword] = entry;
                    self.note_length(symbol - FIRST_LENGTH_SYMBOL, codeword, entry, pairs_up, width);
                }
            }
            self.literals.close(bits);
            self.list_exact_lengths(codes, bits, width);
            self.set_whole_matches(bits, pairs_up, mix, entries);
            self.seconds.close(bits);
            for (literals, first_bits, seconds) in self.literals.pairings(&self.seconds, bits) {
                set_pairs(entries, literals, first_bits, seconds);
            }
        }
    }

    /// Files a length for the combinations that it can be part of.
    #[inline(always)]
    fn note_length(&mut self, slot: usize, codeword: usize, entry: Entry, pairs_up: bool, width: usize) {
        if usize::from(length_base(slot)) <= width {
            self.length_codewords[slot] = codeword as u16;
            self.slots_by_bits[entry.step.bits() as usize] |= 1 << slot;
        } else if pairs_up {
            self.seconds.push(codeword, entry);
        }
    }

    fn list_exact_lengths(&mut self, codes: &Codes, bits: u32, width: usize) {
        for slot in set_bits(self.slots_by_bits[bits as usize]).map(|slot| slot as usize) {
            let (base, code_bits) =
                (usize::from(length_base(slot)), codes.litlen.lengths()[FIRST_LENGTH_SYMBOL + slot]);
            for extra in 0..(1 << length_extra_bits(slot)).min(width + 1 - base) {
                let codeword = usize::from(self.length_codewords[slot]) | extra << code_bits;
                self.exact_lengths.push(codeword, Entry::exact_length(base + extra, bits));
            }
        }
        self.exact_lengths.close(bits);
    }

    /// Sets the whole matches of `bits` bits that the loop for `mix` copies rightly.
    #[inline(always)]
    fn set_whole_matches(&mut self, bits: u32, pairs_up: bool, mix: Mix, entries: &mut [Entry]) {
        for (lengths, length_bits, distances) in self.exact_lengths.pairings(&self.distances, bits) {
            for distance in distances {
                for length in lengths {
                    let codeword = length.codeword | distance.codeword << length_bits;
                    let entry = length.entry.then(distance.entry);
                    if !entry.may_overlap() || (mix == Mix::CloseMatches && entry.is_close()) {
                        entries[codeword] = entry;
                        if pairs_up {
                            self.seconds.push(codeword, entry);
                        }
                    }
                }
            }
        }
    }
}

/// Builds tables with one symbol in each entry, which takes no other memory.
pub(super) fn build_singles(codes: &Codes, dialect: Dialect, layout: Layout, entries: &mut [Entry]) -> Mix {
    let (mut tokens, distances) = layout.split(entries);
    build_distances(codes, dialect, distances);
    for bits in tokens.start(codes.litlen.shortest()) {
        let entries = tokens.grow_to(bits);
        for (byte, codeword) in codes.litlen.literals(bits) {
            entries[codeword] = Entry::literal(byte as u8, bits);
        }
        for (symbol, codeword) in codes.litlen.others(bits) {
            entries[codeword] = Entry::litlen(symbol, bits, dialect);
        }
    }
    Mix::Literals
}

fn build_distances(codes: &Codes, dialect: Dialect, mut table: Table) {
    for bits in table.start(codes.distance.shortest()) {
        let entries = table.grow_to(bits);
        for (slot, codeword) in codes.distance.codewords(bits) {
            entries[codeword] = Entry::distance(slot, bits, dialect);
        }
    }
}
