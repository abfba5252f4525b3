//! Whether guessing would pay, and how far apart, judged by the part of the stream that is known.

use super::cursor::{SEARCH, Tally};

/// So much fertile input must have passed before the first guess, which keeps small files off the threads.
const WARM_UP: u64 = 512 << 10;
/// The data that a guess should yield: enough to repay the search for its block, and little enough for the caches.
const GOAL: u64 = 2 << 20;
const LONGEST_STRIDE: u64 = 1 << 20;
/// A shorter one would often hold no block. Data that expands this much is also quicker to decode than to resolve.
const SHORTEST_STRIDE: u64 = 32 << 10;
/// The expansion is averaged over about this much data.
const MEMORY: u64 = 16 << 20;
/// Each miss in a row doubles the pause before the next guess, up to this many times.
const MOST_DOUBLINGS: u32 = 6;

#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// Of one read, at most.
    pub(super) segment: usize,
    /// The data from one call of the decoder. Between two, a guess looks for markers and for its recall.
    pub(super) step: usize,
    /// The data that the calling thread decodes at a time. It is still in the cache when it is delivered.
    pub(super) run: usize,
    /// The most data in a piece of the calling thread's that waits for its turn, and in a guess.
    pub(super) own: usize,
    pub(super) guess: usize,
    /// For tests: guess this far apart, whatever the stream is like.
    pub(super) forced_stride: Option<u64>,
}

impl Sizes {
    pub(super) const USUAL: Sizes =
        Sizes { segment: 128 << 10, step: 64 << 10, run: 256 << 10, own: 2 << 20, guess: 4 << 20, forced_stride: None };
}

#[derive(Default)]
pub(super) struct Planner {
    /// Fertile input adds to this, and the rest takes from it. So stored and fixed blocks, a giant block, and a gzip
    /// file stored in another cost nothing: no guess is made in them.
    credit: u64,
    input: u64,
    output: u64,
    pub(super) members: u64,
    misses: u32,
    /// The input that is to pass before the next guess.
    pause: u64,
}

impl Planner {
    pub(super) fn observe(&mut self, tally: &Tally) {
        self.credit = (self.credit + tally.fertile).saturating_sub(tally.input - tally.fertile).min(2 * WARM_UP);
        self.pause = self.pause.saturating_sub(tally.input);
        self.members += tally.members;
        self.input += tally.input;
        self.output += tally.output;
        if self.output.max(self.input) > MEMORY {
            (self.input, self.output) = (self.input / 2, self.output / 2);
        }
    }

    pub(super) fn note_hit(&mut self) {
        (self.misses, self.pause) = (0, 0);
    }

    /// One miss is common in mixed data, and costs no pause.
    pub(super) fn note_miss(&mut self) {
        self.pause = LONGEST_STRIDE * ((1 << self.misses.min(MOST_DOUBLINGS)) - 1);
        self.misses = self.misses.saturating_add(1);
    }

    /// How much input the next guess should cover, if there should be one.
    pub(super) fn stride(&self) -> Option<u64> {
        let stride = (GOAL * self.input / self.output.max(1)).min(LONGEST_STRIDE);
        (self.credit >= WARM_UP && self.pause == 0 && stride >= SHORTEST_STRIDE).then_some(stride)
    }

    /// How much of a stride is searched for a block.
    pub(super) fn search(stride: u64) -> u64 {
        stride.min(SEARCH)
    }
}
