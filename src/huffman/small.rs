//! Codes for DEFLATE's small alphabets, built on the stack and with vectors, since every block needs three.
//!
//! An alphabet of `N` symbols is padded with unused ones to a multiple of 32, and has at least two to spare.

use super::tree::{END_MARKS, List, PackageLists, Tree, Weight};
use crate::format::symbols::MAX_CODE_BITS;
use crate::tier::{Tier, dispatch};

/// A sort key is a count above a symbol, so that the lower symbol wins a tie.
const SYMBOL_BITS: u32 = 9;
/// Larger counts are taken as this. Keys stay positive, so that their differences cannot overflow.
const MAX_COUNT: u32 = (i32::MAX as u32 >> SYMBOL_BITS) - 1;

/// Gives the used symbols optimal lengths of at most `limit` bits; `lengths` must be all zero.
/// The code is always complete: if fewer than two symbols are used, others make up the number.
pub(crate) fn optimal_lengths<const N: usize>(tier: Tier, counts: &[u32; N], limit: u8, lengths: &mut [u8; N]) {
    // One array at a time, since an unoptimised build would keep a tuple's copy on the stack too.
    let mut symbols = [0; N];
    let mut leaves = [u64::END; N];
    let used = dispatch!(tier,
        simd => kernel::sort(simd, counts, &mut symbols, &mut leaves),
        else sort(counts, &mut symbols, &mut leaves));
    if used < 2 {
        let only = usize::from(symbols[0]);
        (lengths[only], lengths[usize::from(only == 0)]) = (1, 1);
        return;
    }
    let mut nodes = [u64::END; N];
    let mut taken = [0; N];
    let tree = build_tree(&leaves[..used + END_MARKS], &mut nodes, &mut taken);
    if tree.is_deeper_than(limit) {
        assign_limited::<N>(&tree, limit, &symbols, lengths);
    } else {
        assign_lengths(&tree, None, &symbols, lengths);
    }
}

/// One copy serves every alphabet and tier.
#[inline(never)]
fn build_tree<'a>(leaves: &'a [u64], nodes: &'a mut [u64], taken: &'a mut [u32]) -> Tree<'a, u64> {
    Tree::new(leaves, nodes, taken)
}

/// Apart, so that only a tree that needs the lists pays for clearing them.
#[inline(never)]
fn assign_limited<const N: usize>(tree: &Tree<u64>, limit: u8, symbols: &[u16], lengths: &mut [u8]) {
    const DEPTHS: usize = MAX_CODE_BITS as usize;
    let mut lists = <[List; DEPTHS]>::default();
    let mut taken = [[0; N]; DEPTHS];
    let mut weights = [[u64::END; N]; 2];
    let limited = tree.package_merge(&mut lists[..limit.into()], taken.as_flattened_mut(), weights.as_flattened_mut());
    assign_lengths(tree, Some(limited), symbols, lengths);
}

#[inline(never)]
fn assign_lengths(tree: &Tree<u64>, limited: Option<PackageLists<u16>>, symbols: &[u16], lengths: &mut [u8]) {
    tree.assign_lengths(limited, |length, leaves| {
        symbols[leaves].iter().for_each(|&symbol| lengths[usize::from(symbol)] = length);
    });
}

/// Lists the used symbols and their counts from the rarest up, and returns how many there are.
fn sort(counts: &[u32], symbols: &mut [u16], leaves: &mut [u64]) -> usize {
    let mut used = 0;
    for (symbol, &count) in counts.iter().enumerate() {
        if count > 0 {
            leaves[used] = u64::from(count.min(MAX_COUNT)) << SYMBOL_BITS | symbol as u64;
            used += 1;
        }
    }
    leaves[..used].sort_unstable();
    for (symbol, leaf) in symbols.iter_mut().zip(&mut leaves[..used]) {
        (*symbol, *leaf) = split_key(*leaf);
    }
    used
}

/// A sort key's symbol and count.
#[inline(always)]
fn split_key(key: u64) -> (u16, u64) {
    (key as u16 % (1 << SYMBOL_BITS), key >> SYMBOL_BITS)
}

/// The canonical codewords of a complete code of at most 15 bits, reversed so that they are written lowest bit first.
/// `codewords` must be all zero.
pub(crate) fn reversed_codewords(tier: Tier, lengths: &[u8], codewords: &mut [u16]) {
    dispatch!(tier, simd => kernel::deal(simd, lengths, codewords), else deal(lengths, codewords));
}

fn deal(lengths: &[u8], codewords: &mut [u16]) {
    let mut dealer = Dealer::new(&histogram(lengths));
    for (codeword, &length) in codewords.iter_mut().zip(lengths) {
        if length > 0 {
            *codeword = dealer.next(length).reverse_bits();
        }
    }
}

/// The next codeword of each length. They are kept at the top of 16 bits, so that reversing needs no shift.
struct Dealer([u16; 16]);

impl Dealer {
    /// For a code with so many codewords of each length.
    #[inline(always)]
    fn new(counts: &[u32; 16]) -> Dealer {
        let mut next = [0u16; 16];
        for length in 1..15 {
            next[length + 1] = next[length].wrapping_add((counts[length] << (16 - length)) as u16);
        }
        Dealer(next)
    }

    #[inline(always)]
    fn next(&mut self, length: u8) -> u16 {
        let next = &mut self.0[usize::from(length % 16)];
        core::mem::replace(next, next.wrapping_add((0x1_0000u32 >> (length % 16)) as u16))
    }
}

/// How often each length occurs.
fn histogram(lengths: &[u8]) -> [u32; 16] {
    let mut counts = [0; 16];
    lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
    counts
}

#[cfg(vectors)]
pub(crate) mod kernel {
    use fearless_simd::{i32x16, prelude::*, u8x32, u16x32, u32x16};

    use super::{Dealer, MAX_COUNT, SYMBOL_BITS, split_key};

    #[inline(always)]
    pub(super) fn sort<S: Simd, const N: usize>(
        simd: S,
        counts: &[u32; N],
        symbols: &mut [u16; N],
        leaves: &mut [u64; N],
    ) -> usize {
        let mut keys = [0; N];
        let used = gather_keys(simd, counts, &mut keys);
        for (batch, used_in_batch) in keys.as_chunks().0.iter().zip(keys[..used].chunks(32)) {
            for (&key, &rank) in used_in_batch.iter().zip(ranks(simd, &keys[..used], batch).as_flattened()) {
                (symbols[rank as usize], leaves[rank as usize]) = split_key(key as u64);
            }
        }
        used
    }

    /// Packs the keys of the used symbols at the front of `keys`, and returns their number.
    #[inline(always)]
    fn gather_keys<S: Simd, const N: usize>(simd: S, counts: &[u32; N], keys: &mut [i32; N]) -> usize {
        let (mut symbols, mut used) = (u32x16::from_fn(simd, |lane| lane as u32), 0);
        for counts in counts.as_chunks().0 {
            let counts = u32x16::load_array_ref(simd, counts);
            let is_used = counts.simd_ne(0);
            let packed = (counts.min(MAX_COUNT) << SYMBOL_BITS | symbols).compress(is_used);
            packed.cast_signed().store_slice(&mut keys[used..used + 16]);
            (symbols, used) = (symbols + 16, used + is_used.to_bitmask().count_ones() as usize);
        }
        used
    }

    /// How many of `keys` are less than each of `batch`. Comparing all pairs has no branch to mispredict.
    #[inline(always)]
    fn ranks<S: Simd>(simd: S, keys: &[i32], batch: &[i32; 32]) -> [[i32; 16]; 2] {
        let (low, high) = (i32x16::from_slice(simd, &batch[..16]), i32x16::from_slice(simd, &batch[16..]));
        let (mut low_ranks, mut high_ranks) = (i32x16::splat(simd, 0), i32x16::splat(simd, 0));
        for &key in keys {
            // The sign of a difference, which is quicker than a compare into a mask.
            let key = i32x16::splat(simd, key);
            low_ranks -= (key - low) >> 31;
            high_ranks -= (key - high) >> 31;
        }
        [low_ranks.to_array(), high_ranks.to_array()]
    }

    #[inline(always)]
    pub(super) fn deal<S: Simd>(simd: S, lengths: &[u8], codewords: &mut [u16]) {
        let mut dealer = Dealer::new(&histogram(simd, lengths));
        for (lengths, codewords) in lengths.as_chunks::<32>().0.iter().zip(codewords.as_chunks_mut::<32>().0) {
            let mut used = u8x32::load_array_ref(simd, lengths).simd_ne(0).to_bitmask() as u32;
            while used != 0 {
                let symbol = used.trailing_zeros() as usize;
                codewords[symbol] = dealer.next(lengths[symbol]);
                used &= used - 1;
            }
        }
        for codewords in codewords.as_chunks_mut().0 {
            u16x32::load_array_ref(simd, codewords).reverse_bits().store_array(codewords);
        }
    }

    /// How often each value below 16 occurs among `values`, whose length is a multiple of 32.
    #[inline(always)]
    pub(crate) fn histogram<S: Simd>(simd: S, values: &[u8]) -> [u32; 16] {
        let mut counts = [0; 16];
        for values in values.as_chunks().0 {
            let values = u8x32::load_array_ref(simd, values);
            for (value, count) in counts.iter_mut().enumerate() {
                *count += values.simd_eq(value as u8).to_bitmask().count_ones();
            }
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::Rng;
    use crate::tier::same_as_twin;

    #[test]
    fn lengths_and_codewords_are_the_same_on_every_tier() {
        let mut rng = Rng::new(1);
        for _ in 0..1000 {
            // Low bounds make ties, and high ones pass `MAX_COUNT`.
            let (mut counts, bound) = ([0; 288], 2 + rng.skewed(1 << 24));
            (0..rng.skewed(1000)).for_each(|_| counts[rng.below(286)] = rng.skewed(bound) as u32);
            same_as_twin(|tier| {
                let (mut lengths, mut codewords) = ([0; 288], [0; 288]);
                optimal_lengths(tier, &counts, 15, &mut lengths);
                reversed_codewords(tier, &lengths, &mut codewords);
                (lengths, codewords)
            });
        }
    }
}
