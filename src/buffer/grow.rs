//! Grows the encoder's buffers in a few planned steps.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

/// A vector that is given its capacity by plan. A copy has the same, and so keeps to the same limit on memory.
#[derive(Default)]
pub(crate) struct Buffer<T>(Vec<T>);

impl<T: Clone + Default> Buffer<T> {
    pub(crate) fn with_capacity(capacity: usize) -> Buffer<T> {
        Buffer(Vec::with_capacity(capacity))
    }

    /// Makes room for `len` elements in all, by taking the first of `capacities` that holds them.
    ///
    /// Doubling would copy more often, and could overshoot the encoder's memory limit by half.
    pub(crate) fn make_room(&mut self, len: usize, capacities: &[usize]) {
        if len > self.capacity() {
            let capacity = capacities.iter().copied().find(|&capacity| capacity >= len).unwrap_or(len + len / 4);
            self.0.reserve_exact(capacity - self.len());
        }
    }

    /// Pads it to at least `len` elements, making room as [`make_room`](Self::make_room) does.
    #[inline]
    pub(crate) fn lengthen(&mut self, len: usize, capacities: &[usize]) {
        if self.len() < len {
            self.make_room(len, capacities);
            self.resize(len, T::default());
        }
    }
}

impl<T: Clone + Default> Clone for Buffer<T> {
    fn clone(&self) -> Buffer<T> {
        let mut copy = Buffer::with_capacity(self.capacity());
        copy.extend_from_slice(self);
        copy
    }
}

impl<T> Deref for Buffer<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}
