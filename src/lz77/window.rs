//! The encoder's own copy of its input: history, then bytes that wait to be parsed.

use alloc::vec::Vec;

use crate::buffer::grow;
use crate::format::symbols::WINDOW;

/// This many bytes before the history can be read, so that comparing backward needs no care.
pub(crate) const MARGIN: usize = 128;

/// Input, padded on both sides so that vector loads may overshoot.
///
/// ```text
/// | margin | history | unparsed | padding |
///          start     cursor     end
/// ```
#[derive(Clone)]
pub(crate) struct Window {
    bytes: Vec<u8>,
    start: usize,
    cursor: usize,
    end: usize,
    /// How many bytes have slid out, modulo 2^32.
    dropped: u32,
}

/// For a short message, and for the longest block of levels 1 to 9 with its history and a view past its end.
const CAPACITIES: [usize; 2] = [84 << 10, 364 << 10];

/// So long that two vectors at any 16-bit index need no bounds check.
pub(crate) type ViewBytes = [u8; (1 << 16) + 128];

/// A window as the sweeps see it: `bytes` has [`MARGIN`] bytes, then all the history that a match may use.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) bytes: &'a ViewBytes,
    /// The first unparsed byte.
    pub(crate) cursor: usize,
    /// Where the input so far ends, which may be past the view. Zeros follow, as many as were asked for.
    pub(crate) end: usize,
    /// Added to an index, gives a number for that byte that does not change as the window slides.
    pub(crate) origin: u32,
}

impl Window {
    pub(crate) const fn new() -> Window {
        Window { bytes: Vec::new(), start: MARGIN, cursor: MARGIN, end: MARGIN, dropped: 0 }
    }

    /// Empties the window, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        // What the last stream left in the margin must not sway how long a match is measured to be.
        self.bytes.iter_mut().take(MARGIN).for_each(|byte| *byte = 0);
        *self = Window { bytes: core::mem::take(&mut self.bytes), ..Window::new() };
    }

    pub(crate) fn append(&mut self, input: &[u8]) {
        let end = self.end + input.len();
        if let Some(room) = self.bytes.get_mut(self.end..end) {
            room.copy_from_slice(input);
        } else {
            self.reserve(end);
            self.bytes.resize(self.end, 0);
            self.bytes.extend_from_slice(input);
        }
        self.end = end;
    }

    fn reserve(&mut self, len: usize) {
        grow::reserve(&mut self.bytes, len, &CAPACITIES);
    }

    pub(crate) fn unparsed(&self) -> usize {
        self.end - self.cursor
    }

    /// How far back a match at the cursor could reach.
    pub(crate) fn history(&self) -> usize {
        WINDOW.min(self.cursor - self.start)
    }

    /// Moves the cursor past bytes that are now parsed.
    pub(crate) fn advance(&mut self, bytes: usize) {
        debug_assert!(bytes <= self.unparsed());
        self.cursor += bytes;
    }

    /// The `len` bytes that end `ahead` bytes past the cursor.
    pub(crate) fn ending_at(&self, ahead: usize, len: usize) -> &[u8] {
        if len == 0 { &[] } else { &self.bytes[self.cursor + ahead - len..][..len] }
    }

    /// The history and the unparsed bytes.
    pub(crate) fn recent(&self) -> &[u8] {
        self.ending_at(self.unparsed(), self.history() + self.unparsed())
    }

    pub(crate) fn forget_history(&mut self) {
        self.start = self.cursor;
    }

    /// Drops old bytes if that is worth the copy, and keeps the history and the last `keep` parsed bytes.
    pub(crate) fn slide(&mut self, keep: usize) {
        let drop = self.cursor.saturating_sub(MARGIN + WINDOW.max(keep));
        if drop >= WINDOW {
            self.bytes.copy_within(drop..self.end, 0);
            self.start = self.start.saturating_sub(drop).max(MARGIN);
            (self.cursor, self.end) = (self.cursor - drop, self.end - drop);
            self.dropped = self.dropped.wrapping_add(drop as u32);
        }
    }

    /// A view in which the `readable` bytes after the cursor are input or zeros.
    pub(crate) fn view(&mut self, readable: usize) -> View<'_> {
        let first = self.cursor - self.history() - MARGIN;
        let last = first + size_of::<ViewBytes>();
        if self.bytes.len() < last {
            self.reserve(last);
            self.bytes.resize(last, 0);
        }
        self.bytes[self.end..self.end.max(self.cursor + readable)].fill(0);
        View {
            bytes: self.bytes[first..].first_chunk().expect("grown to fit"),
            cursor: self.cursor - first,
            end: self.end - first,
            origin: self.dropped.wrapping_add(first as u32),
        }
    }
}
