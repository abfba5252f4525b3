//! Codes for DEFLATE's small alphabets, built on the stack and with vectors, since every block needs three.
//!
//! An alphabet of `N` symbols is padded with unused ones to a multiple of 32, and has at least two to spare.

use fearless_simd::{i32x16, prelude::*, u8x32, u16x32, u32x16};

use super::tree::{END_MARKS, Tree, Weight};

/// A sort key is a count above a symbol, so that the lower symbol wins a tie.
const SYMBOL_BITS: u32 = 9;
/// Larger counts are taken as this. Keys stay positive, so that their differences cannot overflow.
const MAX_COUNT: u32 = (i32::MAX as u32 >> SYMBOL_BITS) - 1;

/// Gives the used symbols optimal lengths of at most `limit` bits; `lengths` must be all zero.
/// The code is always complete: if fewer than two symbols are used, others make up the number.
#[inline(always)]
pub(crate) fn optimal_lengths<S: Simd, const N: usize>(simd: S, counts: &[u32; N], limit: u8, lengths: &mut [u8; N]) {
    let mut keys = [0; N];
    let used = gather_keys(simd, counts, &mut keys);
    if used < 2 {
        let only = if used == 1 { symbol_of(keys[0]) } else { 0 };
        (lengths[only], lengths[usize::from(only == 0)]) = (1, 1);
        return;
    }
    let (mut symbols, mut leaves) = ([0; N], [u64::END; N]);
    for (batch, used_in_batch) in keys.as_chunks().0.iter().zip(keys[..used].chunks(32)) {
        for (&key, &rank) in used_in_batch.iter().zip(ranks(simd, &keys[..used], batch).as_flattened()) {
            (symbols[rank as usize], leaves[rank as usize]) = (symbol_of(key) as u16, key as u64 >> SYMBOL_BITS);
        }
    }
    let (mut nodes, mut taken) = ([u64::END; N], [0; N]);
    Tree::new(&leaves[..used + END_MARKS], &mut nodes, &mut taken).assign_lengths(limit, |length, leaves| {
        symbols[leaves].iter().for_each(|&symbol| lengths[usize::from(symbol)] = length);
    });
}

fn symbol_of(key: i32) -> usize {
    key as usize % (1 << SYMBOL_BITS)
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

/// The canonical codewords of a complete code of at most 15 bits, reversed so that they are written lowest bit first.
#[inline(always)]
pub(crate) fn reversed_codewords<S: Simd, const N: usize>(simd: S, lengths: &[u8; N], codewords: &mut [u16; N]) {
    // Codewords are kept at the top of 16 bits, so that reversing needs no shift.
    let step = |length: usize| (0x1_0000u32 >> length) as u16;
    let (mut next, counts) = ([0u16; 16], histogram(simd, lengths));
    for length in 1..15 {
        next[length + 1] = next[length].wrapping_add((counts[length] as u16).wrapping_mul(step(length)));
    }
    for (lengths, codewords) in lengths.as_chunks::<32>().0.iter().zip(codewords.as_chunks_mut::<32>().0) {
        let mut used = u8x32::load_array_ref(simd, lengths).simd_ne(0).to_bitmask() as u32;
        while used != 0 {
            let symbol = used.trailing_zeros() as usize;
            let length = usize::from(lengths[symbol] % 16);
            codewords[symbol] = next[length];
            next[length] = next[length].wrapping_add(step(length));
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
