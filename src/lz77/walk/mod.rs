//! The matcher whose work follows the tokens: link, explore, choose. The lowest levels only skim.
//!
//! Linking is all that it does for every byte. It suits long matches, short messages and little memory, since its
//! tables grow with the input and never beyond the window.

mod chains;
mod choose;
mod explore;
mod skim;
mod spot;
#[cfg(test)]
mod tests;

use core::ops::Range;

use super::compare::{Plain, equal_ahead};
use super::prices::Prices;
use super::token::Tokens;
use super::window::{MARGIN, Text};
use crate::buffer::Buffer;
use crate::format::symbols::{MAX_MATCH, MIN_MATCH, WINDOW};
use crate::tier::{Tier, dispatch};
use chains::{Chains, MOST_HEAD_BITS, Place, Sizes, place_of, word};
use choose::Chooser;
pub(crate) use explore::Depth;
use explore::{Explorer, Gains, Lane};

use skim::Skimmer;

const LANES: usize = 4;
/// Each lane starts in the middle of some match, which costs a little. There must be so many steps to gain by.
const STEPS_FOR_LANES: usize = 200;
/// In so short a text, matches of three bytes are near enough to pay, and too few to crowd a chain.
const FEW_LINKS: usize = 2048;
/// Literals that take fewer bits than this are better than any match.
const CHEAPEST_MATCH_BITS: usize = 10;

/// A match, as indexes of the text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Find {
    start: u16,
    end: u16,
    distance: u16,
}

/// Where the walker looks for matches.
#[derive(Clone, Copy)]
pub(crate) enum Route {
    /// Along the chains. Those on the long key are used only where the short one is crowded.
    Chains(Depth),
    /// At the last places of two keys, of those at which it has stopped before.
    Stops,
    /// Only at the byte before.
    Runs,
    Nowhere,
}

impl Route {
    /// Along so many links of the short key alone.
    pub(super) fn short(links: u8) -> Route {
        Route::Chains(Depth { short: links, long: 0, far: links.div_ceil(3) })
    }
}

/// A chunk to walk, and what is known about its data.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub(super) text: Text<'a>,
    /// The indexes that the tokens must cover.
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) costs: Costs<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Costs<'a> {
    pub(super) prices: &'a Prices,
    /// About how many bits a byte takes, and a literal.
    pub(super) byte_bits: usize,
    pub(super) literal_bits: usize,
}

#[derive(Clone)]
pub(super) struct Walker {
    max_distance: usize,
    /// The short chains grow no larger.
    most: Sizes,
    short: Chains,
    long: Chains,
    gains: Gains,
    skimmer: Skimmer,
    is_crowded: bool,
    finds: Buffer<Find>,
    /// How many bytes the last chunk had for each of its finds.
    stride: usize,
    /// The distance of the last matches, if they were as long as can be.
    period: Option<usize>,
}

/// There is room for a find in every so many bytes. A lane that needs more leaves its last bytes as literals.
const fn finds_room(len: usize) -> usize {
    len / MIN_MATCH + LANES
}

impl Walker {
    pub(super) fn new(max_distance: usize) -> Walker {
        Walker {
            max_distance,
            most: Sizes { heads: 1 << MOST_HEAD_BITS, links: WINDOW },
            short: Chains::default(),
            long: Chains::default(),
            gains: Gains::new(1),
            skimmer: Skimmer::default(),
            is_crowded: false,
            finds: Buffer::default(),
            stride: 0,
            period: None,
        }
    }

    /// One that allocates nothing later, for chunks of at most half the distance and no long chains.
    pub(super) fn bounded(max_distance: usize, chunk: usize, heads: usize) -> Walker {
        let most = Sizes { heads: heads.min(2 * max_distance).min(1 << MOST_HEAD_BITS), links: max_distance };
        let (short, finds) = (Chains::with_room(most), Buffer::with_capacity(finds_room(chunk)));
        Walker { most, short, finds, ..Walker::new(max_distance) }
    }

    pub(super) fn restart(&mut self) {
        self.short.clear();
        self.long.clear();
        self.skimmer.clear();
        (self.is_crowded, self.stride, self.period) = (false, 0, None);
    }

    /// Appends the stretch's tokens, and returns the index at which they end.
    pub(super) fn walk(&mut self, tier: Tier, route: Route, stretch: Stretch, tokens: &mut Tokens) -> usize {
        let Stretch { text, start, end, costs: Costs { prices, literal_bits, .. } } = stretch;
        // The very first byte has nothing to match.
        let (range, slack) = (start.max(MARGIN + 1)..end, CHEAPEST_MATCH_BITS / literal_bits);
        self.finds.lengthen(finds_room(end - text.cursor), &[finds_room(256), finds_room(2048), finds_room(8192)]);
        let mut found = [const { 0..0 }; LANES];
        match (self.repeat(text, range.clone()), route) {
            (Some(count), _) => found[0].end = count,
            (None, Route::Nowhere) => {}
            (None, Route::Runs) => found[0].end = runs(text, range, &mut self.finds),
            (None, Route::Stops) => {
                let (skimmer, finds, reach) = (&mut self.skimmer, &mut self.finds[..], (text, self.max_distance));
                found[0].end = dispatch!(tier,
                    simd => skimmer.skim(super::compare::Vectors(simd), reach, range, finds),
                    else skimmer.skim(Plain, reach, range, finds));
            }
            (None, Route::Chains(depth)) => found = self.explore(tier, depth, stretch, range, slack),
        }
        let chooser = Chooser { bytes: text.bytes, prices, slack, start };
        let (finds, count) = (&mut self.finds[..], 1 + found.iter().map(Range::len).sum::<usize>());
        // The skimmer's finds can do without, unless they are so few that weighing them costs nothing.
        let is_hurried = matches!(route, Route::Stops) && 64 * count > end - text.cursor;
        let chosen = if is_hurried { found[0].end } else { dispatch!(tier, chooser.choose(finds, found)) };
        self.stride = (end - text.cursor) / count;
        self.period = match self.finds[..chosen] {
            [.., a, b] if a.distance == b.distance && usize::from(b.end - a.start) == 2 * MAX_MATCH => {
                Some(b.distance.into())
            }
            _ => None,
        };
        dispatch!(tier, choose::append(text.bytes, start..end, &self.finds[..chosen], tokens))
    }

    /// A chunk that only continues the last matches needs no search. Returns how many finds it has.
    fn repeat(&mut self, text: Text, range: Range<usize>) -> Option<usize> {
        let (distance, count) = (self.period?, range.len().div_ceil(MAX_MATCH));
        let len = count * MAX_MATCH;
        if range.start + len > text.end
            || text.bytes[range.start..][..len] != text.bytes[range.start - distance..][..len]
        {
            return None;
        }
        for (find, start) in self.finds.iter_mut().zip(range.clone().step_by(MAX_MATCH)) {
            *find = Find { start: start as u16, end: (start + MAX_MATCH) as u16, distance: distance as u16 };
        }
        // Its last period holds every key that it has.
        let last_period = range.end.saturating_sub(distance + MAX_MATCH);
        self.short.skip_to(text, last_period);
        self.long.skip_to(text, last_period);
        Some(count)
    }

    /// Returns where each lane's finds are.
    fn explore(
        &mut self,
        tier: Tier,
        mut depth: Depth,
        stretch: Stretch,
        range: Range<usize>,
        slack: usize,
    ) -> [Range<usize>; LANES] {
        let (text, sizes) = (stretch.text, self.sizes(stretch));
        if self.gains.byte_bits != stretch.costs.byte_bits {
            self.gains = Gains::new(stretch.costs.byte_bits);
        }
        self.short.enter(text, range.end, if sizes.links <= FEW_LINKS { 3 } else { 4 }, sizes);
        self.is_crowded = depth.long > 0 && self.finds_crowding(text, range.clone());
        if self.is_crowded {
            self.long.enter(text, range.end, 16, Sizes { heads: sizes.heads / 2, ..sizes });
            depth = depth.if_crowded(self.stride);
        } else {
            depth.long = 0;
        }
        let short = self.short.links();
        let long = if self.is_crowded { self.long.links() } else { short };
        let (max_distance, gains) = (self.max_distance, &self.gains);

        let used = if range.len() / self.stride.max(MIN_MATCH) >= STEPS_FOR_LANES { LANES } else { 1 };
        let (part, room) = (range.len().div_ceil(used), finds_room(range.len()) / used);
        let mut lanes: [Lane; LANES] = core::array::from_fn(|nth| {
            let start = range.start + nth * part;
            Lane::new(start..range.end.min(start + part), nth * room..(nth + 1) * room)
        });
        let (open, finds) = (&mut lanes[..used], &mut self.finds[..]);
        dispatch!(tier,
            simd => Explorer { ruler: super::compare::Vectors(simd), text, max_distance, depth, short, long, gains, slack }.explore(open, finds),
            else Explorer { ruler: Plain, text, max_distance, depth, short, long, gains, slack }.explore(open, finds));
        lanes.map(|lane| lane.found)
    }

    /// Tables for all the text, in steps of four so that little is linked twice.
    #[inline(always)]
    fn sizes(&self, Stretch { text, end, .. }: Stretch) -> Sizes {
        let for_text = 2 << ((text.end - MARGIN).max(64).next_power_of_two().ilog2() & !1);
        let of_use = self.max_distance.max((2 * (end - text.cursor)).next_power_of_two());
        let links = self.most.links.min(of_use).min(for_text);
        Sizes { heads: self.most.heads.min(2 * links), links }
    }

    /// Whether so many links are short that a few of them see only the last few lines.
    fn finds_crowding(&self, text: Text, range: Range<usize>) -> bool {
        const SAMPLES: usize = 64;
        const NEAR: Place = 24;
        let (links, step) = (self.short.links(), (range.len() / SAMPLES) | 1);
        let is_near = |&at: &usize| {
            let place = place_of(text, at);
            // In a long run, the long key is as crowded.
            let is_in_run = || text.bytes[at - 8..at + 8] == text.bytes[at - 9..at + 7];
            (1..=NEAR).contains(&place.wrapping_sub(links.previous(place))) && !is_in_run()
        };
        100 * range.step_by(step).filter(is_near).count() >= SAMPLES * if self.is_crowded { 30 } else { 45 }
    }
}

/// Finds the runs of one byte, and returns how many there are.
fn runs(text: Text, range: Range<usize>, finds: &mut [Find]) -> usize {
    let (bytes, mut at, mut count) = (text.bytes, range.start, 0);
    while at < range.end {
        let four = word(bytes, at - 1);
        if four != four.rotate_left(8) {
            at += 1;
            continue;
        }
        let len = equal_ahead(bytes, at, at - 1, MAX_MATCH.min(text.end - at));
        finds[count] = Find { start: at as u16, end: (at + len) as u16, distance: 1 };
        (at, count) = (at + len, count + 1);
    }
    count
}
