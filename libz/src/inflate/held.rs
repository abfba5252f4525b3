//! Input that was taken and has not been used.

/// Collects a field of up to four bytes. One that proves faulty stays here, since `inflateSync` searches it too.
#[derive(Clone, Default)]
pub(super) struct Held {
    bytes: [u8; 4],
    count: usize,
}

impl Held {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.count]
    }

    /// Takes what is missing of `SIZE` bytes off `input`, and returns them once all are there.
    pub(super) fn fill<const SIZE: usize>(&mut self, input: &mut &[u8]) -> Option<[u8; SIZE]> {
        while self.count < SIZE {
            self.bytes[self.count] = *input.split_off_first()?;
            self.count += 1;
        }
        self.bytes.first_chunk().copied()
    }
}

/// Looks for `00 00 FF FF`, the end of a sync or full flush, in pieces of input.
#[derive(Clone, Copy, Default)]
pub(super) struct MarkerSearch {
    /// The last four bytes, inverted so that the start is no part of a marker.
    recent: u32,
}

impl MarkerSearch {
    /// Takes bytes off `input` to the end of the marker, and tells whether that was reached.
    pub(super) fn search(&mut self, input: &mut &[u8]) -> bool {
        while !self.recent != 0x0000_FFFF {
            let Some(&byte) = input.split_off_first() else { return false };
            self.recent = self.recent << 8 | u32::from(!byte);
        }
        true
    }
}
