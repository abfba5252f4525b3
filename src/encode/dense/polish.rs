//! Trades a few bits of data for a shorter header.
//!
//! The code that is optimal for a block's symbols is seldom the best once its own description is counted: rare
//! symbols can share a length, or an unused one can take a codeword, so that the header's runs grow. One search
//! along the header picks every length and repeat together. In it a length costs what its symbols' data would, plus
//! a rent for the share of the code space that it takes.

use alloc::vec::Vec;

use crate::encode::code::BlockCode;
use crate::encode::header::{Header, Item, Repeat};
use crate::format::symbols::{END_OF_BLOCK, MAX_PRECODE_BITS};
use crate::lz77::{Counts, DISTANCES};
use crate::tier::{self, dispatch};

/// A cost in eighths of a bit above the [`Item`] that ends there, so one minimum picks both.
type Cost = u32;
const BIT: Cost = 8 << Item::BITS;
const ITEM_MASK: Cost = Item::MAX as Cost;
/// Dearer than any header. Eight of these can be added up.
const NEVER: Cost = 1 << 28;

/// Counts are multiplied by this, so that a made-up one can lie between two real ones.
const FINE: f32 = 4.0;
/// A symbol that occurs less often is given a count in the middle of those that get its length.
const RARE: u32 = 12;

/// The rents to try, as multiples of the one at which an ideal code would just fill the space.
const RENTS: [f32; 7] = [1.0, 0.88, 1.14, 0.94, 1.07, 0.77, 1.3];

/// The working memory of the search. A row has a lane for each code length.
#[derive(Clone, Default)]
pub(super) struct Polisher {
    /// What each listed symbol costs outside the header.
    charges: Vec<[Cost; 16]>,
    /// The least cost of the first so many symbols, by the length of the last.
    costs: Vec<[Cost; 16]>,
    /// The least of each row of `costs`, without its item.
    least: Vec<Cost>,
    /// The cheapest way through: each item and the length that it stands for, last first.
    path: Vec<(Item, u8)>,
}

impl Polisher {
    /// The code with the fewest bits of header and data that `attempts` find.
    pub(super) fn polish(&mut self, counts: &Counts, attempts: usize) -> BlockCode {
        let mut best = BlockCode::optimal(counts);
        let mut with_end = counts.clone();
        with_end.0[END_OF_BLOCK] = 1;
        for rent in RENTS.into_iter().take(attempts) {
            let smoothed = self.smooth(&with_end, &best, rent);
            let trial = self.with_shortest_header(&smoothed);
            if trial.block_bits(counts) < best.block_bits(counts) {
                best = trial;
            }
        }
        best
    }

    /// A complete code near the lengths that are cheapest at this rent and in `code`'s precode.
    ///
    /// Those lengths need not fill the code space, so they are turned into counts that ask for them, and the
    /// frequent symbols, which keep their own counts, take up the slack.
    fn smooth(&mut self, counts: &Counts, code: &BlockCode, rent: f32) -> BlockCode {
        let rents = [&counts.0[..DISTANCES], &counts.0[DISTANCES..]]
            .map(|counts| counts.iter().sum::<u32>() as f32 * rent * core::f32::consts::LOG2_E);
        let rent_of = |symbol| rents[usize::from(symbol >= DISTANCES)];
        let listing = code.listing();
        self.charges.clear();
        let tier = tier::best();
        self.charges.extend(listing.symbols().map(|symbol| {
            let (count, rent) = (counts.0[symbol], rent_of(symbol));
            dispatch!(tier, simd => kernel::charges(simd, count, rent), else charges(count, rent))
        }));
        self.search(&code.precode());

        let mut wishes = Counts::ZERO;
        let lengths =
            self.path.iter().rev().flat_map(|&(item, length)| core::iter::repeat_n(length, Repeat::run(item)));
        for (symbol, length) in listing.symbols().zip(lengths).filter(|&(_, length)| length > 0) {
            // This length is the cheapest for the counts from half of this up to this.
            let most = rent_of(symbol) / (1 << length) as f32;
            let count = counts.0[symbol];
            let wish = if count < RARE {
                most * core::f32::consts::FRAC_1_SQRT_2
            } else {
                (count as f32).clamp(most / 2.0, most)
            };
            wishes.0[symbol] = ((wish * FINE) as u32).max(1);
        }
        BlockCode::optimal(&wishes)
    }

    /// `code` with the repeats that are cheapest in its present precode, and the precode that is best for those.
    fn with_shortest_header(&mut self, code: &BlockCode) -> BlockCode {
        let listing = code.listing();
        self.charges.clear();
        self.charges.extend(listing.lengths().iter().map(|&length| {
            let mut charges = [NEVER; 16];
            charges[usize::from(length)] = 0;
            charges
        }));
        self.search(&code.precode());
        BlockCode::with_header(code.lengths, Header::of_items(&listing, self.path.iter().rev().map(|&(item, _)| item)))
    }

    /// Finds the cheapest `path` for the `charges`.
    fn search(&mut self, precode: &[u8; 32]) {
        let prices = precode.map(|bits| BIT * Cost::from(if bits == 0 { MAX_PRECODE_BITS + 1 } else { bits }));
        self.costs.resize(self.charges.len() + 1, [NEVER; 16]);
        self.least.resize(self.charges.len() + 1, 0);
        dispatch!(tier::best(), simd => kernel::fill_costs(simd, self, &prices), else self.fill_costs(&prices));
        self.path.clear();
        let (mut end, mut repeated) = (self.charges.len(), None);
        while end > 0 {
            let cheapest = || self.costs[end].iter().position(|cost| cost & !ITEM_MASK == self.least[end]);
            let length = repeated.or_else(cheapest).expect("the least is one of them");
            let item = self.costs[end][length] as Item;
            self.path.push((item, length as u8));
            repeated = Repeat::PREVIOUS.has(item).then_some(length);
            end -= Repeat::run(item);
        }
    }

    fn fill_costs(&mut self, prices: &[Cost; 32]) {
        let mut zeros = 0;
        for end in 1..=self.charges.len() {
            for length in 0..16 {
                let mut charged = self.charges[end - 1][length];
                let mut cost = NEVER.min(self.least[end - 1] + charged + prices[length] + length as Cost);
                for run in 2..Repeat::PREVIOUS.longest().min(end) + 1 {
                    charged += self.charges[end - run][length];
                    if run >= Repeat::PREVIOUS.shortest {
                        let before = self.costs[end - run][length] & !ITEM_MASK;
                        cost = cost.min(before + charged + repeat_price(prices, Repeat::PREVIOUS, run));
                    }
                }
                self.costs[end][length] = cost;
            }
            zeros = if self.charges[end - 1][0] == 0 { zeros + 1 } else { 0 };
            self.costs[end][0] = self.costs[end][0].min(self.cost_by_zeros(prices, end, zeros));
            self.least[end] = self.costs[end].into_iter().fold(NEVER, Cost::min) & !ITEM_MASK;
        }
    }

    /// The least cost up to `end` with a repeat of zeros last, which the last `zeros` symbols can be part of.
    #[inline(always)]
    fn cost_by_zeros(&self, prices: &[Cost; 32], end: usize, zeros: usize) -> Cost {
        let mut by_zeros = NEVER;
        for repeat in [Repeat::FEW_ZEROS, Repeat::MANY_ZEROS] {
            // Fewer symbols cost less, unless they leave a repeat too short.
            let longest = repeat.longest().min(zeros);
            for run in repeat.shortest.max(longest.saturating_sub(2))..longest + 1 {
                by_zeros = by_zeros.min(self.least[end - run] + repeat_price(prices, repeat, run));
            }
        }
        by_zeros
    }
}

#[inline(always)]
fn repeat_price(prices: &[Cost; 32], repeat: Repeat, run: usize) -> Cost {
    prices[repeat.symbol] + BIT * Cost::from(repeat.extra_bits) + Cost::from(repeat.item(run))
}

/// The share of the code space that a codeword of each length takes.
const SHARES: [f32; 16] = {
    let (mut shares, mut length) = ([0.0; 16], 1);
    while length < 16 {
        shares[length] = 1.0 / (1 << length) as f32;
        length += 1;
    }
    shares
};

/// What a symbol's data and rent come to at each length, above what they do at the best one.
fn charges(count: u32, rent: f32) -> [Cost; 16] {
    let mut bits: [f32; 16] = core::array::from_fn(|length| length as f32 * count as f32 + SHARES[length] * rent);
    bits[0] = if count == 0 { 0.0 } else { f32::MAX };
    let least = bits.into_iter().fold(f32::MAX, f32::min);
    bits.map(|bits| (((bits - least) * 8.0).min((NEVER >> Item::BITS) as f32) as Cost) << Item::BITS)
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

    use super::*;

    #[inline(always)]
    pub(super) fn fill_costs<S: Simd>(simd: S, search: &mut Polisher, prices: &[Cost; 32]) {
        let lengths = u32x16::from_fn(simd, |length| length as u32);
        let singles = u32x16::from_slice(simd, &prices[..16]) + lengths;
        let mut zeros = 0;
        for end in 1..=search.charges.len() {
            let mut charged = u32x16::load_array_ref(simd, &search.charges[end - 1]);
            let mut costs = charged + singles + search.least[end - 1];
            for run in 2..=Repeat::PREVIOUS.longest().min(end) {
                charged += u32x16::load_array_ref(simd, &search.charges[end - run]);
                if run >= Repeat::PREVIOUS.shortest {
                    let before = u32x16::load_array_ref(simd, &search.costs[end - run]) & !ITEM_MASK;
                    costs = costs.min(before + charged + repeat_price(prices, Repeat::PREVIOUS, run));
                }
            }
            zeros = if search.charges[end - 1][0] == 0 { zeros + 1 } else { 0 };
            let by_zeros = search.cost_by_zeros(prices, end, zeros);
            costs = costs.min(lengths.simd_eq(0).select(u32x16::splat(simd, by_zeros), u32x16::splat(simd, NEVER)));
            costs.store_array(&mut search.costs[end]);
            search.least[end] = costs.reduce_min() & !ITEM_MASK;
        }
    }

    #[inline(always)]
    pub(super) fn charges<S: Simd>(simd: S, count: u32, rent: f32) -> [Cost; 16] {
        let lengths = f32x16::from_fn(simd, |length| length as f32);
        let no_codeword = f32x16::splat(simd, if count == 0 { 0.0 } else { f32::MAX });
        let bits =
            lengths.simd_eq(0.0).select(no_codeword, lengths * count as f32 + f32x16::load_array(simd, SHARES) * rent);
        let eighths = ((bits - bits.reduce_min()) * 8.0).min((NEVER >> Item::BITS) as f32);
        (eighths.to_int::<i32x16<S>>().cast_unsigned() << Item::BITS).to_array()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tier::same_as_twin;

    #[test]
    fn the_search_is_the_same_on_every_tier() {
        for (counts, rent) in Counts::varied(100).zip(RENTS.into_iter().cycle()) {
            same_as_twin(|_| {
                let mut polisher = Polisher::default();
                polisher.smooth(&counts, &BlockCode::optimal(&counts), rent);
                (polisher.charges, polisher.costs, polisher.least)
            });
        }
    }
}
