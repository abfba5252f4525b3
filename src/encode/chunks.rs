//! Levels 1 to 9: gathers the matcher's chunks into blocks, ending each where the estimated cost says so.

use super::block::{Block, write_empty};
use super::budget::Budget;
use super::code::BlockCode;
use super::{Settings, Strategy, levels};
use crate::bits::BitWriter;
use crate::lz77::{Counts, Matcher, Tokens, Window};
use crate::tier::{self, Tier};

/// A block also ends at either of these, which bound the memory and how long output is held back.
const MAX_TOKENS: usize = 60 << 10;
const MAX_BYTES: usize = 256 << 10;
/// A longer block of so few tokens is seldom best stored.
const STORABLE: usize = 64 << 10;
/// A new block must promise to save this much, to be worth the time that its code takes to build and to read.
const SPLIT_BITS: f32 = 100.0;
/// A block of fewer bytes will often take the fixed code, whatever came before it.
const TINY: usize = 512;
/// So few tokens cannot pay for a header.
const FEW_TOKENS: usize = 32;

#[derive(Clone)]
pub(super) struct ChunkCoder {
    tier: Tier,
    /// Those of the open block.
    tokens: Tokens,
    matcher: Matcher,
    open: Run,
    /// The estimated bits of the open block, if they are known.
    open_bits: Option<f32>,
    max_tokens: usize,
    /// The window keeps the bytes of a block up to this length, in case it is best stored.
    storable: usize,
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

    fn add(&mut self, other: &Run) {
        self.counts.add(&other.counts);
        self.tokens += other.tokens;
        self.bytes += other.bytes;
    }
}

impl ChunkCoder {
    pub(super) fn new(settings: Settings) -> ChunkCoder {
        let (tier, budget) = (tier::best(), Budget::of(settings));
        let effort = levels::effort(settings.level, settings.strategy);
        ChunkCoder {
            tier,
            tokens: budget.map_or_else(Tokens::default, |budget| Tokens::with_room(budget.tokens())),
            matcher: Matcher::new(tier, effort, settings.reach(), budget.map(Budget::room)),
            open: Run::EMPTY,
            open_bits: None,
            max_tokens: budget.map_or(MAX_TOKENS, Budget::tokens),
            storable: budget.map_or(STORABLE, Budget::storable),
            is_fixed: settings.strategy == Strategy::Fixed,
        }
    }

    /// It codes a chunk when the window holds this much.
    pub(super) fn wanted(&self) -> usize {
        self.matcher.wanted()
    }

    pub(super) fn restart(&mut self) {
        self.matcher.restart();
        if self.open.tokens > 0 {
            self.close();
        }
    }

    /// Parses the next chunk, and writes the open block if the chunk does better in a new one.
    pub(super) fn code_chunk(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        if self.open.tokens + self.matcher.chunk_len(window) > self.max_tokens {
            self.write_open(window, 0, false, output);
        }
        let uncovered = window.unparsed() - self.matcher.covered();
        let chunk = Run {
            counts: self.matcher.next_chunk(window, last, &mut self.tokens),
            tokens: self.tokens.as_slice().len() - self.open.tokens,
            bytes: uncovered - (window.unparsed() - self.matcher.covered()),
        };
        if self.open.tokens > 0 && chunk.tokens > 0 && !self.may_join(&chunk) {
            self.write_open(window, chunk.bytes, false, output);
        }
        self.open.add(&chunk);
        window.slide(if self.open.bytes <= self.storable { self.open.bytes } else { 0 });
    }

    /// Whether the open block should take in `chunk`. It notes the estimate that it would then have.
    fn may_join(&mut self, chunk: &Run) -> bool {
        let mut together = self.open.clone();
        together.add(chunk);
        let bits = |run: &Run| run.counts.estimated_bits(self.tier);
        let (apart, joined) = (self.open_bits.unwrap_or_else(|| bits(&self.open)) + bits(chunk), bits(&together));
        self.open_bits = Some(joined);
        // A block that can no longer be stored must be sure not to grow.
        let is_safe = together.bytes <= self.storable
            || BlockCode::fixed().data_bits(&together.counts) <= 8 * together.bytes as u64;
        is_safe && together.bytes <= MAX_BYTES && apart + SPLIT_BITS >= joined
    }

    /// Codes all that the window holds, and ends the block.
    pub(super) fn code_rest(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        let len = window.unparsed();
        let is_tiny = self.open.tokens == 0 && (1..TINY).contains(&len) && self.matcher.takes_tiny_chunk(window);
        // Prices are learnt from message to message, so a last one has little to gain by them.
        if is_tiny && (last || !has_few_letters(window.ending_at(len, len))) {
            self.code_tiny(window, last, output);
        } else {
            while window.unparsed() > 0 {
                self.code_chunk(window, last, output);
            }
            if self.open.tokens > 0 {
                self.write_open(window, 0, last, output);
            } else if last {
                write_empty(true, output);
            }
        }
        window.slide(0);
    }

    /// A short message's block, with as little as possible done for each symbol of the alphabet.
    fn code_tiny(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        let len = window.unparsed();
        self.matcher.tiny_chunk(window, &mut self.tokens);
        let block = Block { bytes: Some(window.ending_at(0, len)), tokens: self.tokens.as_slice(), last };
        if block.tokens.len() < FEW_TOKENS {
            block.write_fixed(self.tier, output);
        } else {
            self.write(block, &Counts::of(block.tokens), output);
        }
        self.tokens.truncate(0);
    }

    /// The open block's bytes are followed by `later_bytes` that have tokens too.
    fn write_open(&mut self, window: &Window, later_bytes: usize, last: bool, output: &mut BitWriter) {
        let Run { ref counts, tokens, bytes } = self.open;
        let kept = || &window.ending_at(self.matcher.covered(), bytes + later_bytes)[..bytes];
        let bytes = (bytes <= self.storable).then(kept);
        self.write(Block { bytes, tokens: &self.tokens.as_slice()[..tokens], last }, counts, output);
        self.close();
    }

    fn close(&mut self) {
        self.tokens.remove_first(self.open.tokens);
        (self.open, self.open_bits) = (Run::EMPTY, None);
    }

    fn write(&self, block: Block, counts: &Counts, output: &mut BitWriter) {
        // The few symbols of a tiny block lie far apart, which makes its header dearer than the usual estimate.
        let fixed_wins = || {
            let extra_header = counts.used() as f32;
            counts.fixed_bits(self.tier) as f32 <= counts.estimated_bits(self.tier) + extra_header
        };
        if self.is_fixed || block.tokens.len() < TINY && fixed_wins() {
            block.write_fixed(self.tier, output);
        } else {
            block.write(self.tier, counts, output);
        }
    }
}

/// Whether a code of its own would make a message's literals far cheaper than the fixed one does. Its start tells.
fn has_few_letters(message: &[u8]) -> bool {
    let letters = |start: &[u8]| start.iter().fold(0u64, |seen, byte| seen | 1 << (byte % 64)).count_ones();
    message.get(..64).is_some_and(|start| letters(start) <= 8)
}
