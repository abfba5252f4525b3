//! Whether guessing would pay, and how far apart, judged by the part of the stream that is known.

use super::cursor::{SEARCH, Tally};

/// So much fertile input must have passed before the first guess, which keeps small files off the threads.
const WARM_UP: u64 = 512 << 10;
/// The data that a guess should yield: enough to repay the search for its block, and little enough to fit its piece
/// if the stream suddenly expands three times as much.
const GOAL: u64 = 1280 << 10;
const LONGEST_STRIDE: u64 = 512 << 10;
/// A stride should hold a few blocks, as long as it yields no more than the greatest goal.
const FEW_BLOCKS: u64 = 160 << 10;
const GREATEST_GOAL: u64 = 3 << 20;
/// A shorter one would often hold no block. Data that expands this much is also quicker to decode than to resolve.
const SHORTEST_STRIDE: u64 = 48 << 10;
/// Beyond this expansion a guess is so much slower than plain decoding that it takes several threads to gain.
const MOST_EXPANSION_FOR_FEW: u64 = 12;
/// The expansion is averaged over about this much data.
const MEMORY: u64 = 4 << 20;
/// The most input that passes without a guess because of misses.
const LONGEST_PAUSE: u64 = 64 << 20;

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
    /// The most in a guess if the calling thread decodes the rest of each stride. Fresh memory costs more than decoding.
    pub(super) shared_guess: usize,
    /// For tests: guess this far apart, whatever the stream is like.
    pub(super) forced_stride: Option<u64>,
}

impl Sizes {
    pub(super) const USUAL: Sizes = Sizes {
        segment: 128 << 10,
        step: 32 << 10,
        run: 256 << 10,
        own: 1 << 20,
        guess: 4 << 20,
        shared_guess: 2 << 20,
        forced_stride: None,
    };
}

#[derive(Default)]
pub(super) struct Planner {
    /// Fertile input adds to this, and the rest takes from it. So stored and fixed blocks, a giant block, and a gzip
    /// file stored in another cost nothing: no guess is made in them.
    credit: u64,
    input: u64,
    output: u64,
    pub(super) members: u64,
    /// The input since the first of the misses in a row, but for what was not fertile.
    missed: Option<u64>,
    /// The input that is to pass before the next guess.
    pause: u64,
}

impl Planner {
    pub(super) fn observe(&mut self, tally: &Tally) {
        self.credit = (self.credit + tally.fertile).saturating_sub(tally.input - tally.fertile).min(2 * WARM_UP);
        self.pause = self.pause.saturating_sub(tally.input);
        self.missed = self.missed.map(|missed| missed + tally.fertile);
        self.members += tally.members;
        self.input += tally.input;
        self.output += tally.output;
        if self.output.max(self.input) > MEMORY {
            (self.input, self.output) = (self.input / 2, self.output / 2);
        }
    }

    pub(super) fn note_hit(&mut self) {
        (self.missed, self.pause) = (None, 0);
    }

    /// The pause grows with the stretch of misses, so a short one, which is common in mixed data, costs little.
    pub(super) fn note_miss(&mut self) {
        self.pause = LONGEST_PAUSE.min(*self.missed.get_or_insert(0));
    }

    /// Whether the last guess was a miss. One at a time is enough to learn when that changes.
    pub(super) fn is_missing(&self) -> bool {
        self.missed.is_some()
    }

    /// How much input the next guess should cover, if there should be one.
    pub(super) fn stride(&self) -> Option<u64> {
        let input_for = |data: u64| data * self.input / self.output.max(1);
        let stride = input_for(GOAL).clamp(FEW_BLOCKS, LONGEST_STRIDE).min(input_for(GREATEST_GOAL));
        (self.credit >= WARM_UP && self.pause == 0 && stride >= SHORTEST_STRIDE).then_some(stride)
    }

    pub(super) fn suits_few_threads(&self) -> bool {
        self.output <= MOST_EXPANSION_FOR_FEW * self.input
    }

    /// How much of a stride is searched for a block.
    pub(super) fn search(stride: u64) -> u64 {
        stride.min(SEARCH)
    }
}
