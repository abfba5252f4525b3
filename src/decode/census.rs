//! Notes what each block holds, for the inspector.

use super::token::{Codes, DISTANCE_CODES, LITLEN_CODES, Token};
use crate::format::symbols::{END_OF_BLOCK, distance_slot};
use alloc::collections::VecDeque;

/// How a block is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    /// Plain bytes.
    Stored,
    /// Tokens in the code that RFC 1951 fixes.
    Fixed,
    /// Tokens in a code that the block's header gives.
    Dynamic,
}

/// One alphabet's code lengths, and how often each symbol occurred.
#[derive(Clone, Debug)]
pub(crate) struct Tally<const N: usize> {
    pub(crate) lengths: [u8; N],
    pub(crate) counts: [u64; N],
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) kind: BlockKind,
    pub(crate) is_last: bool,
    pub(crate) is_complete: bool,
    pub(crate) first_bit: u64,
    pub(crate) header_bits: u64,
    pub(crate) bytes: u64,
    pub(crate) litlen: Tally<LITLEN_CODES>,
    pub(crate) distance: Tally<DISTANCE_CODES>,
}

/// The blocks whose headers have been read. Only the newest can be incomplete.
#[derive(Clone, Default)]
pub(crate) struct Census {
    pub(crate) records: VecDeque<Record>,
}

impl Census {
    /// Opens the record of a block whose header takes the bits in `header`.
    pub(super) fn begin(&mut self, kind: BlockKind, is_last: bool, header: core::ops::Range<u64>, codes: &Codes) {
        self.records.push_back(Record {
            kind,
            is_last,
            is_complete: false,
            first_bit: header.start,
            header_bits: header.end - header.start,
            bytes: 0,
            litlen: Tally { lengths: *codes.litlen.lengths(), counts: [0; _] },
            distance: Tally { lengths: *codes.distance.lengths(), counts: [0; _] },
        });
    }

    pub(super) fn count_stored(&mut self, bytes: usize, is_end: bool) {
        let Some(record) = self.records.back_mut() else { return };
        record.bytes += bytes as u64;
        record.is_complete = is_end;
    }

    /// Counts the `token` that `bits` start with.
    pub(super) fn count_token(&mut self, token: Token, codes: &Codes, bits: u64) {
        let Some(record) = self.records.back_mut() else { return };
        let (symbol, bytes) = match token {
            Token::Literal(byte) => (byte.into(), 1),
            Token::Match { length, distance } => {
                record.distance.counts[distance_slot(distance)] += 1;
                // The length does not tell its symbol: 258 has two.
                (codes.litlen.decode(bits).0, length)
            }
            Token::EndOfBlock => (END_OF_BLOCK, 0),
            Token::LongLength(_) | Token::Invalid(_) => return,
        };
        record.litlen.counts[symbol] += 1;
        record.bytes += bytes as u64;
        record.is_complete = symbol == END_OF_BLOCK;
    }
}
