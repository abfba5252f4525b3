//! Files matches under their starts, then gives every position the best one that covers it.

use super::{LANES, Row, Shape};
use crate::buffer::Aligned;
use crate::format::symbols::distance_slot;
use crate::lz77::column::packed;
use crate::lz77::find::Matches;
use crate::lz77::window::View;
use crate::tier::{Tier, Word, dispatch, indices};

/// A match's end and its distance's price in 16 bits; the larger reach is the better.
///
/// It is `(4 * end + saving) << 3 | saving >> 2`, where `end` counts from the part's start and `saving` is
/// [`DEAREST_DISTANCE`] less the price. So a byte of length is worth four bits of price, and both can be read back.
#[derive(Clone, Copy)]
pub(super) struct Reach(u16);

const DEAREST_DISTANCE: u16 = 31;
const END_SHIFT: u32 = 5;

impl Reach {
    /// The end and the distance's price.
    #[inline(always)]
    pub(super) fn unpack(self) -> (u16, u16) {
        let saving_high = self.0 & 7;
        let saving = saving_high << 2 | (self.0 >> 3 & 3);
        ((self.0 >> END_SHIFT).saturating_sub(saving_high), DEAREST_DISTANCE - saving)
    }
}

packed! {
    /// A match's [`Reach`] above its distance less one. The larger cell is the better, and zero is no match.
    struct Cell;
}

impl<W: Word> Cell<W> {
    #[inline(always)]
    fn new(end: W, saving: W, offset: W) -> Self {
        Cell((end << (16 + END_SHIFT)) + (saving << (16 + END_SHIFT - 2)) + (saving >> 2 << 16) + offset)
    }
}

impl Cell {
    /// The same match, seen from the next part.
    #[inline(always)]
    fn moved_on(self, rows: usize) -> Cell {
        Cell(self.0.saturating_sub((rows as u32) << (16 + END_SHIFT)))
    }
}

/// Cells lie in two halves of 16 lanes, so that a part's cells are not all in the same few cache sets.
const HALF: usize = LANES / 2;

#[inline(always)]
fn cell_index<W: Word>(shape: Shape, part: W, row: W) -> W {
    (row << HALF.trailing_zeros()) + (part & (HALF as u32 - 1)) + ((part & HALF as u32) << shape.rows.trailing_zeros())
}

/// The best match that covers each position of a chunk.
pub(super) struct Best<'a> {
    /// The [`Reach`], by row.
    reaches: &'a mut [Row],
    /// The distance less one, by position, after one row of padding.
    offsets: &'a mut [u16],
}

impl<'a> Best<'a> {
    /// It takes twice the shape's rows, and one more.
    pub(super) fn new(shape: Shape, room: &'a mut [Row]) -> Best<'a> {
        let (reaches, offsets) = room.split_at_mut(shape.rows);
        Best { reaches, offsets: offsets.as_flattened_mut() }
    }

    #[inline(always)]
    pub(super) fn reach(&self, part: usize, row: usize) -> Reach {
        Reach(self.reaches[row][part])
    }

    #[inline(always)]
    pub(super) fn distance(&self, position: usize) -> usize {
        self.offsets[LANES + position] as usize + 1
    }
}

/// The best match that starts at each position of a chunk.
#[derive(Clone, Default)]
pub(crate) struct Grid {
    /// The bits of each [`Cell`]; all zero between chunks.
    cells: Aligned<u32>,
    /// The best match that reaches into the next chunk.
    carried: Cell,
}

impl Grid {
    pub(crate) fn with_room(shape: Shape) -> Grid {
        let mut grid = Grid::default();
        grid.cells.first(shape.cells());
        grid
    }

    /// The next chunk does not go on where the last one ended.
    pub(crate) fn drop_carried(&mut self) {
        self.carried = Cell(0);
    }

    pub(crate) fn has_carried(&self) -> bool {
        self.carried != Cell(0)
    }

    /// `prices` are by distance slot.
    pub(crate) fn file(&mut self, tier: Tier, view: View, shape: Shape, prices: &[u8; 32], matches: Matches) {
        let cells = self.cells.first(shape.cells());
        dispatch!(tier,
            simd => kernel::file(simd, view, shape, prices, matches, cells),
            else file(view, shape, prices, &matches, cells));
    }

    /// A match serves every position up to its end, so a running maximum gives each its best. Empties the grid.
    #[cfg_attr(not(vectors), expect(unused_variables, reason = "only the kernel needs `spare`"))]
    pub(super) fn spread(&mut self, tier: Tier, shape: Shape, best: &mut Best, spare: &mut [Row]) {
        let (cells, carried) = (self.cells.first(shape.cells()), self.carried);
        self.carried = dispatch!(tier,
            simd => kernel::spread(simd, shape, cells, carried, best, spare),
            else spread(shape, cells, carried, best));
    }
}

fn file(view: View, shape: Shape, prices: &[u8; 32], matches: &Matches, cells: &mut [u32]) {
    for nth in indices(matches.count) {
        let (span, cursor) = (matches.span(view, nth), view.cursor as u32);
        let start = span.start.saturating_sub(cursor);
        let (part, row) = shape.locate(start);
        let saving = DEAREST_DISTANCE as u32 - prices[distance_slot(span.offset as usize + 1)] as u32;
        let (cell, index) =
            (Cell::new(span.end - cursor - start + row, saving, span.offset), cell_index(shape, part, row));
        if cell.0 > cells[index as usize] {
            cells[index as usize] = cell.0;
        }
    }
}

/// Returns the match to carry on.
fn spread(shape: Shape, cells: &mut [u32], mut running: Cell, best: &mut Best) -> Cell {
    for part in 0..LANES {
        let cells = &mut cells[cell_index(shape, part as u32, 0) as usize..];
        let offsets = &mut best.offsets[LANES + part * shape.rows..];
        for row in indices(shape.rows) {
            let cell = &mut cells[row * HALF];
            if *cell > running.0 {
                running.0 = *cell;
            }
            (*cell, best.reaches[row][part], offsets[row]) = (0, (running.0 >> 16) as u16, running.0 as u16);
        }
        running = running.moved_on(shape.rows);
    }
    running
}

#[cfg(vectors)]
pub(super) mod kernel {
    use fearless_simd::{prelude::*, u16x32, u32x16};

    use super::*;
    use crate::lz77::column::BATCH;
    use crate::lz77::parse::transpose;
    use crate::lz77::token::kernel::distance_slots;
    use crate::tier::vector::{Table32, load};

    impl Best<'_> {
        /// The [`Reach`] of each part, for the first so many rows.
        #[inline(always)]
        pub(in crate::lz77::parse) fn reaches(&self, rows: usize) -> Reaches<'_> {
            Reaches(&self.reaches[..rows])
        }

        /// The distances less one, from the position before `at` on.
        #[inline(always)]
        pub(in crate::lz77::parse) fn offsets_before<S: Simd>(&self, simd: S, at: usize) -> S::u16s {
            load(simd, self.offsets, LANES + at - 1)
        }
    }

    #[derive(Clone, Copy)]
    pub(in crate::lz77::parse) struct Reaches<'a>(&'a [Row]);

    impl Reaches<'_> {
        /// [`Reach::unpack`] for one vector's worth of parts.
        #[inline(always)]
        pub(in crate::lz77::parse) fn unpack<S: Simd>(
            self,
            simd: S,
            first_part: usize,
            row: usize,
        ) -> (S::u16s, S::u16s) {
            let reach: S::u16s = load(simd, &self.0[row], first_part);
            let saving_high = reach & 7;
            ((reach >> END_SHIFT).saturating_sub(saving_high), (saving_high << 2 | (reach >> 3 & 3)) ^ DEAREST_DISTANCE)
        }
    }

    packed! {
        /// Where a cell belongs in the grid.
        struct Index;
    }

    #[inline(always)]
    pub(super) fn file<S: Simd>(
        simd: S,
        view: View,
        shape: Shape,
        prices: &[u8; 32],
        matches: Matches,
        grid: &mut [u32],
    ) {
        let savings = Table32::new(simd, &prices.map(|price| DEAREST_DISTANCE as u8 - price));
        let (count, cursor) = (matches.count.min(BATCH), view.cursor as u32);
        let (cells, indexes, _) = matches.convert::<S, Cell, Index>(
            simd,
            view,
            #[inline(always)]
            |span| {
                let start = span.start.max(cursor) - cursor;
                let (part, row) = shape.locate(start);
                let saving = savings.get(distance_slots::<S>(span.offset).bitcast()).bitcast::<S::u32s>() & 0xFF;
                (Cell::new(span.end - cursor - (start - row), saving, span.offset), Index(cell_index(shape, part, row)))
            },
        );
        for nth in 0..count {
            let best = &mut grid[indexes.get(nth).0 as usize];
            *best = cells.get(nth).0.max(*best);
        }
    }

    #[inline(always)]
    pub(super) fn spread<S: Simd>(
        simd: S,
        shape: Shape,
        cells: &mut [u32],
        mut carried: Cell,
        best: &mut Best,
        offsets: &mut [Row],
    ) -> Cell {
        let (low, high) = cells.as_chunks_mut::<HALF>().0.split_at_mut(shape.rows);
        let mut running = (entering(simd, low, &mut carried), entering(simd, high, &mut carried));
        for (((low, high), reaches), offsets) in low.iter_mut().zip(high).zip(&mut *best.reaches).zip(&mut *offsets) {
            running =
                (running.0.max(u32x16::load_array_ref(simd, low)), running.1.max(u32x16::load_array_ref(simd, high)));
            (*low, *high) = ([0; HALF], [0; HALF]);
            let (low_halves, high_halves) =
                running.0.bitcast::<u16x32<_>>().deinterleave(running.1.bitcast::<u16x32<_>>());
            low_halves.store_array(offsets);
            high_halves.store_array(reaches);
        }
        transpose::by_position(simd, &offsets[..shape.rows], &mut best.offsets[LANES..]);
        carried
    }

    /// The best match that reaches into each of 16 parts from those before it.
    #[inline(always)]
    fn entering<S: Simd>(simd: S, cells: &[[u32; HALF]], carried: &mut Cell) -> u32x16<S> {
        let mut best = [u32x16::splat(simd, 0); 4];
        for rows in cells.as_chunks::<4>().0 {
            for i in 0..4 {
                best[i] = best[i].max(u32x16::load_array_ref(simd, &rows[i]));
            }
        }
        let mut lanes = best[0].max(best[1]).max(best[2].max(best[3])).to_array();
        for lane in &mut lanes {
            *lane = core::mem::replace(carried, Cell(carried.0.max(*lane)).moved_on(cells.len())).0;
        }
        u32x16::load_array(simd, lanes)
    }
}
