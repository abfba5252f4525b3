//! Runs the sweeps over one chunk after another, and carries what they learn from each to the next.

use alloc::vec::Vec;

use super::find::{Finder, OVERSHOOT, Probe, Table};
use super::parse::{CHUNK, Chunk, Grid, Parser, Shape};
use super::prices::{Prices, guess_counts};
use super::window::{MARGIN, View, Window};
use super::{Counts, Tokens};
use crate::tier::Tier;

/// A chunk is parsed once this many bytes follow it, so that its matches can run on.
pub(crate) const LOOKAHEAD: usize = OVERSHOOT;

/// How hard the matcher tries.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// One table each.
    pub(crate) probes: &'static [Probe],
    /// Whether to look for runs of one byte without a table.
    pub(crate) runs: bool,
    /// Every match is also tried cut to each length up to this.
    pub(crate) cuts: usize,
}

pub(crate) struct Matcher {
    tier: Tier,
    effort: Effort,
    max_distance: u32,
    tables: Vec<Table>,
    finder: Finder,
    grid: Grid,
    parser: Parser,
    /// The counts of the chunks so far, each weighing half as much as the next. None before the first.
    recent: Option<Counts>,
    /// How many bytes at the cursor the last token already covers.
    covered: usize,
}

impl Matcher {
    pub(crate) fn new(tier: Tier, effort: Effort, max_distance: u32) -> Matcher {
        Matcher {
            tier,
            effort,
            max_distance,
            tables: effort.probes.iter().map(|&probe| Table::new(probe)).collect(),
            finder: Finder::default(),
            grid: Grid::default(),
            parser: Parser::default(),
            recent: None,
            covered: 0,
        }
    }

    /// Forgets what it has seen. The next chunk starts afresh from the window's history.
    pub(crate) fn restart(&mut self) {
        (self.recent, self.covered) = (None, 0);
        self.grid.drop_carried();
    }

    /// How many bytes past the window's cursor the tokens so far cover.
    pub(crate) fn covered(&self) -> usize {
        self.covered
    }

    /// Appends the tokens of the window's next chunk, or of all it holds if that is less, and returns their counts.
    /// `last` says that no more input will come.
    pub(crate) fn next_chunk(&mut self, window: &mut Window, last: bool, tokens: &mut Tokens) -> Counts {
        let (tier, len) = (self.tier, window.unparsed().min(CHUNK));
        let shape = Shape::of(len);
        let view = window.view(shape.cells() + OVERSHOOT);
        let bytes = &view.bytes[view.cursor..];
        let is_first = self.recent.is_none();
        if is_first {
            self.start_tables(view, last);
        }
        let recent = self.recent.get_or_insert_with(|| guess_counts(&bytes[..len]));
        let prices = Prices::of(tier, recent);
        let distance_prices = prices.distances();
        for table in self.tables.iter_mut().map(Some).chain(self.effort.runs.then_some(None)) {
            self.finder.find(tier, table, view, view.cursor..view.cursor + len, self.max_distance, |matches| {
                self.grid.file(tier, view, shape, &distance_prices, matches);
            });
        }
        self.parser.gather(tier, shape, &mut self.grid);
        if len < shape.cells() {
            self.grid.drop_carried();
        }
        let (chunk, before) = (Chunk { shape, bytes, covered: self.covered }, tokens.as_slice().len());
        let mut end = self.parser.parse(tier, chunk, &prices, self.effort.cuts, tokens);
        let mut counts = Counts::of(&tokens.as_slice()[before..]);
        if is_first {
            *recent = Counts::ZERO;
            for _ in 0..1 {
                tokens.truncate(before);
                end = self.parser.parse(tier, chunk, &Prices::of(tier, &counts), self.effort.cuts, tokens);
                counts = Counts::of(&tokens.as_slice()[before..]);
            }
        }
        recent.0.iter_mut().for_each(|count| *count -= (*count * len as u32).div_ceil(2 * CHUNK as u32));
        recent.add(&counts);
        self.covered = end - len;
        window.advance(len);
        counts
    }

    fn start_tables(&mut self, view: View, last: bool) {
        let most = 15;
        let slot_bits = if last { most.min((view.end - MARGIN).max(64).ilog2() + 3) } else { most };
        for (table, &probe) in self.tables.iter_mut().zip(self.effort.probes) {
            table.restart(probe, slot_bits);
            self.finder.remember(self.tier, table, view, MARGIN..view.cursor);
        }
    }
}
