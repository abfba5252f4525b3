//! Runs the sweeps over one chunk after another, and carries what they learn from each to the next.

use super::find::OVERSHOOT;
use super::greedy::Greedy;
use super::parse::{CHUNK, Chunk, Grid, Parser, Shape};
use super::prices::{Prices, guess_counts};
use super::search::{Plan, Search};
use super::window::{View, Window};
use super::{Counts, DISTANCES, Tokens, token};
use crate::format::symbols::MAX_MATCH;
use crate::tier::Tier;

/// A block of fewer bytes will often take the fixed code, whatever came before it.
const TINY: usize = 512;

/// How hard the matcher tries.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub(crate) plan: Plan,
    pub(crate) parse: Parse,
}

#[derive(Clone, Copy)]
pub(crate) enum Parse {
    /// For at most one table.
    Greedy,
    /// The cheapest path, with every match also tried cut to each length up to `cuts`.
    Priced { cuts: usize },
}

#[derive(Clone)]
pub(crate) struct Matcher {
    tier: Tier,
    parse: Parse,
    search: Search,
    greedy: Greedy,
    grid: Grid,
    parser: Parser,
    started: bool,
    /// The counts so far, halved with every chunk's worth of input.
    recent: Counts,
    /// How many bytes at the cursor the last token already covers.
    covered: usize,
    /// The last token's distance, if it is a match.
    last_distance: Option<usize>,
}

impl Matcher {
    pub(crate) fn new(tier: Tier, effort: Effort, max_distance: u32) -> Matcher {
        Matcher {
            tier,
            parse: effort.parse,
            search: Search::new(tier, effort.plan, max_distance),
            greedy: Greedy::default(),
            grid: Grid::default(),
            parser: Parser::default(),
            started: false,
            recent: Counts::ZERO,
            covered: 0,
            last_distance: None,
        }
    }

    /// Forgets what it has seen. The next chunk starts afresh from the window's history.
    pub(crate) fn restart(&mut self) {
        (self.started, self.covered, self.last_distance) = (false, 0, None);
        self.grid.drop_carried();
    }

    /// How much input to gather before a chunk is parsed, unless a flush comes first: enough for its matches to run
    /// on, and at the start enough to see whether the stream is a short one.
    pub(crate) fn wanted(&self) -> usize {
        if self.started { CHUNK + OVERSHOOT } else { 2 * CHUNK + OVERSHOOT }
    }

    /// How many bytes past the window's cursor the tokens so far cover.
    pub(crate) fn covered(&self) -> usize {
        self.covered
    }

    /// Appends the tokens of the window's next chunk, or of all it holds if that is less, and returns their counts.
    /// `last` says that no more input will come.
    pub(crate) fn next_chunk(&mut self, window: &mut Window, last: bool, tokens: &mut Tokens) -> Counts {
        let (len, before) = (window.unparsed().min(CHUNK), tokens.as_slice().len());
        let view = window.view(Shape::of(len).cells() + OVERSHOOT);
        if !self.started {
            self.search.start(view, len, last);
            self.recent = guess_counts(&view.bytes[view.cursor..][..len]);
        }
        let end = match (self.repeat(view, tokens), self.parse) {
            (Some(end), _) => end,
            (None, Parse::Greedy) => self.greedy(view, len, tokens),
            (None, Parse::Priced { cuts }) => self.priced(view, len, cuts, tokens),
        };
        let tokens = &tokens.as_slice()[before..];
        let counts = Counts::of(tokens);
        self.search.learn(&counts, len);
        if !self.started {
            self.recent = Counts::ZERO;
        }
        self.recent.fade_and_add(self.tier, len as f32 / (2 * CHUNK) as f32, &counts);
        let last_match = tokens.last().filter(|&&last| token::symbol(last) >= DISTANCES);
        self.last_distance = last_match.map(|&last| token::value(last) as usize + 1);
        (self.started, self.covered) = (true, end - len);
        window.advance(len);
        counts
    }

    // Each way of parsing a chunk appends its tokens, and returns how far past the cursor they end.

    /// A chunk that only continues the last match needs no search.
    fn repeat(&mut self, view: View, tokens: &mut Tokens) -> Option<usize> {
        let (distance, matches) = (self.last_distance?, (CHUNK - self.covered).div_ceil(MAX_MATCH));
        let (start, len) = (view.cursor + self.covered, matches * MAX_MATCH);
        if start + len > view.end || view.bytes[start..][..len] != view.bytes[start - distance..][..len] {
            return None;
        }
        (0..matches).flat_map(|_| [token::length(MAX_MATCH), token::distance(distance)]).for_each(|t| tokens.push(t));
        // Its last period holds every key that it has.
        let end = view.cursor + CHUNK;
        self.search.remember(view, end - CHUNK.min(distance + MAX_MATCH)..end);
        self.grid.drop_carried();
        Some(self.covered + len)
    }

    fn greedy(&mut self, view: View, len: usize, tokens: &mut Tokens) -> usize {
        self.greedy.begin(view.cursor + self.covered, self.recent.bits_per_literal(self.tier));
        self.search.find(view, len, |matches| self.greedy.take(self.tier, view, matches));
        self.greedy.finish(self.tier, view, view.cursor + len, tokens) - view.cursor
    }

    fn priced(&mut self, view: View, len: usize, cuts: usize, tokens: &mut Tokens) -> usize {
        let (tier, shape, bytes) = (self.tier, Shape::of(len), &view.bytes[view.cursor..]);
        let is_tiny = len < TINY && tokens.as_slice().is_empty();
        let prices = if is_tiny { Prices::FIXED } else { Prices::of(tier, &self.recent) };
        let distance_prices = prices.distances();
        let found = self.search.find(view, len, |matches| self.grid.file(tier, view, shape, &distance_prices, matches));
        if !found && !self.grid.has_carried() {
            tokens.append_literals(tier, &bytes[self.covered.min(len)..len]);
            return len.max(self.covered);
        }
        self.parser.gather(tier, shape, &mut self.grid);
        if len < shape.cells() {
            self.grid.drop_carried();
        }
        let (chunk, before) = (Chunk { shape, bytes, covered: self.covered }, tokens.as_slice().len());
        let end = self.parser.parse(tier, chunk, &prices, cuts, tokens);
        if self.started && !is_tiny {
            return end;
        }
        // The first prices were a guess, which this parse can improve on.
        let counts = Counts::of(&tokens.as_slice()[before..]);
        // The few symbols of a tiny block lie far apart, which makes its header dearer than the usual estimate.
        if is_tiny && prices.total(&counts) < counts.estimated_bits(tier) as u32 + 3 * counts.used() {
            return end;
        }
        tokens.truncate(before);
        self.parser.parse(tier, chunk, &Prices::of(tier, &counts), cuts, tokens)
    }
}
