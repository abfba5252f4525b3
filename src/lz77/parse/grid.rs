//! Files matches under their starts, then gives every position the best one that covers it.

use fearless_simd::{prelude::*, u16x32, u32x16};

use super::{LANES, Row, Shape};
use crate::buffer::Aligned;
use crate::lz77::find::{BATCH, Matches};
use crate::lz77::token::kernel::distance_slots;
use crate::lz77::window::View;
use crate::tier::vector::{Table32, store};
use crate::tier::{Tier, dispatch};

/// A cell's high half is a match's *reach*, and its low half the distance less one; the larger cell is the better.
///
/// The reach is `(4 * end + saving) << 3 | saving >> 2`, where `end` counts from the part's start and `saving` is
/// this constant less the distance's price. So a byte of length is worth four bits of price, and both can be read back.
const DEAREST_DISTANCE: u16 = 31;
const END_SHIFT: u32 = 16 + 5;

/// The end and the distance's price.
#[inline(always)]
pub(super) fn unpack<S: Simd>(reach: S::u16s) -> (S::u16s, S::u16s) {
    let saving_high = reach & 7;
    ((reach >> 5).saturating_sub(saving_high), (saving_high << 2 | (reach >> 3 & 3)) ^ DEAREST_DISTANCE)
}

/// Cells lie in two halves of 16 lanes, so that a part's cells are not all in the same few cache sets.
const HALF: usize = LANES / 2;

/// The best match that starts at each position of a chunk.
#[derive(Clone, Default)]
pub(crate) struct Grid {
    /// All zero between chunks.
    cells: Aligned<u32>,
    /// The best match that reaches into the next chunk.
    carried: u32,
}

impl Grid {
    /// The next chunk does not go on where the last one ended.
    pub(crate) fn drop_carried(&mut self) {
        self.carried = 0;
    }

    pub(crate) fn has_carried(&self) -> bool {
        self.carried != 0
    }

    /// `prices` are by distance slot.
    pub(crate) fn file(&mut self, tier: Tier, view: View, shape: Shape, prices: &[u8; 32], mut matches: Matches) {
        dispatch!(tier, simd => place(simd, view, shape, prices, &mut matches));
        let cells = self.cells.first(shape.cells());
        for (&place, &cell) in matches.extents[..matches.count].iter().zip(&*matches.candidates) {
            let best = &mut cells[place as usize];
            *best = cell.max(*best);
        }
    }

    /// A match serves every position up to its end, so a running maximum gives each its best. Empties the grid.
    pub(super) fn spread(&mut self, tier: Tier, shape: Shape, reach: &mut [Row], offsets: &mut [Row]) {
        let (low, high) = self.cells.first(shape.cells()).as_chunks_mut::<HALF>().0.split_at_mut(shape.rows);
        let carried = &mut self.carried;
        dispatch!(tier, simd => {
            let mut best = (entering(simd, low, carried), entering(simd, high, carried));
            for (((low, high), reach), offsets) in low.iter_mut().zip(high).zip(reach).zip(offsets) {
                best = (best.0.max(u32x16::load_array_ref(simd, low)), best.1.max(u32x16::load_array_ref(simd, high)));
                (*low, *high) = ([0; HALF], [0; HALF]);
                let (low_halves, high_halves) = best.0.bitcast::<u16x32<_>>().deinterleave(best.1.bitcast::<u16x32<_>>());
                low_halves.store_array(offsets);
                high_halves.store_array(reach);
            }
        });
    }
}

/// Replaces each candidate by its cell, and each extent by that cell's index.
#[inline(always)]
fn place<S: Simd>(simd: S, view: View, shape: Shape, prices: &[u8; 32], matches: &mut Matches) {
    let savings = Table32::new(simd, &prices.map(|price| DEAREST_DISTANCE as u8 - price));
    let (cursor, rows, lane_shift) = (view.cursor as u32, shape.rows as u32, shape.rows.ilog2());
    for at in (0..matches.count.min(BATCH)).step_by(S::u32s::LEN) {
        let (start, end, offset) = matches.spans(simd, view, at);
        let start = start.max(cursor) - cursor;
        let (row, lane) = (start & (rows - 1), start >> lane_shift);
        let end = end - cursor - (start - row);
        let saving = savings.get(distance_slots::<S>(offset).bitcast()).bitcast::<S::u32s>() & 0xFF;
        let cell = (end << END_SHIFT) + (saving << (END_SHIFT - 2)) + (saving >> 2 << 16) + offset;
        let index = row * HALF as u32 + (lane & (HALF as u32 - 1)) + ((lane & HALF as u32) << lane_shift);
        store(cell, matches.candidates, at);
        store(index, matches.extents, at);
    }
}

/// The best match that reaches into each of 16 parts from those before it.
#[inline(always)]
fn entering<S: Simd>(simd: S, cells: &[[u32; HALF]], carried: &mut u32) -> u32x16<S> {
    let mut best = [u32x16::splat(simd, 0); 4];
    for rows in cells.as_chunks::<4>().0 {
        for i in 0..4 {
            best[i] = best[i].max(u32x16::load_array_ref(simd, &rows[i]));
        }
    }
    let mut lanes = best[0].max(best[1]).max(best[2].max(best[3])).to_array();
    for lane in &mut lanes {
        *lane = core::mem::replace(carried, (*carried).max(*lane).saturating_sub((cells.len() as u32) << END_SHIFT));
    }
    u32x16::load_array(simd, lanes)
}
