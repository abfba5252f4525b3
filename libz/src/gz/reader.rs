//! A file that is open for reading. Where a method returns `None`, the report says why.

use std::fs::File;
use std::io::Seek;

use super::buffer::Buffer;
use super::source::Source;
use super::{Common, Problem};
use crate::call::Room;
use crate::code::Code;

pub struct Reader {
    pub common: Common,
    source: Source,
    /// Decoded, and not yet read.
    ahead: Buffer,
    /// A read came up short.
    is_past_end: bool,
}

impl Reader {
    pub(super) fn new(file: File, common: Common) -> Reader {
        Reader { common, source: Source::new(file), ahead: Buffer::default(), is_past_end: false }
    }

    pub(super) fn into_file(self) -> File {
        self.source.file
    }

    pub(super) fn has_started(&self) -> bool {
        self.ahead.is_allocated()
    }

    /// The bytes that come next, as far as they are at hand. The `gzgetc` macro reads them by itself.
    pub fn at_hand(&self) -> &[u8] {
        if self.common.report.is_serious() { &[] } else { self.ahead.held() }
    }

    /// Marks the first `bytes` of [`at_hand`](Self::at_hand) as read.
    pub fn consume(&mut self, bytes: usize) {
        self.ahead.consume(bytes);
        self.common.position += bytes as i64;
    }

    pub fn is_past_end(&self) -> bool {
        self.is_past_end
    }

    pub(super) fn clear_end(&mut self) {
        (self.source.has_ended, self.is_past_end) = (false, false);
    }

    /// Keeps the problem, if there is one, and tells whether reading can go on.
    fn note(&mut self, result: Result<(), Problem>) -> Option<()> {
        self.common.report.note(result);
        if self.common.report.is_serious() {
            self.ahead.clear();
            return None;
        }
        Some(())
    }

    /// Takes the memory, and carries out a seek that was put off.
    fn prepare(&mut self) -> Option<()> {
        let allocated = self.ahead.allocate(2 * self.common.buffer_size);
        self.note(allocated)?;
        let mut left = std::mem::take(&mut self.common.skip);
        while left > 0 && self.fill()? {
            let size = left.min(self.at_hand().len() as i64);
            self.consume(size as usize);
            left -= size;
        }
        Some(())
    }

    /// Tells whether there are bytes at hand, after decoding more if need be.
    fn fill(&mut self) -> Option<bool> {
        while self.ahead.is_empty() && !self.source.has_ended {
            let result = self.ahead.fill(|room| self.source.read(room, self.common.buffer_size));
            self.note(result)?;
        }
        Some(!self.ahead.is_empty())
    }

    /// Fills `room` unless the data ends first, and returns how many bytes that took.
    pub fn read(&mut self, mut room: Room) -> Option<usize> {
        let wanted = room.len();
        if wanted > 0 {
            self.prepare()?;
        }
        while !room.is_full() {
            if self.ahead.is_empty() && room.len() >= self.ahead.size() && !self.source.has_ended {
                let before = room.len();
                let result = self.source.read(&mut room, self.common.buffer_size);
                self.note(result)?;
                self.common.position += (before - room.len()) as i64;
            } else if self.fill()? {
                let size = room.put(self.at_hand());
                self.consume(size);
            } else {
                self.is_past_end = true;
                break;
            }
        }
        Some(wanted - room.len())
    }

    /// Adds to `room` up to a newline, leaves one byte free, and returns how many it has added.
    pub fn read_line(&mut self, room: &mut Room) -> Option<usize> {
        self.prepare()?;
        let before = room.len();
        while room.len() > 1 {
            if !self.fill()? {
                self.is_past_end = true;
                break;
            }
            let piece = &self.at_hand()[..self.at_hand().len().min(room.len() - 1)];
            let line_end = memchr::memchr(b'\n', piece).map(|newline| newline + 1);
            let size = room.put(&piece[..line_end.unwrap_or(piece.len())]);
            self.consume(size);
            if line_end.is_some() {
                break;
            }
        }
        Some(before - room.len())
    }

    pub fn unread(&mut self, byte: Option<u8>) -> Option<u8> {
        self.prepare()?;
        if !self.ahead.push_front(byte?) {
            self.note(Err(Problem::Other(Code::DataError, c"out of room to push characters")))?;
        }
        self.common.position -= 1;
        self.is_past_end = false;
        byte
    }

    /// Whether the file is not gzip. Before the first read this looks at it.
    pub(super) fn is_plain(&mut self) -> bool {
        if self.ahead.is_empty() && self.source.is_plain() {
            let size = self.common.buffer_size;
            let looked = self.ahead.allocate(2 * size).and_then(|()| self.source.look(size));
            self.note(looked);
        }
        self.source.is_plain()
    }

    pub fn rewind(&mut self) -> Option<()> {
        self.source.rewind()?;
        self.start_at(0);
        Some(())
    }

    fn start_at(&mut self, position: i64) {
        self.ahead.clear();
        self.common.report.clear();
        (self.common.position, self.common.skip, self.is_past_end) = (position, 0, false);
    }

    /// Decoding up to `target` is put off until the next read.
    pub(super) fn seek(&mut self, target: i64) -> Option<()> {
        let distance = target.checked_sub(self.common.position).filter(|_| target >= 0)?;
        if self.source.jump(distance - self.at_hand().len() as i64).is_some() {
            self.start_at(target);
        } else if distance < 0 {
            self.rewind()?;
        } else {
            self.consume(distance.min(self.at_hand().len() as i64) as usize);
        }
        self.common.skip = target - self.common.position;
        Some(())
    }

    pub(super) fn file_offset(&mut self) -> Option<i64> {
        Some(self.source.file.stream_position().ok()? as i64 - self.source.unused() as i64)
    }
}
