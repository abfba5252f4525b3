//! Where decoded bytes go: a buffer that also holds the history before them.

/// What stands in the output for one decoded byte. A match copies cells without looking at them, so a wide one can
/// also stand for a byte that is not known yet.
///
/// The unchecked loop moves cells as plain bytes, so only integers may be cells.
pub(crate) trait Cell: Copy + From<u8> {
    fn copy_bytes(cells: &mut [Self], bytes: &[u8]);

    #[cfg_attr(not(feature = "fast"), allow(dead_code, reason = "only the unchecked loop stores pairs"))]
    fn pair(bytes: [u8; 2]) -> [Self; 2];
}

impl Cell for u8 {
    #[inline]
    fn copy_bytes(cells: &mut [u8], bytes: &[u8]) {
        cells.copy_from_slice(bytes);
    }

    #[inline(always)]
    fn pair(bytes: [u8; 2]) -> [u8; 2] {
        bytes
    }
}

impl Cell for u16 {
    #[inline]
    fn copy_bytes(cells: &mut [u16], bytes: &[u8]) {
        cells.iter_mut().zip(bytes).for_each(|(cell, &byte)| *cell = byte.into());
    }

    #[inline(always)]
    fn pair(bytes: [u8; 2]) -> [u16; 2] {
        [bytes[0] as u16, bytes[1] as u16]
    }
}

/// `buffer[..at]` is all the history that a match may use, and `at..limit` is the room.
/// Cells from `at` on may be scribbled on, beyond the limit too.
pub(super) struct Output<'a, C = u8> {
    pub(super) buffer: &'a mut [C],
    pub(super) at: usize,
    pub(super) limit: usize,
}

impl<C: Cell> Output<'_, C> {
    pub(super) fn room(&self) -> usize {
        self.limit - self.at
    }

    pub(super) fn push(&mut self, byte: u8) {
        self.buffer[self.at] = byte.into();
        self.at += 1;
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) {
        C::copy_bytes(&mut self.buffer[self.at..][..bytes.len()], bytes);
        self.at += bytes.len();
    }

    /// Copies as much of a match as there is room for, and returns the length that is left.
    pub(super) fn copy_match(&mut self, length: usize, distance: usize) -> usize {
        let copied = length.min(self.room());
        copy_exactly(self.buffer, self.at, copied, distance);
        self.at += copied;
        length - copied
    }
}

/// Copies a match to `at`, and changes nothing after it.
pub(super) fn copy_exactly<C: Cell>(buffer: &mut [C], mut at: usize, length: usize, distance: usize) {
    let (from, end) = (at - distance, at + length);
    // Each pass doubles the pattern of a match that overlaps itself.
    while at < end {
        let piece = (end - at).min(at - from);
        buffer.copy_within(from..from + piece, at);
        at += piece;
    }
}
