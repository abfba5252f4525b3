//! Writes tokens in a given code.

use super::code::{BlockCode, EXTRA_BITS};
use crate::bits::{BitCursor, BitWriter};
use crate::format::symbols::{END_OF_BLOCK, MAX_CODE_BITS};
use crate::lz77::token::{self, SYMBOL_SPACE, Token};
use crate::lz77::{DISTANCES, FIXED_LENGTHS, SYMBOLS};
use crate::tier::{Tier, Word, dispatch};

/// How a symbol is written. Bits 0..16: its codeword. Bits 16..24: its length. Bits 24..32: that with the extra bits.
#[derive(Clone, Copy)]
struct Entry<W = u32>(W);

impl Entry {
    #[inline(always)]
    const fn new(codeword: u16, length: u8, extra_bits: u8) -> Entry {
        Entry(codeword as u32 | (length as u32) << 16 | (length as u32 + extra_bits as u32) << 24)
    }
}

// The masks on shift counts change nothing, but spare the compiler a range check.
impl<W: Word> Entry<W> {
    /// The codeword, then the token's `value`. Only the first [`count`](Self::count) bits are to be written.
    #[inline(always)]
    fn with_value(self, value: W) -> W {
        self.0 & 0xFFFF | value << (self.0 >> 16 & 15)
    }

    #[inline(always)]
    fn count(self) -> W {
        self.0 >> 24 & 31
    }
}

/// By symbol.
type Entries = [Entry; SYMBOL_SPACE];

/// Short messages mostly take the fixed code, and should not have to build it.
static FIXED: Entries = {
    let mut entries = [Entry(0); SYMBOL_SPACE];
    let mut symbol = 0;
    while symbol < SYMBOLS {
        // RFC 1951, section 3.2.6.
        let codeword = match symbol {
            0..144 => 0b0011_0000 + symbol,
            144..256 => 0b1_1001_0000 + symbol - 144,
            256..280 => symbol - 256,
            280..DISTANCES => 0b1100_0000 + symbol - 280,
            _ => symbol - DISTANCES,
        };
        let length = FIXED_LENGTHS[symbol];
        entries[symbol] = Entry::new((codeword as u16).reverse_bits() >> (16 - length), length, EXTRA_BITS[symbol]);
        symbol += 1;
    }
    entries
};

/// The bits of `tokens` and the end of block in the fixed code.
pub(super) fn fixed_data_bits(tokens: &[Token]) -> u64 {
    let bits = |symbol: usize| u64::from(FIXED[symbol].count());
    tokens.iter().map(|&token| bits(token::symbol(token))).sum::<u64>() + bits(END_OF_BLOCK)
}

/// Writes `tokens` and the end of block, which take `bits` in `code`.
pub(super) fn write_tokens(tier: Tier, code: &BlockCode, tokens: &[Token], bits: u64, output: &mut BitWriter) {
    if code.is_fixed() {
        return write_by(tier, &FIXED, tokens, bits, output);
    }
    let (codewords, mut entries) = (code.codewords(), [Entry(0); SYMBOL_SPACE]);
    dispatch!(
        tier,
        for symbol in 0..SYMBOLS {
            entries[symbol] = Entry::new(codewords[symbol], code.lengths[symbol], EXTRA_BITS[symbol]);
        }
    );
    write_by(tier, &entries, tokens, bits, output);
}

fn write_by(tier: Tier, entries: &Entries, tokens: &[Token], bits: u64, output: &mut BitWriter) {
    dispatch!(tier,
        simd => output.with_room(bits, #[inline(always)] |cursor| kernel::write(simd, entries, tokens, cursor)),
        else output.with_room(bits, |cursor| write(entries, tokens, cursor)));
    output.with_room(MAX_CODE_BITS.into(), |cursor| write(entries, &[END_OF_BLOCK as Token], cursor));
}

#[inline(always)]
fn write(entries: &Entries, tokens: &[Token], cursor: &mut BitCursor) {
    for &token in tokens {
        let entry = entries[token::symbol(token)];
        let (bits, count) = (entry.with_value(token::value(token)), entry.count());
        cursor.put((bits & ((1 << count) - 1)) as u64, count);
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u8x64, u16x32, u32x16};

    use super::*;
    use crate::tier::vector::{load, store};

    /// Tokens are looked up, joined and written this many at a time.
    const BATCH: usize = 256;
    /// This many tokens nearly always fit one write.
    const GROUP: usize = 4;

    #[repr(align(64))]
    struct Scratch {
        /// The [`Entry`] of each token.
        looked_up: [u32; BATCH],
        /// By group.
        bits: [u64; BATCH / GROUP],
        counts: [u64; BATCH / GROUP],
    }

    #[inline(always)]
    pub(super) fn write<S: Simd>(simd: S, entries: &Entries, tokens: &[Token], cursor: &mut BitCursor) {
        let (batches, rest) = tokens.as_chunks();
        if !batches.is_empty() {
            let mut scratch = Scratch { looked_up: [0; BATCH], bits: [0; BATCH / GROUP], counts: [0; BATCH / GROUP] };
            // Only the widest tier can search a table of this size faster than plain loads do.
            let planes = if S::u8s::LEN == 64 { Some(planes(entries)) } else { None };
            for batch in batches {
                match &planes {
                    Some(planes) => look_up_in_planes(simd, planes, batch, &mut scratch.looked_up),
                    None => look_up(entries, batch, &mut scratch.looked_up),
                }
                write_batch(simd, entries, batch, &mut scratch, cursor);
            }
        }
        super::write(entries, rest, cursor);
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
        let mut longest = S::u64s::splat(simd, 0);
        for at in (0..BATCH).step_by(2 * S::u32s::LEN) {
            let (low, high) = (pairs(simd, looked_up, tokens, at), pairs(simd, looked_up, tokens, at + S::u32s::LEN));
            let ((first, second), (first_count, second_count)) =
                (low.0.deinterleave(high.0), low.1.deinterleave(high.1));
            store(first | second << (first_count & 63), bits, at / GROUP);
            store(first_count + second_count, counts, at / GROUP);
            longest = longest.max(first_count + second_count);
        }
        if longest.reduce_max() <= BitCursor::MAX_PUT.into() && cursor.put_all(bits, counts) {
            return;
        }
        for ((&bits, &count), group) in bits.iter().zip(&*counts).zip(tokens.as_chunks::<GROUP>().0) {
            if count <= BitCursor::MAX_PUT.into() {
                cursor.put(bits, count as u32);
            } else {
                super::write(entries, group, cursor);
            }
        }
    }

    /// The bits of one vector of tokens, joined two by two, and how many each pair has.
    #[inline(always)]
    fn pairs<S: Simd>(simd: S, entries: &[u32; BATCH], tokens: &[Token; BATCH], at: usize) -> (S::u64s, S::u64s) {
        let entry = Entry::<S::u32s>(load(simd, entries, at));
        let (unmasked, count) = (entry.with_value(token::kernel::values::<S>(load(simd, tokens, at))), entry.count());
        let bits = (unmasked & !(S::u32s::splat(simd, u32::MAX) << count)).bitcast::<S::u64s>();
        let count = count.bitcast::<S::u64s>();
        let first_count = count & 31;
        (bits & 0xFFFF_FFFF | (bits >> 32) << first_count, first_count + (count >> 32))
    }

    /// Kept out of the tier's code, where the compiler would use gather instructions, which are slower.
    #[inline(never)]
    fn look_up(entries: &Entries, tokens: &[Token; BATCH], looked_up: &mut [u32; BATCH]) {
        for (entry, &token) in looked_up.iter_mut().zip(tokens) {
            *entry = entries[token::symbol(token)].0;
        }
    }

    /// [`Entries`] as four tables, one for each of their bytes.
    type Planes = [[u8; SYMBOLS]; 4];

    #[inline(always)]
    fn planes(entries: &Entries) -> Planes {
        let mut planes = [[0; SYMBOLS]; 4];
        for (shift, plane) in (0..).step_by(8).zip(&mut planes) {
            plane.iter_mut().zip(entries).for_each(|(byte, entry)| *byte = (entry.0 >> shift) as u8);
        }
        planes
    }

    /// [`look_up`] by shuffles, 64 tokens at a time.
    #[inline(always)]
    fn look_up_in_planes<S: Simd>(simd: S, planes: &Planes, tokens: &[Token; BATCH], looked_up: &mut [u32; BATCH]) {
        for at in (0..BATCH).step_by(64) {
            let mut symbols = [u16x32::splat(simd, 0); 2];
            for (at, symbols) in (at..).step_by(32).zip(&mut symbols) {
                *symbols = load::<S, u32x16<S>>(simd, tokens, at).narrow(load(simd, tokens, at + 16));
            }
            let (low, high) = symbols[0].bitcast::<u8x64<S>>().deinterleave(symbols[1].bitcast::<u8x64<S>>());
            let mut bytes = [low; 4];
            for (plane, bytes) in planes.iter().zip(&mut bytes) {
                let first = load::<S, u8x64<S>>(simd, plane, 0)
                    .concat_swizzle_dyn(load::<S, u8x64<S>>(simd, plane, 64), low & 127);
                let second = load::<S, u8x64<S>>(simd, plane, 128)
                    .concat_swizzle_dyn(load::<S, u8x64<S>>(simd, plane, 192), low & 127);
                let last = load::<S, u8x64<S>>(simd, plane, 256).swizzle_dyn(low & 63);
                *bytes = high.simd_eq(0).select(low.simd_lt(128).select(first, second), last);
            }
            let (codewords, lengths) = (bytes[0].interleave(bytes[1]), bytes[2].interleave(bytes[3]));
            for (at, codewords, lengths) in [(at, codewords.0, lengths.0), (at + 32, codewords.1, lengths.1)] {
                let (first, second) = codewords.bitcast::<u16x32<S>>().interleave(lengths.bitcast::<u16x32<S>>());
                store(first.bitcast::<u32x16<S>>(), looked_up, at);
                store(second.bitcast::<u32x16<S>>(), looked_up, at + 16);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::format::symbols::{MAX_MATCH, MIN_MATCH, WINDOW};
    use crate::lz77::Counts;
    use crate::test_data::Rng;
    use crate::tier::same_as_twin;

    #[test]
    fn tokens_of_every_width_are_written_alike_on_every_tier() {
        let mut rng = Rng::new(1);
        // The code is made for other counts, so that runs of its longest codewords occur.
        for mut counts in Counts::varied(120) {
            let token = |_| match rng.below(3) {
                0 => token::literal(rng.below(256) as u8),
                1 => token::length(MIN_MATCH + rng.skewed(MAX_MATCH - MIN_MATCH + 1)),
                _ => token::distance(1 + rng.below(WINDOW)),
            };
            let tokens: Vec<_> = (0..counts.used() * 5).map(token).collect();
            let own_counts = Counts::of(&tokens);
            counts.add(&own_counts);
            let (code, offset) = (BlockCode::optimal(&counts), rng.below(8) as u32);
            let bits = code.data_bits(&own_counts);
            let (bytes, padding) = same_as_twin(|tier| {
                let mut output = BitWriter::default();
                output.put(0, offset);
                write_tokens(tier, &code, &tokens, bits, &mut output);
                let padding = output.bits_in_last_byte().wrapping_neg() % 8;
                output.align();
                (output.pending().to_vec(), padding)
            });
            assert_eq!(8 * bytes.len() as u64 - u64::from(padding + offset), bits);
        }
    }
}
