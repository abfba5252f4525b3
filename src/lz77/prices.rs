//! What the parser expects each symbol to cost, learnt from the chunks before.

use super::counts::log2;
use super::{Counts, DISTANCES, FIXED_LENGTHS, SYMBOLS};
use crate::format::symbols::*;
use crate::huffman;
use crate::tier::{Tier, dispatch};

/// No symbol is priced above this, however rare: one use would make it cheaper.
pub(crate) const MAX_SYMBOL_PRICE: u8 = 13;

/// Lengths and distances stay cheaper still. One that is priced out is never used, and so never gets cheaper.
const MAX_SLOT_PRICE: u8 = 9;

/// Each symbol's price in whole bits, without extra bits. Finer prices gain nothing.
pub(crate) struct Prices([u8; SYMBOLS]);

impl Prices {
    /// Those of the fixed code.
    pub(crate) const FIXED: Prices = Prices(FIXED_LENGTHS);

    /// Quick, and enough to tell a match that pays from one that does not.
    pub(crate) fn by_entropy(tier: Tier, counts: &Counts) -> Prices {
        let mut prices = [0; SYMBOLS];
        let (litlens, distances) = prices.split_at_mut(DISTANCES);
        for (counts, prices) in [(&counts.0[..DISTANCES], litlens), (&counts.0[DISTANCES..], distances)] {
            dispatch!(tier, simd => kernel::price_by_entropy(simd, counts, prices), else price_by_entropy(counts, prices));
        }
        Prices::capped(prices)
    }

    pub(crate) fn of(tier: Tier, counts: &Counts) -> Prices {
        let Prices(mut prices) = Prices::by_entropy(tier, counts);
        // With so few symbols, whole-bit codewords are far from the entropy; and the real code is quick to build.
        if prices[..DISTANCES].iter().fold(u8::MAX, |least, &price| least.min(price)) <= 2 && counts.used() < 96 {
            price_by_code(tier, counts, &mut prices[..DISTANCES]);
        }
        Prices::capped(prices)
    }

    fn capped(mut prices: [u8; SYMBOLS]) -> Prices {
        prices[FIRST_LENGTH_SYMBOL..].iter_mut().for_each(|price| *price = MAX_SLOT_PRICE.min(*price));
        Prices(prices)
    }

    #[inline(always)]
    pub(crate) fn literals(&self) -> &[u8] {
        &self.0[..END_OF_BLOCK]
    }

    /// With the extra bits.
    #[inline(always)]
    pub(crate) fn length(&self, length: usize) -> u8 {
        let slot = length_slot(length);
        self.0[FIRST_LENGTH_SYMBOL + slot] + length_extra_bits(slot)
    }

    /// With the extra bits.
    #[inline(always)]
    pub(crate) fn distance(&self, slot: usize) -> u8 {
        self.0[DISTANCES + slot % 32] + distance_extra_bits(slot)
    }

    /// By slot.
    #[inline(always)]
    pub(crate) fn distances(&self) -> [u8; 32] {
        core::array::from_fn(|slot| self.distance(slot))
    }
}

/// What has not occurred yet still may, so an alphabet's total and each of its counts are raised by this much.
const UNSEEN_IN_ALL: u32 = 8;
const UNSEEN: f32 = 0.5;

fn price_by_entropy(counts: &[u32], prices: &mut [u8]) {
    let total = log2((counts.iter().sum::<u32>() + UNSEEN_IN_ALL) as f32);
    for (price, &count) in prices.iter_mut().zip(counts) {
        *price = ((total - log2(count as f32 + UNSEEN) + 0.5) as u8).clamp(1, MAX_SYMBOL_PRICE);
    }
}

fn price_by_code(tier: Tier, counts: &Counts, prices: &mut [u8]) {
    let (mut litlens, mut lengths) = ([0; DISTANCES], [0; DISTANCES]);
    litlens.copy_from_slice(&counts.0[..DISTANCES]);
    litlens[END_OF_BLOCK] = 1;
    huffman::small::optimal_lengths(tier, &litlens, MAX_SYMBOL_PRICE, &mut lengths);
    prices.iter_mut().zip(lengths).for_each(|(price, length)| *price = if length > 0 { length } else { *price });
}

/// Counts to price a stream's first chunk by, after so many bytes of dictionary.
pub(crate) fn guess_counts(bytes: &[u8], history: usize) -> Counts {
    Counts::guess(&bytes[..bytes.len().min(2048)], 8, history + bytes.len())
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{f32x16, i32x16, prelude::*};

    use super::{MAX_SYMBOL_PRICE, UNSEEN, UNSEEN_IN_ALL};
    use crate::lz77::counts::kernel::{floats, log2};

    #[inline(always)]
    pub(super) fn price_by_entropy<S: Simd>(simd: S, counts: &[u32], prices: &mut [u8]) {
        let total = log2(f32x16::splat(simd, (counts.iter().sum::<u32>() + UNSEEN_IN_ALL) as f32));
        for (counts, prices) in counts.as_chunks().0.iter().zip(prices.as_chunks_mut::<16>().0) {
            let bits = (total - log2(floats(simd, counts) + UNSEEN) + 0.5).to_int::<i32x16<S>>();
            *prices = bits.max(1).min(i32::from(MAX_SYMBOL_PRICE)).to_array().map(|bits| bits as u8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tier::same_as_twin;

    #[test]
    fn prices_are_the_same_on_every_tier() {
        for counts in Counts::varied(600) {
            same_as_twin(|tier| Prices::of(tier, &counts).0);
        }
    }
}
