//! The matches of one piece of input, laid out for the parser.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use fearless_simd::{i32x16, prelude::*, u16x16};

use super::step::Step;
use crate::format::symbols::{MIN_MATCH, distance_base, distance_slot};
use crate::lz77::token::{self, Token};

/// Positions are handled in groups of this many, and a match of up to this many bytes is *short*.
pub(super) const GROUP: usize = 16;

/// A distance in a form that keeps its order, and whose top six bits, the *band*, tell its slot.
///
/// A slot with up to 10 extra bits has a band to itself; a wider one spans several.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Banded(pub(super) u16);

impl Banded {
    pub(super) const NONE: Banded = Banded(u16::MAX);
    pub(super) const BAND_SHIFT: u32 = 10;
    pub(super) const BANDS: usize = 64;
    const NARROW_SLOTS: usize = 24;
    /// What is added to a distance in a wide slot.
    const WIDE_OFFSET: u16 = ((Self::NARROW_SLOTS as u16) << Self::BAND_SHIFT) - distance_base(Self::NARROW_SLOTS);

    /// Converts sixteen distances, each given less one.
    #[inline(always)]
    pub(super) fn from_offsets<S: Simd>(offsets: i32x16<S>) -> i32x16<S> {
        // As a float, an offset from 2 up has its slot in the exponent and the first bit of the mantissa.
        let float: i32x16<S> = offsets.to_float::<fearless_simd::f32x16<S>>().bitcast();
        let slots = ((float >> 22) - 2 * 127).max(offsets.min(1));
        let extra = offsets - (float & (-1 << 22)).bitcast::<fearless_simd::f32x16<S>>().to_int::<i32x16<S>>();
        let wide = offsets + (i32::from(Self::WIDE_OFFSET) + 1);
        slots.simd_lt(Self::NARROW_SLOTS as i32).select(slots << Self::BAND_SHIFT | extra, wide)
    }

    pub(super) const fn band(self) -> usize {
        (self.0 >> Self::BAND_SHIFT) as usize
    }

    /// Beyond the window for the bands that no distance has.
    const fn distance(self) -> usize {
        const BASES: [u16; Banded::BANDS] = {
            let (mut bases, mut band) = ([0; Banded::BANDS], 0);
            while band < Banded::BANDS {
                let first = (band as u16) << Banded::BAND_SHIFT;
                bases[band] =
                    if band < Banded::NARROW_SLOTS { distance_base(band) } else { first - Banded::WIDE_OFFSET };
                band += 1;
            }
            bases
        };
        (BASES[self.band()] + self.0 % (1 << Self::BAND_SHIFT)) as usize
    }

    pub(super) const fn slot(self) -> usize {
        distance_slot(self.distance())
    }
}

/// A match that is not short. It may be longer than DEFLATE allows; any part of it can be used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LongMatch(u64);

impl LongMatch {
    /// Packed so that matches sort by start, and the nearest comes first.
    pub(super) fn new(start: usize, length: usize, distance: Banded) -> LongMatch {
        LongMatch((start as u64) << 32 | u64::from(distance.0) << 16 | u64::from(!(length as u16)))
    }

    pub(super) fn start(self) -> usize {
        (self.0 >> 32) as usize
    }

    pub(super) fn end(self) -> usize {
        self.start() + usize::from(!(self.0 as u16))
    }

    pub(super) fn distance(self) -> Banded {
        Banded((self.0 >> 16) as u16)
    }
}

/// For each position of a group, the nearest short match of each length, as a [`Banded`].
///
/// A match is kept in the lane of its end, modulo 16. Its entries thus stay in place from one position to the next,
/// and so do the costs that the parser adds them to.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Group(pub(super) [[u16; GROUP]; GROUP]);

/// By start modulo 16, and length: ones in the lanes that such a match does not reach.
static OUT_OF_REACH: [[[u16; GROUP]; GROUP]; GROUP] = {
    let (mut masks, mut index) = ([[[0; GROUP]; GROUP]; GROUP], 0);
    while index < GROUP * GROUP * GROUP {
        let (start, length, lane) = (index / GROUP / GROUP, index / GROUP % GROUP, index % GROUP);
        masks[start][length][lane] = if (lane + GROUP - 1 - start) % GROUP < length { 0 } else { u16::MAX };
        index += 1;
    }
    masks
};

/// The furthest that a match is extended back from where it was found.
pub(super) const MAX_BEHIND: usize = 256;
/// No [`LongMatch`] is longer.
pub(super) const MAX_LONG: usize = 768;

/// A piece of input and its matches. Positions count from the piece's start.
#[derive(Clone, Default)]
pub(crate) struct Matches {
    /// The piece, and zeros to the end of the group after its last byte.
    pub(super) bytes: Vec<u8>,
    length: usize,
    pub(super) short: Vec<Group>,
    /// In order of start. None lies within an earlier one that is as near.
    pub(super) long: Vec<LongMatch>,
    /// Long matches that are filed but not settled.
    unsettled: Vec<LongMatch>,
    /// For each position, the nearest long match from there, as a [`Banded`].
    nearest_long: Vec<u16>,
    settled_groups: usize,
}

impl Matches {
    pub(super) fn start(&mut self, piece: &[u8]) {
        let positions = (piece.len() / GROUP + 1) * GROUP;
        self.length = piece.len();
        self.bytes.clear();
        self.bytes.extend_from_slice(piece);
        self.bytes.resize(positions, 0);
        self.short.clear();
        self.short.reserve_exact(positions / GROUP);
        self.long.clear();
        self.nearest_long.clear();
        self.nearest_long.resize(positions + GROUP, Banded::NONE.0);
        self.settled_groups = 0;
    }

    pub(crate) fn piece(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    /// Makes room for matches that start up to `end`. Done a little at a time, that leaves the room in the cache.
    pub(super) fn open(&mut self, end: usize) {
        self.short.resize(end / GROUP + 1, Group([[Banded::NONE.0; GROUP]; GROUP]));
    }

    /// Files matches of under 16 bytes, given as start << 4 | length, under their starts.
    #[inline(always)]
    pub(super) fn file_short<S: Simd>(&mut self, simd: S, spans: &[u32], distances: &[u32]) {
        let (groups, out_of_reach) = (&mut self.short[..], OUT_OF_REACH.as_flattened());
        for (&span, &distance) in spans.iter().zip(distances) {
            let (span, start) = (span as usize, span as usize / GROUP);
            let row = &mut groups[start / GROUP].0[start % GROUP];
            let filed = u16x16::load_array_ref(simd, &out_of_reach[span % (GROUP * GROUP)]) | distance as u16;
            filed.min(u16x16::load_array_ref(simd, row)).store_array(row);
        }
    }

    /// Files a match of 16 bytes or more.
    #[inline(always)]
    pub(super) fn file_long(&mut self, found: LongMatch) {
        self.unsettled.push(found);
    }

    /// Completes the entries of the groups before `end`, where no more matches will start.
    #[inline(always)]
    pub(super) fn settle<S: Simd>(&mut self, simd: S, end: usize) {
        self.settle_long(simd, end / GROUP * GROUP);
        let lanes = u16x16::from_fn(simd, |lane| lane as u16);
        let before = self.settled_groups.checked_sub(1).map(|group| self.short[group].0[GROUP - 1]);
        let mut nearest = u16x16::load_array(simd, before.unwrap_or([Banded::NONE.0; GROUP]));
        let groups = self.settled_groups..end / GROUP;
        let long = &self.nearest_long.as_chunks::<GROUP>().0[groups.clone()];
        for (group, long) in self.short[groups].iter_mut().zip(long) {
            // What is left of a match serves the next position too; one lane moves on to a new end.
            for (position, row) in group.0.iter_mut().enumerate() {
                let own = u16x16::load_array_ref(simd, row).min(long[position]);
                nearest = lanes.simd_eq(position as u16).select(own, own.min(nearest));
                nearest.store_array(row);
            }
        }
        self.settled_groups = end / GROUP;
    }

    #[inline(always)]
    fn settle_long<S: Simd>(&mut self, simd: S, end: usize) {
        self.unsettled.sort_unstable();
        let ready = self.unsettled.partition_point(|found| found.start() < end);
        let lanes = u16x16::from_fn(simd, |lane| lane as u16);
        for found in self.unsettled.drain(..ready) {
            let (last_start, distance) = (found.end() - GROUP, found.distance().0);
            // Data can be made to have many more than is usual, and the memory must stay bounded.
            if self.nearest_long[last_start] <= distance || self.long.len() > found.start() + MAX_LONG {
                continue;
            }
            for at in (found.start() / GROUP * GROUP..=last_start).step_by(GROUP) {
                let nearest = &mut self.nearest_long[at..at + GROUP];
                let within =
                    (lanes + at.wrapping_sub(found.start()) as u16).simd_le((last_start - found.start()) as u16);
                let old = u16x16::from_slice(simd, nearest);
                within.select(old.min(distance), old).store_slice(nearest);
            }
            self.long.push(found);
        }
    }

    /// Appends the tokens of `steps`, which start at `position`, with the exact distances looked up.
    pub(crate) fn tokens(&self, mut position: usize, steps: &[Step], tokens: &mut Vec<Token>) {
        const BATCH: usize = 256;
        let mut started = self.long.partition_point(|long| long.start() <= position);
        let (mut distances, mut batch) = ([Banded::NONE; BATCH], [0; 2 * BATCH]);
        for steps in steps.chunks(BATCH) {
            // A loop of its own, so that its cache misses overlap.
            let mut start = position;
            for (distance, step) in distances.iter_mut().zip(steps) {
                *distance = Banded(self.short[start / GROUP].0[start % GROUP][(start + step.length()) % GROUP]);
                start += step.length();
            }
            let mut count = 0;
            for (&step, mut distance) in steps.iter().zip(distances) {
                if step.length() > GROUP {
                    started += self.long[started..].iter().take_while(|long| long.start() <= position).count();
                    let end = position + step.length();
                    let fits = |long: &&LongMatch| long.end() >= end && long.distance().slot() == step.slot();
                    distance = self.long[..started].iter().rfind(fits).expect("the parser took it there").distance();
                }
                // A literal's second token is overwritten by the next step, which spares a branch.
                let is_match = step.length() > 1;
                debug_assert!(!is_match || distance.slot() == step.slot());
                let (length, literal) =
                    (token::length(step.length().max(MIN_MATCH)), token::literal(self.bytes[position]));
                batch[count] = select_unpredictable(is_match, length, literal);
                batch[count + 1] = token::distance(distance.distance());
                (count, position) = (count + 1 + usize::from(is_match), position + step.length());
            }
            tokens.extend_from_slice(&batch[..count]);
        }
    }
}
