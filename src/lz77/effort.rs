//! What the matchers are asked to do, and in how much memory.

use super::search::TablePlan;
use super::walk::Route;
use crate::format::symbols::MAX_MATCH;

/// How hard the matchers try.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Literals,
    Runs,
    Matches(&'static Level),
}

pub(crate) struct Level {
    pub(crate) tables: &'static [TablePlan],
    pub(crate) parse: Parse,
    /// The walker takes over when a hundred bytes give it less work than this: one for a literal, and four for a match.
    pub(crate) walk_below: usize,
    /// The walker's, on long matches.
    pub(crate) route: Route,
    /// How many links the walker follows on any data, where the sweeps are not to be had.
    pub(crate) lean_depth: u8,
    pub(crate) lean: Lean,
}

/// A level's sweeps under a limit on memory. A shorter chunk needs less scratch space, which leaves more for tables.
pub(crate) struct Lean {
    pub(crate) tables: &'static [TablePlan],
    pub(crate) chunk: usize,
}

/// What a limit on memory leaves the matcher: chunks so long, and a walker with so many heads.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) chunk: usize,
    pub(crate) heads: usize,
    /// If the [`Lean`] sweeps fit in the walker's place, how many more bits of slots their tables can have.
    pub(crate) more_slot_bits: Option<u8>,
}

impl Room {
    /// A chunk, and input for its last match to run on into.
    pub(crate) fn wanted(self) -> usize {
        self.chunk + self.chunk.min(MAX_MATCH)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Parse {
    /// For one table.
    Greedy,
    /// The cheapest path, with every match also tried cut to each length up to `cuts`.
    Priced { cuts: usize },
}
