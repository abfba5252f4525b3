//! Finds matches by searching only where the last one ended.
//!
//! A search follows two chains. One is that of the key that starts there. The other is that of the key that
//! straddles the end, since any match that is longer than the last one must hold that key. Matches are measured
//! backward too, so a later search mends what an earlier one missed, and a few links do the work of a hundred.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::Find;
use super::chains::{Links, word};
use super::spot::{Spot, at_most};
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
    /// Where the short key is crowded, its chains show little. The long key's take over, as far as there is time with
    /// a search in every `stride` bytes.
    pub(super) fn if_crowded(self, stride: usize) -> Depth {
        let long = (usize::from(self.long) * stride.min(2 * GLANCE)).div_ceil(GLANCE) as u8;
        Depth { short: self.short.div_ceil(4), long: long.max(1), ..self }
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
    longest: Longest,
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
            longest: Longest::default(),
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

/// The last match that was as long as can be. Its offset is likely to serve again, and no chain may show it.
#[derive(Clone, Copy, Default)]
struct Longest {
    end: usize,
    offset: usize,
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
                    lane.sighting = self.look(lane);
                    is_open = true;
                }
            }
        }
    }

    #[inline(always)]
    fn look(&self, lane: &Lane) -> Sighting {
        let (spot, replaces) = (self.spot(lane.ahead.start), lane.replaces);
        let mut rank = self.search(spot, replaces, self.short, self.depth.short).max(self.search(
            spot,
            replaces,
            self.long,
            self.depth.long,
        ));
        if lane.ahead.start == lane.longest.end {
            rank = rank.max(self.rank(spot, at_most(lane.longest.offset, spot.most), false));
        }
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
            (offset, ahead) = self.search_far(at, offset, lane.longest.offset);
            if ahead == MAX_MATCH {
                lane.longest = Longest { end: at + ahead, offset };
            }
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
    fn search(&self, spot: Spot, replaces: usize, links: Links, depth: u8) -> Rank {
        let (mut fresh, mut longer) = (spot.place, spot.place.wrapping_sub(links.straddle));
        let (mut best, mut left) = (0, depth);
        while left > 0 {
            (fresh, longer, left) = (links.previous(fresh), links.previous(longer), left - 1);
            best = best.max(self.rank(spot, spot.offset(0, fresh), false));
            let offset = spot.offset(links.straddle, longer);
            let (here, there) = spot.glances(offset);
            best = best.max(self.rank(spot, offset, self.ruler.behind(here, there, GLANCE) >= replaces));
        }
        best
    }

    #[inline(always)]
    fn rank(&self, spot: Spot, offset: usize, replaces: bool) -> Rank {
        let (here, there) = spot.glances(offset);
        self.gains.by_length[self.ruler.ahead(here, there, GLANCE)][replaces as usize] + nearness(offset)
    }

    /// The best offset, given one that matches for a glance, and how far it matches. It too follows two chains: the
    /// second is that of the key that straddles the end of the best match so far.
    #[inline(always)]
    fn search_far(&self, at: usize, offset: usize, longest: usize) -> (usize, usize) {
        let (spot, bytes, most) = (self.spot(at), self.text.bytes, MAX_MATCH.min(self.text.end - at));
        let score =
            |(offset, ahead): (usize, usize)| ahead * self.gains.byte_bits + 2 * (nearness(offset) >> 16) as usize;
        let straddling = |ahead: usize| spot.later(ahead).place.wrapping_sub(self.long.straddle);
        let (mut best, mut left) = ((offset, self.ruler.far_ahead(bytes, at, at - offset - 1, most)), self.depth.far);
        let (mut fresh, mut longer) = (spot.place, straddling(best.1));
        while left > 0 && best.1 < most {
            (fresh, longer, left) = (self.long.previous(fresh), self.long.previous(longer), left - 1);
            for offset in
                [spot.offset(0, fresh), spot.later(best.1).offset(self.long.straddle, longer), longest.min(spot.most)]
            {
                let (there, end) = (at - offset - 1, best.1 - 3);
                if word(bytes, at) == word(bytes, there) && word(bytes, at + end) == word(bytes, there + end) {
                    let rival = (offset, self.ruler.far_ahead(bytes, at, there, most));
                    if score(rival) > score(best) {
                        (best, longer) = (rival, straddling(rival.1));
                    }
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
            let (spot, mut repeats, mut nth) = (self.spot(at), 0u32, 0);
            while nth < AT_ONCE {
                let later = spot.later(nth);
                let (here, there) = spot.glances(later.offset(0, self.short.previous(later.place)));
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
    fn spot(&self, at: usize) -> Spot<'_> {
        Spot::new(self.text, self.max_distance, at)
    }
}
