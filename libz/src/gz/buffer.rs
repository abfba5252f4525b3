//! A queue of bytes in memory of a fixed size.

use super::Problem;
use crate::call::Room;

#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    /// Takes the memory, unless that is done.
    pub(super) fn allocate(&mut self, size: usize) -> Result<(), Problem> {
        if !self.is_allocated() {
            self.bytes.try_reserve_exact(size)?;
            self.bytes.resize(size, 0);
        }
        Ok(())
    }

    pub(super) fn is_allocated(&self) -> bool {
        self.size() > 0
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn held(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub(super) fn consume(&mut self, bytes: usize) {
        self.start += bytes.min(self.end - self.start);
    }

    pub(super) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// All the room that is free, after what is held.
    pub(super) fn spare(&mut self) -> &mut [u8] {
        if self.start > 0 {
            self.move_to(0);
        }
        &mut self.bytes[self.end..]
    }

    /// Keeps the first `bytes` of [`spare`](Self::spare).
    pub(super) fn commit(&mut self, bytes: usize) {
        self.end += bytes;
    }

    /// Lends `fill` the free room, and keeps what it puts there.
    pub(super) fn fill<R>(&mut self, fill: impl FnOnce(&mut Room) -> R) -> R {
        let mut room = Room::Ours(self.spare());
        let result = fill(&mut room);
        let left = room.len();
        self.end = self.size() - left;
        result
    }

    /// Puts a byte before those held, and tells whether there was room.
    pub(super) fn push_front(&mut self, byte: u8) -> bool {
        if self.start == 0 {
            self.move_to(self.size() - self.end);
        }
        let Some(start) = self.start.checked_sub(1) else { return false };
        (self.start, self.bytes[start]) = (start, byte);
        true
    }

    fn move_to(&mut self, start: usize) {
        self.bytes.copy_within(self.start..self.end, start);
        (self.start, self.end) = (start, start + (self.end - self.start));
    }
}
