//! Chooses among a chunk's matches: file, spread, choose, trace.
//!
//! A shortest path is a chain of dependent steps, so the chunk is cut into 32 *parts* that are solved side by side,
//! one per vector lane. A *row* holds the same offset of every part.

mod choose;
mod grid;
#[cfg(test)]
mod tests;
mod trace;
#[cfg(vectors)]
mod transpose;

use super::prices::Prices;
use super::token::Tokens;
use crate::buffer::Aligned;
use crate::tier::{Tier, Word};
use grid::Best;
pub(crate) use grid::Grid;

const LANES: usize = 32;
const MAX_ROWS: usize = 256;
/// The bytes that are parsed at once, unless a flush comes first.
pub(crate) const CHUNK: usize = LANES * MAX_ROWS;

type Row = [u16; LANES];

/// How a chunk is cut: into parts of a power of two of rows, as few as hold it.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    len: usize,
    rows: usize,
}

impl Shape {
    pub(crate) fn of(len: usize) -> Shape {
        debug_assert!(len <= CHUNK);
        Shape { len, rows: len.div_ceil(LANES).next_power_of_two().max(LANES) }
    }

    pub(crate) fn len(self) -> usize {
        self.len
    }

    /// The chunk's length, padded to fill every row.
    pub(crate) fn cells(self) -> usize {
        self.rows * LANES
    }

    /// The part and the row of a position in the chunk.
    #[inline(always)]
    fn locate<W: Word>(self, position: W) -> (W, W) {
        (position >> self.rows.trailing_zeros(), position & (self.rows as u32 - 1))
    }
}

/// A chunk whose matches are all filed.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    pub(crate) shape: Shape,
    /// From the chunk's start, for at least [`Shape::cells`].
    pub(crate) bytes: &'a [u8],
    /// How many of the first bytes the last chunk's final match covers.
    pub(crate) covered: usize,
}

/// The sweeps' scratch space.
#[derive(Clone, Default)]
pub(crate) struct Parser {
    space: Aligned<u16>,
}

impl Parser {
    pub(crate) fn with_room(shape: Shape) -> Parser {
        let mut parser = Parser::default();
        parser.sheets(shape);
        parser
    }

    /// The space, divided up: the best matches, room for the steps, and room for whatever a kernel needs for itself.
    fn sheets(&mut self, shape: Shape) -> (Best<'_>, &mut [Row], &mut [Row]) {
        let rows = self.space.first((4 * shape.rows + 1 + LANES) * LANES).as_chunks_mut().0;
        let (best, rows) = rows.split_at_mut(2 * shape.rows + 1);
        let (steps, spare) = rows.split_at_mut(shape.rows);
        (Best::new(shape, best), steps, spare)
    }

    /// Gives each position its best match from `grid`, which is left empty.
    pub(crate) fn gather(&mut self, tier: Tier, shape: Shape, grid: &mut Grid) {
        let (mut best, _, spare) = self.sheets(shape);
        grid.spread(tier, shape, &mut best, spare);
    }

    /// Appends the cheapest tokens for the gathered chunk, and returns how far past its start they end.
    pub(crate) fn parse(
        &mut self,
        tier: Tier,
        chunk: Chunk,
        prices: &Prices,
        cuts: usize,
        tokens: &mut Tokens,
    ) -> usize {
        let (best, room, spare) = self.sheets(chunk.shape);
        let steps = choose::cheapest_steps(tier, chunk, &best, prices, cuts, room, spare);
        trace::tokens(tier, chunk, &best, steps, spare, tokens)
    }
}
