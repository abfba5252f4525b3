//! A level's tables: keeps their keys fitted to the data, and runs the finder over each.

use alloc::vec::Vec;

use super::Counts;
use super::find::{Finder, Matches, Probe, Sampling, Table, batches};
use super::parse::CHUNK;
use super::texture::{Evidence, Texture};
use super::window::{MARGIN, View};
use crate::format::symbols::WINDOW;
use crate::tier::Tier;

#[derive(Clone, Copy)]
pub(crate) struct TablePlan {
    pub(crate) key: Key,
    pub(crate) sampling: Sampling,
    pub(crate) slot_bits: u8,
}

/// How many bytes a table's key has.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    /// This many more than fits the data.
    Fitted(u8),
    /// This many, and the table rests unless the data has columns.
    InColumns(u8),
}

impl TablePlan {
    fn probe(self, texture: Texture) -> Option<Probe> {
        let key_bytes = match self.key {
            Key::Fitted(more) => texture.key_bytes + more,
            Key::InColumns(bytes) => texture.has_columns.then_some(bytes)?,
        };
        let sampling = if key_bytes < self.sampling.shortest_key() {
            Sampling::ALL
        } else {
            Sampling(self.sampling.0.min(key_bytes))
        };
        Some(Probe { key_bytes, sampling })
    }
}

/// A batch whose matches add up to less than this is noise: chance alone gives a few short ones.
const NOISE_LENGTH: u32 = 24;
/// After this many batches of noise in a row, the search is thinned until something turns up.
const PATIENCE: usize = 8;

#[derive(Clone)]
pub(super) struct Search {
    tier: Tier,
    plans: &'static [TablePlan],
    max_distance: u32,
    /// One per table of the plan, and whether it is in use.
    tables: Vec<(Table, bool)>,
    /// A short stream needs no more than this many bits of slots, and clears no more.
    most_slot_bits: u8,
    /// Under a limit on memory a table has one size, with so many more bits than its plan.
    more_slot_bits: Option<u8>,
    finder: Finder,
    texture: Texture,
    evidence: Evidence,
    /// How much evidence to gather before the next revision.
    revise_after: usize,
    noisy_batches: usize,
}

impl Search {
    pub(super) fn new(
        tier: Tier,
        plans: &'static [TablePlan],
        max_distance: u32,
        more_slot_bits: Option<u8>,
    ) -> Search {
        Search {
            tier,
            plans,
            max_distance,
            tables: Vec::new(),
            most_slot_bits: 0,
            more_slot_bits,
            finder: Finder::default(),
            texture: Texture::guess(&[], Sampling::ALL),
            evidence: Evidence::NONE,
            revise_after: CHUNK,
            noisy_batches: 0,
        }
    }

    /// Begins afresh with the view's history and a chunk of `len` bytes. `last` says that no more input will come.
    pub(super) fn start(&mut self, view: View, len: usize, last: bool) {
        self.most_slot_bits = if last { (view.end - MARGIN).max(64).ilog2() as u8 + 2 } else { u8::MAX };
        self.tables.resize_with(self.plans.len(), Default::default);
        self.tables.iter_mut().for_each(|(_, in_use)| *in_use = false);
        (self.evidence, self.revise_after, self.noisy_batches) = (Evidence::NONE, CHUNK, 0);
        self.fit(view, Texture::guess(&view.bytes[view.cursor..][..len], self.plans[0].sampling));
    }

    /// Gives each table the key that `texture` calls for, and enters the history anew where that is a change.
    fn fit(&mut self, view: View, texture: Texture) {
        self.texture = texture;
        for (plan, (table, in_use)) in self.plans.iter().zip(&mut self.tables) {
            let probe = plan.probe(texture);
            if let Some(probe) = probe.filter(|&probe| !*in_use || probe != table.probe()) {
                if !*in_use {
                    let fitted = plan.slot_bits.min(self.most_slot_bits);
                    table.empty(self.more_slot_bits.map_or(fitted, |more| plan.slot_bits + more).into());
                }
                table.set_probe(probe);
                self.finder.remember(self.tier, table, view, MARGIN..view.cursor);
            }
            *in_use = probe.is_some();
        }
    }

    fn revise(&mut self, view: View) {
        let (history, reach) = (view.cursor - MARGIN, self.max_distance as usize);
        let backed = self.plans.iter().any(|plan| matches!(plan.key, Key::Fitted(1..)));
        let (sampling, is_settled) = (self.plans[0].sampling, 2 * history >= reach);
        let texture = self.evidence.revise(self.texture, sampling, backed, is_settled);
        self.fit(view, texture.with_columns(&view.bytes[view.cursor..view.end.min(view.bytes.len())], sampling));
        // Until the window has filled, every chunk may show something new.
        (self.evidence, self.revise_after) = (Evidence::NONE, if history == reach { WINDOW } else { CHUNK });
    }

    /// Hands `take` the matches of the `len` bytes at the cursor, table by table. Returns whether there were any.
    pub(super) fn find(&mut self, view: View, len: usize, mut take: impl FnMut(Matches)) -> bool {
        let (tier, range, mut found) = (self.tier, view.cursor..view.cursor + len, false);
        if self.evidence.bytes >= self.revise_after {
            self.revise(view);
        }
        for (nth, (table, _)) in self.tables.iter_mut().enumerate().filter(|(_, (_, in_use))| *in_use) {
            let is_first = nth == 0;
            if !is_first && !found {
                break;
            }
            for batch in batches(range.clone()) {
                let Probe { key_bytes, sampling } = table.probe();
                let thinned = is_first && self.noisy_batches >= PATIENCE;
                let sampling = if thinned { Sampling(Sampling::SPARSEST.0.min(key_bytes)) } else { sampling };
                let matches = self.finder.find(tier, table, sampling, view, batch, self.max_distance);
                if is_first {
                    let is_noise = matches.count < 8 && matches.total_length() < NOISE_LENGTH;
                    self.noisy_batches = if is_noise { PATIENCE.min(self.noisy_batches + 1) } else { 0 };
                    self.evidence.candidates += matches.count;
                    if thinned && is_noise {
                        continue;
                    }
                }
                found |= matches.count > 0;
                take(matches);
            }
        }
        found
    }

    /// Enters the last `missed` bytes of the history, which another matcher parsed.
    pub(super) fn catch_up(&mut self, view: View, missed: usize) {
        for (table, _) in self.tables.iter_mut().filter(|(_, in_use)| *in_use) {
            self.finder.remember(self.tier, table, view, view.cursor.saturating_sub(missed).max(MARGIN)..view.cursor);
        }
    }

    pub(super) fn texture(&self) -> Texture {
        self.texture
    }

    /// Takes note of the tokens that the last matches led to.
    pub(super) fn learn(&mut self, counts: &Counts, bytes: usize) {
        self.evidence.counts.add(counts);
        self.evidence.bytes += bytes;
    }
}
