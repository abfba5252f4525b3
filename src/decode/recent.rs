//! The form of the unchecked loop for arrays of numbers and pixels, where each match repeats the last few bytes.

use super::copy::{Around, Copier};
use super::entry::{CLOSE, Entry, IDLE_SOURCE, NARROW};
use super::form::Form;
use fearless_simd::prelude::*;
use fearless_simd::{i8x16, u8x16, u16x8};

/// Keeps the last [`CLOSE`] bytes of output in a register, and takes close matches from there.
///
/// From memory each would wait for the store of the one before. Its twin is the checked loop.
pub(super) struct Recent<S: Simd>(u8x16<S>);

/// In a row of [`SOURCES`], a byte that the register does not have.
const FRESH: u8 = 0x80;
const FAR: usize = CLOSE + 1;

/// For each distance: the register's own lanes, and then the lane that each byte of the match repeats. The last
/// row is for all that is further.
static SOURCES: [u8; ROW * (FAR + 1) + SLACK] = {
    let (mut rows, mut n) = ([FRESH; _], ROW);
    while n < ROW * (FAR + 1) {
        let (distance, place) = (n / ROW, n % ROW);
        if place < CLOSE {
            rows[n] = place as u8;
        } else if distance < FAR {
            rows[n] = (CLOSE - distance + (place - CLOSE) % distance) as u8;
        }
        n += 1;
    }
    rows
};
const ROW: usize = 64;
/// With this after the last row, the compiler sees that any `u8` is a place in bounds.
const SLACK: usize = 256;

/// For each count of literals: that many lanes marked [`FRESH`], and the rotation by that many.
static FOR_LITERALS: [[[u8; CLOSE]; 2]; 4] = {
    let (mut rows, mut n) = ([[[0; CLOSE]; 2]; 4], 0);
    while n < 4 * CLOSE {
        let (count, lane) = (n / CLOSE, n % CLOSE);
        rows[count][0][lane] = if lane < count { FRESH } else { 0 };
        rows[count][1][lane] = ((lane + count) % CLOSE) as u8;
        n += 1;
    }
    rows
};

impl<S: Simd> Recent<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self(u8x16::splat(simd, 0))
    }

    /// The bytes from `place` on in the row of `distance`: from the register, or where it lacks them, from `fresh`.
    #[inline(always)]
    fn pick(&self, distance: usize, place: u8, fresh: u8x16<S>) -> u8x16<S> {
        let lanes = self.vector(&SOURCES[ROW * distance + usize::from(place)..][..CLOSE]);
        lanes.bitcast::<i8x16<S>>().simd_lt(0).select(fresh, self.0.swizzle_dyn(lanes))
    }

    #[inline(always)]
    fn vector(&self, bytes: &[u8]) -> u8x16<S> {
        u8x16::from_slice(self.0.simd, bytes)
    }
}

impl<S: Simd> Form for Recent<S> {
    const WIDTH: usize = NARROW;
    const LOOK_BACK: usize = CLOSE;

    #[inline(always)]
    fn note_literals(&mut self, entry: &Entry) {
        // The literals replace the oldest bytes, and a rotation then makes them the newest.
        let count = usize::from(entry.literal_count);
        let literals = u16x8::splat(self.0.simd, u16::from_le_bytes(entry.literals)).bitcast();
        let [oldest, rotation] = &FOR_LITERALS[count % 4];
        let oldest = self.vector(oldest).bitcast::<i8x16<S>>().simd_lt(0);
        self.0 = oldest.select(literals, self.0).swizzle_dyn(self.vector(rotation));
    }

    #[inline(always)]
    fn copy(&mut self, Copier { mut output, offset }: Copier<impl Around>, length: usize, _: usize) {
        let distance = (-offset as usize).min(FAR);
        let from = core::hint::select_unpredictable(distance == FAR, offset, IDLE_SOURCE as isize);
        let front = self.pick(distance, CLOSE as u8, self.vector(output.bytes::<CLOSE>(from)));
        let back = self.pick(distance, 2 * CLOSE as u8, self.vector(output.bytes::<CLOSE>(from + CLOSE as isize)));
        let end = from + length as isize - CLOSE as isize;
        self.0 = self.pick(distance, length as u8, self.vector(output.bytes::<CLOSE>(end)));
        front.combine(back).store_slice(output.bytes::<NARROW>(0));
    }

    #[inline(always)]
    fn catch_up(&mut self, mut output: impl Around) {
        self.0 = self.vector(output.bytes::<CLOSE>(-(CLOSE as isize)));
    }
}
