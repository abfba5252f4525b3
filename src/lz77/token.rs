//! The parser's output: one token per symbol that the block will hold, so a match is two.

use crate::buffer::Buffer;
use crate::format::symbols::*;
use crate::tier::{Tier, dispatch};

/// Bits 0..16: the symbol, numbered as in [`Counts`](super::Counts). Bits 16..32: the length less 3 or the distance
/// less 1, whose low bits are the symbol's extra bits. A plain integer, so that vectors can load it.
pub(crate) type Token = u32;

/// Where the distance slots start among the symbols.
pub(crate) const DISTANCES: usize = 288;
/// A power of two above every symbol: a table this long needs no bounds check.
pub(crate) const SYMBOL_SPACE: usize = 512;

#[inline(always)]
pub(crate) const fn literal(byte: u8) -> Token {
    byte as Token
}

#[inline(always)]
pub(crate) const fn length(length: usize) -> Token {
    ((length - MIN_MATCH) << 16 | (FIRST_LENGTH_SYMBOL + length_slot(length))) as Token
}

#[inline(always)]
pub(crate) const fn distance(distance: usize) -> Token {
    ((distance - 1) << 16 | (DISTANCES + distance_slot(distance))) as Token
}

#[inline(always)]
pub(crate) const fn symbol(token: Token) -> usize {
    token as usize % SYMBOL_SPACE
}

/// The value whose low bits are the token's extra bits.
#[inline(always)]
pub(crate) const fn value(token: Token) -> u32 {
    token >> 16
}

/// A token in 16 bits, before its symbol is known: a byte, or a value plus one of the marks.
pub(crate) type Draft = u16;
pub(crate) const LENGTH_MARK: Draft = 0x100;
pub(crate) const DISTANCE_MARK: Draft = 0x8000;

#[inline(always)]
const fn from_draft(draft: Draft) -> Token {
    match draft {
        ..LENGTH_MARK => literal(draft as u8),
        LENGTH_MARK..DISTANCE_MARK => length((draft - LENGTH_MARK) as usize + MIN_MATCH),
        DISTANCE_MARK.. => distance((draft - DISTANCE_MARK) as usize + 1),
    }
}

/// For ever longer messages, and for the longest block of levels 1 to 9.
const CAPACITIES: [usize; 4] = [1 << 9, 2560, 17 << 10, 61 << 10];

/// A list of tokens that sweeps can append to a vector at a time.
#[derive(Clone, Default)]
pub(crate) struct Tokens {
    /// Only the first `len` count; the rest is room.
    buffer: Buffer<Token>,
    len: usize,
}

impl Tokens {
    /// With room for so many, and for the overshoot of vectors.
    pub(crate) fn with_room(tokens: usize) -> Tokens {
        Tokens { buffer: Buffer::with_capacity(tokens + 32), len: 0 }
    }

    pub(crate) fn as_slice(&self) -> &[Token] {
        &self.buffer[..self.len]
    }

    /// Lends `fill` room for `room` tokens, and appends as many as it says it wrote.
    #[inline(always)]
    pub(crate) fn append(&mut self, room: usize, fill: impl FnOnce(&mut [Token]) -> usize) {
        let end = self.len + room;
        self.buffer.lengthen(end, &CAPACITIES);
        self.len += fill(&mut self.buffer[self.len..end]);
    }

    #[cfg(vectors)]
    pub(crate) fn push(&mut self, token: Token) {
        self.append(1, |room| {
            room[0] = token;
            1
        });
    }

    pub(crate) fn append_literals(&mut self, tier: Tier, bytes: &[u8]) {
        self.append(bytes.len(), |room| {
            dispatch!(tier, room.iter_mut().zip(bytes).for_each(|(token, &byte)| *token = literal(byte)));
            bytes.len()
        });
    }

    /// Appends the first `count` of `drafts`, which must be padded to a whole vector.
    pub(crate) fn append_drafts(&mut self, tier: Tier, drafts: &[Draft], count: usize) {
        self.append(count.next_multiple_of(32), |room| {
            dispatch!(tier, simd => kernel::complete(simd, drafts, room), else complete(&drafts[..count], room));
            count
        });
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn remove_first(&mut self, count: usize) {
        self.buffer.copy_within(count..self.len, 0);
        self.len -= count;
    }
}

fn complete(drafts: &[Draft], tokens: &mut [Token]) {
    for (token, &draft) in tokens.iter_mut().zip(drafts) {
        *token = from_draft(draft);
    }
}

#[cfg(vectors)]
pub(crate) mod kernel {
    use fearless_simd::prelude::*;

    use super::*;
    use crate::tier::vector::store;

    /// [`value`] of each token.
    #[inline(always)]
    pub(crate) fn values<S: Simd>(tokens: S::u32s) -> S::u32s {
        tokens >> 16
    }

    /// The bits of each value as a float, whose exponent and leading mantissa bits make a slot.
    #[inline(always)]
    fn float_bits<S: Simd>(values: S::u32s) -> S::i32s {
        values.bitcast::<S::i32s>().to_float::<S::f32s>().bitcast()
    }

    /// [`distance_slot`] of distances less one: two slots per power of two.
    #[inline(always)]
    pub(crate) fn distance_slots<S: Simd>(values: S::u32s) -> S::u32s {
        ((float_bits::<S>(values) >> 22) - 2 * 127).max(values.bitcast::<S::i32s>().min(1)).bitcast()
    }

    #[inline(always)]
    fn from_drafts<S: Simd>(drafts: S::u32s) -> S::u32s {
        let (byte, offset) = (drafts & 0xFF, drafts & u32::from(DISTANCE_MARK - 1));
        // Four length slots per power of two, except that the longest match has one to itself.
        let slot = ((float_bits::<S>(byte) >> 21) - 4 * 128).max(byte.bitcast::<S::i32s>().min(4)).bitcast::<S::u32s>();
        let length = slot + ((byte + 1) >> 8) + FIRST_LENGTH_SYMBOL as u32;
        let head = drafts.simd_eq(byte).select(byte, byte << 16 | length);
        drafts.simd_eq(offset).select(head, offset << 16 | (distance_slots::<S>(offset) + DISTANCES as u32))
    }

    #[inline(always)]
    pub(super) fn complete<S: Simd>(simd: S, drafts: &[Draft], tokens: &mut [Token]) {
        for (drafts, tokens) in drafts.chunks_exact(S::u16s::LEN).zip(tokens.chunks_exact_mut(S::u16s::LEN)) {
            let (low, high) = S::u16s::from_slice(simd, drafts).widen();
            store(from_drafts::<S>(low), tokens, 0);
            store(from_drafts::<S>(high), tokens, S::u32s::LEN);
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::tier::same_as_twin;

    #[test]
    fn every_draft_becomes_its_token_on_every_tier() {
        let literals = (0..=u8::MAX).map(|byte| (Draft::from(byte), literal(byte)));
        let lengths = (MIN_MATCH..=MAX_MATCH).map(|n| (LENGTH_MARK + (n - MIN_MATCH) as Draft, length(n)));
        let distances = (1..=WINDOW).map(|n| (DISTANCE_MARK + (n - 1) as Draft, distance(n)));
        let (drafts, expected): (Vec<_>, Vec<_>) = literals.chain(lengths).chain(distances).unzip();
        let tokens = same_as_twin(|tier| {
            let mut tokens = Tokens::default();
            tokens.append_drafts(tier, &drafts, drafts.len());
            tokens.as_slice().to_vec()
        });
        assert_eq!(tokens, expected);
    }
}
