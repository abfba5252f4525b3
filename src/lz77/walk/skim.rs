//! The lowest levels' search, which links nothing: it enters only the keys at which it stops.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::Find;
use super::chains::{HASH_FACTOR, Place, place_of, word};
use super::spot::{Spot, at_most};
use crate::buffer::Buffer;
use crate::format::symbols::MAX_MATCH;
use crate::lz77::compare::{GLANCE, Ruler};
use crate::lz77::window::{MARGIN, Text};

const SLOT_BITS: u32 = 12;
/// The lengths of the two keys.
const KEY_BYTES: [usize; 2] = [4, 8];

/// For each key length, the last place of each hash.
type Heads = [[Place; 1 << SLOT_BITS]; KEY_BYTES.len()];

#[derive(Clone, Default)]
pub(super) struct Skimmer {
    heads: Buffer<Place>,
    /// The number of the first byte that it has not passed.
    next: u32,
    /// That of the last match, less one.
    offset: usize,
}

impl Skimmer {
    pub(super) fn clear(&mut self) {
        self.heads.clear();
        (self.next, self.offset) = (0, 0);
    }

    /// Finds matches that start in `range` and do not overlap, and returns how many.
    #[inline(always)]
    pub(super) fn skim(
        &mut self,
        ruler: impl Ruler,
        (text, max_distance): (Text, usize),
        range: Range<usize>,
        finds: &mut [Find],
    ) -> usize {
        const LEN: usize = size_of::<Heads>() / size_of::<Place>();
        self.heads.lengthen(LEN, &[LEN]);
        let heads: &mut Heads = self.heads.as_chunks_mut().0.try_into().expect("a table for each key");
        for at in text.index_from(self.next)..range.start {
            swap(heads, text, at);
        }

        let (bytes, mut at, mut count, mut last) = (text.bytes, range.start, 0, self.offset);
        let (mut last_start, mut covered_before, mut covered) = (0, at, at);
        while at < range.end.min(text.end + 1 - KEY_BYTES[0]) {
            let spot = Spot::new(text, max_distance, at);
            let [short, long] = swap(heads, text, at).map(|earlier| spot.offset(0, earlier));
            let repeats = |offset| {
                let (here, there) = spot.glances(offset);
                word(here, GLANCE) == word(there, GLANCE)
            };
            last = last.min(spot.most);
            if !(repeats(short) | repeats(last)) {
                at += 1;
                continue;
            }
            // The longest, and of those the nearest.
            let rank = |offset: usize| {
                let (here, there) = spot.glances(offset);
                ruler.ahead(here, there, GLANCE) << 16 | offset ^ 0xFFFF
            };
            let best = rank(last).max(rank(short)).max(rank(long));
            let (mut ahead, offset) = (best >> 16, at_most(best as u16 as usize ^ 0xFFFF, spot.most));
            let there = at - offset - 1;
            if ahead == GLANCE {
                ahead += ruler.far_ahead(
                    bytes,
                    at + GLANCE,
                    there + GLANCE,
                    (MAX_MATCH - GLANCE).min(text.end.saturating_sub(at + GLANCE)),
                );
            }
            ahead = ahead.min(text.end - at);
            let (here, earlier) = spot.glances(offset);
            let behind = ruler.behind(here, earlier, GLANCE);
            let reach = at - behind.min(MAX_MATCH - ahead).min(there - MARGIN);
            // It takes the place of the last find if it covers that too.
            let replaces = reach <= last_start + 2 && reach < covered;
            count -= usize::from(replaces);
            covered_before = select_unpredictable(replaces, covered_before, covered);
            let start = reach.max(covered_before);
            finds[count] = Find { start: start as u16, end: (at + ahead) as u16, distance: offset as u16 + 1 };
            swap(heads, text, at + 1);
            (at, count, last) = (at + ahead, count + 1, offset);
            (last_start, covered) = (start, at);
            swap(heads, text, at - 1);
        }
        (self.next, self.offset) = (text.origin.wrapping_add(at as u32), last);
        count
    }
}

/// Enters the keys at index `at`. For each, returns the last place with the same hash.
#[inline(always)]
fn swap(heads: &mut Heads, text: Text, at: usize) -> [Place; 2] {
    let (key, place) = (u64::from_le_bytes(text.bytes[at..][..8].try_into().expect("eight bytes")), place_of(text, at));
    let mut swap = |nth: usize| {
        let slot = key.wrapping_mul(HASH_FACTOR << (64 - 8 * KEY_BYTES[nth])) >> (64 - SLOT_BITS);
        core::mem::replace(&mut heads[nth][slot as usize], place)
    };
    [swap(0), swap(1)]
}
