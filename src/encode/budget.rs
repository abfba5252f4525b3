//! Shares out the memory that a memory level allows.
//!
//! As in zlib, the window and its links take 2^(window bits + 2) bytes, and all else 2^(memory level + 9). That is
//! eight *units*: four for a block's tokens, two and a half for its output, one for the heads and half for the finds.

use super::Settings;
use crate::lz77::Room;

/// The sizes of an encoder that allocates everything once.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    unit: usize,
    reach: usize,
}

/// No block is shorter, unless it is flushed, so that its header cannot outweigh it.
const SHORTEST_CHUNK: usize = 64;
/// For block headers, flush markers and the overshoot of wide stores.
const SPARE: usize = 64;

impl Budget {
    pub(super) fn of(settings: Settings) -> Option<Budget> {
        settings.memory_level.map(|level| Budget { unit: 64 << level, reach: settings.reach() })
    }

    pub(super) fn room(self) -> Room {
        Room { chunk: (self.unit.min(self.reach) / 4).max(SHORTEST_CHUNK), heads: self.unit / 2 }
    }

    /// The most that a block holds.
    pub(super) fn tokens(self) -> usize {
        self.unit + 4
    }

    /// Only a block that is still in the history can be stored.
    pub(super) fn storable(self) -> usize {
        self.reach
    }

    /// The length of a block at level 0. One may wait for room while a flush adds another.
    pub(super) fn stored(self) -> usize {
        self.unit.min(self.reach / 2)
    }

    /// A full block may wait for room while a flush adds a chunk's tokens and all that is unparsed. In the fixed
    /// code a token takes at most 15.5 bits, and a byte 9.
    pub(super) fn output(self) -> usize {
        let room = self.room();
        (31 * self.tokens()).div_ceil(16) + (room.chunk + room.wanted()) * 9 / 8 + SPARE
    }
}
