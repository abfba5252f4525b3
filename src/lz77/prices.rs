//! What the parser expects each symbol to cost, learnt from the chunks before.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::counts::{floats, log2};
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

    pub(crate) fn of(tier: Tier, counts: &Counts) -> Prices {
        let mut prices = [0; SYMBOLS];
        dispatch!(tier, simd => {
            let (litlens, distances) = prices.split_at_mut(DISTANCES);
            price_by_entropy(simd, &counts.0[..DISTANCES], litlens);
            price_by_entropy(simd, &counts.0[DISTANCES..], distances);
            // With so few symbols, whole-bit codewords are far from the entropy; and the real code is quick to build.
            if litlens.iter().fold(u8::MAX, |least, &price| least.min(price)) <= 2 && counts.used() < 96 {
                price_by_code(simd, counts, litlens);
            }
            prices[FIRST_LENGTH_SYMBOL..].iter_mut().for_each(|price| *price = MAX_SLOT_PRICE.min(*price));
        });
        Prices(prices)
    }

    /// What the counted symbols cost, without extra bits.
    pub(crate) fn total(&self, counts: &Counts) -> u32 {
        self.0.iter().zip(&counts.0).map(|(&price, count)| u32::from(price) * count).sum()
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

    /// By slot, with the extra bits.
    #[inline(always)]
    pub(crate) fn distances(&self) -> [u8; 32] {
        core::array::from_fn(|slot| self.0[DISTANCES + slot] + distance_extra_bits(slot))
    }
}

#[inline(always)]
fn price_by_entropy<S: Simd>(simd: S, counts: &[u32], prices: &mut [u8]) {
    let total = log2(f32x16::splat(simd, (counts.iter().sum::<u32>() + 8) as f32));
    for (counts, prices) in counts.as_chunks().0.iter().zip(prices.as_chunks_mut::<16>().0) {
        let bits = (total - log2(floats(simd, counts) + 0.5) + 0.5).to_int::<i32x16<S>>();
        *prices = bits.max(1).min(i32::from(MAX_SYMBOL_PRICE)).to_array().map(|bits| bits as u8);
    }
}

#[inline(always)]
fn price_by_code<S: Simd>(simd: S, counts: &Counts, prices: &mut [u8]) {
    let (mut litlens, mut lengths) = ([0; DISTANCES], [0; DISTANCES]);
    litlens.copy_from_slice(&counts.0[..DISTANCES]);
    litlens[END_OF_BLOCK] = 1;
    huffman::small::optimal_lengths(simd, &litlens, MAX_SYMBOL_PRICE, &mut lengths);
    prices.iter_mut().zip(lengths).for_each(|(price, length)| *price = if length > 0 { length } else { *price });
}

/// Counts to price a stream's first chunk by: its own bytes, and matches that are mostly short.
pub(crate) fn guess_counts(bytes: &[u8]) -> Counts {
    let mut counts = Counts::ZERO;
    let sample = &bytes[..bytes.len().min(2048)];
    sample.iter().for_each(|&byte| counts.0[usize::from(byte)] += 1);
    let matches = sample.len() as u32 / 8;
    for slot in 0..LENGTH_SLOTS {
        counts.0[FIRST_LENGTH_SYMBOL + slot] = matches / (1 + slot as u32);
    }
    counts.0[DISTANCES..][..=distance_slot(bytes.len().max(1))].fill(8);
    counts
}
