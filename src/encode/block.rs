//! Writes a block in whichever of the three forms is smallest.

use super::code::BlockCode;
use super::emit::{fixed_data_bits, write_tokens};
use crate::bits::BitWriter;
use crate::format::symbols::MAX_STORED;
use crate::lz77::{Counts, Token};
use crate::tier::Tier;

/// Some input, and the tokens that it was parsed into.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    /// None if they are no longer held.
    pub(super) bytes: Option<&'a [u8]>,
    pub(super) tokens: &'a [Token],
    /// Whether it ends the stream.
    pub(super) last: bool,
}

impl Block<'_> {
    /// Writes it stored, in the fixed code or in the best code for its `counts`, by exact count.
    pub(super) fn write(self, tier: Tier, counts: &Counts, output: &mut BitWriter) {
        let dynamic = BlockCode::optimal(counts);
        let [dynamic, fixed] = [&dynamic, BlockCode::fixed()].map(|code| (code, code.data_bits(counts)));
        let total = |(code, data_bits): (&BlockCode, u64)| code.header_bits() + data_bits;
        let (code, data_bits) = if total(dynamic) < total(fixed) { dynamic } else { fixed };
        self.write_in(tier, code, data_bits, output);
    }

    /// Writes it stored or in the fixed code.
    pub(super) fn write_fixed(self, tier: Tier, output: &mut BitWriter) {
        self.write_in(tier, BlockCode::fixed(), fixed_data_bits(self.tokens), output);
    }

    fn write_in(self, tier: Tier, code: &BlockCode, data_bits: u64, output: &mut BitWriter) {
        match self.bytes {
            Some(bytes) if stored_bits(bytes.len(), output) < code.header_bits() + data_bits => {
                write_stored(bytes, self.last, output);
            }
            _ => {
                code.write_header(self.last, output);
                write_tokens(tier, code, self.tokens, data_bits, output);
            }
        }
    }
}

fn stored_bits(bytes: usize, output: &BitWriter) -> u64 {
    let first_header = 3 + (output.bits_in_last_byte() + 3).wrapping_neg() % 8;
    let blocks = bytes.div_ceil(MAX_STORED).max(1);
    u64::from(first_header) + 8 * (bytes + 5 * blocks - 1) as u64
}

/// Writes as many stored blocks as `bytes` need, and at least one.
pub(crate) fn write_stored(mut bytes: &[u8], last: bool, output: &mut BitWriter) {
    loop {
        let (piece, rest) = bytes.split_at(bytes.len().min(MAX_STORED));
        output.put(u64::from(last && rest.is_empty()), 3);
        output.align();
        output.put(piece.len() as u64 | (piece.len() as u64 ^ 0xFFFF) << 16, 32);
        output.put_bytes(piece);
        if rest.is_empty() {
            return;
        }
        bytes = rest;
    }
}

/// Writes the shortest block there is: the fixed code's header and its seven-bit end of block.
pub(crate) fn write_empty(last: bool, output: &mut BitWriter) {
    output.put(u64::from(last) | 1 << 1, 3 + 7);
}
