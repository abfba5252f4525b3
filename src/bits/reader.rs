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
    input: &'a [u8],
    /// The part of `input` that has not been taken.
    rest: &'a [u8],
    held: HeldBits,
}

impl<'a> BitReader<'a> {
    /// The count stays below 64 so that it is a valid shift, and whole bytes can leave 7 more bits unfilled.
    pub(crate) const REFILL_BITS: u32 = 63 - 7;

    pub(crate) fn new(input: &'a [u8], held: HeldBits) -> Self {
        Self { input, rest: input, held }
    }

    /// How many bytes of the input have been taken.
    pub(crate) fn taken(&self) -> usize {
        self.input.len() - self.rest.len()
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Catches up with a loop that took `bytes` of [`Self::rest`] by itself, and now holds `held`.
    #[cfg(feature = "fast")]
    pub(crate) fn advance(&mut self, bytes: usize, held: HeldBits) {
        (self.rest, self.held) = (&self.rest[bytes..], held);
    }

    pub(crate) fn held(&self) -> HeldBits {
        self.held
    }

    pub(crate) fn is_drained(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes input until [`Self::REFILL_BITS`] are held or none is left.
    /// All 64 bits of [`Self::peek`] are then the input's, as far as it goes.
    #[inline(always)]
    pub(crate) fn refill(&mut self) {
        let wanted = (!self.held.count as usize / 8) % 8;
        if let Some(word) = self.rest.first_chunk() {
            self.held.bits |= u64::from_le_bytes(*word) << self.held.count;
            self.held.count |= Self::REFILL_BITS;
            self.rest = &self.rest[wanted..];
        } else {
            let taken = wanted.min(self.rest.len());
            self.held.bits |= last_word(self.input, self.rest) << self.held.count;
            self.held.count += 8 * taken as u32;
            self.rest = &self.rest[taken..];
        }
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
        let bytes;
        (bytes, self.rest) = self.rest.split_at(most.min(self.rest.len()));
        bytes
    }

    /// Returns to this input the whole bytes that were taken ahead from it.
    pub(crate) fn give_back(&mut self) {
        let bytes = self.taken().min(self.held.count as usize / 8);
        self.rest = &self.input[self.taken() - bytes..];
        self.held.count -= 8 * bytes as u32;
        self.held.bits &= (1 << self.held.count) - 1;
    }

    /// The place of the next bit in a stream that has `bytes_before` this input.
    pub(crate) fn position(&self, bytes_before: u64) -> u64 {
        8 * (bytes_before + self.taken() as u64) - u64::from(self.held.count)
    }
}

/// The `rest` of the input, which is under 8 bytes, padded with zeros.
#[cold]
#[inline(always)]
fn last_word(input: &[u8], rest: &[u8]) -> u64 {
    match input.last_chunk() {
        Some(word) => u64::from_le_bytes(*word) >> 8 >> (8 * (7 - rest.len())),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The lowest `count` of `bits`.
#[inline(always)]
pub(crate) const fn low_bits(bits: u64, count: u32) -> usize {
    (bits & !(u64::MAX << count)) as usize
}
