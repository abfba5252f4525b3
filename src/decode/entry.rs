//! What one table look-up yields.

use super::dialect::Dialect;
use crate::bits::low_bits;
use crate::format::symbols::*;

/// The widths of the one copy that finishes an entry, and so the longest matches that an entry can hold.
pub(super) const TINY: usize = 16;
pub(super) const NARROW: usize = 32;
pub(super) const WIDE: usize = 64;
/// An entry with no match copies from this far *ahead*: always in the buffer, and clear of the stores in flight.
pub(super) const IDLE_SOURCE: usize = 64;
/// The furthest distance of a *close* match. No distance slot straddles it.
pub(super) const CLOSE: usize = 16;

/// The input bits that an entry takes, and whether it is *unfinished*: its match needs a second look-up, or it is a miss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step(u8);

impl Step {
    /// A shift ignores this bit, so it need not be masked off first.
    const UNFINISHED: u8 = 0x80;
    /// The codeword is too long for the table, ends the block, or is invalid. No other entry takes 0 bits.
    pub(super) const MISS: Self = Self(Self::UNFINISHED);

    /// The step of the entry whose [word](Entry::to_word) has this lowest byte.
    #[cfg(vectors)]
    #[inline(always)]
    pub(super) const fn from_low_byte(byte: u8) -> Self {
        Self(byte)
    }

    #[inline(always)]
    pub(super) const fn bits(self) -> u32 {
        (self.0 % 64) as u32
    }

    #[inline(always)]
    pub(super) const fn is_unfinished(self) -> bool {
        self.0 >= 64
    }
}

/// Two literals; or up to one, and then perhaps a match or only its length.
///
/// The entry for two parts in a row is the sum of the parts, field by field.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Entry {
    /// The input that it takes: its codewords, then the extra bits that complete `base`.
    pub(super) step: Step,
    code_bits: u8,
    pub(super) literal_count: u8,
    /// The length of a whole match, or 0.
    pub(super) length: u8,
    pub(super) literals: [u8; 2],
    /// The least distance, counted back from [`IDLE_SOURCE`]; if the entry is unfinished, the least length.
    base: u16,
}

impl Entry {
    const NOTHING: Self = Self { step: Step(0), code_bits: 0, literal_count: 0, length: 0, literals: [0; 2], base: 0 };
    pub(super) const MISS: Self = Self { step: Step::MISS, ..Self::NOTHING };

    /// A literal, or a length without its distance. Any other symbol is a miss.
    #[inline(always)]
    pub(super) const fn litlen(symbol: usize, bits: u32, dialect: Dialect) -> Self {
        let slot = symbol.wrapping_sub(FIRST_LENGTH_SYMBOL);
        if symbol < END_OF_BLOCK {
            Self::literal(symbol as u8, bits)
        } else if slot < dialect.plain_length_slots() {
            Self::coded(bits, length_extra_bits(slot) + Step::UNFINISHED, length_base(slot))
        } else {
            Self::MISS
        }
    }

    #[inline(always)]
    pub(super) const fn literal(byte: u8, bits: u32) -> Self {
        Self { literal_count: 1, literals: [byte, 0], ..Self::coded(bits, 0, 0) }
    }

    /// An exact length, to go before a distance. `bits` include its extra bits.
    pub(super) fn exact_length(length: usize, bits: u32) -> Self {
        Self { length: length as u8, ..Self::coded(bits, 0, 0) }
    }

    #[inline(always)]
    pub(super) const fn distance(slot: usize, bits: u32, dialect: Dialect) -> Self {
        if slot < dialect.distance_slots() {
            Self::coded(bits, distance_extra_bits(slot), distance_base(slot) + IDLE_SOURCE as u16)
        } else {
            Self::MISS
        }
    }

    const fn coded(bits: u32, extra_bits: u8, base: u16) -> Self {
        Self { step: Step(bits as u8 + extra_bits), code_bits: bits as u8, base, ..Self::NOTHING }
    }

    /// This literal, to go after another.
    pub(super) fn to_second(self) -> Self {
        Self { literals: [0, self.literals[0]], ..self }
    }

    /// This part followed by `next`. No field overflows, so one addition joins them all.
    #[inline(always)]
    pub(super) fn then(self, next: Self) -> Self {
        let [step, code_bits, literal_count, length, first, second, low, high] =
            (self.to_word() + next.to_word()).to_le_bytes();
        let (literals, base) = ([first, second], u16::from_le_bytes([low, high]));
        Self { step: Step(step), code_bits, literal_count, length, literals, base }
    }

    /// All of it in one number, whose lowest byte is its step.
    #[inline(always)]
    pub(super) fn to_word(self) -> u64 {
        let Self { step, code_bits, literal_count, length, literals: [first, second], base } = self;
        let [low, high] = base.to_le_bytes();
        u64::from_le_bytes([step.0, code_bits, literal_count, length, first, second, low, high])
    }

    /// Whether this whole match can be longer than its distance, which one copy would get wrong.
    pub(super) fn may_overlap(&self) -> bool {
        usize::from(self.length) + IDLE_SOURCE > self.base.into()
    }

    /// Whether this whole match starts at most [`CLOSE`] back.
    pub(super) fn is_close(&self) -> bool {
        usize::from(self.base) <= IDLE_SOURCE + CLOSE
    }

    /// Where the copy comes from, counted from where it goes. The entry takes the first `bits` of `input`.
    #[inline(always)]
    pub(super) fn offset(&self, input: u64, bits: u32) -> isize {
        IDLE_SOURCE as isize - self.value(input, bits) as isize
    }

    /// The base plus the extra bits. For an unfinished entry that is the length of its match.
    #[inline(always)]
    pub(super) fn value(&self, input: u64, bits: u32) -> usize {
        self.base as usize + (low_bits(input, bits) >> self.code_bits)
    }
}
