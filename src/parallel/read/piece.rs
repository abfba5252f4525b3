//! A stretch of decoded data, after the window that precedes it.

use std::vec::Vec;

use super::markers::{self, Meanings};
use crate::Format;
use crate::format::Checksum;
use crate::format::error::DecompressError;
use crate::format::symbols::WINDOW;

/// Space after the room, so that the decoder's wide copies can run up to its end.
const SLACK: usize = 1024;
/// So many resolved bytes are still in the cache when their checksum is taken.
const RESOLVED_AT_ONCE: usize = 32 << 10;

/// Places in a piece count from the start of its window, so its data starts at [`WINDOW`].
pub(super) struct Piece {
    bytes: Vec<u8>,
    end: usize,
    /// A guess starts in these, which have the same places as `bytes`.
    cells: Vec<u16>,
    /// The data before this place is in `cells` alone, until it is resolved.
    cells_end: usize,
    /// Whether new data goes into `cells`.
    is_marking: bool,
    /// The member that is open at the end. `None` in a guess for as long as that is the one in which it began.
    member: Option<Member>,
    /// Of the data since the last trailer, but for what is in `cells`.
    checksum: Checksum,
    /// The first trailer. It covers earlier pieces too, so it is compared on delivery.
    ending: Option<Ending>,
    pub(super) landmarks: Vec<Landmark>,
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    /// Where its DEFLATE stream starts in the source.
    pub(super) offset: u64,
    /// The first place that a match may copy from.
    pub(super) floor: usize,
}

pub(super) struct Trailer {
    pub(super) offset: u64,
    /// Only the first four count in zlib.
    pub(super) bytes: [u8; 8],
}

impl Trailer {
    fn verify(&self, checksum: &Checksum) -> Result<(), DecompressError> {
        checksum.verify(&self.bytes[..checksum.trailer_size()]).map_err(|fault| fault.shifted(self.offset))
    }
}

struct Ending {
    place: usize,
    checksum: Checksum,
    trailer: Trailer,
}

/// The decoder's state at some place, from which an index can reach the places after it.
pub(super) struct Landmark {
    pub(super) place: usize,
    pub(super) member: Option<Member>,
    pub(super) state: Vec<u8>,
}

/// What a match may reach at the end of a piece.
#[derive(Default)]
pub(super) struct History {
    bytes: Vec<u8>,
    /// As [`Member::offset`].
    pub(super) member_offset: u64,
}

impl Default for Piece {
    fn default() -> Piece {
        Piece {
            bytes: Vec::new(),
            end: WINDOW,
            cells: Vec::new(),
            cells_end: WINDOW,
            is_marking: false,
            member: None,
            checksum: Checksum::None,
            ending: None,
            landmarks: Vec::new(),
        }
    }
}

impl Piece {
    /// Empties it, to go on after `history`.
    pub(super) fn begin(&mut self, format: Format, history: &History) {
        self.clear(format);
        self.follow(history);
    }

    /// Empties it, to go on after a window of markers with at most `most` bytes of data.
    pub(super) fn begin_guess(&mut self, format: Format, most: usize) {
        self.clear(format);
        self.is_marking = true;
        if self.cells.is_empty() {
            self.reserve(most);
            self.cells.reserve_exact(WINDOW + most + SLACK);
            self.cells.extend(markers::window());
        }
    }

    /// Sets aside room for `most` bytes of data. Only the pages that get used cost anything, whereas moving a large
    /// buffer interrupts every thread.
    pub(super) fn reserve(&mut self, most: usize) {
        self.bytes.reserve_exact((WINDOW + most + SLACK).saturating_sub(self.bytes.len()));
    }

    fn clear(&mut self, format: Format) {
        (self.end, self.cells_end, self.is_marking) = (WINDOW, WINDOW, false);
        (self.member, self.ending, self.checksum) = (None, None, Checksum::new(format));
        self.landmarks.clear();
    }

    fn follow(&mut self, history: &History) {
        let member = Member { offset: history.member_offset, floor: WINDOW - history.bytes.len() };
        grow(&mut self.bytes, WINDOW);
        self.bytes[member.floor..WINDOW].copy_from_slice(&history.bytes);
        self.member.get_or_insert(member);
        self.landmarks.iter_mut().for_each(|landmark| _ = landmark.member.get_or_insert(member));
    }

    pub(super) fn len(&self) -> usize {
        self.end - WINDOW
    }

    /// All of it is there once it is resolved.
    pub(super) fn data(&self) -> &[u8] {
        self.bytes.get(WINDOW..self.end).unwrap_or_default()
    }

    /// The `count` bytes before `position` in its data, which may reach into its window.
    pub(super) fn before(&self, position: usize, count: usize) -> &[u8] {
        &self.bytes[WINDOW + position - count..][..count]
    }

    pub(super) fn has_cells(&self) -> bool {
        !self.cells.is_empty()
    }

    pub(super) fn is_marking(&self) -> bool {
        self.is_marking
    }

    /// The history with `room` bytes after it, and the length of the history.
    pub(super) fn room_in_bytes(&mut self, room: usize) -> (&mut [u8], usize) {
        let floor = self.member.map_or(0, |member| member.floor);
        grow(&mut self.bytes, self.end + room + SLACK);
        (&mut self.bytes[floor..], self.end - floor)
    }

    pub(super) fn room_in_cells(&mut self, room: usize) -> (&mut [u16], usize) {
        grow(&mut self.cells, self.end + room + SLACK);
        (&mut self.cells, self.end)
    }

    /// Keeps `count` of what was written into the room.
    pub(super) fn extend(&mut self, count: usize) {
        if self.is_marking {
            self.cells_end += count;
        } else {
            self.checksum.update(&self.bytes[self.end..][..count]);
        }
        self.end += count;
    }

    /// Whether no match can reach a marker any more.
    pub(super) fn has_outrun_markers(&self) -> bool {
        markers::are_gone(&self.cells[self.end - WINDOW..self.end])
    }

    /// Goes on in bytes.
    pub(super) fn stop_marking(&mut self) {
        let window = self.end - WINDOW..self.end;
        grow(&mut self.bytes, self.end);
        markers::narrow(&self.cells[window.clone()], &mut self.bytes[window]);
        self.is_marking = false;
    }

    pub(super) fn note_landmark(&mut self, state: Vec<u8>) {
        self.landmarks.push(Landmark { place: self.end, member: self.member, state });
    }

    pub(super) fn begin_member(&mut self, offset: u64) {
        self.member = Some(Member { offset, floor: self.end });
    }

    pub(super) fn end_member(&mut self, format: Format, trailer: Trailer) -> Result<(), DecompressError> {
        let checksum = std::mem::replace(&mut self.checksum, Checksum::new(format));
        if self.ending.is_some() {
            return trailer.verify(&checksum);
        }
        self.ending = Some(Ending { place: self.end, checksum, trailer });
        Ok(())
    }

    /// Whether this guess copies nothing from before `history`. Only its first matches can reach that far themselves.
    pub(super) fn can_follow(&self, history: &History) -> bool {
        let first_cells = &self.cells[WINDOW..self.cells_end.min(2 * WINDOW)];
        history.bytes.len() == WINDOW || !markers::reach_beyond(first_cells, history.bytes.len())
    }

    /// Gives this guess its true window, and resolves just what the next piece needs.
    pub(super) fn attach(&mut self, history: &History, meanings: &mut Meanings) {
        self.follow(history);
        let needed = (self.end - WINDOW).clamp(WINDOW, self.cells_end)..self.cells_end;
        if !needed.is_empty() {
            meanings.set_window(&self.bytes[..WINDOW]);
            meanings.resolve(&self.cells[needed.clone()], &mut self.bytes[needed]);
        }
    }

    /// Turns the cells of an attached guess into bytes.
    pub(super) fn resolve(&mut self, format: Format, meanings: &mut Meanings) {
        let (window, bytes) = self.bytes[..self.cells_end].split_at_mut(WINDOW);
        meanings.set_window(window);
        let mut checksum = Checksum::new(format);
        let cells = self.cells[WINDOW..self.cells_end].chunks(RESOLVED_AT_ONCE);
        for (cells, bytes) in cells.zip(bytes.chunks_mut(RESOLVED_AT_ONCE)) {
            meanings.resolve(cells, bytes);
            checksum.update(bytes);
        }
        let rest = self.ending.as_mut().map_or(&mut self.checksum, |ending| &mut ending.checksum);
        checksum.combine(rest);
        *rest = checksum;
    }

    pub(super) fn save_history(&self, history: &mut History) {
        let member = self.member.expect("it follows a history");
        history.bytes.clear();
        history.bytes.extend(&self.bytes[member.floor.max(self.end - WINDOW)..self.end]);
        history.member_offset = member.offset;
    }

    /// Carries the open member's checksum through this piece. After a wrong trailer, the piece ends there.
    pub(super) fn verify(&mut self, running: &mut Checksum) -> Result<(), DecompressError> {
        let Some(ending) = &self.ending else {
            running.combine(&self.checksum);
            return Ok(());
        };
        running.combine(&ending.checksum);
        ending.trailer.verify(running).inspect_err(|_| self.end = ending.place)?;
        running.clone_from(&self.checksum);
        Ok(())
    }
}

/// Buffers never shrink, so they are zeroed once.
fn grow<C: Copy + Default>(buffer: &mut Vec<C>, length: usize) {
    buffer.resize(length.max(buffer.len()), C::default());
}
