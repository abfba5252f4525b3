//! The decoder's own buffer: the history, and room to decode after it.

use super::output::Output;
use alloc::vec::Vec;

/// The most room after the history. The more it is, the less often the history has to slide.
const MAX_ROOM: usize = 96 << 10;
/// The most room until a message has outgrown the history.
const LEAN_ROOM: usize = 8 << 10;
/// With less room than this left, a call that wants more starts by sliding.
const LEAST_PIECE: usize = 1 << 10;
/// Space after the room, so that wide copies can run up to its end.
const SLACK: usize = 768;
static ZEROS: [u8; 1 << 10] = [0; _];

/// It grows with the stream, so that a short message does not pay for all of it.
#[derive(Clone)]
pub(super) struct Window {
    buffer: Vec<u8>,
    end: usize,
    /// How much history matches can use.
    reach: usize,
    /// The output since the last flush, or else since the stream's start.
    message_bytes: usize,
}

impl Window {
    pub(super) fn new(reach: usize) -> Self {
        Self { buffer: Vec::new(), end: 0, reach, message_bytes: 0 }
    }

    pub(super) fn clear(&mut self) {
        (self.end, self.message_bytes) = (0, 0);
    }

    /// The last `count` bytes.
    #[inline]
    pub(super) fn last(&self, count: usize) -> &[u8] {
        &self.buffer[self.end - count..self.end]
    }

    pub(super) fn history(&self) -> &[u8] {
        self.last(self.end.min(self.reach))
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(self.reach)..];
        if bytes.len() == self.reach || bytes.len() > self.room_left() {
            self.slide(self.reach - bytes.len());
        }
        if !bytes.is_empty() {
            self.grow_for(bytes.len());
            self.write(bytes.len(), |output| output.extend(bytes));
        }
    }

    pub(super) fn begin_message(&mut self) {
        self.message_bytes = 0;
    }

    /// Begins a message, and frees what only a long one needs.
    pub(super) fn trim(&mut self) {
        self.begin_message();
        let lean = self.reach + LEAN_ROOM + SLACK;
        if self.buffer.len() > lean {
            self.slide(self.reach);
            self.buffer.truncate(lean);
            self.buffer.shrink_to_fit();
        }
    }

    /// Drops what is older than the history, if too little of the `wanted` room is left otherwise.
    pub(super) fn slide_for(&mut self, wanted: usize) {
        if self.room_left() < wanted.min(LEAST_PIECE) {
            self.slide(self.reach);
        }
    }

    /// Drops all but the last `keep` bytes.
    pub(super) fn slide(&mut self, keep: usize) {
        let keep = keep.min(self.end);
        self.buffer.copy_within(self.end - keep..self.end, 0);
        self.end = keep;
    }

    /// How much can be written before the history has to slide.
    pub(super) fn room_left(&self) -> usize {
        let room = if self.message_bytes < self.reach { LEAN_ROOM } else { MAX_ROOM };
        (self.reach + room).saturating_sub(self.end).max(self.spare())
    }

    /// How much can be written before the buffer has to grow.
    pub(super) fn spare(&self) -> usize {
        self.buffer.len().saturating_sub(self.end + SLACK)
    }

    /// Makes room for `wanted` bytes, or for as many as [`Self::room_left`] allows.
    pub(super) fn grow_for(&mut self, wanted: usize) {
        if self.spare() < wanted {
            // Past half of the limit it takes all, since the last step would hold nearly twice that for a moment.
            let (doubled, limit) = (self.end + wanted.max(self.end), self.end + self.room_left());
            let size = if 2 * doubled > limit { limit } else { doubled } + SLACK;
            self.buffer.reserve_exact(size - self.buffer.len());
            // Unoptimised, `resize` takes a step per byte, which is a twentieth of decoding a few windows.
            while self.buffer.len() < size {
                self.buffer.extend_from_slice(&ZEROS[..ZEROS.len().min(size - self.buffer.len())]);
            }
        }
    }

    /// Lends `write` room for `room` bytes, which must be spare, and keeps what it writes.
    pub(super) fn write<T>(&mut self, room: usize, write: impl FnOnce(&mut Output) -> T) -> (usize, T) {
        let mut output = Output { buffer: &mut self.buffer, at: self.end, limit: self.end + room };
        let result = write(&mut output);
        let written = output.at - self.end;
        (self.end, self.message_bytes) = (output.at, self.message_bytes.saturating_add(written));
        (written, result)
    }
}
