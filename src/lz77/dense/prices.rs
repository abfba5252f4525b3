//! What symbols cost, estimated from counts or read from a code.

use core::ops::Range;

use crate::format::symbols::*;
use crate::lz77::counts::log2;
use crate::lz77::{Counts, DISTANCES, SYMBOLS};
use crate::tier::{self, dispatch};

const ALPHABETS: [Range<usize>; 2] = [0..DISTANCES, DISTANCES..SYMBOLS];

/// The price of each symbol without its extra bits, laid out as [`Counts`] is.
#[derive(Clone, PartialEq)]
pub(crate) struct Prices([u8; SYMBOLS]);

impl Prices {
    /// Prices are in eighths of a bit.
    pub(crate) const BIT: u8 = 8;

    /// Each symbol's information content, kept within the lengths that a codeword can have.
    pub(crate) fn from_counts(counts: &Counts) -> Prices {
        let mut prices = [0; SYMBOLS];
        for alphabet in ALPHABETS {
            let (counts, prices) = (&counts.0[alphabet.clone()], &mut prices[alphabet]);
            dispatch!(tier::best(), simd => kernel::price(simd, counts, prices), else price(counts, prices));
        }
        Prices::without_padding(prices)
    }

    /// A code's real lengths. A symbol without a codeword is priced as one a little longer than the longest.
    pub(crate) fn from_lengths(lengths: &[u8; SYMBOLS]) -> Prices {
        let mut prices = *lengths;
        for alphabet in ALPHABETS {
            let longest = lengths[alphabet.clone()].iter().fold(0, |longest, &length| length.max(longest));
            let unused = (longest + 1).clamp(8, MAX_CODE_BITS);
            prices[alphabet].iter_mut().for_each(|bits| *bits = Prices::BIT * if *bits == 0 { unused } else { *bits });
        }
        Prices::without_padding(prices)
    }

    /// These prices with every match dearer by `bits`, or cheaper.
    pub(crate) fn with_match_bias(mut self, bits: i8) -> Prices {
        for price in &mut self.0[FIRST_LENGTH_SYMBOL..DISTANCES] {
            *price = price.saturating_add_signed(bits * Prices::BIT as i8).min(MAX_CODE_BITS * Prices::BIT);
        }
        self
    }

    fn without_padding(mut prices: [u8; SYMBOLS]) -> Prices {
        prices[DISTANCES + DISTANCE_SLOTS..].fill(0);
        Prices(prices)
    }

    #[inline(always)]
    pub(crate) fn symbol(&self, symbol: usize) -> u8 {
        self.0[symbol]
    }

    /// With the extra bits.
    pub(super) fn length(&self, length: usize) -> u8 {
        let slot = length_slot(length);
        self.0[FIRST_LENGTH_SYMBOL + slot] + Prices::BIT * length_extra_bits(slot)
    }

    /// With the extra bits.
    pub(super) fn distance(&self, slot: usize) -> u8 {
        self.0[DISTANCES + slot] + Prices::BIT * distance_extra_bits(slot)
    }
}

fn price(counts: &[u32], prices: &mut [u8]) {
    let whole = log2((counts.iter().sum::<u32>() + 4) as f32);
    for (price, &count) in prices.iter_mut().zip(counts) {
        let bits = (whole - log2((count as f32).max(0.5))).clamp(1.0, MAX_CODE_BITS.into());
        *price = (bits * f32::from(Prices::BIT) + 0.5) as u8;
    }
}

/// Estimates the bits, extra bits aside, of the symbols counted in `after` but not in `before`, in a code of their
/// own. Each symbol that occurs is charged `bits_per_symbol` once, for its place in the header.
pub(crate) fn entropy_bits(before: &Counts, after: &Counts, bits_per_symbol: f32) -> u32 {
    dispatch!(tier::best(),
        simd => kernel::sum_bits(simd, before, after, bits_per_symbol),
        else sum_bits(before, after, bits_per_symbol))
}

/// Every tier keeps the same 16 sums, and adds them up as integers, so that all round alike.
fn sum_bits(before: &Counts, after: &Counts, bits_per_symbol: f32) -> u32 {
    let mut sums = [0.0; 16];
    for alphabet in ALPHABETS {
        let count = |symbol: usize| after.0[symbol] - before.0[symbol];
        let whole = log2(alphabet.clone().map(count).sum::<u32>() as f32);
        for symbol in alphabet.filter(|&symbol| count(symbol) > 0) {
            let count = count(symbol) as f32;
            sums[symbol % 16] += count * (whole - log2(count)).max(1.0) + bits_per_symbol;
        }
    }
    sums.iter().map(|&sum| sum as u32).sum()
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

    use super::{ALPHABETS, Counts, MAX_CODE_BITS, Prices};
    use crate::lz77::counts::kernel::{floats, log2};

    #[inline(always)]
    pub(super) fn price<S: Simd>(simd: S, counts: &[u32], prices: &mut [u8]) {
        let whole = log2(f32x16::splat(simd, (counts.iter().sum::<u32>() + 4) as f32));
        for (counts, prices) in counts.as_chunks().0.iter().zip(prices.as_chunks_mut::<16>().0) {
            let bits = (whole - log2(floats(simd, counts).max(0.5))).max(1.0).min(f32::from(MAX_CODE_BITS));
            *prices = (bits * f32::from(Prices::BIT) + 0.5).to_int::<i32x16<S>>().to_array().map(|price| price as u8);
        }
    }

    #[inline(always)]
    pub(super) fn sum_bits<S: Simd>(simd: S, before: &Counts, after: &Counts, bits_per_symbol: f32) -> u32 {
        let mut sum = f32x16::splat(simd, 0.0);
        for alphabet in ALPHABETS {
            let (before, after) = (before.0[alphabet.clone()].as_chunks().0, after.0[alphabet].as_chunks().0);
            let mut total = u32x16::splat(simd, 0);
            for (before, after) in before.iter().zip(after) {
                total += u32x16::load_array_ref(simd, after) - u32x16::load_array_ref(simd, before);
            }
            let whole = log2(f32x16::splat(simd, total.reduce_sum() as f32));
            for (before, after) in before.iter().zip(after) {
                let counts = u32x16::load_array_ref(simd, after) - u32x16::load_array_ref(simd, before);
                let counts: f32x16<S> = counts.cast_signed().to_float();
                sum += counts * (whole - log2(counts)).max(1.0) + counts.min(1.0) * bits_per_symbol;
            }
        }
        sum.to_int::<i32x16<S>>().reduce_sum() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tier::same_as_twin;

    #[test]
    fn prices_and_estimates_are_the_same_on_every_tier() {
        let mut before = Counts::ZERO;
        for counts in Counts::varied(300) {
            let mut after = counts.clone();
            after.add(&before);
            same_as_twin(|_| (Prices::from_counts(&counts).0, entropy_bits(&before, &after, 2.0)));
            before = counts;
        }
    }
}
