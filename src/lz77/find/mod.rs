//! Finds matches: hash, link, sift, measure.
//!
//! Each table remembers only the last place of each key, and there are no chains. A candidate is measured both
//! forward and backward, so a long match is found through any one of its keys; that does the work of a deep search.

mod hash;
mod link;
mod measure;

use core::ops::Range;

use super::aligned::Aligned;
use super::window::View;
use crate::tier::Tier;
pub(crate) use hash::{Probe, Sampling};
pub(crate) use link::Table;
pub(crate) use measure::{Matches, OVERSHOOT};

/// The sweeps take this many positions at a time, so that what one hands the next stays in the nearest cache.
const BATCH: usize = 1024;
/// One value per position of a batch, and room for a vector to overshoot.
type Column = [u32; BATCH + 64];

/// The sweeps' scratch space.
#[derive(Default)]
pub(crate) struct Finder {
    columns: Aligned<u32>,
}

impl Finder {
    /// Enters the keys that start in `range`, without looking for matches.
    pub(crate) fn remember(&mut self, tier: Tier, table: &mut Table, view: View, range: Range<usize>) {
        let [slots, entries, previous, ..] = self.columns();
        for batch in batches(range) {
            let count = hash::keys(tier, table, view, batch, slots, entries);
            table.link(&slots[..count], entries, previous);
        }
    }

    /// Enters the keys that start in `range`, and hands `file` the matches that they lead to.
    pub(crate) fn find(
        &mut self,
        tier: Tier,
        mut table: Option<&mut Table>,
        view: View,
        range: Range<usize>,
        max_distance: u32,
        mut file: impl FnMut(Matches),
    ) {
        let [slots, entries, previous, candidates] = self.columns();
        for batch in batches(range) {
            let count = match &mut table {
                Some(table) => {
                    let count = hash::keys(tier, table, view, batch, slots, entries);
                    table.link(&slots[..count], entries, previous);
                    count
                }
                None => link::runs(tier, view, batch, entries, previous),
            };
            let count = link::sift(tier, view, max_distance, count, entries, previous, candidates);
            file(measure::measure(tier, view, count, candidates, [slots, entries, previous]));
        }
    }

    fn columns(&mut self) -> &mut [Column; 4] {
        self.columns.arrays()
    }
}

fn batches(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(BATCH).map(move |start| start..range.end.min(start + BATCH))
}
