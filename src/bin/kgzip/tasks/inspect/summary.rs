//! The totals over a whole file.

use std::ops::RangeInclusive;

use kraftflate::inspect::{BitCosts, Block, BlockKind, Event, Meaning};

#[derive(Default)]
pub struct Summary {
    pub members: u64,
    pub blocks_in_member: u64,
    pub stored_blocks: u64,
    pub fixed_blocks: u64,
    pub dynamic_blocks: u64,
    /// As far as the file could be read.
    pub compressed_bytes: u64,
    pub uncompressed_bytes: u64,
    pub literals: u64,
    pub matches: u64,
    pub bits: BitCosts,
    block_bits: u64,
    pub entropy_bits: f64,
    pub lengths: Histogram,
    pub distances: Histogram,
}

impl Summary {
    pub fn add(&mut self, event: &Event) {
        match event {
            Event::MemberStart(member) => {
                self.members += 1;
                self.blocks_in_member = 0;
                self.compressed_bytes = member.offset + member.header_bytes;
            }
            Event::Block(block) => self.add_block(block),
            Event::MemberEnd(end) => self.compressed_bytes = end.offset,
            _ => {}
        }
    }

    fn add_block(&mut self, block: &Block) {
        self.blocks_in_member += 1;
        *match block.kind() {
            BlockKind::Stored => &mut self.stored_blocks,
            BlockKind::Fixed => &mut self.fixed_blocks,
            BlockKind::Dynamic => &mut self.dynamic_blocks,
        } += 1;
        self.compressed_bytes = (block.bit_offset() + block.total_bits()).div_ceil(8);
        self.uncompressed_bytes += block.uncompressed_bytes();
        self.literals += block.literals();
        self.matches += block.matches();
        self.bits += block.bits();
        self.block_bits += block.total_bits();
        self.entropy_bits += block.entropy_bits();
        for symbol in block.litlen_symbols().chain(block.distance_symbols()) {
            match symbol.meaning {
                Meaning::Lengths(lengths) => self.lengths.add(lengths, symbol.count),
                Meaning::Distances(distances) => self.distances.add(distances, symbol.count),
                _ => {}
            }
        }
    }

    /// The bits outside all blocks: the members' headers, their trailers and the padding before those.
    pub fn wrapper_bits(&self) -> u64 {
        8 * self.compressed_bytes - self.block_bits
    }
}

/// A use of bits: its key in JSON, its name for people, and how many.
pub fn uses_of_bits(bits: BitCosts) -> [(&'static str, &'static str, u64); 8] {
    [
        ("literals", "literals", bits.literals),
        ("length_codes", "length codes", bits.length_codes),
        ("length_extra", "length extra bits", bits.length_extra),
        ("distance_codes", "distance codes", bits.distance_codes),
        ("distance_extra", "distance extra bits", bits.distance_extra),
        ("stored", "stored bytes", bits.stored),
        ("header", "block headers", bits.header),
        ("end_of_block", "block ends", bits.end_of_block),
    ]
}

/// Matches by the symbol of their length or distance, in the symbols' order.
#[derive(Default)]
pub struct Histogram(Vec<(RangeInclusive<u16>, u64)>);

impl Histogram {
    fn add(&mut self, values: RangeInclusive<u16>, count: u64) {
        match self.0.binary_search_by_key(&values.start(), |(known, _)| known.start()) {
            Ok(row) => self.0[row].1 += count,
            Err(row) => self.0.insert(row, (values, count)),
        }
    }

    pub fn rows(&self) -> &[(RangeInclusive<u16>, u64)] {
        &self.0
    }

    /// The rows in twos, which makes a chart that fits on a screen.
    pub fn paired_rows(&self) -> impl Iterator<Item = (RangeInclusive<u16>, u64)> {
        self.0
            .chunks(2)
            .map(|pair| (*pair[0].0.start()..=*pair[pair.len() - 1].0.end(), pair.iter().map(|(_, count)| count).sum()))
    }
}
