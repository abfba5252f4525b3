//! The decoder's own buffer: the history, and room to decode after it.

use super::output::Output;
use crate::format::symbols::WINDOW;
use alloc::vec::Vec;

/// The most that is decoded here at a time. The more it is, the less often the history has to slide.
pub(super) const MAX_ROOM: usize = 96 << 10;
/// Space after the room, so that wide copies can run up to its end.
const SLACK: usize = 1024;
const FULL_SIZE: usize = WINDOW + MAX_ROOM + SLACK;

/// It grows with the stream, so that a short message does not pay for all of it.
#[derive(Clone, Default)]
pub(super) struct Window {
    buffer: Vec<u8>,
    end: usize,
}

impl Window {
    pub(super) fn clear(&mut self) {
        self.end = 0;
    }

    /// The last `count` bytes.
    pub(super) fn last(&self, count: usize) -> &[u8] {
        &self.buffer[self.end - count..self.end]
    }

    pub(super) fn history(&self) -> &[u8] {
        self.last(self.end.min(WINDOW))
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(WINDOW)..];
        if bytes.len() == WINDOW {
            self.clear();
        }
        self.slide_for(bytes.len());
        self.write(bytes.len(), |output| output.extend(bytes));
    }

    /// Drops what is older than the history, if `room` more bytes would not fit otherwise.
    pub(super) fn slide_for(&mut self, room: usize) {
        if self.end + room + SLACK > FULL_SIZE {
            self.buffer.copy_within(self.end - WINDOW..self.end, 0);
            self.end = WINDOW;
        }
    }

    /// How much can be written before the buffer has to grow.
    pub(super) fn spare(&self) -> usize {
        self.buffer.len().saturating_sub(self.end + SLACK)
    }

    /// Lends `write` room for `room` bytes, which [`Self::slide_for`] has made sure of, and keeps what it writes.
    pub(super) fn write<T>(&mut self, room: usize, write: impl FnOnce(&mut Output) -> T) -> (usize, T) {
        let (start, limit) = (self.end, self.end + room);
        if self.buffer.len() < limit + SLACK {
            let size = (limit + SLACK).max(2 * self.buffer.len()).min(FULL_SIZE);
            self.buffer.reserve_exact(size - self.buffer.len());
            self.buffer.resize(size, 0);
        }
        let mut output = Output { buffer: &mut self.buffer, at: start, limit };
        let result = write(&mut output);
        self.end = output.at;
        (self.end - start, result)
    }
}
