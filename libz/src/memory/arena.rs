//! Decides which part of a stretch of memory each block gets.

#![deny(unsafe_code)]

use std::ops::Range;

/// More blocks than a stream ever holds at once.
const MAX_BLOCKS: usize = 32;
/// Smaller blocks come from the far end, so that they do not split the room that large ones free and take again.
const LARGE: u32 = 1 << 10;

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
        let mut gaps =
            (0..=self.count).map(|index| (index, self.gap_before(index))).filter(|(_, gap)| gap.len() >= size as usize);
        let (index, start) = if size >= LARGE {
            gaps.next().map(|(index, gap)| (index, gap.start))?
        } else {
            gaps.next_back().map(|(index, gap)| (index, gap.end - size))?
        };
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
        let mut arena = Arena::new(10_000);
        assert_eq!([3000, 3000, 4000, 1].map(|size| arena.take(size)), [Some(0), Some(3000), Some(6000), None]);
        assert!(arena.release(3000) && !arena.release(3000) && !arena.release(6001));
        assert_eq!(arena.take(3001), None);
        assert!(arena.release(0));
        assert_eq!([4000, 2001, 2000].map(|size| arena.take(size)), [Some(0), None, Some(4000)]);
    }

    #[test]
    fn a_small_block_does_not_split_the_room() {
        let mut arena = Arena::new(10_000);
        assert_eq!([3000, 10].map(|size| arena.take(size)), [Some(0), Some(9990)]);
        assert!(arena.release(0));
        assert_eq!(arena.take(9990), Some(0));
    }

    #[test]
    fn a_full_table_refuses() {
        let mut arena = Arena::new(100);
        assert_eq!(std::iter::from_fn(|| arena.take(1)).count(), MAX_BLOCKS);
    }
}
