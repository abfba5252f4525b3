//! The encoder's own copy of its input: history, then bytes that wait to be parsed.

use crate::buffer::Buffer;

/// This many bytes before the history can be read, so that comparing backward needs no care.
pub(crate) const MARGIN: usize = 128;
/// So many zeros follow the input in a [`Text`].
pub(crate) const PADDING: usize = 64;

/// Input, padded on both sides so that vector loads may overshoot.
///
/// ```text
/// | margin | history | unparsed | padding |
///                    cursor     end
/// ```
#[derive(Clone)]
pub(crate) struct Window {
    bytes: Buffer<u8>,
    /// The most history that a match may use.
    reach: usize,
    /// Sliding waits until it drops this many bytes.
    slack: usize,
    cursor: usize,
    end: usize,
    /// How many bytes have slid out, modulo 2^32.
    dropped: u32,
}

/// The last two are for a full history with a short message, and with a block that may yet be stored and a view past it.
const CAPACITIES: [usize; 5] = [1 << 10, 4 << 10, 12 << 10, 84 << 10, 140 << 10];

/// So long that two vectors at any 16-bit index need no bounds check.
pub(crate) type ViewBytes = [u8; (1 << 16) + 128];

/// A window as a matcher sees it: `bytes` has [`MARGIN`] bytes, then all the history that a match may use.
pub(crate) struct View<'a, Bytes: ?Sized = ViewBytes> {
    pub(crate) bytes: &'a Bytes,
    /// The first unparsed byte.
    pub(crate) cursor: usize,
    /// Where the input so far ends, which may be past the view. Zeros follow, as many as were asked for.
    pub(crate) end: usize,
    /// Added to an index, gives a number for that byte that does not change as the window slides.
    pub(crate) origin: u32,
}

/// A view that is no longer than the input and its [`PADDING`].
pub(crate) type Text<'a> = View<'a, [u8]>;

impl Text<'_> {
    /// The index of the byte with that number, or of the history's first if it has slid out.
    pub(crate) fn index_from(self, number: u32) -> usize {
        let index = number.wrapping_sub(self.origin) as usize;
        if index > self.end { MARGIN } else { index.max(MARGIN) }
    }
}

impl<Bytes: ?Sized> Copy for View<'_, Bytes> {}

impl<Bytes: ?Sized> Clone for View<'_, Bytes> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Window {
    /// One that grows as it needs to.
    pub(crate) fn new(reach: usize) -> Window {
        let (bytes, slack) = (Buffer::default(), reach.max(2 << 10));
        Window { bytes, reach, slack, cursor: MARGIN, end: MARGIN, dropped: 0 }
    }

    /// One that never grows, if it slides after each advance and holds at most half its reach unparsed.
    pub(crate) fn bounded(reach: usize) -> Window {
        Window { bytes: Buffer::with_capacity(MARGIN + 2 * reach + PADDING), slack: reach / 2, ..Window::new(reach) }
    }

    /// One that never grows and has room for a [`view`](Self::view), on the same terms. Sliding more often keeps the
    /// view's start near the front.
    pub(crate) fn bounded_for_views(reach: usize) -> Window {
        let slack = reach / 4;
        Window { bytes: Buffer::with_capacity(slack + size_of::<ViewBytes>()), slack, ..Window::new(reach) }
    }

    /// Empties the window, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        (self.cursor, self.end, self.dropped) = (MARGIN, MARGIN, 0);
        // What is forgotten must not sway how long a match is measured to be.
        self.bytes.get_mut(..MARGIN).unwrap_or_default().fill(0);
    }

    pub(crate) fn append(&mut self, input: &[u8]) {
        let end = self.end + input.len();
        if let Some(room) = self.bytes.get_mut(self.end..end) {
            room.copy_from_slice(input);
        } else {
            self.bytes.make_room(end + PADDING, &CAPACITIES);
            self.bytes.resize(self.end, 0);
            self.bytes.extend_from_slice(input);
        }
        self.end = end;
    }

    /// Adds to the history. Nothing may be unparsed.
    pub(crate) fn append_history(&mut self, bytes: &[u8]) {
        for piece in bytes[bytes.len().saturating_sub(self.reach)..].chunks(self.slack) {
            self.append(piece);
            self.advance(piece.len());
            self.slide(0);
        }
    }

    pub(crate) fn unparsed(&self) -> usize {
        self.end - self.cursor
    }

    /// How far back a match at the cursor could reach.
    pub(crate) fn history(&self) -> usize {
        self.reach.min(self.cursor - MARGIN)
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

    /// Drops old bytes if that is worth the copy, and keeps the history and the last `keep` parsed bytes.
    pub(crate) fn slide(&mut self, keep: usize) {
        let drop = self.cursor.saturating_sub(MARGIN + self.reach.max(keep));
        if drop >= self.slack {
            self.bytes.copy_within(drop..self.end, 0);
            (self.cursor, self.end) = (self.cursor - drop, self.end - drop);
            self.dropped = self.dropped.wrapping_add(drop as u32);
        }
    }

    /// A view in which the `readable` bytes after the cursor are input or zeros.
    pub(crate) fn view(&mut self, readable: usize) -> View<'_> {
        self.bytes.lengthen(self.first() + size_of::<ViewBytes>(), &CAPACITIES);
        self.bytes[self.end..self.end.max(self.cursor + readable)].fill(0);
        self.seen_as(self.bytes[self.first()..].first_chunk().expect("grown to fit"))
    }

    pub(crate) fn text(&mut self) -> Text<'_> {
        self.bytes.lengthen(self.end + PADDING, &CAPACITIES);
        self.bytes[self.end..][..PADDING].fill(0);
        self.seen_as(&self.bytes[self.first()..self.end + PADDING])
    }

    /// Where a view starts.
    fn first(&self) -> usize {
        self.cursor - self.history() - MARGIN
    }

    fn seen_as<'a, Bytes: ?Sized>(&self, bytes: &'a Bytes) -> View<'a, Bytes> {
        let (first, origin) = (self.first(), self.dropped.wrapping_add(self.first() as u32));
        View { bytes, cursor: self.cursor - first, end: self.end - first, origin }
    }
}
