//! The cheapest path through a piece's matches at given prices: a forward search, and a walk back along its choices.

#[cfg(vectors)]
mod kernel;

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::banded::Banded;
use super::matches::{GROUP, LongMatch, MAX_LONG, Matches};
use super::prices::Prices;
use super::step::{CHOICE_BITS, Choice, LITERAL, Step, choice};
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::tier::{self, dispatch};

/// The working memory of the search.
#[derive(Clone, Default)]
pub(crate) struct Parser {
    #[cfg(vectors)]
    memory: kernel::Memory,
    /// The last step of the cheapest path to each position, from the group in which the span starts.
    choices: Vec<[Choice; GROUP]>,
}

/// What a search is asked.
struct Task<'a> {
    matches: &'a Matches,
    /// The long matches, less those that end well before the span.
    long: &'a [LongMatch],
    span: Range<usize>,
    prices: &'a Prices,
    thorough: bool,
}

impl Parser {
    /// Appends the cheapest steps that cover `span` to `steps`. If `thorough`, a long match is tried from every
    /// position within it; otherwise only from those that are cheaper to reach than the next.
    pub(crate) fn parse(
        &mut self,
        matches: &Matches,
        span: Range<usize>,
        prices: &Prices,
        thorough: bool,
        steps: &mut Vec<Step>,
    ) {
        let groups = span.end / GROUP + 1 - span.start / GROUP;
        if self.choices.len() < groups {
            self.choices.resize(groups, [0; GROUP]);
        }
        let (choices, within) = (&mut self.choices[..groups], span.start % GROUP..=span.start % GROUP + span.len());
        let long = &matches.long[matches.long.partition_point(|long| long.start() + MAX_LONG < span.start)..];
        let task = Task { matches, long, span, prices, thorough };
        dispatch!(tier::best(),
            simd => kernel::search(simd, &task, &mut self.memory, choices),
            else search(&task, &mut choices.as_flattened_mut()[within.clone()]));
        trace(&choices.as_flattened()[within], &matches.bytes[task.span], steps);
    }
}

/// A price in eighths of a bit above a [`Choice`]. The prices of a step's parts add up, and a minimum picks the
/// cheapest step; on a tie the nearer match, then the shorter, and a literal last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(u64);

impl Offer {
    /// Dearer than any path, also if more is added.
    const NONE: Offer = Offer(1 << 62);

    fn new(price: u8, choice: Choice) -> Offer {
        Offer(u64::from(price) << CHOICE_BITS | u64::from(choice))
    }

    fn choice(self) -> Choice {
        (self.0 % (1 << CHOICE_BITS)) as Choice
    }

    fn price_alone(self) -> Offer {
        Offer(self.0 >> CHOICE_BITS << CHOICE_BITS)
    }

    #[inline(always)]
    fn lower_to_sum(&mut self, a: Offer, b: Offer, c: Offer) {
        let sum = a.0 + b.0 + c.0;
        self.0 = if sum < self.0 { sum } else { self.0 };
    }
}

/// Fills in the `choices` from the span's start to its end. Each position offers its steps to those ahead.
fn search(&Task { matches, mut long, ref span, prices, thorough }: &Task, choices: &mut [Choice]) {
    let by_distance = |distance: Banded| Offer::new(prices.distance(distance.slot()), choice(distance.slot(), 0));
    let mut by_length = [Offer::NONE; MAX_MATCH + 1];
    (MIN_MATCH..=MAX_MATCH).for_each(|length| by_length[length] = Offer::new(prices.length(length), choice(0, length)));
    // Where the next position is no dearer, it offers the same ends a byte shorter. Only these lengths can beat that.
    let is_bargain = |&length: &usize| length == GROUP + 1 || prices.length(length) < prices.length(length - 1);
    let bargains: Vec<usize> = (GROUP + 1..=MAX_MATCH).filter(is_bargain).collect();

    let mut arrivals = vec![Offer::NONE; span.len() + 1];
    // By end, the cheapest distance of the long matches that have started; and the furthest such end.
    let (mut long_distances, mut reach) = (arrivals.clone(), 0);
    arrivals[0] = Offer(0);
    for (at, position) in span.clone().enumerate() {
        let cost = arrivals[at].price_alone();
        arrivals[at + 1].lower_to_sum(
            cost,
            Offer::new(prices.symbol(matches.bytes[position].into()), LITERAL),
            Offer(0),
        );
        for length in MIN_MATCH..GROUP.min(span.end - position) + 1 {
            match matches.nearest_short(position, position + length) {
                Banded::NONE => break,
                distance => arrivals[at + length].lower_to_sum(cost, by_length[length], by_distance(distance)),
            }
        }

        while let Some(started) = long.first().filter(|long| long.start() <= position) {
            let (end, offer) = (started.end().clamp(position, span.end) - span.start, by_distance(started.distance()));
            long_distances[at..=end].iter_mut().for_each(|cheapest| *cheapest = offer.min(*cheapest));
            (long, reach) = (&long[1..], reach.max(end));
        }
        let longest = reach.saturating_sub(at).min(MAX_MATCH);
        let is_cheaper_than_next = cost < arrivals[at + 1].price_alone();
        let mut offer = |length: usize| {
            arrivals[at + length].lower_to_sum(cost, by_length[length], long_distances[at + length]);
        };
        if is_cheaper_than_next {
            (GROUP + 1..longest + 1).for_each(offer);
        } else if thorough {
            bargains.iter().take_while(|&&length| length <= longest).for_each(|&length| offer(length));
        }
    }
    choices.iter_mut().zip(arrivals).for_each(|(choice, arrival)| *choice = arrival.choice());
}

/// Walks back from the last of `choices` to the first.
#[inline(never)]
fn trace(choices: &[Choice], bytes: &[u8], steps: &mut Vec<Step>) {
    let (first, mut position) = (steps.len(), bytes.len());
    while position > 0 {
        let step = Step::new(choices[position], bytes[position - 1]);
        steps.push(step);
        position -= step.length();
    }
    steps[first..].reverse();
}
