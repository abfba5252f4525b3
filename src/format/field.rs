//! Fixed-size fields that may arrive in pieces.

/// Collects one field of a header or trailer, of at most 8 bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    bytes: [u8; 8],
    filled: usize,
}

impl Field {
    #[cfg(feature = "internals")]
    pub(super) fn filled(&self) -> usize {
        self.filled
    }

    /// Takes what is missing of `size` bytes off `input`. Once all are there, returns them and starts afresh.
    pub(crate) fn take(&mut self, input: &mut &[u8], size: usize) -> Option<&[u8]> {
        let piece = input.split_off(..input.len().min(size - self.filled))?;
        self.bytes[self.filled..][..piece.len()].copy_from_slice(piece);
        self.filled += piece.len();
        if self.filled < size {
            return None;
        }
        self.filled = 0;
        Some(&self.bytes[..size])
    }

    /// [`take`](Self::take) for a size that is known at compile time.
    pub(crate) fn take_array<const SIZE: usize>(&mut self, input: &mut &[u8]) -> Option<[u8; SIZE]> {
        self.take(input, SIZE)?.try_into().ok()
    }
}
