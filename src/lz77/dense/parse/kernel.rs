//! The forward search in vectors.
//!
//! One vector holds the cheapest known arrival at each of the next sixteen positions, and each position offers all
//! its short matches to it at once. Long matches are offered after each group of sixteen, to a ring of such vectors
//! for the groups further ahead.

use alloc::boxed::Box;
use core::ops::Range;

use fearless_simd::{mask32x16, prelude::*, u8x64, u16x32, u32x16};

use super::Task;
use crate::format::symbols::{DISTANCE_SLOTS, MAX_CODE_BITS, MAX_MATCH, MIN_MATCH};
use crate::lz77::dense::banded::Banded;
use crate::lz77::dense::matches::{GROUP, Group, LongMatch, MAX_LONG, Matches};
use crate::lz77::dense::prices::Prices;
use crate::lz77::dense::step::{CHOICE_BITS, Choice, LENGTH_BITS, LITERAL};

/// The twin's `Offer`, in 32 bits.
type Arrival = u32;
const COST_MASK: Arrival = !0 << CHOICE_BITS;
/// Dearer than any path. Three of these can be added up.
const UNREACHED: Arrival = 1 << 30;

/// The price and slot of a short match that does not exist: dearer than the literals that it would replace.
const NO_MATCH: u16 = u16::MAX;
const _: () = assert!((NO_MATCH >> 5) as usize > GROUP * (MAX_CODE_BITS * Prices::BIT) as usize);

/// After this many groups all costs are lowered by the least, so that they stay below [`UNREACHED`].
const REBASE_GROUPS: usize = 8;
const _: () = assert!(
    ((REBASE_GROUPS + 4) * GROUP + MAX_MATCH) * ((MAX_CODE_BITS * Prices::BIT) as usize)
        < (UNREACHED >> CHOICE_BITS) as usize
);

const RING: usize = 64;
const _: () = assert!(MAX_LONG / GROUP + 2 < RING);

#[derive(Clone, Default)]
pub(super) struct Memory(Option<(Box<Tariff>, Box<Ahead>)>);

impl Memory {
    #[inline(never)]
    fn prepare(&mut self, task: &Task) -> (&Tariff, &mut Ahead) {
        let (tariff, ahead) = self.0.get_or_insert_with(|| (Tariff::new(), Ahead::new()));
        tariff.set(task.prices);
        ahead.start(task.span.start);
        (tariff, ahead)
    }
}

#[inline(always)]
pub(super) fn search<S: Simd>(simd: S, task: &Task, memory: &mut Memory, choices: &mut [[Choice; GROUP]]) {
    let (tariff, ahead) = memory.prepare(task);
    Search { tariff, ahead, waiting: task.long, thorough: task.thorough }.run(
        simd,
        task.matches,
        task.span.start / GROUP,
        choices,
    );
}

/// The prices in the forms that the search adds up.
#[derive(Clone)]
#[repr(align(64))]
struct Tariff {
    /// By position modulo 16, each lane's length and its price.
    short: [[Arrival; GROUP]; GROUP],
    /// By length; [`UNREACHED`] for the lengths that are not long, or too long.
    long: [Arrival; MAX_MATCH + 2 * GROUP],
    literals: [Arrival; 256],
    /// By band, the low and the high byte of price << 5 | slot.
    bands: [[u8; 64]; 2],
}

impl Tariff {
    fn new() -> Box<Tariff> {
        Box::new(Tariff { short: [[0; GROUP]; GROUP], long: [UNREACHED; _], literals: [0; 256], bands: [[0; 64]; 2] })
    }

    fn set(&mut self, prices: &Prices) {
        let of_length = |length: usize| match length {
            ..MIN_MATCH => UNREACHED,
            _ => u32::from(prices.length(length)) << CHOICE_BITS | length as u32,
        };
        let twice: [Arrival; 2 * GROUP] = core::array::from_fn(|index| of_length(index % GROUP + 1));
        for (position, lanes) in self.short.iter_mut().enumerate() {
            lanes.copy_from_slice(&twice[GROUP - 1 - position..][..GROUP]);
        }
        (GROUP + 1..=MAX_MATCH).for_each(|length| self.long[length] = of_length(length));
        self.literals = core::array::from_fn(|byte| u32::from(prices.symbol(byte)) << CHOICE_BITS);
        for band in 0..Banded::BANDS {
            let slot = Banded((band as u16) << Banded::BAND_SHIFT).slot();
            let both =
                if slot < DISTANCE_SLOTS { u16::from(prices.distance(slot)) << 5 | slot as u16 } else { NO_MATCH };
            [self.bands[0][band], self.bands[1][band]] = both.to_le_bytes();
        }
    }

    #[inline(always)]
    fn distance(&self, distance: Banded) -> Arrival {
        u32::from(u16::from_le_bytes([self.bands[0][distance.band()], self.bands[1][distance.band()]])) << LENGTH_BITS
    }

    /// The price and slot of each short match of four positions.
    #[inline(always)]
    fn distances<S: Simd>(&self, simd: S, rows: &[[u16; GROUP]; 4]) -> [u32x16<S>; 4] {
        let (front, back) = rows.as_flattened().split_at(2 * GROUP);
        let (front, back) = (u16x32::from_slice(simd, front), u16x32::from_slice(simd, back));
        let bands = (front >> Banded::BAND_SHIFT).relaxed_narrow(back >> Banded::BAND_SHIFT);
        let low = u8x64::load_array_ref(simd, &self.bands[0]).swizzle_dyn(bands);
        let (front, back) = low.interleave(u8x64::load_array_ref(simd, &self.bands[1]).swizzle_dyn(bands));
        let ((a, b), (c, d)) = (front.bitcast::<u16x32<S>>().widen(), back.bitcast::<u16x32<S>>().widen());
        [a << LENGTH_BITS, b << LENGTH_BITS, c << LENGTH_BITS, d << LENGTH_BITS]
    }
}

/// What long matches offer to the groups ahead; rings indexed by group.
#[derive(Clone)]
#[repr(align(64))]
struct Ahead {
    arrivals: [[Arrival; GROUP]; RING],
    /// The price and slot of the cheapest admitted match that reaches each position.
    distances: [[Arrival; GROUP]; RING],
    /// The furthest end of an admitted match.
    reach: usize,
}

impl Ahead {
    fn new() -> Box<Ahead> {
        Box::new(Ahead { arrivals: [[0; GROUP]; RING], distances: [[0; GROUP]; RING], reach: 0 })
    }

    fn start(&mut self, position: usize) {
        self.arrivals.fill([UNREACHED; GROUP]);
        self.distances.fill([UNREACHED; GROUP]);
        self.arrivals[position / GROUP % RING][position % GROUP] = 0;
        self.reach = 0;
    }

    /// The arrivals in `group`, whose place in the rings is then cleared for a later one.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, group: usize) -> u32x16<S> {
        self.distances[group % RING] = [UNREACHED; GROUP];
        u32x16::load_array(simd, core::mem::replace(&mut self.arrivals[group % RING], [UNREACHED; GROUP]))
    }

    /// Makes `long` available to the positions that follow, from `group` on.
    #[inline(always)]
    fn admit<S: Simd>(&mut self, simd: S, group: usize, long: LongMatch, tariff: &Tariff) {
        let (price, lanes) = (tariff.distance(long.distance()), u32x16::from_fn(simd, |lane| lane as u32));
        for group in group + 1..long.end() / GROUP + 1 {
            let cheapest = u32x16::load_array_ref(simd, &self.distances[group % RING]);
            let reached = lanes.simd_le((long.end() - group * GROUP) as u32);
            reached.select(cheapest.min(price), cheapest).store_array(&mut self.distances[group % RING]);
        }
        self.reach = self.reach.max(long.end());
    }

    /// Offers every long match from `position`, which is reached at `cost`.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, simd: S, position: usize, cost: Arrival, tariff: &Tariff) {
        for group in position / GROUP + 1..self.reach.min(position + MAX_MATCH) / GROUP + 1 {
            let lengths = u32x16::from_slice(simd, &tariff.long[group * GROUP - position..][..GROUP]);
            let offer = lengths + cost + u32x16::load_array_ref(simd, &self.distances[group % RING]);
            let arrivals = &mut self.arrivals[group % RING];
            offer.min(u32x16::load_array_ref(simd, arrivals)).store_array(arrivals);
        }
    }

    /// The rows of `arrivals` that may hold any, seen from the start of `group`.
    #[inline(always)]
    fn live(&self, group: usize) -> Range<usize> {
        group..self.reach.min(group * GROUP + MAX_MATCH) / GROUP + 1
    }
}

/// The search's state between two positions.
struct Front<S: Simd> {
    /// The cheapest arrivals by a match at the next sixteen positions, each in its own lane.
    arrivals: u32x16<S>,
    /// `arrivals` one and two positions ago. No match is short enough for the last two positions to change the
    /// next one's lane, so reading it from here need not wait for them.
    earlier: [u32x16<S>; 2],
    /// The cost of reaching the next position by a literal, in every lane.
    by_literal: u32x16<S>,
}

impl<S: Simd> Front<S> {
    /// Passes one group, and returns for each of its positions the cost and the cheapest arrival by a match.
    #[inline(always)]
    fn advance(&mut self, simd: S, group: &Group, bytes: &[u8; GROUP], tariff: &Tariff) -> (u32x16<S>, u32x16<S>) {
        let mut settled = (self.arrivals, self.arrivals);
        // Spelled out, since only a constant lane can be read without a trip through memory.
        self.advance_four::<0>(simd, group, bytes, tariff, &mut settled);
        self.advance_four::<1>(simd, group, bytes, tariff, &mut settled);
        self.advance_four::<2>(simd, group, bytes, tariff, &mut settled);
        self.advance_four::<3>(simd, group, bytes, tariff, &mut settled);
        settled
    }

    #[inline(always)]
    fn advance_four<const QUARTER: usize>(
        &mut self,
        simd: S,
        group: &Group,
        bytes: &[u8; GROUP],
        tariff: &Tariff,
        (costs, by_match): &mut (u32x16<S>, u32x16<S>),
    ) {
        let distances = tariff.distances(simd, &group.0.as_chunks().0[QUARTER]);
        for (index, &distances) in distances.iter().enumerate() {
            let position = 4 * QUARTER + index;
            let own_lane = mask32x16::from_bitmask(simd, 1 << position);
            let cost = (broadcast(self.earlier[1], position) & COST_MASK).min(self.by_literal);
            (*costs, *by_match) = (own_lane.select(cost, *costs), own_lane.select(self.arrivals, *by_match));
            let offers = cost + (distances + u32x16::load_array_ref(simd, &tariff.short[position]));
            self.earlier = [self.arrivals, self.earlier[0]];
            self.arrivals = offers.min(own_lane.select(u32x16::splat(simd, u32::MAX), self.arrivals));
            self.by_literal = cost + tariff.literals[usize::from(bytes[position])];
        }
    }

    #[inline(always)]
    fn merge(&mut self, arrivals: u32x16<S>) {
        self.arrivals = self.arrivals.min(arrivals);
        self.earlier = [self.earlier[0].min(arrivals), self.earlier[1].min(arrivals)];
    }

    /// Lowers every cost that is still of use by the least of them.
    #[inline(always)]
    fn rebase(&mut self, simd: S, ahead: &mut Ahead, group: usize) {
        let mut least = self.arrivals.min(self.by_literal);
        for group in ahead.live(group) {
            least = least.min(u32x16::load_array_ref(simd, &ahead.arrivals[group % RING]));
        }
        let least = least.reduce_min() & COST_MASK;
        for group in ahead.live(group) {
            let arrivals = u32x16::load_array_ref(simd, &ahead.arrivals[group % RING]);
            arrivals
                .simd_lt(UNREACHED)
                .select(arrivals - least, arrivals)
                .store_array(&mut ahead.arrivals[group % RING]);
        }
        (self.arrivals, self.by_literal) = (self.arrivals - least, self.by_literal - least);
        self.earlier = [self.arrivals; 2];
    }
}

/// One lane in every lane. Indexing would go through a scalar register, which takes twice as long.
#[inline(always)]
fn broadcast<S: Simd>(values: u32x16<S>, lane: usize) -> u32x16<S> {
    values.swizzle_dyn(u32x16::splat(values.token(), 0x0302_0100 + 0x0404_0404 * lane as u32).to_bytes())
}

/// The last step to each position of a group: the match that arrives at its cost, or else a literal.
#[inline(always)]
fn choose<S: Simd>(costs: u32x16<S>, by_match: u32x16<S>) -> [Choice; GROUP] {
    let literal = u32x16::splat(costs.token(), LITERAL.into());
    let (low, high) = (by_match & COST_MASK).simd_eq(costs).select(by_match & !COST_MASK, literal).split();
    low.relaxed_narrow(high).to_array()
}

/// One search through a span.
struct Search<'a> {
    tariff: &'a Tariff,
    ahead: &'a mut Ahead,
    /// The long matches that are not admitted yet.
    waiting: &'a [LongMatch],
    thorough: bool,
}

impl Search<'_> {
    /// Fills in the `choices` of the groups from `first_group` on.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, matches: &Matches, first_group: usize, choices: &mut [[Choice; GROUP]]) {
        let unreached = u32x16::splat(simd, UNREACHED);
        let mut front = Front { arrivals: unreached, earlier: [unreached; 2], by_literal: unreached };
        let groups = matches.short[first_group..].iter().zip(&matches.bytes.as_chunks().0[first_group..]);
        for (group, (choices, (short, bytes))) in (first_group..).zip(choices.iter_mut().zip(groups)) {
            front.merge(self.ahead.take(simd, group));
            let (costs, by_match) = front.advance(simd, short, bytes, self.tariff);
            *choices = choose(costs, by_match);
            let end = (group + 1) * GROUP;
            if self.ahead.reach > end || self.waiting.first().is_some_and(|long| long.start() < end) {
                self.offer_long_matches(simd, group, costs, &front);
            }
            if (group + 1 - first_group).is_multiple_of(REBASE_GROUPS) {
                front.rebase(simd, self.ahead, group + 1);
            }
        }
    }

    #[inline(always)]
    fn offer_long_matches<S: Simd>(&mut self, simd: S, group: usize, costs: u32x16<S>, front: &Front<S>) {
        let by_long_match = u32x16::load_array_ref(simd, &self.ahead.arrivals[(group + 1) % RING]);
        let next_group = front.by_literal.min(front.arrivals).min(by_long_match) & COST_MASK;
        let cheaper_than_next = costs.simd_lt(costs.slide::<1>(next_group)).to_bitmask();
        let (mut worthwhile, costs) = (if self.thorough { 0xFFFF } else { cheaper_than_next }, costs.to_array());
        while worthwhile != 0 {
            let position = group * GROUP + worthwhile.trailing_zeros() as usize;
            while let Some((&long, rest)) = self.waiting.split_first()
                && long.start() <= position
            {
                self.ahead.admit(simd, group, long, self.tariff);
                self.waiting = rest;
            }
            self.ahead.offer(simd, position, costs[position % GROUP], self.tariff);
            worthwhile &= worthwhile - 1;
        }
    }
}
