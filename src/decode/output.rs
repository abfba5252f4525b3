//! Where decoded bytes go: a buffer that also holds the history before them.

/// `buffer[..at]` is all the history that a match may use, and `at..limit` is the room.
/// Bytes from `at` on may be scribbled on, beyond the limit too.
pub(super) struct Output<'a> {
    pub(super) buffer: &'a mut [u8],
    pub(super) at: usize,
    pub(super) limit: usize,
}

impl Output<'_> {
    pub(super) fn room(&self) -> usize {
        self.limit - self.at
    }

    pub(super) fn push(&mut self, byte: u8) {
        self.buffer[self.at] = byte;
        self.at += 1;
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.buffer[self.at..][..bytes.len()].copy_from_slice(bytes);
        self.at += bytes.len();
    }

    /// Copies as much of a match as there is room for, and returns the length that is left.
    pub(super) fn copy_match(&mut self, length: usize, distance: usize) -> usize {
        let copied = length.min(self.room());
        let (from, end) = (self.at - distance, self.at + copied);
        // Each pass doubles the pattern of a match that overlaps itself.
        while self.at < end {
            let piece = (end - self.at).min(self.at - from);
            self.buffer.copy_within(from..from + piece, self.at);
            self.at += piece;
        }
        length - copied
    }
}
