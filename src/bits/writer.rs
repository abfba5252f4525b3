//! The bit writer: a queue of whole bytes, and the few bits that do not yet fill one.

use crate::buffer::Buffer;

/// For ever longer messages, and for nearly any block of levels 0 to 9.
const CAPACITIES: &[usize] = &[1 << 10, 4 << 10, 18 << 10, 96 << 10];

/// Collects bits and hands them on as bytes.
#[derive(Clone, Default)]
pub(crate) struct BitWriter {
    /// Only `start..end` holds output; the rest is room, kept initialised so that words can be stored into it.
    bytes: Buffer<u8>,
    start: usize,
    end: usize,
    /// Fewer than 8 bits, which follow `end`.
    bits: u64,
    count: u32,
    /// How many bits were in use of the last byte that was padded.
    before_padding: u8,
}

impl BitWriter {
    pub(crate) fn with_capacity(bytes: usize) -> BitWriter {
        BitWriter { bytes: Buffer::with_capacity(bytes), ..BitWriter::default() }
    }

    /// The whole bytes that were written and not yet consumed.
    pub(crate) fn pending(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(crate) fn consume(&mut self, bytes: usize) {
        self.start += bytes;
        if self.start >= self.end {
            (self.start, self.end) = (0, 0);
        }
    }

    /// Forgets everything written, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        (self.start, self.end, self.bits, self.count, self.before_padding) = (0, 0, 0, 0, 0);
    }

    /// How many bits of the last, unfinished byte are in use.
    pub(crate) fn bits_in_last_byte(&self) -> u32 {
        self.count
    }

    /// Lends `write` a cursor with room for `bits` more bits.
    #[inline(always)]
    pub(crate) fn with_room(&mut self, bits: u64, write: impl FnOnce(&mut BitCursor)) {
        let needed = self.end + (bits / 8) as usize + 2 * size_of::<u64>();
        self.bytes.lengthen(needed, CAPACITIES);
        let mut cursor = BitCursor { bytes: &mut self.bytes, at: self.end, bits: self.bits, count: self.count };
        write(&mut cursor);
        (self.end, self.bits, self.count) = (cursor.at, cursor.bits, cursor.count);
    }

    /// Writes the low `count` bits of `bits`, whose other bits are zero.
    pub(crate) fn put(&mut self, bits: u64, count: u32) {
        self.with_room(count.into(), |cursor| cursor.put(bits, count));
    }

    /// Pads with zero bits to a byte boundary.
    pub(crate) fn align(&mut self) {
        let padding = self.count.wrapping_neg() % 8;
        self.put(0, padding);
        self.before_padding = 8 - padding as u8;
    }

    #[cfg(feature = "internals")]
    pub(crate) fn bits_before_padding(&self) -> u8 {
        self.before_padding
    }

    /// Appends bytes at a byte boundary.
    pub(crate) fn put_bytes(&mut self, bytes: &[u8]) {
        debug_assert_eq!(self.count, 0);
        match self.bytes.get_mut(self.end..self.end + bytes.len()) {
            Some(room) => room.copy_from_slice(bytes),
            None => {
                self.bytes.truncate(self.end);
                self.bytes.make_room(self.end + bytes.len(), CAPACITIES);
                self.bytes.extend_from_slice(bytes);
            }
        }
        self.end += bytes.len();
    }
}

/// A [`BitWriter`]'s state in a form that stays in registers.
pub(crate) struct BitCursor<'a> {
    bytes: &'a mut [u8],
    at: usize,
    bits: u64,
    count: u32,
}

impl BitCursor<'_> {
    /// Up to 7 bits wait from the last call, and the count stays below 64 so that it is a valid shift.
    pub(crate) const MAX_PUT: u32 = 63 - 7;

    /// Writes the low `count` bits of `bits`, whose other bits are zero.
    #[inline(always)]
    pub(crate) fn put(&mut self, bits: u64, count: u32) {
        debug_assert!(count <= Self::MAX_PUT && bits >> count == 0);
        self.bits |= bits << self.count;
        self.count += count;
        self.bytes[self.at..][..8].copy_from_slice(&self.bits.to_le_bytes());
        self.at += self.count as usize / 8;
        self.bits >>= self.count & !7;
        self.count %= 8;
    }

    /// [`put`](Self::put)s each of `bits` with one check for room. Near the end of the room it writes nothing,
    /// and returns false.
    #[cfg(vectors)]
    #[inline(always)]
    pub(crate) fn put_all<const N: usize>(&mut self, bits: &[u64; N], counts: &[u64; N]) -> bool {
        let Some(room) = self.bytes.get_mut(self.at..self.at + 8 * N + 8) else { return false };
        let (mut held, mut position) = (self.bits, u64::from(self.count));
        for (&bits, &count) in bits.iter().zip(counts) {
            debug_assert!(count <= Self::MAX_PUT.into() && bits >> count == 0);
            held |= bits << (position % 8);
            // The remainder changes nothing, but shows the compiler that the store is in bounds.
            room[position as usize / 8 % (8 * N)..][..8].copy_from_slice(&held.to_le_bytes());
            held >>= (position % 8 + count) & 56;
            position += count;
        }
        (self.at, self.bits, self.count) = (self.at + position as usize / 8, held, position as u32 % 8);
        true
    }
}
