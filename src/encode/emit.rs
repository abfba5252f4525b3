//! Writes tokens in a given code.

use fearless_simd::{dispatch, prelude::*};

use super::code::{BlockCode, EXTRA_BITS};
use crate::bits::{BitCursor, BitWriter};
use crate::format::symbols::END_OF_BLOCK;
use crate::lz77::SYMBOLS;
use crate::lz77::token::{self, SYMBOL_SPACE, Token};
use crate::lz77::vector::{load, store};
use crate::tier::Tier;

/// Tokens are looked up, joined and written this many at a time.
const BATCH: usize = 256;
/// This many tokens nearly always fit one write.
const GROUP: usize = 4;

/// By symbol. Bits 0..16: the codeword. Bits 16..24: its length. Bits 24..32: its length with the extra bits.
type Entries = [u32; SYMBOL_SPACE];

#[repr(align(64))]
struct Scratch {
    looked_up: [u32; BATCH],
    /// By group.
    bits: [u64; BATCH / GROUP],
    counts: [u64; BATCH / GROUP],
}

/// Writes `tokens` and the end of block, which take `bits` in `code`.
pub(super) fn write_tokens(tier: Tier, code: &BlockCode, tokens: &[Token], bits: u64, output: &mut BitWriter) {
    let (codewords, mut entries) = (code.codewords(), [0; SYMBOL_SPACE]);
    dispatch!(tier, simd => {
        for symbol in 0..SYMBOLS {
            let length = u32::from(code.lengths[symbol]);
            entries[symbol] = u32::from(codewords[symbol]) | length << 16 | (length + u32::from(EXTRA_BITS[symbol])) << 24;
        }
        output.with_room(bits, #[inline(always)] |cursor| {
            let (batches, rest) = tokens.as_chunks();
            let mut scratch = Scratch { looked_up: [0; BATCH], bits: [0; BATCH / GROUP], counts: [0; BATCH / GROUP] };
            for batch in batches {
                write_batch(simd, &entries, batch, &mut scratch, cursor);
            }
            write_singly(&entries, rest, cursor);
            cursor.put(codewords[END_OF_BLOCK].into(), code.lengths[END_OF_BLOCK].into());
        });
    });
}

#[inline(always)]
fn write_singly(entries: &Entries, tokens: &[Token], cursor: &mut BitCursor) {
    for &token in tokens {
        let entry = entries[token::symbol(token)];
        let (bits, count) = (entry & 0xFFFF | token::value(token) << (entry >> 16 & 15), entry >> 24);
        cursor.put(u64::from(bits & ((1 << count) - 1)), count);
    }
}

#[inline(always)]
fn write_batch<S: Simd>(
    simd: S,
    entries: &Entries,
    tokens: &[Token; BATCH],
    scratch: &mut Scratch,
    cursor: &mut BitCursor,
) {
    let Scratch { looked_up, bits, counts } = scratch;
    look_up(entries, tokens, looked_up);
    for at in (0..BATCH).step_by(2 * S::u32s::LEN) {
        let (low, high) = (pairs(simd, looked_up, tokens, at), pairs(simd, looked_up, tokens, at + S::u32s::LEN));
        let ((first, second), (first_count, second_count)) = (low.0.deinterleave(high.0), low.1.deinterleave(high.1));
        store(first | second << (first_count & 63), bits, at / GROUP);
        store(first_count + second_count, counts, at / GROUP);
    }
    for ((&bits, &count), group) in bits.iter().zip(&*counts).zip(tokens.as_chunks::<GROUP>().0) {
        if count <= BitCursor::MAX_PUT.into() {
            cursor.put(bits, count as u32);
        } else {
            write_singly(entries, group, cursor);
        }
    }
}

/// The bits of one vector of tokens, joined two by two, and how many each pair has.
#[inline(always)]
fn pairs<S: Simd>(simd: S, entries: &[u32; BATCH], tokens: &[Token; BATCH], at: usize) -> (S::u64s, S::u64s) {
    let entry: S::u32s = load(simd, entries, at);
    // The masks on shift counts change nothing, but spare the compiler a range check.
    let count = entry >> 24 & 31;
    let unmasked = entry & 0xFFFF | token::values::<S>(load(simd, tokens, at)) << (entry >> 16 & 15);
    let bits = (unmasked & !(S::u32s::splat(simd, u32::MAX) << count)).bitcast::<S::u64s>();
    let count = count.bitcast::<S::u64s>();
    let first_count = count & 31;
    (bits & 0xFFFF_FFFF | (bits >> 32) << first_count, first_count + (count >> 32))
}

/// Kept out of the tier's code, where the compiler would use gather instructions, which are slower.
#[inline(never)]
fn look_up(entries: &Entries, tokens: &[Token; BATCH], looked_up: &mut [u32; BATCH]) {
    for (entry, &token) in looked_up.iter_mut().zip(tokens) {
        *entry = entries[token::symbol(token)];
    }
}
