//! What one table look-up yields.

#[cfg(feature = "fast")]
use super::token::Codes;
use crate::bits::low_bits;
use crate::format::symbols::*;

/// The widths of the one copy that finishes an entry, and so the longest matches that an entry can hold.
pub(super) const NARROW: usize = 32;
pub(super) const WIDE: usize = 64;
/// An entry with no match copies from this far *ahead*: always in the buffer, and clear of the stores in flight.
pub(super) const IDLE_SOURCE: usize = WIDE;

/// Two literals; or up to one, and then perhaps a match or only its length.
///
/// The entry for two parts in a row is the sum of the parts, field by field.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Entry {
    /// The input that it takes: its codewords, then the extra bits that complete `base`.
    code_bits: u8,
    extra_bits: u8,
    pub(super) literal_count: u8,
    /// The length of a whole match, 0 for none, or [`Entry::UNFINISHED`].
    pub(super) length: u8,
    pub(super) literals: [u8; 2],
    /// Minus the least distance; if the entry is unfinished, minus the least length.
    base: i16,
}

impl Entry {
    /// The match's distance takes a second look-up, or the entry is a miss.
    pub(super) const UNFINISHED: u8 = u8::MAX;

    const NOTHING: Self = Self { code_bits: 0, extra_bits: 0, literal_count: 0, length: 0, literals: [0; 2], base: 0 };
    /// The codeword is too long for the table, ends the block, or is invalid. No other entry takes 0 bits.
    pub(super) const MISS: Self = Self { length: Self::UNFINISHED, ..Self::NOTHING };

    /// A literal, or a length without its distance. Other symbols have no entry.
    #[inline(always)]
    pub(super) fn litlen(symbol: usize, bits: u32) -> Option<Self> {
        if let Ok(byte) = u8::try_from(symbol) {
            let base = IDLE_SOURCE as i16;
            return Some(Self { literal_count: 1, literals: [byte, 0], base, ..Self::coded(bits, 0, 0) });
        }
        let slot = symbol.checked_sub(FIRST_LENGTH_SYMBOL).filter(|&slot| slot < LENGTH_SLOTS)?;
        Some(Self { length: Self::UNFINISHED, ..Self::coded(bits, length_extra_bits(slot), length_base(slot)) })
    }

    /// An exact length, to go before a distance. `bits` include its extra bits.
    pub(super) fn exact_length(length: usize, bits: u32) -> Self {
        Self { length: length as u8, ..Self::coded(bits, 0, 0) }
    }

    #[inline(always)]
    pub(super) fn distance(slot: usize, bits: u32) -> Option<Self> {
        (slot < DISTANCE_SLOTS).then(|| Self::coded(bits, distance_extra_bits(slot), distance_base(slot)))
    }

    /// The entry for a codeword that is too long for its table; still a miss if the symbol has none.
    #[cold]
    #[cfg(feature = "fast")]
    pub(super) fn unlisted_litlen(codes: &Codes, input: u64) -> Self {
        let (symbol, bits) = codes.litlen.decode(input);
        Self::litlen(symbol, bits).unwrap_or(Self::MISS)
    }

    #[cold]
    #[cfg(feature = "fast")]
    pub(super) fn unlisted_distance(codes: &Codes, input: u64) -> Self {
        let (slot, bits) = codes.distance.decode(input);
        Self::distance(slot, bits).unwrap_or(Self::MISS)
    }

    fn coded(bits: u32, extra_bits: u8, least: u16) -> Self {
        Self { code_bits: bits as u8, extra_bits, base: -(least as i16), ..Self::NOTHING }
    }

    /// This literal, to go before another part.
    pub(super) fn to_first(self) -> Self {
        Self { base: 0, ..self }
    }

    /// This literal, to go after another.
    pub(super) fn to_second(self) -> Self {
        Self { literals: [0, self.literals[0]], ..self }
    }

    /// This part followed by `next`. No field overflows, so one addition joins them all.
    #[inline(always)]
    pub(super) fn then(self, next: Self) -> Self {
        let [code_bits, extra_bits, literal_count, length, first, second, low, high] =
            (self.to_word() + next.to_word()).to_le_bytes();
        let (literals, base) = ([first, second], i16::from_le_bytes([low, high]));
        Self { code_bits, extra_bits, literal_count, length, literals, base }
    }

    #[inline(always)]
    fn to_word(self) -> u64 {
        let Self { code_bits, extra_bits, literal_count, length, literals: [first, second], base } = self;
        let [low, high] = base.to_le_bytes();
        u64::from_le_bytes([code_bits, extra_bits, literal_count, length, first, second, low, high])
    }

    /// Whether this whole match can be longer than its distance, which one copy would get wrong.
    pub(super) fn may_overlap(&self) -> bool {
        i16::from(self.length) > -self.base
    }

    /// All the input bits that it takes.
    #[inline(always)]
    pub(super) fn bits(&self) -> u8 {
        self.code_bits + self.extra_bits
    }

    /// Where the copy comes from, counted from where it goes. The entry takes the first `bits` of `input`.
    #[inline(always)]
    pub(super) fn offset(&self, input: u64, bits: u32) -> isize {
        isize::from(self.base) - (low_bits(input, bits) >> self.code_bits) as isize
    }

    /// The length of an unfinished entry's match.
    #[inline(always)]
    pub(super) fn unfinished_length(&self, input: u64, bits: u32) -> usize {
        -self.offset(input, bits) as usize
    }
}
