//! Decides which part of a stretch of memory each block gets.

#![deny(unsafe_code)]

use std::ops::Range;

/// More blocks than a stream ever holds at once.
const MAX_BLOCKS: usize = 32;

/// A first-fit allocator of the offsets below its size.
pub struct Arena {
    size: u32,
    /// The start and end of each block in use, in ascending order.
    blocks: [(u32, u32); MAX_BLOCKS],
    count: usize,
}

impl Arena {
    pub const fn new(size: u32) -> Arena {
        Arena { size, blocks: [(0, 0); MAX_BLOCKS], count: 0 }
    }

    /// Returns the offset of `size` unused bytes, which is at least 1, if there are that many in a row.
    pub fn take(&mut self, size: usize) -> Option<usize> {
        let size = u32::try_from(size).ok().filter(|_| self.count < MAX_BLOCKS)?;
        let index = (0..=self.count).find(|&index| self.gap_before(index).len() >= size as usize)?;
        let start = self.gap_before(index).start;
        self.blocks.copy_within(index..self.count, index + 1);
        self.blocks[index] = (start, start + size);
        self.count += 1;
        Some(start as usize)
    }

    /// Frees the block at `offset`, and tells whether there was one.
    pub fn release(&mut self, offset: usize) -> bool {
        let Some(index) = self.blocks[..self.count].iter().position(|&(start, _)| start as usize == offset) else {
            return false;
        };
        self.blocks.copy_within(index + 1..self.count, index);
        self.count -= 1;
        true
    }

    fn gap_before(&self, index: usize) -> Range<u32> {
        let used = &self.blocks[..self.count];
        used[..index].last().map_or(0, |block| block.1)..used.get(index).map_or(self.size, |block| block.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn freed_neighbours_join_and_are_reused() {
        let mut arena = Arena::new(100);
        assert_eq!([30, 30, 40, 1].map(|size| arena.take(size)), [Some(0), Some(30), Some(60), None]);
        assert!(arena.release(30) && !arena.release(30) && !arena.release(61));
        assert_eq!(arena.take(31), None);
        assert!(arena.release(0));
        assert_eq!([50, 11, 10].map(|size| arena.take(size)), [Some(0), None, Some(50)]);
    }

    #[test]
    fn a_full_table_refuses() {
        let mut arena = Arena::new(100);
        assert_eq!(std::iter::from_fn(|| arena.take(1)).count(), MAX_BLOCKS);
    }
}
