//! Levels 10 to 13: parse a large piece several times, with prices and block ends learnt from the parse before.

mod effort;
mod plan;
mod polish;
mod split;
mod tally;
#[cfg(test)]
mod tests;

use alloc::boxed::Box;
use alloc::vec::Vec;

use self::effort::Effort;
pub(super) use self::effort::FIRST_LEVEL;
use self::plan::Planner;
use self::polish::Polisher;
use self::tally::Priced;
use super::block::{write_empty, write_stored};
use super::emit::write_tokens;
use crate::bits::BitWriter;
use crate::lz77::dense::{Finder, Matches};
use crate::lz77::{Token, Window};
use crate::tier;

/// A block goes on into the next piece only while it has fewer tokens than this, which bounds the memory.
const MAX_OPEN_TOKENS: usize = 1 << 19;

/// What follows a piece.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Input,
    Flush,
    Nothing,
}

/// Turns a window's bytes into blocks, a piece at a time.
#[derive(Clone)]
pub(super) struct DenseCoder {
    effort: &'static Effort,
    max_distance: usize,
    finder: Finder,
    matches: Matches,
    planner: Planner,
    polisher: Polisher,
    /// The latest block. It is held back, since the next piece may start with more of the same.
    open: Option<Box<Priced>>,
    open_tokens: Vec<Token>,
}

impl DenseCoder {
    pub(super) fn new(level: u32, max_distance: usize) -> DenseCoder {
        let (finder, matches, planner, polisher) = Default::default();
        let effort = Effort::at(level);
        DenseCoder { effort, max_distance, finder, matches, planner, polisher, open: None, open_tokens: Vec::new() }
    }

    pub(super) fn restart(&mut self) {
        self.planner.restart();
        self.open = None;
        self.open_tokens.clear();
    }

    pub(super) fn wanted(&self) -> usize {
        self.effort.piece
    }

    /// Writes all the input so far as whole blocks. With `last` it writes at least one, which ends the stream.
    pub(super) fn code_rest(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        if window.unparsed() > 0 {
            self.code(window, if last { Next::Nothing } else { Next::Flush }, output);
        } else if last && self.open.is_none() {
            write_empty(true, output);
        }
        self.close(last, output);
    }

    /// Codes nearly all that is unparsed, with more input to come.
    pub(super) fn code_piece(&mut self, window: &mut Window, output: &mut BitWriter) {
        self.code(window, Next::Input, output);
    }

    /// May leave the last block open.
    fn code(&mut self, window: &mut Window, next: Next, output: &mut BitWriter) {
        let (history, length) = (window.history(), window.unparsed());
        let input = window.ending_at(length, history + length);
        self.finder.find(input, history, self.max_distance, self.effort.ladder, &mut self.matches);
        let mut blocks = self.planner.plan(&self.matches, self.effort, &mut self.polisher);
        if let (Next::Input, Some(block)) = (next, blocks.last_mut()) {
            self.planner.give_back_cut_matches(block, self.effort, &mut self.polisher);
        }
        let coded = blocks.last().map_or(length, |block| block.span.end);
        for block in blocks {
            if block.priced.is_better_stored() {
                self.close(false, output);
                let last = next == Next::Nothing && block.span.end == length;
                write_stored(&input[history..][block.span.clone()], last, output);
                continue;
            }
            let joined = if block.span.start == 0 { self.joined_with_open(&block.priced) } else { None };
            if joined.is_none() {
                self.close(false, output);
            }
            self.open = Some(joined.unwrap_or(block.priced));
            self.matches.tokens(block.span.start, &self.planner.path()[block.steps], &mut self.open_tokens);
        }
        window.advance(coded);
        window.slide(0);
    }

    /// The open block and `next` as one, if that is smaller than the two.
    fn joined_with_open(&mut self, next: &Priced) -> Option<Box<Priced>> {
        let open = self.open.as_ref().filter(|_| self.open_tokens.len() < MAX_OPEN_TOKENS)?;
        let joined = Priced::new(open.tally.with(&next.tally), &mut self.polisher, self.effort.polishes);
        (joined.coded_bits <= open.coded_bits + next.coded_bits).then_some(joined)
    }

    fn close(&mut self, last: bool, output: &mut BitWriter) {
        if let Some(open) = self.open.take() {
            let Priced { code, coded_bits, .. } = *open;
            code.write_header(last, output);
            write_tokens(tier::best(), &code, &self.open_tokens, coded_bits, output);
            self.open_tokens.clear();
        }
    }
}
