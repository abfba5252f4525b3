//! The matcher whose work follows the bytes. It suits short matches, among which the choice is hard.
//!
//! Nothing here decides one position at a time. A chunk passes through short loops, *sweeps*, that have almost no
//! unpredictable branches: those of [`find`](super::find) file matches in a grid, and those of
//! [`parse`](super::parse) turn the grid into the cheapest tokens, or those of [`greedy`](super::greedy) take them as
//! they come.

use super::effort::{Level, Parse, Room};
use super::find::OVERSHOOT;
use super::greedy::Greedy;
use super::parse::{Chunk, Grid, Parser, Shape};
use super::prices::{Prices, guess_counts};
use super::search::Search;
use super::window::{MARGIN, View, Window};
use super::{Counts, Tokens};
use crate::tier::Tier;

#[derive(Clone)]
pub(super) struct Sweeps {
    tier: Tier,
    parse: Parse,
    search: Search,
    greedy: Greedy,
    grid: Grid,
    parser: Parser,
    /// How many bytes have passed since the last chunk that it parsed, if there was one.
    missed: Option<usize>,
}

impl Sweeps {
    pub(super) fn new(tier: Tier, level: &Level, max_distance: usize, room: Option<Room>) -> Sweeps {
        let tables = if room.is_some() { level.lean.tables } else { level.tables };
        // Growing would hold the old space beside the new.
        let (grid, parser) = match (room, level.parse) {
            (Some(Room { chunk, .. }), Parse::Priced { .. }) => {
                (Grid::with_room(Shape::of(chunk)), Parser::with_room(Shape::of(chunk)))
            }
            _ => Default::default(),
        };
        Sweeps {
            tier,
            parse: level.parse,
            search: Search::new(tier, tables, max_distance as u32, room.and_then(|room| room.more_slot_bits)),
            greedy: Greedy::default(),
            grid,
            parser,
            missed: None,
        }
    }

    pub(super) fn restart(&mut self) {
        self.missed = None;
    }

    /// Takes note that so many bytes were parsed without it.
    pub(super) fn miss(&mut self, bytes: usize) {
        self.missed = self.missed.map(|missed| missed.saturating_add(bytes));
    }

    /// Appends the tokens of the `len` bytes at the cursor, of which the first are `covered` already. Returns how
    /// far past the cursor they end, and their counts. `recent` are those of the chunks before, if there were any.
    pub(super) fn sweep(
        &mut self,
        window: &mut Window,
        (covered, len): (usize, usize),
        last: bool,
        recent: Option<&Counts>,
        tokens: &mut Tokens,
    ) -> (usize, Counts) {
        let (view, before) = (window.view(Shape::of(len).cells() + OVERSHOOT), tokens.as_slice().len());
        let missed = self.missed.replace(0);
        match missed {
            None => self.search.start(view, len, last),
            Some(missed) => self.search.catch_up(view, missed),
        }
        if missed != Some(0) {
            self.grid.drop_carried();
        }
        let chunk = Chunk { shape: Shape::of(len), bytes: &view.bytes[view.cursor..], covered };
        let counts =
            if let Some(recent) = recent { recent } else { &guess_counts(&chunk.bytes[..len], view.cursor - MARGIN) };
        let end = match self.parse {
            Parse::Greedy => self.greedy(view, chunk, counts, tokens),
            Parse::Priced { cuts } => self.priced(view, chunk, counts, recent.is_none(), cuts, tokens),
        };
        let counts = Counts::of(&tokens.as_slice()[before..]);
        self.search.learn(&counts, len);
        (end, counts)
    }

    fn greedy(&mut self, view: View, chunk: Chunk, counts: &Counts, tokens: &mut Tokens) -> usize {
        let len = chunk.shape.len();
        self.greedy.begin(
            view.cursor + chunk.covered,
            counts.bits_per_literal(self.tier),
            self.search.texture().has_columns,
        );
        self.search.find(view, len, |matches| self.greedy.take(self.tier, view, matches));
        self.greedy.finish(self.tier, view, view.cursor + len, tokens) - view.cursor
    }

    fn priced(
        &mut self,
        view: View,
        chunk: Chunk,
        counts: &Counts,
        is_guess: bool,
        cuts: usize,
        tokens: &mut Tokens,
    ) -> usize {
        let (tier, shape, len, before) = (self.tier, chunk.shape, chunk.shape.len(), tokens.as_slice().len());
        let prices = Prices::of(tier, counts);
        let distance_prices = prices.distances();
        let found = self.search.find(view, len, |matches| self.grid.file(tier, view, shape, &distance_prices, matches));
        if !found && !self.grid.has_carried() {
            tokens.append_literals(tier, &chunk.bytes[chunk.covered.min(len)..len]);
            return len.max(chunk.covered);
        }
        self.parser.gather(tier, shape, &mut self.grid);
        if len < shape.cells() {
            self.grid.drop_carried();
        }
        let end = self.parser.parse(tier, chunk, &prices, cuts, tokens);
        if !is_guess {
            return end;
        }
        // This parse knows better than the guess.
        let prices = Prices::of(tier, &Counts::of(&tokens.as_slice()[before..]));
        tokens.truncate(before);
        self.parser.parse(tier, chunk, &prices, cuts, tokens)
    }
}
