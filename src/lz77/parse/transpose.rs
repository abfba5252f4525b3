//! Turns values in input order into rows, and back, for the kernels. Their twins reach any row or position directly.

use fearless_simd::prelude::*;

use super::{LANES, Row};
use crate::tier::vector::{load, store};

/// Swaps the rows and columns of the square in the first `S::u16s::LEN` vectors, by rounds of perfect shuffles.
#[inline(always)]
fn transposed<S: Simd>(tile: [S::u16s; LANES]) -> [S::u16s; LANES] {
    let tile = shuffled::<S>(shuffled::<S>(shuffled::<S>(tile)));
    let tile = if S::u16s::LEN >= 16 { shuffled::<S>(tile) } else { tile };
    if S::u16s::LEN >= 32 { shuffled::<S>(tile) } else { tile }
}

#[inline(always)]
fn shuffled<S: Simd>(tile: [S::u16s; LANES]) -> [S::u16s; LANES] {
    let (mut next, half) = (tile, S::u16s::LEN / 2);
    for i in 0..half {
        (next[2 * i], next[2 * i + 1]) = tile[i].interleave(tile[half + i]);
    }
    next
}

/// Writes the rows' values in input order.
#[inline(never)]
pub(super) fn by_position<S: Simd>(simd: S, rows: &[Row], values: &mut [u16]) {
    #[inline(always)]
    fn sweep<S: Simd>(simd: S, rows: &[Row], values: &mut [u16]) {
        let side = S::u16s::LEN;
        for (first_row, band) in (0..).step_by(side).zip(rows.chunks_exact(side)) {
            for first_lane in (0..LANES).step_by(side) {
                let mut tile = [S::u16s::splat(simd, 0); LANES];
                for i in 0..side {
                    tile[i] = load(simd, &band[i], first_lane);
                }
                for (lane, &part) in (first_lane..).zip(&transposed::<S>(tile)[..side]) {
                    store(part, values, lane * rows.len() + first_row);
                }
            }
        }
    }
    simd.vectorize(
        #[inline(always)]
        || sweep(simd, rows, values),
    );
}

/// Fills the rows with each byte's price as a literal.
#[inline(never)]
pub(super) fn price_literals<S: Simd>(simd: S, bytes: &[u8], prices: &[u8], rows: &mut [Row]) {
    #[inline(always)]
    fn sweep<S: Simd>(simd: S, bytes: &[u8], prices: &[u8], rows: &mut [Row]) {
        // Two prices to a byte halve the table that a look-up must search.
        let pairs: [u8; 128] = core::array::from_fn(|i| prices[i] | prices[128 + i] << 4);
        let (side, part_len) = (S::u16s::LEN, rows.len());
        // A tile's 16-bit cells each hold two rows.
        for (first_row, band) in (0..).step_by(2 * side).zip(rows.chunks_mut(2 * side)) {
            for first_lane in (0..LANES).step_by(side) {
                let mut tile = [S::u16s::splat(simd, 0); LANES];
                for (lane, part) in (first_lane..).zip(&mut tile[..side]) {
                    *part = load::<S, S::u8s>(simd, bytes, lane * part_len + first_row).bitcast();
                }
                for (two_rows, &cells) in band.as_chunks_mut::<2>().0.iter_mut().zip(&transposed::<S>(tile)[..side]) {
                    let priced = look_up(simd, &pairs, cells.bitcast()).bitcast::<S::u16s>();
                    store(priced & 15, &mut two_rows[0], first_lane);
                    store(priced >> 8 & 15, &mut two_rows[1], first_lane);
                }
            }
        }
    }
    simd.vectorize(
        #[inline(always)]
        || sweep(simd, bytes, prices, rows),
    );
}

/// Each byte's price, in the low four bits.
#[inline(always)]
fn look_up<S: Simd>(simd: S, pairs: &[u8; 128], bytes: S::u8s) -> S::u8s {
    let width = S::u8s::LEN;
    let (within, piece) = (bytes & (width as u8 - 1), bytes & (128 - width as u8));
    let mut pair = load::<S, S::u8s>(simd, pairs, 0).swizzle_dyn(within);
    for first in (width..128).step_by(width) {
        pair = piece.simd_eq(first as u8).select(load::<S, S::u8s>(simd, pairs, first).swizzle_dyn(within), pair);
    }
    bytes.simd_lt(128).select(pair, (pair.bitcast::<S::u16s>() >> 4).bitcast())
}
