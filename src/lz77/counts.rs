//! How often each symbol occurs in a run of tokens, and what that says about their cost.

use super::token::{self, DISTANCES, SYMBOL_SPACE, Token};
use crate::format::symbols::*;
use crate::tier::{Tier, dispatch, indices};

/// Both alphabets share one array, padded to whole vectors: literals and lengths, then distance slots.
pub(crate) const SYMBOLS: usize = 320;

/// The fixed code's lengths, in that layout.
pub(crate) const FIXED_LENGTHS: [u8; SYMBOLS] = {
    let mut lengths = [FIXED_DISTANCE_BITS; SYMBOLS];
    lengths.split_at_mut(DISTANCES).0.copy_from_slice(&FIXED_LITLEN_BITS);
    lengths
};

/// The count of each symbol. The end of block is not counted.
#[derive(Clone, Debug, PartialEq)]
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
                for i in indices(2 * WAYS) {
                    tallies[i % WAYS][token::symbol(group[i])] += 1;
                }
            }
            rest.iter().for_each(|&token| tallies[0][token::symbol(token)] += 1);
            for (symbol, count) in counts.0.iter_mut().enumerate() {
                *count += u32::from(tallies.iter().map(|tally| tally[symbol]).sum::<u16>());
            }
        }
        counts
    }

    /// Counts to price `bytes` by before any parse: a shortest match for `one_in` so many, and ever fewer longer
    /// ones, at any distance up to `reach`.
    pub(crate) fn guess(bytes: &[u8], one_in: usize, reach: usize) -> Counts {
        let mut counts = Counts::ZERO;
        bytes.iter().for_each(|&byte| counts.0[usize::from(byte)] += 1);
        for slot in 0..LENGTH_SLOTS {
            counts.0[FIRST_LENGTH_SYMBOL + slot] = (bytes.len() / one_in) as u32 / (1 + slot as u32);
        }
        counts.0[DISTANCES..][..=distance_slot(reach.clamp(1, WINDOW))].fill(8);
        counts
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, other: &Counts) {
        self.0.iter_mut().zip(&other.0).for_each(|(count, more)| *count += more);
    }

    /// How many tokens were counted.
    pub(crate) fn total(&self) -> usize {
        self.0.iter().sum::<u32>() as usize
    }

    pub(crate) fn matches(&self) -> usize {
        self.0[DISTANCES..].iter().sum::<u32>() as usize
    }

    /// What the symbols take in the fixed code, without extra bits.
    pub(crate) fn fixed_bits(&self, tier: Tier) -> u32 {
        dispatch!(tier, FIXED_LENGTHS.iter().zip(&self.0).map(|(&bits, count)| u32::from(bits) * count).sum())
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
        (alphabet_bits(tier, literals) + 8.0) / (dispatch!(tier, literals.iter().sum::<u32>()) + 1) as f32
    }

    /// The symbols' entropy plus a guess at the header of a block that holds them. Extra bits are left out,
    /// since they are the same however tokens are grouped into blocks.
    pub(crate) fn estimated_bits(&self, tier: Tier) -> f32 {
        const HEADER_BITS: f32 = 100.0;
        let (litlens, distances) = self.0.split_at(DISTANCES);
        HEADER_BITS + alphabet_bits(tier, litlens) + alphabet_bits(tier, distances)
    }
}

const HEADER_BITS_PER_SYMBOL: f32 = 2.5;

/// The entropy of one alphabet, plus its part of a header. Every tier keeps the same 16 sums, and so rounds alike.
fn alphabet_bits(tier: Tier, counts: &[u32]) -> f32 {
    dispatch!(tier, simd => kernel::sum_bits(simd, counts), else sum_bits(counts)).iter().sum()
}

fn sum_bits(counts: &[u32]) -> [f32; 16] {
    let (total, mut sums) = (log2(counts.iter().sum::<u32>() as f32), [0.0; 16]);
    for (symbol, &count) in counts.iter().enumerate() {
        if count > 0 {
            sums[symbol % 16] += count as f32 * (total - log2(count as f32)) + HEADER_BITS_PER_SYMBOL;
        }
    }
    sums
}

/// The coefficients of a polynomial for `log2(1 + x)`, from that of `x` up.
const LOG2_TERMS: [f32; 4] = [1.437_477, -0.672_934, 0.315_468, -0.080_011];

/// The exponent plus a polynomial in the mantissa: within 0.0002, finite at zero, and the same on every target.
#[inline(always)]
pub(super) fn log2(x: f32) -> f32 {
    let (bits, [a, b, c, d]) = (x.to_bits(), LOG2_TERMS);
    let exponent = ((bits >> 23) as i32 - 127) as f32;
    let fraction = f32::from_bits(bits & 0x7F_FFFF | 0x3F80_0000) - 1.0;
    exponent + (((fraction * d + c) * fraction + b) * fraction + a) * fraction
}

#[cfg(vectors)]
pub(super) mod kernel {
    use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

    use super::{HEADER_BITS_PER_SYMBOL, LOG2_TERMS};

    #[inline(always)]
    pub(super) fn sum_bits<S: Simd>(simd: S, counts: &[u32]) -> [f32; 16] {
        let total = super::log2(counts.iter().sum::<u32>() as f32);
        let (total, mut sums) = (f32x16::splat(simd, total), f32x16::splat(simd, 0.0));
        for counts in counts.as_chunks().0 {
            let counts = floats(simd, counts);
            sums += counts * (total - log2(counts)) + counts.min(1.0) * HEADER_BITS_PER_SYMBOL;
        }
        sums.to_array()
    }

    #[inline(always)]
    pub(in crate::lz77) fn floats<S: Simd>(simd: S, counts: &[u32; 16]) -> f32x16<S> {
        u32x16::load_array_ref(simd, counts).bitcast::<i32x16<S>>().to_float()
    }

    #[inline(always)]
    pub(in crate::lz77) fn log2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
        let (bits, [a, b, c, d]) = (x.bitcast::<i32x16<S>>(), LOG2_TERMS);
        let exponent = ((bits >> 23) - 127).to_float::<f32x16<S>>();
        let fraction = (bits & 0x7F_FFFF | 0x3F80_0000).bitcast::<f32x16<S>>() - 1.0;
        exponent + (((fraction * d + c) * fraction + b) * fraction + a) * fraction
    }
}

#[cfg(test)]
impl Counts {
    /// Seeded counts of every density and skew, some of them too skewed for 15 bits.
    pub(crate) fn varied(cases: usize) -> impl Iterator<Item = Counts> {
        let mut rng = crate::test_data::Rng::new(1);
        (0..cases).map(move |case| {
            let (one_in, skew, mut counts) = ([1, 1, 2, 5, 40, 900][case % 6], 1 + rng.below(19), Counts::ZERO);
            for symbol in (0..END_OF_BLOCK).chain(FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS).chain(DISTANCES..SYMBOLS - 2) {
                let bound = 1 << rng.below(skew);
                counts.0[symbol] = if rng.below(one_in) == 0 { 1 + rng.below(bound) as u32 } else { 0 };
            }
            counts
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tier::same_as_twin;

    #[test]
    fn estimates_are_the_same_to_the_last_bit_on_every_tier() {
        for counts in Counts::varied(600) {
            same_as_twin(|tier| [counts.estimated_bits(tier), counts.bits_per_literal(tier)].map(f32::to_bits));
        }
    }

    #[test]
    fn the_logarithm_is_as_close_as_it_says() {
        for x in (1..100_000).map(|x| x as f32) {
            assert!((log2(x) - x.log2()).abs() < 0.0002, "{x}");
        }
    }
}
