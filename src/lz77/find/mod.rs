//! Finds matches: hash, link, sift, measure.
//!
//! Each table remembers only the last place of each key, and there are no chains. A candidate is measured both
//! forward and backward, so a long match is found through any one of its keys; that does the work of a deep search.

mod hash;
mod link;
mod measure;
mod sift;
#[cfg(test)]
pub(super) mod tests;

use core::ops::Range;

use super::column::{BATCH, Room};
use super::window::View;
use crate::buffer::Aligned;
use crate::tier::Tier;
use hash::{BatchBytes, Keys};
pub(crate) use hash::{Probe, Sampling};
use link::Links;
pub(crate) use link::Table;
pub(crate) use measure::{Matches, OVERSHOOT, Span};

/// Enters a batch's keys in `table`, sampled perhaps more thinly than its probe says.
fn link<'a>(
    tier: Tier,
    table: &mut Table,
    sampling: Sampling,
    (view, batch): (View, Range<usize>),
    folded: &mut BatchBytes,
    [a, b, c]: [&'a mut Room; 3],
) -> Links<'a> {
    let keys = Keys { probe: Probe { sampling, ..table.probe() }, slot_bits: table.slot_bits(), view, batch };
    table.link(keys.hash(tier, folded, [a, b]), c)
}

/// The sweeps' scratch space.
#[derive(Clone, Default)]
pub(crate) struct Finder {
    rooms: Aligned<u32>,
    folded: Aligned<u8>,
}

impl Finder {
    /// Enters the keys that start in `range`, without looking for matches.
    pub(crate) fn remember(&mut self, tier: Tier, table: &mut Table, view: View, range: Range<usize>) {
        let (sampling, [folded], [a, b, c, _]) = (table.probe().sampling, self.folded.arrays(), self.rooms.arrays());
        for batch in batches(range) {
            link(tier, table, sampling, (view, batch), folded, [a, b, c]);
        }
    }

    /// The matches that the keys of one of the [`batches`] lead to, in the order of those keys.
    pub(crate) fn find(
        &mut self,
        tier: Tier,
        table: &mut Table,
        sampling: Sampling,
        view: View,
        batch: Range<usize>,
        max_distance: u32,
    ) -> Matches<'_> {
        let ([folded], [a, b, c, d]) = (self.folded.arrays(), self.rooms.arrays());
        let links = link(tier, table, sampling, (view, batch), folded, [a, b, c]);
        let candidates = sift::sift(tier, view, max_distance, links, d);
        measure::measure(tier, view, candidates, [a, b, c])
    }
}

pub(crate) fn batches(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(BATCH).map(move |start| start..range.end.min(start + BATCH))
}
