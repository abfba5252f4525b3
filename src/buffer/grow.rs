//! Grows the encoder's buffers in a few planned steps.

use alloc::vec::Vec;

/// Makes room for `len` elements in all, by taking the first of `capacities` that holds them.
///
/// Doubling would copy more often, and could overshoot the encoder's memory limit by half.
pub(crate) fn reserve<T>(buffer: &mut Vec<T>, len: usize, capacities: &[usize]) {
    if len > buffer.capacity() {
        let capacity = capacities.iter().copied().find(|&capacity| capacity >= len).unwrap_or(len + len / 4);
        buffer.reserve_exact(capacity - buffer.len());
    }
}
