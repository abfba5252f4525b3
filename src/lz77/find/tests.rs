//! Each of the finder's kernels against its twin, and seeded cases that the parsers' tests share.

use alloc::{vec, vec::Vec};

use super::*;
use crate::lz77::parse::CHUNK;
use crate::lz77::window::{MARGIN, ViewBytes};
use crate::test_data::{Kind, Rng};
use crate::tier::same_as_twin;

/// Some history, a chunk, perhaps more input, and a way to search them.
pub(in crate::lz77) struct Case {
    bytes: Vec<u8>,
    cursor: usize,
    pub(in crate::lz77) len: usize,
    end: usize,
    origin: u32,
    probe: Probe,
    max_distance: u32,
}

impl Case {
    pub(in crate::lz77) fn seeded(count: usize) -> impl Iterator<Item = Case> {
        let mut rng = Rng::new(1);
        Kind::ALL.into_iter().cycle().take(count).map(move |kind| {
            let short = 1 + rng.skewed(CHUNK);
            let (cursor, len) = (MARGIN + rng.skewed(32_769), rng.pick(&[CHUNK, CHUNK, 1024, short, short]));
            let end = cursor + len + if len == CHUNK { rng.skewed(1000) } else { 0 };
            let mut bytes = [vec![0; MARGIN], kind.generate(end - MARGIN, rng.next())].concat();
            bytes.resize(size_of::<ViewBytes>(), 0);
            let key_bytes = rng.pick(&[3, 3, 4, 4, 5, 6, 9, 16, 17, 24, 32]);
            let probe = Probe { key_bytes, sampling: Sampling(rng.pick(&[1, 1, 2, 3, 4, 5]).min(key_bytes)) };
            // Positions wrap within some chunks.
            let origin = rng.pick(&[0, 1 << 20, 0u32.wrapping_sub((cursor + len / 2) as u32)]);
            let max_distance = rng.pick(&[512, 32_768, 32_768]);
            Case { bytes, cursor, len, end, origin, probe, max_distance }
        })
    }

    pub(in crate::lz77) fn view(&self) -> View<'_> {
        View { bytes: self.bytes.first_chunk().unwrap(), cursor: self.cursor, end: self.end, origin: self.origin }
    }

    /// Calls `visit` with each batch of the chunk, and a table that knows what comes before it.
    fn each_batch(&self, tier: Tier, mut visit: impl FnMut(&mut Table, Range<usize>)) {
        let mut table = Table::default();
        table.empty(12);
        table.set_probe(self.probe);
        Finder::default().remember(tier, &mut table, self.view(), MARGIN..self.cursor);
        for batch in batches(self.cursor..self.cursor + self.len) {
            visit(&mut table, batch);
        }
    }

    pub(in crate::lz77) fn find(&self, tier: Tier, mut take: impl FnMut(Matches)) {
        let mut finder = Finder::default();
        self.each_batch(tier, |table, batch| {
            take(finder.find(tier, table, self.probe.sampling, self.view(), batch, self.max_distance))
        });
    }
}

#[test]
fn links_and_candidates_are_the_same_on_every_tier() {
    let (mut folded, [a, b, c, d]) = ([0; _], &mut [[0; _]; 4]);
    for case in Case::seeded(200) {
        same_as_twin(|tier| {
            let mut columns = Vec::new();
            case.each_batch(tier, |table, batch| {
                let links = link(tier, table, case.probe.sampling, (case.view(), batch), &mut folded, [a, b, c]);
                columns.extend([links.entries.to_vec(links.count), links.previous.to_vec(links.count)]);
                let candidates = sift::sift(tier, case.view(), case.max_distance, links, d);
                columns.push(candidates.column.to_vec(candidates.count));
            });
            columns
        });
    }
}

#[test]
fn matches_are_true_and_the_same_on_every_tier() {
    let mut total_length = 0;
    for case in Case::seeded(200) {
        let spans = same_as_twin(|tier| {
            let mut spans = Vec::new();
            case.find(tier, |matches| spans.extend((0..matches.count).map(|nth| matches.span(case.view(), nth))));
            spans
        });
        for span in spans {
            let (start, end, distance) = (span.start as usize, span.end as usize, span.offset as usize + 1);
            assert!(distance <= case.max_distance as usize && start - distance >= MARGIN && end <= case.end);
            assert_eq!(case.bytes[start..end], case.bytes[start - distance..end - distance]);
            total_length += end - start;
        }
    }
    assert!(total_length > 100 * CHUNK);
}
