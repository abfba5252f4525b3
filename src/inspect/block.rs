//! One block's report: its symbols, and where its bits went.

use super::BlockKind;
use crate::decode::{Record, Tally};
use crate::format::symbols::*;
use crate::huffman::{entropy, small::reversed_codewords};
use crate::tier;
use core::ops::{AddAssign, RangeInclusive};

/// What one DEFLATE block holds.
#[derive(Clone, Debug)]
pub struct Block {
    record: Record,
}

/// Where bits went. The fields add up to the whole; `+=` sums several blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitCosts {
    /// The block's type and its code lengths, or a stored block's padding and size.
    pub header: u64,
    /// A stored block's bytes.
    pub stored: u64,
    /// The codewords of literals.
    pub literals: u64,
    /// The codewords of match lengths.
    pub length_codes: u64,
    /// The extra bits of match lengths.
    pub length_extra: u64,
    /// The codewords of match distances.
    pub distance_codes: u64,
    /// The extra bits of match distances.
    pub distance_extra: u64,
    /// The codeword that ends the block.
    pub end_of_block: u64,
}

/// A symbol of one of a block's two alphabets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its number in its alphabet.
    pub number: u16,
    /// What it stands for.
    pub meaning: Meaning,
    /// The length of its codeword; 0 if it has none.
    pub code_bits: u8,
    /// Its codeword, in the lowest `code_bits` bits. The highest of them is read first.
    pub codeword: u16,
    /// How often it occurs in the block.
    pub count: u64,
}

/// What a [`Symbol`] stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// This byte.
    Literal(u8),
    /// The end of the block.
    EndOfBlock,
    /// A match with one of these lengths, which extra bits tell apart.
    Lengths(RangeInclusive<u16>),
    /// One of these distances, which extra bits tell apart.
    Distances(RangeInclusive<u16>),
    /// Nothing: the fixed code has codewords for two such symbols in each alphabet.
    Reserved,
}

impl Block {
    pub(super) fn new(mut record: Record, bytes_before: u64) -> Self {
        record.first_bit += 8 * bytes_before;
        Self { record }
    }

    /// How it is coded.
    pub fn kind(&self) -> BlockKind {
        self.record.kind
    }

    /// Whether it is marked as the last of its stream.
    pub fn is_last(&self) -> bool {
        self.record.is_last
    }

    /// Whether it was read to its end. If not, the figures cover what precedes the error that comes next.
    pub fn is_complete(&self) -> bool {
        self.record.is_complete
    }

    /// The offset of its first bit from the start of the input.
    pub fn bit_offset(&self) -> u64 {
        self.record.first_bit
    }

    /// Its size in the input, header included.
    pub fn total_bits(&self) -> u64 {
        let bits = self.bits();
        bits.header + bits.stored + bits.symbols() + bits.length_extra + bits.distance_extra
    }

    /// The size of its output.
    pub fn uncompressed_bytes(&self) -> u64 {
        self.record.bytes
    }

    /// How many literals it has. A stored block has none.
    pub fn literals(&self) -> u64 {
        self.record.litlen.counts[..END_OF_BLOCK].iter().sum()
    }

    /// How many matches it has.
    pub fn matches(&self) -> u64 {
        self.record.distance.counts.iter().sum()
    }

    /// Where its bits went.
    pub fn bits(&self) -> BitCosts {
        let Record { kind, header_bits, bytes, litlen, distance, .. } = &self.record;
        let (literals, lengths) = (0..END_OF_BLOCK, FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS);
        BitCosts {
            header: *header_bits,
            stored: if *kind == BlockKind::Stored { 8 * bytes } else { 0 },
            literals: cost(litlen, literals, |symbol| litlen.lengths[symbol]),
            length_codes: cost(litlen, lengths.clone(), |symbol| litlen.lengths[symbol]),
            length_extra: cost(litlen, lengths, |symbol| length_extra_bits(symbol - FIRST_LENGTH_SYMBOL)),
            distance_codes: cost(distance, 0..DISTANCE_SLOTS, |slot| distance.lengths[slot]),
            distance_extra: cost(distance, 0..DISTANCE_SLOTS, distance_extra_bits),
            end_of_block: cost(litlen, [END_OF_BLOCK], |symbol| litlen.lengths[symbol]),
        }
    }

    /// The entropy of its symbols, in all: no two prefix codes could make [`BitCosts::symbols`] smaller than this.
    pub fn entropy_bits(&self) -> f64 {
        entropy_bits(&self.record.litlen.counts) + entropy_bits(&self.record.distance.counts)
    }

    /// All 288 literal/length symbols, in order; none for a stored block.
    pub fn litlen_symbols(&self) -> impl Iterator<Item = Symbol> {
        self.symbols(&self.record.litlen, |symbol| match symbol {
            ..END_OF_BLOCK => Meaning::Literal(symbol as u8),
            END_OF_BLOCK => Meaning::EndOfBlock,
            FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS => {
                let slot = symbol - FIRST_LENGTH_SYMBOL;
                Meaning::Lengths(length_base(slot)..=(length_base(slot + 1) - 1).max(length_base(slot)))
            }
            _ => Meaning::Reserved,
        })
    }

    /// All 32 distance symbols, in order; none for a stored block.
    pub fn distance_symbols(&self) -> impl Iterator<Item = Symbol> {
        self.symbols(&self.record.distance, |slot| match slot {
            ..DISTANCE_SLOTS => Meaning::Distances(distance_base(slot)..=distance_base(slot + 1) - 1),
            _ => Meaning::Reserved,
        })
    }

    fn symbols<const N: usize>(&self, tally: &Tally<N>, meaning: fn(usize) -> Meaning) -> impl Iterator<Item = Symbol> {
        let count = if self.kind() == BlockKind::Stored { 0 } else { N };
        let mut reversed = [0; N];
        reversed_codewords(tier::best(), &tally.lengths, &mut reversed);
        (0..count).map(move |symbol| Symbol {
            number: symbol as u16,
            meaning: meaning(symbol),
            code_bits: tally.lengths[symbol],
            codeword: reversed[symbol].reverse_bits().unbounded_shr(u16::BITS - u32::from(tally.lengths[symbol])),
            count: tally.counts[symbol],
        })
    }
}

fn cost<const N: usize>(tally: &Tally<N>, symbols: impl IntoIterator<Item = usize>, bits: impl Fn(usize) -> u8) -> u64 {
    symbols.into_iter().map(|symbol| tally.counts[symbol] * u64::from(bits(symbol))).sum()
}

fn entropy_bits(counts: &[u64]) -> f64 {
    counts.iter().sum::<u64>() as f64 * entropy(counts)
}

impl BitCosts {
    /// The bits in codewords, which are all that the choice of a code decides, its header aside.
    pub fn symbols(&self) -> u64 {
        self.literals + self.length_codes + self.distance_codes + self.end_of_block
    }
}

impl AddAssign for BitCosts {
    fn add_assign(&mut self, other: Self) {
        self.header += other.header;
        self.stored += other.stored;
        self.literals += other.literals;
        self.length_codes += other.length_codes;
        self.length_extra += other.length_extra;
        self.distance_codes += other.distance_codes;
        self.distance_extra += other.distance_extra;
        self.end_of_block += other.end_of_block;
    }
}
