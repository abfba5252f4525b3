//! Walks through members and their blocks, and decodes them into a [`Piece`].
//!
//! The calling thread's cursor is known to be right. A guess has another, which takes its place if it proves right.

use std::mem;

use super::input::Input;
use super::piece::{Piece, Trailer};
use crate::decode::{Cell, Inflater, Stop};
use crate::format::error::{DecompressError, Fault};
use crate::format::{Format, GzHeader, GzHeaderParser, zlib};

/// How far a guess searches for the start of a block. Few encoders write longer blocks.
pub(super) const SEARCH: u64 = 256 << 10;

/// The room for one call of the decoder grows with the input at hand, so a short stream takes little memory.
const LIKELY_RATIO: usize = 8;
const LEAST_ROOM: usize = 8 << 10;

pub(super) struct Cursor {
    /// It counts its input from the start of the source, so its faults and blocks have their true offsets.
    inflater: Inflater,
    part: Part,
    /// Of the next byte to take.
    pub(super) offset: u64,
    pub(super) format: Format,
    /// That of the last member begun. A guess has none until it begins one.
    pub(super) header: Option<GzHeader>,
    /// Whether the last trailer gave a size other than 0.
    had_data: bool,
    tally: Tally,
    pub(super) landmarks: Landmarks,
    /// The offset of the last dynamic block.
    last_block: u64,
}

enum Part {
    Signature,
    GzipHeader { parser: GzHeaderParser, start: u64 },
    Body,
    Trailer,
    Between,
    Ended,
    Failed(DecompressError),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Landmarks {
    Unwanted,
    /// One is noted wherever the room ends.
    Wanted,
    /// And one is due before the next byte of data.
    Due,
}

/// What the stream was like.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) input: u64,
    /// The input that a guess could have searched back from: it lies soon after the start of a dynamic block.
    pub(super) fertile: u64,
    pub(super) output: u64,
    pub(super) members: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pause {
    /// The piece has reached its goal.
    Full,
    /// All the input that there is, or that was allowed, is decoded.
    Hungry,
    /// At the end of the last member, or at a fault.
    Ended,
}

impl Cursor {
    pub(super) fn new() -> Cursor {
        Cursor {
            inflater: Inflater::new(),
            part: Part::Signature,
            offset: 0,
            format: Format::Gzip,
            header: None,
            had_data: false,
            tally: Tally::default(),
            landmarks: Landmarks::Unwanted,
            last_block: 0,
        }
    }

    /// Goes to a block that starts at `bit`.
    pub(super) fn start_at(&mut self, input: &Input, bit: u64) {
        let [first] = input.array(bit / 8).unwrap_or_default();
        self.inflater.start_at(bit, first);
        (self.part, self.offset) = (Part::Body, bit.div_ceil(8));
        self.want_landmark();
    }

    /// Takes the place of `earlier`, which has arrived where this one started.
    pub(super) fn succeed(&mut self, earlier: &mut Cursor) {
        self.header = self.header.take().or(earlier.header.take());
    }

    /// Whether the member that has just ended is a BGZF block with data.
    pub(super) fn is_after_bgzf_data(&self) -> bool {
        let extra = self.header.as_ref().and_then(GzHeader::extra);
        self.had_data && extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
    }

    pub(super) fn want_landmark(&mut self) {
        if self.landmarks == Landmarks::Wanted {
            self.landmarks = Landmarks::Due;
        }
    }

    /// The offset up to which a cursor must go to know that a dynamic block starts at `bit`. No token fits before it.
    pub(super) fn meeting_point(bit: u64) -> u64 {
        const BLOCK_TYPE_BITS: u64 = 3;
        (bit + BLOCK_TYPE_BITS).div_ceil(8)
    }

    pub(super) fn has_met(&self, bit: u64) -> bool {
        self.is_in_body() && self.offset == Cursor::meeting_point(bit) && self.inflater.dynamic_block() == Some(bit)
    }

    pub(super) fn is_in_body(&self) -> bool {
        matches!(self.part, Part::Body)
    }

    pub(super) fn is_in_header(&self) -> bool {
        matches!(self.part, Part::Signature | Part::GzipHeader { .. })
    }

    /// `None` while the stream goes on.
    pub(super) fn outcome(&self) -> Option<Result<(), DecompressError>> {
        match self.part {
            Part::Ended => Some(Ok(())),
            Part::Failed(error) => Some(Err(error)),
            _ => None,
        }
    }

    /// Learns that the input, which it has used up, ends at `end`.
    pub(super) fn run_dry(&mut self, end: u64) {
        self.part = match self.part {
            Part::Between => Part::Ended,
            _ => Part::Failed(DecompressError::new(Fault::Truncated, end)),
        };
    }

    /// Decodes the input before `until`, up to `goal` bytes in the piece, in steps of at most `step` bytes.
    pub(super) fn run(&mut self, input: &Input, until: u64, piece: &mut Piece, goal: usize, step: usize) -> Pause {
        loop {
            let was_in_body = self.is_in_body();
            let pause = match self.part {
                Part::Ended | Part::Failed(_) => Some(Pause::Ended),
                _ if piece.len() >= goal => Some(Pause::Full),
                Part::Body => self.inflate(input, until, piece, step.min(goal - piece.len()), Piece::room_in_bytes),
                _ if self.offset >= until => Some(Pause::Hungry),
                Part::Signature | Part::GzipHeader { .. } => self.take_header(input),
                Part::Trailer => self.take_trailer(input, piece),
                Part::Between => self.look_for_member(input),
            };
            if self.is_in_body() && !was_in_body {
                piece.begin_member(self.offset);
            }
            if let Some(pause) = pause {
                return pause;
            }
        }
    }

    /// Calls the decoder once, on the buffer that `lend` gives.
    pub(super) fn inflate<C: Cell>(
        &mut self,
        input: &Input,
        until: u64,
        piece: &mut Piece,
        room: usize,
        lend: fn(&mut Piece, usize) -> (&mut [C], usize),
    ) -> Option<Pause> {
        let bytes = input.slice(self.offset..until);
        let likely = (LIKELY_RATIO * bytes.len()).max(piece.len()).max(LEAST_ROOM);
        let room = if self.landmarks == Landmarks::Due { 0 } else { room.min(likely) };
        let (buffer, at) = lend(piece, room);
        let progress = self.inflater.inflate_after(bytes, buffer, at, room);
        piece.extend(progress.written);
        self.count(progress.consumed as u64, progress.written as u64);
        match progress.stop {
            Ok(Stop::NeedsInput) => return bytes.is_empty().then_some(Pause::Hungry),
            Ok(Stop::OutputFull) if self.landmarks == Landmarks::Unwanted => {}
            Ok(Stop::OutputFull) => {
                piece.note_landmark(self.inflater.checkpoint().expect("an inflater with a full output can be saved"));
                self.landmarks = Landmarks::Wanted;
            }
            Ok(Stop::Finished) => self.part = Part::Trailer,
            Err(error) => self.part = Part::Failed(error),
        }
        None
    }

    fn count(&mut self, consumed: u64, written: u64) {
        self.offset += consumed;
        self.last_block = self.inflater.dynamic_block().map_or(self.last_block, |bit| bit / 8);
        self.tally.input += consumed;
        self.tally.output += written;
        if self.last_block > 0 && self.offset.abs_diff(self.last_block) < SEARCH {
            self.tally.fertile += consumed;
        }
    }

    /// Takes some of a header.
    pub(super) fn take_header(&mut self, input: &Input) -> Option<Pause> {
        let Part::GzipHeader { parser, start } = &mut self.part else { return self.take_signature(input) };
        let available = input.slice(self.offset..u64::MAX);
        let mut rest = available;
        let parsed = parser.parse(&mut rest).map_err(|error| error.shifted(*start));
        self.offset += (available.len() - rest.len()) as u64;
        match parsed {
            Ok(None) => return available.is_empty().then_some(Pause::Hungry),
            Ok(header) => {
                self.header = header;
                self.start_at(input, 8 * self.offset);
            }
            Err(error) => self.part = Part::Failed(error),
        }
        None
    }

    /// What is not zlib is left to gzip's parser, to take or refuse.
    fn take_signature(&mut self, input: &Input) -> Option<Pause> {
        let Some(signature) = input.array(0) else { return Some(Pause::Hungry) };
        let Ok(has_dictionary) = zlib::parse_header(signature, zlib::MAX_WINDOW_BITS) else {
            self.begin_gzip_member();
            return None;
        };
        let after = signature.len() as u64;
        self.format = Format::Zlib;
        if has_dictionary {
            let Some(id) = input.array(after) else { return Some(Pause::Hungry) };
            self.part = Part::Failed(DecompressError::new(Fault::DictionaryNeeded(u32::from_be_bytes(id)), after));
        } else {
            self.start_at(input, 8 * after);
        }
        None
    }

    pub(super) fn begin_gzip_member(&mut self) {
        self.part = Part::GzipHeader { parser: GzHeaderParser::default(), start: self.offset };
    }

    fn take_trailer(&mut self, input: &Input, piece: &mut Piece) -> Option<Pause> {
        let (bytes, size, next) = match self.format {
            Format::Gzip => (input.array(self.offset), 8, Part::Between),
            _ => (input.array(self.offset).map(|[a, b, c, d]| [a, b, c, d, 0, 0, 0, 0]), 4, Part::Ended),
        };
        let Some(bytes) = bytes else { return Some(Pause::Hungry) };
        let trailer = Trailer { offset: self.offset, bytes };
        self.offset += size;
        self.tally.members += 1;
        self.had_data = bytes[4..] != [0; 4];
        self.part = piece.end_member(self.format, trailer).map_or_else(Part::Failed, |()| next);
        None
    }

    fn look_for_member(&mut self, input: &Input) -> Option<Pause> {
        match input.array::<2>(self.offset).map(|signature| Format::detect(&signature)) {
            Some(Format::Gzip) => self.begin_gzip_member(),
            Some(_) => self.part = Part::Ended,
            None => return Some(Pause::Hungry),
        }
        None
    }

    pub(super) fn take_tally(&mut self) -> Tally {
        mem::take(&mut self.tally)
    }
}
