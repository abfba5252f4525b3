//! A canonical prefix code as the decoder holds it: its symbols, filed by code length.

use crate::format::symbols::MAX_CODE_BITS;

const MAX_BITS: usize = MAX_CODE_BITS as usize;
/// The code space, in units of the longest codeword.
const SPACE: u32 = 1 << MAX_BITS;

/// Codewords count up from their first bit, which the input presents lowest. This turns one order into the other.
const REVERSED_BITS: usize = 12;
static REVERSED: [u16; 1 << REVERSED_BITS] = {
    let (mut reversed, mut n) = ([0; 1 << REVERSED_BITS], 0);
    while n < reversed.len() {
        reversed[n] = (n as u16).reverse_bits() >> (16 - REVERSED_BITS);
        n += 1;
    }
    reversed
};

/// A code of at most `N` symbols.
///
/// A header gives lengths in symbol order, so a symbol's rank among those of its length is known as it comes. Sealing
/// then puts each in its place with no search, and visits no symbol that the header skipped.
#[derive(Clone)]
pub(crate) struct Code<const N: usize> {
    lengths: [u8; N],
    counts: [u16; MAX_BITS + 1],
    /// How much of the code space is taken by codewords up to each length.
    ends: [u16; MAX_BITS + 1],
    /// Where the symbols of each length start in `sorted`.
    starts: [u16; MAX_BITS + 1],
    sorted: [u16; N],
    /// The symbols as they came, each with its rank.
    filed: [(u16, u16); N],
    filed_count: usize,
}

/// How a set of code lengths fills the code space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Complete,
    Empty,
    /// A single codeword, of one bit.
    Lone,
    /// Over-subscribed, or incomplete in any other way.
    Invalid,
}

impl<const N: usize> Code<N> {
    pub(super) const EMPTY: Self = Self {
        lengths: [0; N],
        counts: [0; MAX_BITS + 1],
        ends: [0; MAX_BITS + 1],
        starts: [0; MAX_BITS + 1],
        sorted: [0; N],
        filed: [(0, 0); N],
        filed_count: 0,
    };

    pub(super) const fn clear(&mut self) {
        (self.lengths, self.counts, self.filed_count) = ([0; N], [0; MAX_BITS + 1], 0);
    }

    /// Files the next symbol. A length of 0 means that it is unused.
    #[inline(always)]
    pub(super) const fn push(&mut self, symbol: usize, length: u8) {
        self.lengths[symbol] = length;
        let count = &mut self.counts[length as usize & MAX_BITS];
        self.filed[self.filed_count] = (symbol as u16, *count);
        self.filed_count += 1;
        *count += 1;
    }

    /// Readies the code for decoding, after the last [`Self::push`].
    pub(super) const fn seal(&mut self) -> Shape {
        let (mut taken, mut start, mut length) = (0, 0, 1);
        while length <= MAX_BITS {
            taken += (self.counts[length] as u32) << (MAX_BITS - length);
            (self.ends[length], self.starts[length]) = (taken as u16, start);
            start += self.counts[length];
            length += 1;
        }
        self.starts[0] = start;
        let mut next = 0;
        while next < self.filed_count {
            let (symbol, rank) = self.filed[next];
            let length = self.lengths[symbol as usize] as usize & MAX_BITS;
            self.sorted[(self.starts[length] + rank) as usize] = symbol;
            next += 1;
        }
        match taken {
            SPACE => Shape::Complete,
            0 => Shape::Empty,
            _ if taken == SPACE / 2 && self.counts[1] == 1 => Shape::Lone,
            _ => Shape::Invalid,
        }
    }

    /// Replaces the code with the one of these lengths.
    pub(super) const fn assign(&mut self, lengths: &[u8]) -> Shape {
        self.clear();
        let mut symbol = 0;
        while symbol < lengths.len() {
            self.push(symbol, lengths[symbol]);
            symbol += 1;
        }
        self.seal()
    }

    /// The symbols of `length` bits, which is at most 12, each with its codeword as the input presents it.
    #[inline(always)]
    pub(super) fn codewords(&self, length: u32) -> impl Iterator<Item = (usize, usize)> {
        let length = length as usize;
        let first = usize::from(self.ends[length - 1]) >> (MAX_BITS - length);
        let symbols = &self.sorted[self.starts[length].into()..][..self.counts[length].into()];
        let codewords = symbols.iter().zip(&REVERSED[first..]);
        codewords.map(move |(&symbol, &reversed)| (symbol.into(), usize::from(reversed) >> (REVERSED_BITS - length)))
    }

    /// The shortest codeword's length; 16 for an empty code.
    pub(super) fn shortest(&self) -> u32 {
        self.ends.iter().map(|&end| u32::from(end == 0)).sum()
    }

    /// The longest codeword's length; 0 for an empty code.
    pub(super) fn longest(&self) -> u32 {
        self.ends.iter().map(|&end| u32::from(end < self.ends[MAX_BITS])).sum()
    }

    /// How much of the code space the codewords of at most `length` bits take, in units of the longest possible one.
    pub(super) fn space_up_to(&self, length: u32) -> u32 {
        self.ends[length as usize].into()
    }

    /// Every symbol's code length.
    pub(crate) fn lengths(&self) -> &[u8; N] {
        &self.lengths
    }

    /// The symbol that `bits` start with, and its length.
    ///
    /// Only an empty or lone code leaves bits without a symbol. One bit shows that, and they give symbol `N`.
    #[inline(always)]
    pub(super) const fn decode(&self, bits: u64) -> (usize, u32) {
        // Read from its first bit down, a codeword is a place in the code space.
        let place = (bits as u16).reverse_bits() >> 1;
        let (mut length, mut shorter) = (0, 0);
        while shorter <= MAX_BITS {
            length += (self.ends[shorter] <= place) as u16;
            shorter += 1;
        }
        let length = length as usize;
        if length > MAX_BITS {
            return (N, 1);
        }
        let rank = (place - self.ends[length - 1]) >> (MAX_BITS - length);
        (self.sorted[(self.starts[length] + rank) as usize] as usize, length as u32)
    }
}
