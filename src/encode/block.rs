//! Writes a block in whichever of the three forms is smallest.

use super::code::BlockCode;
use super::emit::write_tokens;
use crate::bits::BitWriter;
use crate::format::symbols::MAX_STORED;
use crate::lz77::{Counts, Token};
use crate::tier::Tier;

/// Some input, and the tokens that it was parsed into.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) tokens: &'a [Token],
    pub(crate) counts: &'a Counts,
    /// Whether it ends the stream.
    pub(crate) last: bool,
}

impl Block<'_> {
    /// Writes it stored, in the fixed code or in `dynamic`, by exact count.
    pub(crate) fn write(self, tier: Tier, dynamic: &BlockCode, output: &mut BitWriter) {
        let [dynamic, fixed] = [dynamic, BlockCode::fixed()].map(|code| (code, code.data_bits(self.counts)));
        let total = |(code, data_bits): (&BlockCode, u64)| code.header_bits() + data_bits;
        let (code, data_bits) = if total(dynamic) < total(fixed) { dynamic } else { fixed };
        if stored_bits(self.bytes.len(), output) < total((code, data_bits)) {
            return write_stored(self.bytes, self.last, output);
        }
        code.write_header(self.last, output);
        write_tokens(tier, code, self.tokens, data_bits, output);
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
