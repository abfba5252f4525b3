//! A block's two codes, and the token that they make of the next bits, with no table.

use super::code::{Code, Shape};
use super::dialect::{Dialect, LONG_LENGTH_BITS};
use crate::bits::{BitReader, low_bits};
use crate::format::error::Fault;
use crate::format::symbols::*;

/// The sizes of the fixed code's alphabets, which have two symbols each that may not be used.
pub(crate) const LITLEN_CODES: usize = FIXED_LITLEN_BITS.len();
pub(crate) const DISTANCE_CODES: usize = 32;

/// The longest codewords with the most extra bits (RFC 1951, 3.2.5), and one more for Deflate64's distances.
pub(super) const MAX_TOKEN_BITS: u32 = (15 + 5) + (15 + 14);
const _: () = assert!(MAX_TOKEN_BITS <= BitReader::REFILL_BITS, "one refill must cover a whole match");

#[derive(Clone, Copy)]
pub(crate) enum Token {
    Literal(u8),
    Match {
        length: usize,
        distance: usize,
    },
    /// Deflate64's long length. With its distance it could take more bits than a refill gives.
    LongLength(usize),
    EndOfBlock,
    Invalid(Fault),
}

#[derive(Clone)]
pub(crate) struct Codes {
    pub(crate) litlen: Code<LITLEN_CODES>,
    pub(crate) distance: Code<DISTANCE_CODES>,
}

pub(super) static FIXED_CODES: Codes = {
    let mut codes = Codes::EMPTY;
    codes.litlen.assign(&FIXED_LITLEN_BITS);
    codes.distance.assign(&[FIXED_DISTANCE_BITS; DISTANCE_CODES]);
    codes
};

impl Codes {
    pub(super) const EMPTY: Self = Self { litlen: Code::EMPTY, distance: Code::EMPTY };

    /// Replaces both codes. Like zlib, it allows no incomplete code but an empty or a lone one.
    pub(super) fn assign(&mut self, litlen: &[u8], distance: &[u8]) -> Result<(), Fault> {
        match (self.litlen.assign(litlen), self.distance.assign(distance)) {
            (Shape::Invalid, _) => Err(Fault::BadLiteralLengthCode),
            (_, Shape::Invalid) => Err(Fault::BadDistanceCode),
            _ => Ok(()),
        }
    }

    /// The token that `bits` start with, and how many of them it takes.
    ///
    /// If fewer than that are known, the token means nothing: the true one needs more input too.
    #[inline(always)]
    pub(super) fn token(&self, bits: u64, dialect: Dialect) -> (Token, u32) {
        let (symbol, mut used) = self.litlen.decode(bits);
        let slot = match symbol {
            ..END_OF_BLOCK => return (Token::Literal(symbol as u8), used),
            END_OF_BLOCK => return (Token::EndOfBlock, used),
            FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS => symbol - FIRST_LENGTH_SYMBOL,
            _ => return (Token::Invalid(Fault::BadLiteralLengthSymbol), used),
        };
        if slot == dialect.plain_length_slots() {
            return (Token::LongLength(MIN_MATCH + low_bits(bits >> used, LONG_LENGTH_BITS)), used + LONG_LENGTH_BITS);
        }
        let length = usize::from(length_base(slot)) + low_bits(bits >> used, length_extra_bits(slot).into());
        used += u32::from(length_extra_bits(slot));
        let (token, more) = self.match_of(length, bits >> used, dialect);
        (token, used + more)
    }

    /// As [`Self::token`], for `bits` that start with the distance of a match of `length`.
    #[inline(always)]
    pub(super) fn match_of(&self, length: usize, bits: u64, dialect: Dialect) -> (Token, u32) {
        let (slot, used) = self.distance.decode(bits);
        if slot >= dialect.distance_slots() {
            return (Token::Invalid(Fault::BadDistanceSymbol), used);
        }
        let distance = usize::from(distance_base(slot)) + low_bits(bits >> used, distance_extra_bits(slot).into());
        (Token::Match { length, distance }, used + u32::from(distance_extra_bits(slot)))
    }
}
