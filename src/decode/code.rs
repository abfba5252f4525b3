//! A canonical prefix code as the decoder holds it: its symbols, filed by code length.

use crate::format::symbols::{END_OF_BLOCK, MAX_CODE_BITS};
use core::ops::Range;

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
#[derive(Clone)]
pub(crate) struct Code<const N: usize> {
    lengths: [u8; N],
    /// How much of the code space is taken by codewords up to each length.
    ends: [u16; MAX_BITS + 1],
    /// Where in `sorted` the symbols of each length start, and where those of them that are literals end.
    starts: [u16; MAX_BITS + 1],
    literal_ends: [u16; MAX_BITS + 1],
    sorted: [u16; N],
}

/// A number for each code length. Of 32 bits, since CPUs pass narrower ones from a store to a load more slowly.
type PerLength = [u32; MAX_BITS + 1];

/// Symbols come in groups of this many, and a group that is not used is skipped.
pub(super) const GROUP: usize = 8;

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
        Self { lengths: [0; _], ends: [0; _], starts: [0; _], literal_ends: [0; _], sorted: [0; _] };

    /// Replaces the code with the one of these lengths, in which 0 means that a symbol is not used.
    pub(super) const fn assign(&mut self, lengths: &[u8]) -> Shape {
        const { assert!(N.is_multiple_of(GROUP)) };
        self.lengths = [0; N];
        self.lengths.split_at_mut(lengths.len()).0.copy_from_slice(lengths);
        let (counts, mut next) = (self.count(), [0; MAX_BITS + 1]);
        let (mut taken, mut length) = (0, 1);
        while length <= MAX_BITS {
            taken += counts[length] << (MAX_BITS - length);
            (self.ends[length], self.starts[length], next[length]) = (taken as u16, next[0] as u16, next[0]);
            next[0] += counts[length];
            length += 1;
        }
        let literal_groups = if N > END_OF_BLOCK { END_OF_BLOCK / GROUP } else { 0 };
        self.sort(0..literal_groups, &mut next);
        length = 0;
        while length <= MAX_BITS {
            self.literal_ends[length] = next[length] as u16;
            length += 1;
        }
        self.sort(literal_groups..N / GROUP, &mut next);
        match taken {
            SPACE => Shape::Complete,
            0 => Shape::Empty,
            _ if taken == SPACE / 2 && counts[1] == 1 => Shape::Lone,
            _ => Shape::Invalid,
        }
    }

    /// The lengths of a group's symbols, unless all are 0.
    #[inline(always)]
    const fn group(&self, group: usize) -> Option<[u8; GROUP]> {
        let lengths = self.lengths.as_chunks().0[group];
        if u64::from_ne_bytes(lengths) == 0 { None } else { Some(lengths) }
    }

    #[inline(always)]
    const fn count(&self) -> PerLength {
        let (mut counts, mut group) = ([0; MAX_BITS + 1], 0);
        while group < N / GROUP {
            if let Some(lengths) = self.group(group) {
                let mut n = 0;
                while n < GROUP {
                    counts[lengths[n] as usize & MAX_BITS] += 1;
                    n += 1;
                }
            }
            group += 1;
        }
        counts
    }

    /// Puts each symbol of `groups` at the `next` place for its length. Those that are not used land after the rest.
    #[inline(always)]
    const fn sort(&mut self, mut groups: Range<usize>, next: &mut PerLength) {
        while groups.start < groups.end {
            if let Some(lengths) = self.group(groups.start) {
                // All loads come first: they would be slow to pass stores whose places are not known yet.
                let (mut places, mut n) = ([0; GROUP], 0);
                while n < GROUP {
                    let place = &mut next[lengths[n] as usize & MAX_BITS];
                    (places[n], *place) = (*place, *place + 1);
                    n += 1;
                }
                n = 0;
                while n < GROUP {
                    self.sorted[places[n] as usize] = (groups.start * GROUP + n) as u16;
                    n += 1;
                }
            }
            groups.start += 1;
        }
    }

    /// The symbols of `length` bits, which is at most 12, each with its codeword as the input presents it.
    #[inline(always)]
    pub(super) fn codewords(&self, length: u32) -> impl Iterator<Item = (usize, usize)> {
        self.between(length, self.starts[length as usize], self.starts[length as usize + 1])
    }

    /// Those of them that are literals.
    #[inline(always)]
    pub(super) fn literals(&self, length: u32) -> impl Iterator<Item = (usize, usize)> {
        self.between(length, self.starts[length as usize], self.literal_ends[length as usize])
    }

    /// Those of them that are not.
    #[inline(always)]
    pub(super) fn others(&self, length: u32) -> impl Iterator<Item = (usize, usize)> {
        self.between(length, self.literal_ends[length as usize], self.starts[length as usize + 1])
    }

    #[inline(always)]
    fn between(&self, length: u32, start: u16, end: u16) -> impl Iterator<Item = (usize, usize)> {
        let length = length as usize;
        let first = (self.ends[length - 1] >> (MAX_BITS - length)) + (start - self.starts[length]);
        let codewords = self.sorted[start.into()..end.into()].iter().zip(&REVERSED[first.into()..]);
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
