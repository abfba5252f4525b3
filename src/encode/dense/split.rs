//! Where to end blocks, given a path through a piece.

use alloc::vec::Vec;
use core::ops::Range;

use super::effort::Splitting;
use super::tally::Tally;
use crate::lz77::dense::{Prices, Step, entropy_bits};

/// Cuts are first sought between *grains*, which are runs of at least this many steps.
const MIN_GRAIN: usize = 96;

/// Guesses at a header: bits for a block, and for each symbol that it uses. The first is typical. The second is
/// too low, so that it proposes more cuts.
const HEADER_GUESSES: [(u64, f32); 2] = [(150, 2.0), (50, 1.0)];

/// The working memory of the search.
#[derive(Clone, Default)]
pub(super) struct Splitter {
    grain: usize,
    /// The tally of the steps before each grain, and then of them all.
    running: Vec<Tally>,
}

impl Splitter {
    /// Cuts `steps` into blocks, and returns the steps and the tally of each.
    ///
    /// Estimates propose cuts beside `known_cuts`, and exact sizes choose among them.
    pub(super) fn split(
        &mut self,
        steps: &[Step],
        known_cuts: impl Iterator<Item = usize>,
        splitting: Splitting,
    ) -> Vec<(Range<usize>, Tally)> {
        self.count_grains(steps, splitting.places);
        let mut cuts = Vec::new();
        known_cuts.for_each(|cut| add_cut(&mut cuts, cut));
        for &(block_bits, symbol_bits) in &HEADER_GUESSES[..1 + usize::from(splitting.finely)] {
            for cut in self.shifted(steps, self.estimated_cuts(steps.len(), block_bits, symbol_bits)) {
                add_cut(&mut cuts, cut);
            }
        }
        let mut cuts = self.exact_cuts(steps, cuts);
        if splitting.finely {
            for cut in self.shifted(steps, cuts.clone()) {
                add_cut(&mut cuts, cut);
            }
            cuts = self.exact_cuts(steps, cuts);
        }
        cuts.windows(2).map(|cut| (cut[0]..cut[1], self.tally(steps, cut[0]..cut[1]))).collect()
    }

    fn count_grains(&mut self, steps: &[Step], most: usize) {
        self.grain = steps.len().div_ceil(most).max(MIN_GRAIN);
        self.running.clear();
        let mut tally = Tally::EMPTY;
        for grain in steps.chunks(self.grain) {
            self.running.push(tally.clone());
            tally.add(grain);
        }
        self.running.push(tally);
    }

    /// The cuts between grains, and at both ends, that give the least estimated size.
    fn estimated_cuts(&self, steps: usize, block_bits: u64, symbol_bits: f32) -> Vec<usize> {
        let slack = block_bits + (150.0 * symbol_bits) as u64;
        let (grains, _) = cheapest_path(self.running.len(), slack, usize::MAX, |start, end| {
            let (before, after) = (&self.running[start].counts, &self.running[end].counts);
            block_bits + u64::from(entropy_bits(before, after, symbol_bits))
        });
        grains.iter().map(|grain| steps.min(grain * self.grain)).collect()
    }

    /// Those of `cuts` that give the least size by exact count.
    fn exact_cuts(&self, steps: &[Step], cuts: Vec<usize>) -> Vec<usize> {
        const LARGE_HEADER_BITS: u64 = 600;
        const MAX_STARTS: usize = 8;
        if cuts.len() <= 2 {
            return cuts;
        }
        let before: Vec<_> = cuts.iter().map(|&cut| self.tally_before(steps, cut)).collect();
        let bits = |start: usize, end: usize| before[end].without(&before[start]).least_bits();
        let (kept, total) = cheapest_path(cuts.len(), LARGE_HEADER_BITS, MAX_STARTS, bits);
        // So a piece is never larger than it is stored, which the size bound relies on.
        if total >= bits(0, cuts.len() - 1) {
            return alloc::vec![0, steps.len()];
        }
        kept.iter().map(|&index| cuts[index]).collect()
    }

    fn shifted(&self, steps: &[Step], mut cuts: Vec<usize>) -> Vec<usize> {
        for index in 1..cuts.len() - 1 {
            cuts[index] = self.best_place(steps, cuts[index - 1], cuts[index], cuts[index + 1]);
        }
        cuts
    }

    /// Moves `cut` to the nearby step up to which the left block's prices are the most favourable.
    fn best_place(&self, steps: &[Step], start: usize, cut: usize, end: usize) -> usize {
        let prices = |side| Prices::from_counts(&self.tally(steps, side).counts);
        let (left_prices, right_prices) = (prices(start..cut), prices(cut..end));
        let reach = 2 * self.grain;
        let first = cut.saturating_sub(reach).max(start + 1);
        let (mut lead, mut best) = (0, (0, first));
        for (place, step) in (first + 1..end.min(cut + reach)).zip(&steps[first..]) {
            for symbol in step.symbols() {
                lead += i32::from(left_prices.symbol(symbol)) - i32::from(right_prices.symbol(symbol));
            }
            best = best.min((lead, place));
        }
        best.1
    }

    fn tally(&self, steps: &[Step], range: Range<usize>) -> Tally {
        self.tally_before(steps, range.end).without(&self.tally_before(steps, range.start))
    }

    fn tally_before(&self, steps: &[Step], end: usize) -> Tally {
        let mut tally = self.running[end / self.grain].clone();
        tally.add(&steps[end - end % self.grain..end]);
        tally
    }
}

/// Keeps `cuts` in order, and each of them once.
fn add_cut(cuts: &mut Vec<usize>, cut: usize) {
    if let Err(place) = cuts.binary_search(&cut) {
        cuts.insert(place, cut);
    }
}

/// The way from the first of `points` to the last that costs the fewest `bits`, and those bits.
///
/// A block that trails by more than a header can never catch up with a new one, so starts that are `slack` behind
/// are given up. Only the `max_starts` best are kept.
fn cheapest_path(
    points: usize,
    slack: u64,
    max_starts: usize,
    bits: impl Fn(usize, usize) -> u64,
) -> (Vec<usize>, u64) {
    // For each end, the least bits up to it and the start of the last block then.
    let (mut best, mut starts) = (alloc::vec![(0, 0)], Vec::new());
    for end in 1..points {
        starts.push((0, end - 1));
        for (total, start) in &mut starts {
            *total = best[*start].0 + bits(*start, end);
        }
        best.push(*starts.iter().min().expect("one was just added"));
        starts.retain(|&(total, _)| total <= best[end].0 + slack);
        if starts.len() > max_starts {
            starts.sort_unstable();
            starts.truncate(max_starts);
        }
    }
    let mut path: Vec<_> = core::iter::successors(Some(points - 1), |&end| (end > 0).then_some(best[end].1)).collect();
    path.reverse();
    (path, best[points - 1].0)
}
