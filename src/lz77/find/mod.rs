//! Finds matches: hash, link, sift, measure.
//!
//! Each table remembers only the last place of each key, and there are no chains. A candidate is measured both
//! forward and backward, so a long match is found through any one of its keys; that does the work of a deep search.

mod hash;
mod link;
mod measure;

use core::ops::Range;

use super::window::View;
use crate::buffer::Aligned;
use crate::tier::Tier;
use hash::Keys;
pub(crate) use hash::{Probe, Sampling};
pub(crate) use link::Table;
pub(crate) use measure::{FAR_AHEAD, Matches, OVERSHOOT};

/// The sweeps take this many positions at a time, so that what one hands the next stays in the nearest cache.
pub(crate) const BATCH: usize = 1024;
/// One value per position of a batch, and room for a vector to overshoot.
pub(crate) type Column = [u32; BATCH + 64];

/// Where links come from.
pub(crate) enum Source<'a> {
    /// A table, which takes in the keys as it goes. It may be sampled more thinly than its probe says.
    Table(&'a mut Table, Sampling),
    /// Runs of one byte, which need no table.
    Runs,
}

/// The sweeps' scratch space.
#[derive(Clone, Default)]
pub(crate) struct Finder {
    columns: Aligned<u32>,
    folded: Aligned<u8>,
}

impl Finder {
    /// Enters the keys that start in `range`, without looking for matches.
    pub(crate) fn remember(&mut self, tier: Tier, table: &mut Table, view: View, range: Range<usize>) {
        let sampling = table.probe().sampling;
        for batch in batches(range) {
            self.link(tier, Source::Table(table, sampling), view, batch);
        }
    }

    /// The matches that the keys of one of the [`batches`] lead to, in the order of those keys.
    pub(crate) fn find(
        &mut self,
        tier: Tier,
        source: Source,
        view: View,
        batch: Range<usize>,
        max_distance: u32,
    ) -> Matches<'_> {
        let count = self.link(tier, source, view, batch);
        let [slots, entries, previous, candidates] = self.columns.arrays();
        let count = link::sift(tier, view, max_distance, count, entries, previous, candidates);
        measure::measure(tier, view, count, candidates, slots, entries)
    }

    fn link(&mut self, tier: Tier, source: Source, view: View, batch: Range<usize>) -> usize {
        let [slots, entries, previous, _] = self.columns.arrays();
        let Source::Table(table, sampling) = source else {
            return link::runs(tier, view, batch, entries, previous);
        };
        let keys = Keys { probe: Probe { sampling, ..table.probe() }, slot_bits: table.slot_bits(), view, batch };
        let [folded] = self.folded.arrays();
        let count = keys.hash(tier, folded, slots, entries);
        table.link(&slots[..count], entries, previous);
        count
    }
}

pub(crate) fn batches(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(BATCH).map(move |start| start..range.end.min(start + BATCH))
}
