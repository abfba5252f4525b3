//! Levels 1 to 9: gathers the matcher's chunks into blocks, ending each where the estimated cost says so.

use super::block::{Block, write_empty};
use super::code::BlockCode;
use crate::bits::BitWriter;
use crate::lz77::{Counts, Effort, Matcher, Tokens, Window};
use crate::tier::Tier;

/// A block also ends at either of these, which bound the memory.
const MAX_TOKENS: usize = 56 << 10;
const MAX_BYTES: usize = 256 << 10;
/// A new block must promise to save this much, to be worth the time that its code takes to build and to read.
const SPLIT_BITS: f32 = 100.0;

#[derive(Clone)]
pub(super) struct SweepCoder {
    tier: Tier,
    matcher: Matcher,
    /// Those of the open block.
    tokens: Tokens,
    open: Run,
    /// No block may have a code of its own.
    is_fixed: bool,
}

/// Tokens in a row, summed up.
#[derive(Clone)]
struct Run {
    counts: Counts,
    tokens: usize,
    bytes: usize,
}

impl Run {
    const EMPTY: Run = Run { counts: Counts::ZERO, tokens: 0, bytes: 0 };
}

impl SweepCoder {
    pub(super) fn new(tier: Tier, effort: Effort, max_distance: u32, is_fixed: bool) -> SweepCoder {
        SweepCoder {
            tier,
            matcher: Matcher::new(tier, effort, max_distance),
            tokens: Tokens::default(),
            open: Run::EMPTY,
            is_fixed,
        }
    }

    /// It codes a chunk when the window holds this much.
    pub(super) fn wanted(&self) -> usize {
        self.matcher.wanted()
    }

    pub(super) fn restart(&mut self) {
        self.matcher.restart();
        self.tokens.truncate(0);
        self.open = Run::EMPTY;
    }

    /// Parses the next chunk, and writes the open block if the chunk does better in a new one.
    pub(super) fn code_chunk(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        let uncovered = window.unparsed() - self.matcher.covered();
        let counts = self.matcher.next_chunk(window, last, &mut self.tokens);
        let chunk = Run {
            counts,
            tokens: self.tokens.as_slice().len() - self.open.tokens,
            bytes: uncovered - (window.unparsed() - self.matcher.covered()),
        };
        if self.open.tokens > 0 && self.should_split(&chunk) {
            self.write_open(window, chunk.bytes, false, output);
            window.slide(chunk.bytes);
        }
        self.open.counts.add(&chunk.counts);
        self.open.tokens += chunk.tokens;
        self.open.bytes += chunk.bytes;
    }

    fn should_split(&self, chunk: &Run) -> bool {
        let mut together = self.open.counts.clone();
        together.add(&chunk.counts);
        let bits = |counts: &Counts| counts.estimated_bits(self.tier);
        self.open.tokens + chunk.tokens > MAX_TOKENS
            || self.open.bytes + chunk.bytes > MAX_BYTES
            || bits(&self.open.counts) + bits(&chunk.counts) + SPLIT_BITS < bits(&together)
    }

    /// Codes all that the window holds, and ends the block.
    pub(super) fn code_rest(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        while window.unparsed() > 0 {
            self.code_chunk(window, last, output);
        }
        if self.open.tokens > 0 {
            self.write_open(window, 0, last, output);
            window.slide(0);
        } else if last {
            write_empty(true, output);
        }
    }

    /// The open block's bytes are followed by `later_bytes` that have tokens too.
    fn write_open(&mut self, window: &Window, later_bytes: usize, last: bool, output: &mut BitWriter) {
        let Run { counts, tokens, bytes } = &self.open;
        let bytes = &window.ending_at(self.matcher.covered(), bytes + later_bytes)[..*bytes];
        let block = Block { bytes, tokens: &self.tokens.as_slice()[..*tokens], counts, last };
        let code = if self.is_fixed { BlockCode::fixed() } else { &BlockCode::optimal(counts) };
        block.write(self.tier, code, output);
        self.tokens.remove_first(*tokens);
        self.open = Run::EMPTY;
    }
}
