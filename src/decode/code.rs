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
/// A header gives lengths in symbol order, so filing each as it comes yields canonical order with no sort.
#[derive(Clone)]
pub(crate) struct Code<const N: usize> {
    lengths: [u8; N],
    counts: [u16; MAX_BITS + 1],
    /// How much of the code space is taken by codewords up to each length.
    ends: [u16; MAX_BITS + 1],
    symbols: [[u16; N]; MAX_BITS + 1],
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
    pub(super) const EMPTY: Self =
        Self { lengths: [0; N], counts: [0; MAX_BITS + 1], ends: [0; MAX_BITS + 1], symbols: [[0; N]; MAX_BITS + 1] };

    pub(super) const fn clear(&mut self) {
        self.lengths = [0; N];
        self.counts = [0; MAX_BITS + 1];
    }

    /// Files the next symbol. A length of 0 means that it is unused.
    #[inline(always)]
    pub(super) const fn push(&mut self, symbol: usize, length: u8) {
        self.lengths[symbol] = length;
        let length = length as usize & MAX_BITS;
        self.symbols[length][self.counts[length] as usize] = symbol as u16;
        self.counts[length] += 1;
    }

    /// Readies the code for decoding, after the last [`Self::push`].
    pub(super) const fn seal(&mut self) -> Shape {
        let (mut taken, mut length) = (0, 1);
        while length <= MAX_BITS {
            taken += (self.counts[length] as u32) << (MAX_BITS - length);
            self.ends[length] = taken as u16;
            length += 1;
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

    /// The symbols whose codewords have `length` bits, in ascending order.
    #[inline(always)]
    pub(super) fn symbols(&self, length: u32) -> &[u16] {
        &self.symbols[length as usize][..self.counts[length as usize].into()]
    }

    /// The symbols of `length` bits, which is at most 12, each with its codeword as the input presents it.
    #[inline(always)]
    pub(super) fn codewords(&self, length: u32) -> impl Iterator<Item = (usize, usize)> {
        let first = usize::from(self.ends[length as usize - 1]) >> (MAX_BITS - REVERSED_BITS);
        let step = REVERSED.len() >> length;
        let symbols = self.symbols(length).iter().enumerate();
        symbols.map(move |(rank, &symbol)| (symbol.into(), REVERSED[(first + rank * step) % REVERSED.len()].into()))
    }

    /// The shortest codeword's length; 16 for an empty code.
    pub(super) fn shortest(&self) -> u32 {
        self.ends.iter().map(|&end| u32::from(end == 0)).sum()
    }

    /// The longest codeword's length; 0 for an empty code.
    pub(super) fn longest(&self) -> u32 {
        self.ends.iter().map(|&end| u32::from(end < self.ends[MAX_BITS])).sum()
    }

    /// Every symbol's code length.
    pub(crate) fn lengths(&self) -> &[u8; N] {
        &self.lengths
    }

    /// The symbol that `bits` start with, and its length.
    ///
    /// Only an empty or lone code leaves bits without a symbol. One bit shows that, and they give symbol `N`.
    #[inline(always)]
    pub(super) fn decode(&self, bits: u64) -> (usize, u32) {
        // Read from its first bit down, a codeword is a place in the code space.
        let place = (bits as u16).reverse_bits() >> 1;
        let length = usize::from(self.ends.iter().map(|&end| u16::from(end <= place)).sum::<u16>());
        if length > MAX_BITS {
            return (N, 1);
        }
        let rank = (place - self.ends[length - 1]) >> (MAX_BITS - length);
        (self.symbols[length][rank as usize] as usize, length as u32)
    }
}
