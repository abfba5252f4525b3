//! The bit reader: a word of bits taken ahead from one call's input.

/// Bits that were taken from the input and not yet used. They are all that lasts from one input slice to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct HeldBits {
    /// The next bit is the lowest. Above `count` are zeros, or the input's true next bits.
    pub(crate) bits: u64,
    pub(crate) count: u32,
}

/// Reads bits from a slice, after those held from the slices before.
#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a> {
    pub(crate) input: &'a [u8],
    /// How many bytes of `input` have been taken.
    pub(crate) at: usize,
    pub(crate) held: HeldBits,
}

impl<'a> BitReader<'a> {
    /// The count stays below 64 so that it is a valid shift, and whole bytes can leave 7 more bits unfilled.
    pub(crate) const REFILL_BITS: u32 = 63 - 7;

    pub(crate) fn new(input: &'a [u8], held: HeldBits) -> Self {
        Self { input, at: 0, held }
    }

    /// Takes input until [`Self::REFILL_BITS`] are held or none is left.
    #[inline(always)]
    pub(crate) fn refill(&mut self) {
        let rest = &self.input[self.at..];
        if let Some(word) = rest.first_chunk() {
            return self.refill_from(u64::from_le_bytes(*word));
        }
        for &byte in rest.iter().take((63 - self.held.count as usize) / 8) {
            self.held.bits |= u64::from(byte) << self.held.count;
            self.held.count += 8;
            self.at += 1;
        }
    }

    /// Refills without a branch, given the 8 bytes from `at`. All 64 bits of [`Self::peek`] are then true.
    #[inline(always)]
    pub(crate) fn refill_from(&mut self, word: u64) {
        self.held.bits |= word << self.held.count;
        self.at += 7 - self.held.count as usize / 8;
        self.held.count |= Self::REFILL_BITS;
    }

    /// The next bits, of which only [`Self::available`] can be relied on.
    #[inline(always)]
    pub(crate) fn peek(&self) -> u64 {
        self.held.bits
    }

    #[inline(always)]
    pub(crate) fn available(&self) -> u32 {
        self.held.count
    }

    /// Whether `count` more bits are there, after a refill if need be.
    #[inline(always)]
    pub(crate) fn has(&mut self, count: u32) -> bool {
        if self.held.count < count {
            self.refill();
        }
        self.held.count >= count
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, count: u32) {
        self.held.bits >>= count;
        self.held.count -= count;
    }

    /// The next `count` bits, which are available.
    #[inline(always)]
    pub(crate) fn take(&mut self, count: u32) -> usize {
        let value = low_bits(self.held.bits, count);
        self.skip(count);
        value
    }

    /// Skips to a byte boundary.
    pub(crate) fn align(&mut self) {
        self.skip(self.held.count % 8);
    }

    /// Up to `most` whole bytes. Nothing may be held but bytes of this input.
    pub(crate) fn take_bytes(&mut self, most: usize) -> &'a [u8] {
        self.give_back();
        debug_assert_eq!(self.held.count, 0);
        let rest = &self.input[self.at..];
        let bytes = &rest[..most.min(rest.len())];
        self.at += bytes.len();
        bytes
    }

    /// Returns to this input the whole bytes that were taken ahead from it.
    pub(crate) fn give_back(&mut self) {
        let bytes = self.at.min(self.held.count as usize / 8);
        self.at -= bytes;
        self.held.count -= 8 * bytes as u32;
        self.held.bits &= (1 << self.held.count) - 1;
    }

    /// The place of the next bit in a stream that has `bytes_before` this input.
    pub(crate) fn position(&self, bytes_before: u64) -> u64 {
        8 * (bytes_before + self.at as u64) - u64::from(self.held.count)
    }
}

/// The lowest `count` of `bits`.
#[inline(always)]
pub(crate) const fn low_bits(bits: u64, count: u32) -> usize {
    (bits & !(u64::MAX << count)) as usize
}
