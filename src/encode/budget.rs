//! Shares out the memory that a memory level allows.
//!
//! As in zlib, the window and its links take 2^(window bits + 2) bytes, and all else 2^(memory level + 9). That is
//! eight *units*: four for a block's tokens, two and a half for its output, one for the heads and half for the finds.
//!
//! At zlib's default, 256 KiB, the sweeps fit too, in turns with the walker. They are faster and find more, which
//! is worth shorter blocks: they get 109 KiB, the window 72, and a block's tokens and output 75.

use super::Settings;
use super::levels::{LEAN_CHUNK, effort};
use crate::format::symbols::WINDOW;
use crate::lz77::{Effort, Room, Window};

/// The sizes of an encoder under a limit on memory.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    unit: usize,
    reach: usize,
    room: Room,
}

/// No block is shorter, unless it is flushed, so that its header cannot outweigh it.
const SHORTEST_CHUNK: usize = 64;
/// For block headers, flush markers and the overshoot of wide stores.
const SPARE: usize = 64;
/// The least memory level at which the sweeps fit, with the full window.
const SWEEPING_LEVEL: u8 = 8;

impl Budget {
    pub(super) fn of(settings: Settings) -> Option<Budget> {
        let (level, reach) = (settings.memory_level?, settings.reach());
        let (unit, more_slot_bits) = (64 << level, level.checked_sub(SWEEPING_LEVEL).filter(|_| reach == WINDOW));
        let chunk = match (more_slot_bits, effort(settings.level.max(1), settings.strategy)) {
            (None, _) => (reach.min(unit) / 4).max(SHORTEST_CHUNK),
            (Some(_), Effort::Matches(level)) => level.lean.chunk,
            (Some(_), _) => LEAN_CHUNK,
        };
        Some(Budget { unit, reach, room: Room { chunk, heads: unit / 2, more_slot_bits } })
    }

    fn has_sweeps(self) -> bool {
        self.room.more_slot_bits.is_some()
    }

    pub(super) fn room(self) -> Room {
        self.room
    }

    pub(super) fn window(self) -> Window {
        if self.has_sweeps() { Window::bounded_for_views(self.reach) } else { Window::bounded(self.reach) }
    }

    /// The most that a block holds.
    pub(super) fn tokens(self) -> usize {
        4 + if self.has_sweeps() { self.unit / 2 - 1024 + self.room.chunk } else { self.unit }
    }

    /// Only a block that is still in the history can be stored.
    pub(super) fn storable(self) -> usize {
        self.reach
    }

    /// The length of a block at level 0. One may wait for room while a flush adds another.
    pub(super) fn stored(self) -> usize {
        self.unit.min(self.reach / 2).min((self.output() - SPARE) / 2)
    }

    /// A full block may wait for room while a flush adds a chunk's tokens and all that is unparsed. In the fixed
    /// code a token takes at most 15.5 bits, and a byte 9.
    pub(super) fn output(self) -> usize {
        // The output is kept when the level changes, so it is made for the longest chunk.
        let room = Room { chunk: if self.has_sweeps() { LEAN_CHUNK } else { self.room.chunk }, ..self.room };
        (31 * Budget { room, ..self }.tokens()).div_ceil(16) + (room.chunk + room.wanted()) * 9 / 8 + SPARE
    }
}
