//! Finds the codeword that some bits start with.

use alloc::vec::Vec;

use super::Codeword;

/// The codewords in canonical order, and an index into them by their first bits.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct DecodeTable {
    entries: Vec<Entry>,
    /// For each value of the first `index_bits` bits, and one more, the entry in which the lowest bits that start
    /// so fall. A short codeword is found there at once, and a long one by bisection up to the next.
    index: Vec<usize>,
    index_bits: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    /// The codeword, moved to the top.
    first: u128,
    pub(super) length: u8,
    pub(super) symbol: usize,
}

impl DecodeTable {
    const MAX_INDEX_BITS: u8 = 12;

    pub(super) fn new(codewords: impl Iterator<Item = (usize, Codeword)>) -> DecodeTable {
        let entry = |(symbol, codeword): (usize, Codeword)| Entry {
            first: codeword.bits() << (128 - codeword.length()),
            length: codeword.length(),
            symbol,
        };
        let mut entries: Vec<_> = codewords.map(entry).collect();
        entries.sort_unstable();
        let index_bits = entries.last().map_or(1, |longest| longest.length.min(Self::MAX_INDEX_BITS)).into();
        let holding = |bits: u128| entries.partition_point(|entry| entry.first <= bits).saturating_sub(1);
        let starts = (0..1u128 << index_bits).map(|prefix| prefix << (128 - index_bits));
        DecodeTable { index: starts.chain([u128::MAX]).map(holding).collect(), entries, index_bits }
    }

    /// The codeword that `bits` start with, highest first.
    pub(super) fn look_up(&self, bits: u128) -> Option<&Entry> {
        let prefix = (bits >> (128 - self.index_bits)) as usize;
        let nearby = self.entries.get(self.index[prefix]..=self.index[prefix + 1])?;
        let starts_bits = |entry: &&Entry| (entry.first ^ bits).leading_zeros() >= entry.length.into();
        let bisected = || nearby[..nearby.partition_point(|entry| entry.first <= bits)].last().filter(starts_bits);
        nearby.first().filter(starts_bits).or_else(bisected)
    }
}
