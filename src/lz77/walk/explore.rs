//! Finds matches by searching only where the last one ended.
//!
//! A search follows two chains. One is that of the key that starts there. The other is that of the key that
//! straddles the end, since any match that is longer than the last one must hold that key. Matches are measured
//! backward too, so a later search mends what an earlier one missed, and a few links do the work of a hundred.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::Find;
use super::chains::{Links, Place, word};
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::lz77::compare::{GLANCE, Ruler};
use crate::lz77::window::{MARGIN, Text};

/// How many links a search follows in each chain.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    pub(crate) short: u8,
    pub(crate) long: u8,
    /// In a second search, where the first has found a match that is longer than a glance. Such matches are few for
    /// their bytes, so there is time to measure each rival to its end.
    pub(crate) far: u8,
}

impl Depth {
    /// On the short key alone.
    pub(crate) fn short(short: u8) -> Depth {
        Depth { short, long: 0, far: short.min(4) }
    }
}

pub(super) struct Explorer<'a, R> {
    pub(super) ruler: R,
    pub(super) text: Text<'a>,
    pub(super) max_distance: usize,
    pub(super) depth: Depth,
    pub(super) short: Links<'a>,
    pub(super) long: Links<'a>,
    pub(super) gains: &'a Gains,
    /// So many literals cost less than a match.
    pub(super) slack: usize,
}

/// One walk through a part of a chunk.
#[derive(Clone)]
pub(super) struct Lane {
    /// What is still to be searched.
    ahead: Range<usize>,
    /// A match that reaches back this far makes the last one needless.
    replaces: usize,
    /// The outcome of the search at the start of `ahead`.
    sighting: Sighting,
    /// Where the lane's finds are, and the end of the room for them.
    pub(super) found: Range<usize>,
    full: usize,
}

impl Lane {
    pub(super) fn new(ahead: Range<usize>, room: Range<usize>) -> Lane {
        Lane {
            ahead,
            replaces: usize::MAX,
            sighting: Sighting::default(),
            found: room.start..room.start,
            full: room.end,
        }
    }

    #[inline(always)]
    fn is_open(&self) -> bool {
        self.ahead.start < self.ahead.end && self.found.end < self.full
    }
}

/// The best candidate of a search, and how far it matches within a glance.
#[derive(Clone, Copy, Default)]
struct Sighting {
    rank: Rank,
    ahead: u32,
    behind: u32,
}

/// The bits that a candidate saves, then in the low half its distance less one.
type Rank = u32;

/// About what a match costs, apart from the extra bits of its distance.
const MATCH_BITS: usize = 16;
/// Every candidate that is of any use ranks above this.
const USEFUL: Rank = 64 << 16;

/// A candidate's [`Rank`] apart from its distance, by how many bytes it matches ahead, and by whether it replaces
/// the last find.
#[derive(Clone)]
pub(super) struct Gains {
    by_length: [[Rank; 2]; GLANCE + 1],
    /// About how many bits a byte of the data takes.
    pub(super) byte_bits: usize,
}

impl Gains {
    pub(super) fn new(byte_bits: usize) -> Gains {
        let gain =
            |len, least, saved| if len < least { 0 } else { USEFUL + (((len * byte_bits + saved) as Rank) << 16) };
        Gains { by_length: core::array::from_fn(|len| [gain(len, MIN_MATCH, 0), gain(len, 1, MATCH_BITS)]), byte_bits }
    }
}

/// The nearer, the fewer extra bits.
#[inline(always)]
fn nearness(offset: usize) -> Rank {
    (offset as u32).leading_zeros() << 16 | offset as Rank
}

/// The lesser of the two, never by a branch.
#[inline(always)]
fn at_most(offset: usize, most: usize) -> usize {
    select_unpredictable(offset < most, offset, most)
}

/// A place to search at, with all that a match there can come from.
#[derive(Clone, Copy)]
struct Spot<'a> {
    /// A glance, then the history, then a glance from the place on.
    bytes: &'a [u8],
    /// The greatest distance less one.
    most: usize,
    place: Place,
    replaces: usize,
}

impl Spot<'_> {
    /// The distance less one from the key that starts so many bytes `back` to an `earlier` one. If that is too far,
    /// it is some other distance, which will fail to match.
    #[inline(always)]
    fn offset(self, back: Place, earlier: Place) -> usize {
        at_most(self.place.wrapping_sub(back + 1).wrapping_sub(earlier).into(), self.most)
    }

    /// The glances before and after the place, and the same for a candidate.
    #[inline(always)]
    fn glances(&self, offset: usize) -> (&[u8], &[u8]) {
        (&self.bytes[self.most + 1..][..2 * GLANCE], &self.bytes[self.most - offset..][..2 * GLANCE])
    }
}

impl<R: Ruler> Explorer<'_, R> {
    /// Takes a step in each lane in turn. A step acts on the search that the lane's last step began, so its
    /// branches are settled at once, and one that was mispredicted does not undo the other lanes' searches.
    #[inline(always)]
    pub(super) fn explore(&self, lanes: &mut [Lane], finds: &mut [Find]) {
        let mut is_open = true;
        for lane in &mut *lanes {
            lane.ahead.start -= 1;
        }
        while is_open {
            is_open = false;
            for lane in &mut *lanes {
                if lane.is_open() {
                    self.advance(lane, finds);
                    lane.sighting = self.look(lane.ahead.start, lane.replaces);
                    is_open = true;
                }
            }
        }
    }

    #[inline(always)]
    fn look(&self, at: usize, replaces: usize) -> Sighting {
        let spot = self.spot(at as u16 as usize, replaces);
        let rank = self.search(spot, self.short, self.depth.short).max(self.search(spot, self.long, self.depth.long));
        let (here, there) = spot.glances(at_most(rank as u16 as usize, spot.most));
        let (ahead, behind) = (self.ruler.ahead(here, there, GLANCE), self.ruler.behind(here, there, GLANCE));
        Sighting { rank, ahead: ahead as u32, behind: behind as u32 }
    }

    /// Moves past the lane's sighting, and notes it if it is a match.
    #[inline(always)]
    fn advance(&self, lane: &mut Lane, finds: &mut [Find]) {
        let (bytes, at, Sighting { rank, ahead, behind }) =
            (self.text.bytes, lane.ahead.start as u16 as usize, lane.sighting);
        if rank < USEFUL {
            (lane.ahead.start, lane.replaces) = (self.next_repeat(at + 1..lane.ahead.end), usize::MAX);
            return;
        }
        let (mut offset, mut ahead, mut behind) = (rank as u16 as usize, ahead as usize, behind as usize);
        if ahead == GLANCE {
            let first = offset;
            (offset, ahead) = self.search_far(at, offset);
            if offset != first {
                behind = GLANCE;
            }
        }
        let there = at - offset - 1;
        ahead = ahead.min(self.text.end - at);
        let most_behind = (MAX_MATCH - ahead).min(there - MARGIN);
        if behind == GLANCE {
            behind = self.ruler.far_behind(bytes, at, there, most_behind);
        }
        behind = behind.min(most_behind);
        finds[lane.found.end] =
            Find { start: (at - behind) as u16, end: (at + ahead) as u16, distance: offset as u16 + 1 };
        // The last find's bytes are this one's if it replaces it.
        let own = ahead + select_unpredictable(behind >= lane.replaces, behind, 0);
        lane.replaces = own.saturating_sub(self.slack).min(GLANCE);
        lane.found.end += 1;
        lane.ahead.start += ahead;
    }

    /// The best candidate in the chains of the key that starts at the spot and of the key that ends there.
    #[inline(always)]
    fn search(&self, spot: Spot, links: Links, depth: u8) -> Rank {
        let (mut fresh, mut longer) = (spot.place, spot.place.wrapping_sub(links.straddle));
        let (mut best, mut left) = (0, depth);
        while left > 0 {
            (fresh, longer, left) = (links.previous(fresh), links.previous(longer), left - 1);
            let offset = spot.offset(0, fresh);
            let (here, there) = spot.glances(offset);
            best = best.max(self.gains.by_length[self.ruler.ahead(here, there, GLANCE)][0] + nearness(offset));
            let offset = spot.offset(links.straddle, longer);
            let (here, there) = spot.glances(offset);
            let replaces = self.ruler.behind(here, there, GLANCE) >= spot.replaces;
            best = best
                .max(self.gains.by_length[self.ruler.ahead(here, there, GLANCE)][replaces as usize] + nearness(offset));
        }
        best
    }

    /// The best offset, given one that matches for a glance, and how far it matches.
    #[inline(always)]
    fn search_far(&self, at: usize, offset: usize) -> (usize, usize) {
        let spot = self.spot(at, 0);
        let (bytes, most) = (self.text.bytes, MAX_MATCH.min(self.text.end - at));
        let (mut best, mut left) = ((offset, self.ruler.far_ahead(bytes, at, at - offset - 1, most)), self.depth.far);
        let mut earlier = spot.place;
        while left > 0 && best.1 < most {
            (earlier, left) = (self.long.previous(earlier), left - 1);
            let offset = spot.offset(0, earlier);
            let there = at - offset - 1;
            if word(bytes, at + best.1 - 3) == word(bytes, there + best.1 - 3) {
                let ahead = self.ruler.far_ahead(bytes, at, there, most);
                let score = |(offset, ahead): (usize, usize)| {
                    ahead * self.gains.byte_bits + 2 * (nearness(offset) >> 16) as usize
                };
                if score((offset, ahead)) > score(best) {
                    best = (offset, ahead);
                }
            }
        }
        best
    }

    /// The first index in `range` whose link leads to its own key, or the end.
    #[inline(always)]
    fn next_repeat(&self, range: Range<usize>) -> usize {
        const AT_ONCE: usize = 3;
        let mut at = range.start;
        while at < range.end {
            let (spot, mut repeats, mut nth) = (self.spot(at as u16 as usize, 0), 0u32, 0);
            while nth < AT_ONCE {
                let place = spot.place.wrapping_add(nth as Place);
                let (here, there) = spot.glances(Spot { place, ..spot }.offset(0, self.short.previous(place)));
                let differing = word(here, GLANCE + nth) ^ word(there, GLANCE + nth);
                (repeats, nth) = (repeats | u32::from(differing & self.short.key_mask == 0) << nth, nth + 1);
            }
            if repeats != 0 {
                return range.end.min(at + repeats.trailing_zeros() as usize);
            }
            at += AT_ONCE;
        }
        range.end
    }

    #[inline(always)]
    fn place(&self, at: usize) -> Place {
        (self.text.origin as Place).wrapping_add(at as Place)
    }

    #[inline(always)]
    fn spot(&self, at: usize, replaces: usize) -> Spot<'_> {
        let most = (self.max_distance.min(at - MARGIN) - 1) as u16 as usize;
        let bytes = &self.text.bytes[at - most - 1 - GLANCE..][..most + 1 + 2 * GLANCE];
        Spot { bytes, most, place: self.place(at), replaces }
    }
}
