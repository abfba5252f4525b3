//! Finds the cheapest way from each position to its part's end, backward. The kernel solves all parts at once.

use super::grid::Best;
use super::{Chunk, LANES, MAX_ROWS, Row, Shape};
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::lz77::prices::Prices;
use crate::tier::{Tier, dispatch};

const MAX_CUTS: usize = 16;
/// How many bits a byte is taken to cost where nothing is known of it.
const GUESS_PER_BYTE: u16 = 2;
/// A part's end is priced by first solving this many rows of the part after it.
const PREVIEW_ROWS: usize = 32;

/// By row, the length of the cheapest token at each position.
pub(super) struct Steps<'a>(pub(super) &'a mut [Row]);

impl Steps<'_> {
    #[inline(always)]
    pub(super) fn at(&self, shape: Shape, position: usize) -> usize {
        let (part, row) = shape.locate(position as u32);
        self.0[row as usize][part as usize] as usize
    }
}

/// A match is tried whole, and cut to each length up to `cuts`, which is rounded up to 6, 10 or 16.
#[cfg_attr(not(vectors), expect(unused_variables, reason = "only the kernel needs `spare`"))]
pub(super) fn cheapest_steps<'a>(
    tier: Tier,
    chunk: Chunk,
    best: &Best,
    prices: &Prices,
    cuts: usize,
    room: &'a mut [Row],
    spare: &mut [Row],
) -> Steps<'a> {
    let cuts = [6, 10].into_iter().find(|&most| cuts <= most).unwrap_or(MAX_CUTS);
    dispatch!(tier,
        simd => kernel::choose(simd, chunk, best, prices, cuts, room, spare),
        else Solver::new(chunk, best, prices, cuts).choose(room));
    Steps(room)
}

/// Lengths above the cuts are priced in 32 classes: the next 16 one by one, then 16 at a time, so that the longest,
/// which has no extra bits, is alone.
fn length_class(cuts: usize, length: usize) -> usize {
    (length - cuts - 1).min((length + 14) / 16 + 14)
}

#[inline(always)]
fn typical_length(cuts: usize, class: usize) -> usize {
    if class < 16 { cuts + 1 + class } else { MAX_MATCH.min(16 * (class - 14) - 6) }
}

/// The end of the long match in hand, and the cost from there.
///
/// Lanes cannot read different rows, so that cost is noted while its row is near. If the end is already out of sight
/// when the match first wins, a nearer position's cost stands in for it.
#[derive(Clone, Copy)]
struct Far {
    end: usize,
    cost: i32,
}

impl Far {
    const NONE: Far = Far { end: usize::MAX, cost: 0 };
}

/// What is known of the way on from some row: the costs of the next few, and the long match there.
type Horizon = ([i32; MAX_CUTS + 1], Far);

struct Solver<'a> {
    chunk: Chunk<'a>,
    best: &'a Best<'a>,
    literal_prices: &'a [u8],
    length_prices: [i32; MAX_MATCH + 1],
    cuts: usize,
}

impl<'a> Solver<'a> {
    fn new(chunk: Chunk<'a>, best: &'a Best, prices: &'a Prices, cuts: usize) -> Solver<'a> {
        let priced_as = |length| if length > cuts { typical_length(cuts, length_class(cuts, length)) } else { length };
        let length_prices = core::array::from_fn(|length| prices.length(priced_as(length.max(MIN_MATCH))).into());
        Solver { chunk, best, literal_prices: prices.literals(), length_prices, cuts }
    }

    fn choose(&self, steps: &mut [Row]) {
        let Shape { len, rows } = self.chunk.shape;
        let guess = (core::array::from_fn(|beyond| -(beyond as i32) * i32::from(GUESS_PER_BYTE)), Far::NONE);
        for part in 0..len.div_ceil(rows) {
            let (costs, far) =
                if part + 1 < LANES { self.solve(part + 1, &mut steps[..PREVIEW_ROWS], guess) } else { guess };
            self.solve(part, steps, (costs, Far { end: far.end.saturating_add(rows), ..far }));
        }
    }

    /// Solves as many of a part's rows as `steps` has, and returns what holds at the first.
    fn solve(&self, part: usize, steps: &mut [Row], (beyond, mut far): Horizon) -> Horizon {
        let (bytes, mut costs) = (&self.chunk.bytes[part * self.chunk.shape.rows..], [0; MAX_ROWS + MAX_CUTS + 1]);
        costs[steps.len()..][..beyond.len()].copy_from_slice(&beyond);
        let mut row = steps.len();
        while row > 0 {
            row -= 1;
            let (end, distance_price) = self.best.reach(part, row).unpack();
            let (end, distance_price) = (end as usize, distance_price as i32);
            let length = if end > row + MAX_MATCH { MAX_MATCH } else { end.saturating_sub(row) };
            // The longest step goes first, and so wins a tie. All matches pay for the same distance, which is added last.
            let (mut least, mut step, mut cut) = (i32::MAX, 0, length);
            if length > self.cuts {
                far = Far { end, cost: if end >= far.end { far.cost } else { costs[row + self.cuts + 1] } };
                (least, step, cut) = (self.length_prices[length] + far.cost, length, self.cuts);
            } else {
                far = Far::NONE;
            }
            while cut >= MIN_MATCH {
                let cost = self.length_prices[cut] + costs[row + cut];
                if cost < least {
                    (least, step) = (cost, cut);
                }
                cut -= 1;
            }
            let literal = self.literal_prices[bytes[row] as usize] as i32 + costs[row + 1];
            (costs[row], steps[row][part]) =
                if literal - distance_price < least { (literal, 1) } else { (least + distance_price, step as u16) };
        }
        (*costs.first_chunk().expect("it is longer"), far)
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u16x32};

    use super::*;
    use crate::lz77::parse::transpose;
    use crate::lz77::prices::MAX_SYMBOL_PRICE;
    use crate::tier::vector::{Table32, load, store};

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

    const NEVER: u16 = u16::MAX;

    /// The rows of `steps` first hold each byte's price as a literal, which the sweep replaces as it passes.
    #[inline(always)]
    pub(super) fn choose<S: Simd>(
        simd: S,
        chunk: Chunk,
        best: &Best,
        prices: &Prices,
        cuts: usize,
        steps: &mut [Row],
        costs: &mut [Row],
    ) {
        transpose::price_literals(simd, chunk.bytes, prices.literals(), steps);
        match cuts {
            6 => solve::<S, 6>(simd, prices, best, steps, costs),
            10 => solve::<S, 10>(simd, prices, best, steps, costs),
            _ => solve::<S, MAX_CUTS>(simd, prices, best, steps, costs),
        }
    }

    #[inline(always)]
    fn solve<S: Simd, const CUTS: usize>(simd: S, prices: &Prices, best: &Best, steps: &mut [Row], costs: &mut [Row]) {
        let rows = steps.len();
        let lengths = LengthPrices::<S, CUTS>::new(simd, prices);
        let mut preview = [[0; LANES]; PREVIEW_ROWS];
        preview.copy_from_slice(&steps[..PREVIEW_ROWS]);
        for (beyond, row) in (0..).zip(&mut costs[PREVIEW_ROWS..][..CUTS + 2]) {
            *row = [COST_AT_END - ((beyond * GUESS_PER_BYTE) << CHOICE_BITS); LANES];
        }
        let mut far = Fars { ends: [NEVER; LANES], costs: [0; LANES] };
        for (is_preview, steps) in [(true, &mut preview[..]), (false, steps)] {
            for lane in (0..LANES).step_by(S::u16s::LEN) {
                sweep(simd, &lengths, lane, best, steps, costs, &mut far);
            }
            if is_preview {
                continue_into_next_part(simd, rows, CUTS + 2, costs, &mut far);
            }
        }
    }

    /// The [`Far`] of each part.
    struct Fars {
        ends: Row,
        costs: Row,
    }

    /// Makes what holds at the start of each part hold at the `end` of the part before it, for so many `rows`.
    #[inline(always)]
    fn continue_into_next_part<S: Simd>(simd: S, end: usize, rows: usize, costs: &mut [Row], far: &mut Fars) {
        let first = u16x32::load_array_ref(simd, &costs[0]);
        for row in 0..rows {
            let relative = (u16x32::load_array_ref(simd, &costs[row]) + COST_AT_END).saturating_sub(first);
            let guess = costs[PREVIEW_ROWS + row][LANES - 1];
            relative.shift_elements_left::<1>(guess).store_array(&mut costs[end + row]);
        }
        let relative = (u16x32::load_array(simd, far.costs) + COST_AT_END).saturating_sub(first);
        far.costs = relative.shift_elements_left::<1>(0).to_array();
        far.ends =
            u16x32::load_array(simd, far.ends).saturating_add(end as u16).shift_elements_left::<1>(NEVER).to_array();
    }

    struct LengthPrices<S: Simd, const CUTS: usize> {
        /// By length, each with its choice.
        cut: [S::u16s; CUTS],
        /// By [`length_class`].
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
            let whole = core::array::from_fn(|i| prices.length(typical_length(CUTS, i)));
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
        fn new<const CUTS: usize>(
            (end, distance_price): (S::u16s, S::u16s),
            row: S::u16s,
            lengths: &LengthPrices<S, CUTS>,
        ) -> Self {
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
        best: &Best,
        steps: &mut [Row],
        costs: &mut [Row],
        far: &mut Fars,
    ) {
        let (rows, never) = (steps.len(), S::u16s::splat(simd, NEVER));
        let (reaches, costs) = (best.reaches(rows), &mut costs[..rows + CUTS + 2]);
        let mut next: S::u16s = load(simd, &costs[rows], lane);
        let (mut far_end, mut far_cost): (S::u16s, S::u16s) =
            (load(simd, &far.ends, lane), load(simd, &far.costs, lane));
        let mut row_number = S::u16s::splat(simd, rows as u16 - 1);
        let mut coming = Offer::new(reaches.unpack(simd, lane, rows - 1), row_number, lengths);
        for row in (0..rows).rev() {
            let (offer, ahead) = (coming, &costs[row..][..CUTS + 2]);
            row_number -= 1;
            coming = Offer::new(reaches.unpack(simd, lane, row.saturating_sub(1)), row_number, lengths);
            let length = offer.length.bitcast::<S::i16s>();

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
}
