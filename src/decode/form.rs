//! The forms of the unchecked loop, one for each [`Mix`](super::mix::Mix). They differ in how a step copies.

use super::copy::{Around, CHUNK, Copier};
use super::entry::{Entry, NARROW, TINY, WIDE};

pub(super) trait Form {
    /// The longest match that a step copies. With 0, entries hold no whole match.
    const WIDTH: usize;
    /// How many bytes it reads before the output and before a match's source.
    const LOOK_BACK: usize = 0;

    /// Copies an entry's whole match, or nothing of use if it has none. A cell has `size` bytes.
    fn copy(&mut self, copier: Copier<impl Around>, length: usize, size: usize);

    /// Learns of the literals before that match.
    #[inline(always)]
    fn note_literals(&mut self, _entry: &Entry) {}

    /// Learns of output that it has not written itself, which ends where `output` starts.
    #[inline(always)]
    fn catch_up(&mut self, _output: impl Around) {}
}

/// Copies `WIDTH` cells at every step.
pub(super) struct Plain<const WIDTH: usize>;

impl<const WIDTH: usize> Form for Plain<WIDTH> {
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    fn copy(&mut self, mut copier: Copier<impl Around>, _: usize, size: usize) {
        const { assert!(WIDTH <= WIDE) };
        match WIDTH * size {
            0 => {}
            TINY => copier.front::<TINY>(),
            NARROW => copier.front::<NARROW>(),
            WIDE => copier.chunks::<{ WIDE / CHUNK }>(0),
            _ => copier.chunks::<{ 2 * WIDE / CHUNK }>(0),
        }
    }
}
