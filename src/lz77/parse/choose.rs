//! Finds the cheapest way from each position to its part's end, backward, in all parts at once.

use fearless_simd::{prelude::*, u16x32};

use super::{LANES, MAX_ROWS, Row, grid};
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::lz77::prices::{MAX_SYMBOL_PRICE, Prices};
use crate::tier::vector::{Table32, load, store};
use crate::tier::{Tier, dispatch};

/// A cost is bits times 16. Its low four bits hold the choice that led to it, so one minimum finds both;
/// of equally cheap choices the longest wins.
const CHOICE_BITS: u32 = 4;
const CHOICE: u16 = (1 << CHOICE_BITS) - 1;
/// The choice of a match that is longer than any cut. Any other is `LITERAL + 2 - length`.
const WHOLE: u16 = 0;
const LITERAL: u16 = CHOICE;

/// The cost at a part's end, high enough that the costs after it need not be negative.
const COST_AT_END: u16 = 400 << CHOICE_BITS;
const _: () = assert!(COST_AT_END as usize + ((MAX_ROWS * MAX_SYMBOL_PRICE as usize) << CHOICE_BITS) < 0xF000);

/// What a byte is taken to cost where nothing is known of it.
const GUESS_PER_BYTE: u16 = 2 << CHOICE_BITS;
const NEVER: u16 = u16::MAX;

/// A part's end is priced by first solving this many rows of the part after it.
const PREVIEW_ROWS: usize = 32;

/// Replaces each literal price in `steps` by the length of the cheapest token there.
///
/// A match is tried whole, and cut to each length up to `cuts`.
pub(super) fn cheapest_steps(
    tier: Tier,
    prices: &Prices,
    cuts: usize,
    reach: &[Row],
    steps: &mut [Row],
    costs: &mut [Row],
) {
    match cuts {
        0..=6 => dispatch!(tier, simd => solve::<_, 6>(simd, prices, reach, steps, costs)),
        7..=10 => dispatch!(tier, simd => solve::<_, 10>(simd, prices, reach, steps, costs)),
        _ => dispatch!(tier, simd => solve::<_, 16>(simd, prices, reach, steps, costs)),
    }
}

#[inline(always)]
fn solve<S: Simd, const CUTS: usize>(simd: S, prices: &Prices, reach: &[Row], steps: &mut [Row], costs: &mut [Row]) {
    let lengths = LengthPrices::<S, CUTS>::new(simd, prices);
    let mut preview = [[0; LANES]; PREVIEW_ROWS];
    preview.copy_from_slice(&steps[..PREVIEW_ROWS]);
    for (beyond, row) in (0..).zip(&mut costs[PREVIEW_ROWS..][..CUTS + 2]) {
        *row = [COST_AT_END - beyond * GUESS_PER_BYTE; LANES];
    }
    let mut far = Far { ends: [NEVER; LANES], costs: [0; LANES] };
    for (is_preview, steps) in [(true, &mut preview[..]), (false, steps)] {
        for lane in (0..LANES).step_by(S::u16s::LEN) {
            sweep(simd, &lengths, lane, reach, steps, costs, &mut far);
        }
        if is_preview {
            continue_into_next_part(simd, reach.len(), CUTS + 2, costs, &mut far);
        }
    }
}

/// In each part, the end of the long match in hand, if any, and the cost from there.
struct Far {
    ends: Row,
    costs: Row,
}

/// Makes what holds at the start of each part hold at the `end` of the part before it, for so many `rows`.
#[inline(always)]
fn continue_into_next_part<S: Simd>(simd: S, end: usize, rows: usize, costs: &mut [Row], far: &mut Far) {
    let first = u16x32::load_array_ref(simd, &costs[0]);
    for row in 0..rows {
        let relative = (u16x32::load_array_ref(simd, &costs[row]) + COST_AT_END).saturating_sub(first);
        let guess = costs[PREVIEW_ROWS + row][LANES - 1];
        relative.shift_elements_left::<1>(guess).store_array(&mut costs[end + row]);
    }
    let relative = (u16x32::load_array(simd, far.costs) + COST_AT_END).saturating_sub(first);
    far.costs = relative.shift_elements_left::<1>(0).to_array();
    far.ends = u16x32::load_array(simd, far.ends).saturating_add(end as u16).shift_elements_left::<1>(NEVER).to_array();
}

struct LengthPrices<S: Simd, const CUTS: usize> {
    /// By length, each with its choice.
    cut: [S::u16s; CUTS],
    /// The next 16 lengths one by one, then 16 at a time, so that the longest, which has no extra bits, is alone.
    whole: Table32<S>,
}

impl<S: Simd, const CUTS: usize> LengthPrices<S, CUTS> {
    #[inline(always)]
    fn new(simd: S, prices: &Prices) -> Self {
        let mut cut = [S::u16s::splat(simd, 0); CUTS];
        for length in MIN_MATCH..=CUTS {
            let price = u16::from(prices.length(length)) << CHOICE_BITS;
            cut[length - 1] = S::u16s::splat(simd, price | (LITERAL + 2 - length as u16));
        }
        let typical = |i: usize| if i < 16 { CUTS + 1 + i } else { MAX_MATCH.min(16 * (i - 14) - 6) };
        let whole = core::array::from_fn(|i| prices.length(typical(i)));
        LengthPrices { cut, whole: Table32::new(simd, &whole) }
    }

    #[inline(always)]
    fn whole(&self, lengths: S::u16s) -> S::u16s {
        let index = (lengths - (CUTS as u16 + 1)).min(((lengths + 14) >> 4) + 14);
        (self.whole.get(index.bitcast()).bitcast::<S::u16s>() & 0xFF) << CHOICE_BITS
    }
}

/// What a row offers: its best match, priced but for what comes after it.
#[derive(Clone, Copy)]
struct Offer<S: Simd> {
    end: S::u16s,
    length: S::u16s,
    distance_price: S::u16s,
    whole_price: S::u16s,
}

impl<S: Simd> Offer<S> {
    #[inline(always)]
    fn new<const CUTS: usize>(reach: S::u16s, row: S::u16s, lengths: &LengthPrices<S, CUTS>) -> Self {
        let (end, distance_price) = grid::unpack::<S>(reach);
        let length = end.saturating_sub(row).min(MAX_MATCH as u16);
        Offer { end, length, distance_price: distance_price << CHOICE_BITS, whole_price: lengths.whole(length) }
    }
}

/// The length of the token that a cost's choice stands for.
#[inline(always)]
fn step<S: Simd>(simd: S, cost: S::u16s, whole_length: S::u16s) -> S::u16s {
    let choice = cost & CHOICE;
    let short = choice.simd_eq(LITERAL).select(S::u16s::splat(simd, 1), S::u16s::splat(simd, LITERAL + 2) - choice);
    choice.simd_eq(WHOLE).select(whole_length, short)
}

/// Solves the rows of `steps` for one vector's worth of parts, from `lane` on.
///
/// A row's offer is worked out one turn early, and the minimum is taken as a tree: with one long chain per row the
/// processor could not look far enough ahead to keep busy.
#[inline(always)]
fn sweep<S: Simd, const CUTS: usize>(
    simd: S,
    lengths: &LengthPrices<S, CUTS>,
    lane: usize,
    reach: &[Row],
    steps: &mut [Row],
    costs: &mut [Row],
    far: &mut Far,
) {
    let (rows, never) = (steps.len(), S::u16s::splat(simd, NEVER));
    let (reach, costs) = (&reach[..rows], &mut costs[..rows + CUTS + 2]);
    let mut next: S::u16s = load(simd, &costs[rows], lane);
    let (mut far_end, mut far_cost): (S::u16s, S::u16s) = (load(simd, &far.ends, lane), load(simd, &far.costs, lane));
    let mut row_number = S::u16s::splat(simd, rows as u16 - 1);
    let mut coming = Offer::new(load(simd, &reach[rows - 1], lane), row_number, lengths);
    for row in (0..rows).rev() {
        let (offer, ahead) = (coming, &costs[row..][..CUTS + 2]);
        row_number -= 1;
        coming = Offer::new(load(simd, &reach[row.saturating_sub(1)], lane), row_number, lengths);
        let length = offer.length.bitcast::<S::i16s>();

        // Lanes cannot read different rows, so the cost at a long match's end is noted while that row is near.
        // If the end is already out of sight when the match first wins, a nearer position's cost stands in for it.
        let is_long = length.simd_gt(CUTS as i16);
        far_cost = offer.end.simd_ge(far_end).select(far_cost, load(simd, &ahead[CUTS + 1], lane));
        far_end = is_long.select(offer.end, never);
        let mut least = [is_long.select(far_cost + offer.whole_price, never), never, never];
        for shortened in 0..CUTS - 2 {
            let (cut, least) = (CUTS - shortened, &mut least[(shortened + 1) % 3]);
            let cost = load::<S, S::u16s>(simd, &ahead[cut], lane) + lengths.cut[cut - 1];
            *least = length.simd_gt(cut as i16 - 1).select(cost.min(*least), *least);
        }
        let literal = load::<S, S::u16s>(simd, &steps[row], lane) << CHOICE_BITS | LITERAL;
        let matched = least[0].min(least[1]).min(least[2]).saturating_add(offer.distance_price);
        let least = matched.min(next + literal);
        next = least & !CHOICE;
        store(next, &mut costs[row], lane);
        store(step(simd, least, offer.length), &mut steps[row], lane);
    }
    store(far_end, &mut far.ends, lane);
    store(far_cost, &mut far.costs, lane);
}
