//! How often each symbol occurs in a run of tokens, and what that says about their cost.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::token::{self, SYMBOL_SPACE, Token};
use crate::format::symbols::{END_OF_BLOCK, FIXED_DISTANCE_BITS, FIXED_LITLEN_BITS};
use crate::tier::{Tier, dispatch};

/// Both alphabets share one array, padded to whole vectors: literals and lengths, then distance slots.
pub(crate) const SYMBOLS: usize = 320;
/// Where the distance slots start.
pub(crate) const DISTANCES: usize = 288;

/// The fixed code's lengths, in that layout.
pub(crate) const FIXED_LENGTHS: [u8; SYMBOLS] = {
    let mut lengths = [FIXED_DISTANCE_BITS; SYMBOLS];
    lengths.split_at_mut(DISTANCES).0.copy_from_slice(&FIXED_LITLEN_BITS);
    lengths
};

/// The count of each symbol. The end of block is not counted.
#[derive(Clone)]
pub(crate) struct Counts(pub(crate) [u32; SYMBOLS]);

impl Counts {
    pub(crate) const ZERO: Counts = Counts([0; SYMBOLS]);

    pub(crate) fn of(tokens: &[Token]) -> Counts {
        // Separate tallies keep a frequent symbol from waiting on its own last increment.
        const WAYS: usize = 4;
        let mut counts = Counts::ZERO;
        if tokens.len() < SYMBOL_SPACE {
            tokens.iter().for_each(|&token| counts.0[token::symbol(token)] += 1);
            return counts;
        }
        for piece in tokens.chunks(u16::MAX.into()) {
            let mut tallies = [[0u16; SYMBOL_SPACE]; WAYS];
            let (groups, rest) = piece.as_chunks::<{ 2 * WAYS }>();
            for group in groups {
                (0..2 * WAYS).for_each(|i| tallies[i % WAYS][token::symbol(group[i])] += 1);
            }
            rest.iter().for_each(|&token| tallies[0][token::symbol(token)] += 1);
            for (symbol, count) in counts.0.iter_mut().enumerate() {
                *count += u32::from(tallies.iter().map(|tally| tally[symbol]).sum::<u16>());
            }
        }
        counts
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, other: &Counts) {
        self.0.iter_mut().zip(&other.0).for_each(|(count, more)| *count += more);
    }

    /// How many symbols occur.
    pub(crate) fn used(&self) -> u32 {
        self.0.iter().map(|&count| u32::from(count > 0)).sum()
    }

    /// Takes `share` away from each count, then adds `other`.
    pub(crate) fn fade_and_add(&mut self, tier: Tier, share: f32, other: &Counts) {
        let kept = (256.0 - 256.0 * share) as u32;
        dispatch!(tier, self.0.iter_mut().zip(&other.0).for_each(|(count, more)| *count = *count * kept / 256 + more));
    }

    /// What a literal would cost on average in a block of literals alone, or 8 if there are none.
    pub(crate) fn bits_per_literal(&self, tier: Tier) -> f32 {
        let literals = &self.0[..END_OF_BLOCK];
        dispatch!(tier, simd => (alphabet_bits(simd, literals) + 8.0) / (literals.iter().sum::<u32>() + 1) as f32)
    }

    /// The symbols' entropy plus a guess at the header of a block that holds them. Extra bits are left out,
    /// since they are the same however tokens are grouped into blocks.
    pub(crate) fn estimated_bits(&self, tier: Tier) -> f32 {
        const HEADER_BITS: f32 = 100.0;
        let (litlens, distances) = self.0.split_at(DISTANCES);
        dispatch!(tier, simd => HEADER_BITS + alphabet_bits(simd, litlens) + alphabet_bits(simd, distances))
    }
}

#[inline(always)]
fn alphabet_bits<S: Simd>(simd: S, counts: &[u32]) -> f32 {
    const HEADER_BITS_PER_SYMBOL: f32 = 2.5;
    let total = log2(f32x16::splat(simd, counts.iter().sum::<u32>() as f32));
    let mut bits = f32x16::splat(simd, 0.0);
    for counts in counts.as_chunks().0 {
        let counts = floats(simd, counts);
        bits += counts * (total - log2(counts)) + counts.min(1.0) * HEADER_BITS_PER_SYMBOL;
    }
    // Added in a fixed order, so that every tier rounds alike.
    bits.to_array().iter().sum()
}

#[inline(always)]
pub(super) fn floats<S: Simd>(simd: S, counts: &[u32; 16]) -> f32x16<S> {
    u32x16::load_array_ref(simd, counts).bitcast::<i32x16<S>>().to_float()
}

/// The exponent plus a polynomial in the mantissa: within 0.0002, finite at zero, and the same on every tier.
#[inline(always)]
pub(super) fn log2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits = x.bitcast::<i32x16<S>>();
    let exponent = ((bits >> 23) - 127).to_float::<f32x16<S>>();
    let fraction = (bits & 0x7F_FFFF | 0x3F80_0000).bitcast::<f32x16<S>>() - 1.0;
    exponent + (((fraction * -0.080_011 + 0.315_468) * fraction - 0.672_934) * fraction + 1.437_477) * fraction
}
