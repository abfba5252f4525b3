//! The two prefix codes of a block, and what they cost.

use super::header::{Header, Listing};
use crate::bits::BitWriter;
use crate::format::symbols::*;
use crate::huffman::small;
use crate::lz77::{Counts, DISTANCES, FIXED_LENGTHS, SYMBOLS};
use crate::tier::{self, Tier, dispatch};

const BLOCK_TYPE_BITS: u32 = 3;
const DISTANCE_SYMBOLS: usize = SYMBOLS - DISTANCES;

/// The extra bits that follow each symbol.
pub(crate) const EXTRA_BITS: [u8; SYMBOLS] = {
    let (mut bits, mut slot) = ([0; SYMBOLS], 0);
    while slot < DISTANCE_SLOTS {
        bits[FIRST_LENGTH_SYMBOL + slot] = length_extra_bits(slot);
        bits[DISTANCES + slot] = distance_extra_bits(slot);
        slot += 1;
    }
    bits
};

/// A block's literal/length code and distance code, both complete.
#[derive(Clone)]
pub(crate) struct BlockCode {
    /// The length of each symbol's codeword, or 0; laid out as [`Counts`] is.
    pub(crate) lengths: [u8; SYMBOLS],
    /// The fixed code needs none.
    header: Option<Header>,
}

impl BlockCode {
    /// The code in which these symbols and the end of block take the fewest bits.
    pub(crate) fn optimal(counts: &Counts) -> BlockCode {
        let tier = tier::best();
        let lengths = optimal_lengths(tier, counts);
        BlockCode::with_header(lengths, Header::greedy(tier, &Listing::of(tier, &lengths)))
    }

    #[inline(always)]
    pub(super) fn with_header(lengths: [u8; SYMBOLS], header: Header) -> BlockCode {
        BlockCode { lengths, header: Some(header) }
    }

    /// The lengths that a header lists for this code.
    pub(super) fn listing(&self) -> Listing {
        Listing::of(tier::best(), &self.lengths)
    }

    /// The lengths of the code that the header is written in.
    pub(super) fn precode(&self) -> [u8; 32] {
        self.header.as_ref().map_or([0; 32], |header| header.precode)
    }

    pub(crate) fn fixed() -> &'static BlockCode {
        static FIXED: BlockCode = BlockCode { lengths: FIXED_LENGTHS, header: None };
        &FIXED
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.header.is_none()
    }

    /// The bits before the first symbol, with the three that start every block.
    pub(crate) fn header_bits(&self) -> u64 {
        (BLOCK_TYPE_BITS + self.header.as_ref().map_or(0, |header| header.bits)).into()
    }

    /// The bits of these symbols, their extra bits and the end of block. Each symbol must have a codeword.
    pub(crate) fn data_bits(&self, counts: &Counts) -> u64 {
        dispatch!(tier::best(), data_bits(&self.lengths, counts))
    }

    /// The bits of a whole block of these symbols.
    pub(crate) fn block_bits(&self, counts: &Counts) -> u64 {
        self.header_bits() + self.data_bits(counts)
    }

    /// Each symbol's codeword, reversed so that it is written lowest bit first.
    pub(crate) fn codewords(&self) -> [u16; SYMBOLS] {
        let (tier, mut codewords) = (tier::best(), [0; SYMBOLS]);
        small::reversed_codewords(tier, litlens(&self.lengths), litlens_mut(&mut codewords));
        small::reversed_codewords(tier, distances(&self.lengths), distances_mut(&mut codewords));
        codewords
    }

    /// Starts a block; `last` marks it as the end of the stream.
    pub(crate) fn write_header(&self, last: bool, output: &mut BitWriter) {
        let block_type = if self.is_fixed() { 1 } else { 2 };
        output.put(u64::from(last) | block_type << 1, BLOCK_TYPE_BITS);
        if let Some(header) = &self.header {
            header.write(tier::best(), output);
        }
    }
}

#[inline(always)]
fn optimal_lengths(tier: Tier, counts: &Counts) -> [u8; SYMBOLS] {
    let (mut lengths, mut litlen_counts) = ([0; SYMBOLS], *litlens(&counts.0));
    litlen_counts[END_OF_BLOCK] = litlen_counts[END_OF_BLOCK].max(1);
    small::optimal_lengths(tier, &litlen_counts, MAX_CODE_BITS, litlens_mut(&mut lengths));
    small::optimal_lengths(tier, distances(&counts.0), MAX_CODE_BITS, distances_mut(&mut lengths));
    lengths
}

#[inline(always)]
fn data_bits(lengths: &[u8; SYMBOLS], counts: &Counts) -> u64 {
    let mut bits = u64::from(lengths[END_OF_BLOCK]);
    for symbol in 0..SYMBOLS {
        bits += u64::from(counts.0[symbol]) * u64::from(lengths[symbol] + EXTRA_BITS[symbol]);
    }
    bits
}

fn litlens<T>(symbols: &[T; SYMBOLS]) -> &[T; DISTANCES] {
    symbols.first_chunk().expect("a part of the whole")
}

fn litlens_mut<T>(symbols: &mut [T; SYMBOLS]) -> &mut [T; DISTANCES] {
    symbols.first_chunk_mut().expect("a part of the whole")
}

fn distances<T>(symbols: &[T; SYMBOLS]) -> &[T; DISTANCE_SYMBOLS] {
    symbols.last_chunk().expect("a part of the whole")
}

fn distances_mut<T>(symbols: &mut [T; SYMBOLS]) -> &mut [T; DISTANCE_SYMBOLS] {
    symbols.last_chunk_mut().expect("a part of the whole")
}

#[cfg(test)]
pub(super) mod tests {
    use alloc::vec::Vec;
    use std::io::Read;

    use super::*;

    /// The least total of count times length, by package-merge as the textbooks give it.
    pub(in crate::encode) fn least_bits(counts: &[u32]) -> u64 {
        let leaves: Vec<u64> = counts.iter().filter(|&&count| count > 0).map(|&count| count.into()).collect();
        let mut list = Vec::new();
        for _ in 0..MAX_CODE_BITS {
            list = list.chunks_exact(2).map(|pair| pair.iter().sum()).chain(leaves.iter().copied()).collect();
            list.sort();
        }
        list.iter().take((2 * leaves.len()).saturating_sub(2).max(1)).sum()
    }

    #[test]
    fn both_codes_are_complete_and_optimal() {
        for mut counts in Counts::varied(1500) {
            let lengths = BlockCode::optimal(&counts).lengths;
            counts.0[END_OF_BLOCK] = 1;
            for alphabet in [0..DISTANCES, DISTANCES..SYMBOLS] {
                let (lengths, counts) = (&lengths[alphabet.clone()], &counts.0[alphabet]);
                let kraft: u32 = lengths.iter().filter(|&&length| length > 0).map(|length| 1 << (15 - length)).sum();
                let bits: u64 = counts.iter().zip(lengths).map(|(&n, &length)| u64::from(n) * u64::from(length)).sum();
                assert_eq!((kraft, bits), (1 << 15, least_bits(counts)));
            }
        }
    }

    /// A last block that holds each literal of the code once, and those literals.
    fn block_of_literals(code: &BlockCode) -> (Vec<u8>, Vec<u8>) {
        let (mut output, codewords, mut counts) = (BitWriter::default(), code.codewords(), Counts::ZERO);
        let literals: Vec<u8> = (0..=u8::MAX).filter(|&byte| code.lengths[usize::from(byte)] > 0).collect();
        literals.iter().for_each(|&byte| counts.0[usize::from(byte)] = 1);
        code.write_header(true, &mut output);
        for symbol in literals.iter().map(|&byte| byte.into()).chain([END_OF_BLOCK]) {
            output.put(codewords[symbol].into(), code.lengths[symbol].into());
        }
        let written = 8 * output.pending().len() as u64 + u64::from(output.bits_in_last_byte());
        assert_eq!(written, code.header_bits() + code.data_bits(&counts));
        output.align();
        (output.pending().to_vec(), literals)
    }

    #[test]
    fn zlib_reads_the_header_and_codewords_of_every_tier() {
        for counts in Counts::varied(1500) {
            assert_decodes(&tier::same_as_twin(|_| block_of_literals(&BlockCode::optimal(&counts))));
        }
        assert_decodes(&block_of_literals(BlockCode::fixed()));
    }

    fn assert_decodes((block, literals): &(Vec<u8>, Vec<u8>)) {
        let mut decoded = Vec::new();
        flate2::read::DeflateDecoder::new(&block[..]).read_to_end(&mut decoded).unwrap();
        assert_eq!(&decoded, literals);
    }
}
