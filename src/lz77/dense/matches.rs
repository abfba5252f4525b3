//! The matches of one piece of input, laid out for the parser.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::RangeInclusive;

use super::banded::Banded;
use super::step::Step;
use crate::format::symbols::MIN_MATCH;
use crate::lz77::token::{self, Token};
use crate::tier::{Tier, Word, dispatch};

/// Positions are handled in groups of this many, and a match of up to this many bytes is *short*.
pub(super) const GROUP: usize = 16;

/// Where a match starts, above its length up to 15.
#[derive(Clone, Copy)]
pub(super) struct ShortSpan<W = u32>(W);

impl<W: Word> ShortSpan<W> {
    #[inline(always)]
    pub(super) fn new(start: W, length: W) -> Self {
        ShortSpan(start << GROUP.ilog2() | length)
    }
}

impl ShortSpan {
    #[inline(always)]
    fn start(self) -> usize {
        self.0 as usize / GROUP
    }

    fn length(self) -> usize {
        self.0 as usize % GROUP
    }
}

/// So many matches are measured and filed together, at most.
pub(super) const BATCH: usize = 512;

/// A column of [`ShortSpan`]s and one of [`Banded`] distances. Their owner knows how many count.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct ShortMatches {
    spans: [u32; BATCH],
    distances: [u32; BATCH],
}

impl ShortMatches {
    pub(super) const EMPTY: ShortMatches = ShortMatches { spans: [0; _], distances: [0; _] };

    pub(super) fn set(&mut self, index: usize, span: ShortSpan, distance: Banded) {
        (self.spans[index], self.distances[index]) = (span.0, distance.0.into());
    }

    #[inline(always)]
    pub(super) fn distance(&self, index: usize) -> Banded {
        Banded(self.distances[index] as u16)
    }

    #[inline(always)]
    fn first(&self, count: usize) -> impl Iterator<Item = (ShortSpan, Banded)> {
        let pairs = self.spans[..count].iter().zip(&self.distances);
        pairs.map(|(&span, &distance)| (ShortSpan(span), Banded(distance as u16)))
    }
}

/// A match that is not short. It may be longer than DEFLATE allows; any part of it can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
#[derive(Clone, PartialEq)]
#[repr(align(64))]
pub(super) struct Group(pub(super) [[u16; GROUP]; GROUP]);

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

    /// The nearest match from `start` to `end`, which lies at most 16 further.
    #[inline(always)]
    pub(super) fn nearest_short(&self, start: usize, end: usize) -> Banded {
        Banded(self.short[start / GROUP].0[start % GROUP][end % GROUP])
    }

    /// Files the first `count` of `found` under their starts.
    pub(super) fn file_short(&mut self, tier: Tier, found: &ShortMatches, count: usize) {
        dispatch!(tier,
            simd => kernel::file_short(simd, &mut self.short, found, count),
            else file_short(&mut self.short, found, count))
    }

    /// Files a match of 16 bytes or more.
    #[inline(always)]
    pub(super) fn file_long(&mut self, found: LongMatch) {
        self.unsettled.push(found);
    }

    /// Completes the entries of the groups before `end`, where no more matches will start.
    pub(super) fn settle(&mut self, tier: Tier, end: usize) {
        self.settle_long(tier, end / GROUP * GROUP);
        let before = self.settled_groups.checked_sub(1).map(|group| self.short[group].0[GROUP - 1]);
        let (before, groups) = (before.unwrap_or([Banded::NONE.0; GROUP]), self.settled_groups..end / GROUP);
        let (long, groups) = (&self.nearest_long.as_chunks().0[groups.clone()], &mut self.short[groups]);
        dispatch!(tier, simd => kernel::pass_on(simd, before, groups, long), else pass_on(before, groups, long));
        self.settled_groups = end / GROUP;
    }

    fn settle_long(&mut self, tier: Tier, end: usize) {
        self.unsettled.sort_unstable();
        let ready = self.unsettled.partition_point(|found| found.start() < end);
        let nearest = &mut self.nearest_long[..];
        for found in self.unsettled.drain(..ready) {
            let (starts, distance) = (found.start()..=found.end() - GROUP, found.distance());
            // Data can be made to have many more than is usual, and the memory must stay bounded.
            if nearest[*starts.end()] <= distance.0 || self.long.len() > found.start() + MAX_LONG {
                continue;
            }
            dispatch!(tier, simd => kernel::lower(simd, nearest, starts, distance), else lower(nearest, starts, distance));
            self.long.push(found);
        }
    }

    /// Appends the tokens of `steps`, which start at `position`, with the exact distances looked up.
    pub(crate) fn tokens(&self, mut position: usize, steps: &[Step], tokens: &mut Vec<Token>) {
        const STEPS: usize = 256;
        let mut started = self.long.partition_point(|long| long.start() <= position);
        let (mut distances, mut batch) = ([Banded::NONE; STEPS], [0; 2 * STEPS]);
        for steps in steps.chunks(STEPS) {
            // A loop of its own, so that its cache misses overlap.
            let mut start = position;
            for (distance, step) in distances.iter_mut().zip(steps) {
                *distance = self.nearest_short(start, start + step.length());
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

fn file_short(groups: &mut [Group], found: &ShortMatches, count: usize) {
    for (span, distance) in found.first(count) {
        let row = &mut groups[span.start() / GROUP].0[span.start() % GROUP];
        for end in span.start() + 1..span.start() + 1 + span.length() {
            row[end % GROUP] = row[end % GROUP].min(distance.0);
        }
    }
}

/// Gives each position what is left of the matches of the one `before`, and its nearest long match at every length.
fn pass_on(mut before: [u16; GROUP], groups: &mut [Group], nearest_long: &[[u16; GROUP]]) {
    for (group, long) in groups.iter_mut().zip(nearest_long) {
        for (position, row) in group.0.iter_mut().enumerate() {
            // The lane of the matches that end here moves on to a new end.
            before[position] = Banded::NONE.0;
            for lane in 0..GROUP {
                row[lane] = row[lane].min(before[lane]).min(long[position]);
            }
            before = *row;
        }
    }
}

fn lower(nearest: &mut [u16], starts: RangeInclusive<usize>, distance: Banded) {
    nearest[starts].iter_mut().for_each(|nearest| *nearest = distance.0.min(*nearest));
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u16x16, u32x16};

    use super::*;
    use crate::tier::vector::store;

    impl ShortMatches {
        #[inline(always)]
        pub(in super::super) fn store<S: Simd>(
            &mut self,
            at: usize,
            spans: ShortSpan<u32x16<S>>,
            distances: u32x16<S>,
        ) {
            store(spans.0, &mut self.spans, at);
            store(distances, &mut self.distances, at);
        }
    }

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

    #[inline(always)]
    pub(super) fn file_short<S: Simd>(simd: S, groups: &mut [Group], found: &ShortMatches, count: usize) {
        for (span, distance) in found.first(count) {
            let row = &mut groups[span.start() / GROUP].0[span.start() % GROUP];
            let out_of_reach = &OUT_OF_REACH.as_flattened()[span.0 as usize % (GROUP * GROUP)];
            let filed = u16x16::load_array_ref(simd, out_of_reach) | distance.0;
            filed.min(u16x16::load_array_ref(simd, row)).store_array(row);
        }
    }

    #[inline(always)]
    pub(super) fn pass_on<S: Simd>(simd: S, before: [u16; GROUP], groups: &mut [Group], nearest_long: &[[u16; GROUP]]) {
        let (lanes, mut nearest) = (u16x16::from_fn(simd, |lane| lane as u16), u16x16::load_array(simd, before));
        for (group, long) in groups.iter_mut().zip(nearest_long) {
            for (position, row) in group.0.iter_mut().enumerate() {
                let own = u16x16::load_array_ref(simd, row).min(long[position]);
                nearest = lanes.simd_eq(position as u16).select(own, own.min(nearest));
                nearest.store_array(row);
            }
        }
    }

    #[inline(always)]
    pub(super) fn lower<S: Simd>(simd: S, nearest: &mut [u16], starts: RangeInclusive<usize>, distance: Banded) {
        let (lanes, (first, last)) = (u16x16::from_fn(simd, |lane| lane as u16), starts.into_inner());
        for at in (first / GROUP * GROUP..last + 1).step_by(GROUP) {
            let nearest = &mut nearest[at..at + GROUP];
            let within = (lanes + at.wrapping_sub(first) as u16).simd_le((last - first) as u16);
            let old = u16x16::from_slice(simd, nearest);
            within.select(old.min(distance.0), old).store_slice(nearest);
        }
    }
}
