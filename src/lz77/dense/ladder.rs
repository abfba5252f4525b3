//! Proposes distances with a ladder of hash tables, each on a longer key than the one before.
//!
//! The nearest earlier copy of a key of *k* bytes is the nearest match of *k* bytes or more, so a ladder finds what
//! a deep search would, in short loops that have no unpredictable branches.

use alloc::vec::Vec;
use core::ops::Range;

use fearless_simd::prelude::*;

use crate::format::symbols::WINDOW;
use crate::tier::vector::{load, store, words};
use crate::tier::{self, dispatch};

/// One table of the ladder. The first has keys of 3 bytes, and no key is over twice as long as the one before.
#[derive(Clone, Copy)]
pub(crate) struct Rung {
    pub(crate) key_bytes: u8,
    /// How many of the earlier positions with the same slot are proposed.
    pub(crate) depth: u8,
}

/// A proposed distance less one. Anything from [`WINDOW`] up is no proposal.
pub(super) type Offset = u16;

/// A table's entry is spare bits of the hash above a position. So the difference of two entries is small only if
/// their keys are most likely the same, and is then their distance.
const POSITION_BITS: u32 = 21;
/// The text is no longer than this.
pub(super) const MAX_TEXT: usize = (1 << POSITION_BITS) - WINDOW;
/// This many bytes can be read past the last position.
pub(super) const LOOKAHEAD: usize = u8::MAX as usize + 3 * 64;

/// Positions are entered this many at a time.
const BATCH: usize = 256;
const ROW_MARGIN: usize = 32;
const HASH_FACTOR: u32 = 0x9E37_79B1;

#[derive(Clone, Default)]
pub(super) struct Ladder {
    /// The rungs take turns with one table, which so stays in the cache. Another rung's entries look like other keys.
    table: Table,
    /// For each position of the history and the span, the hash of its key.
    hashes: Vec<u32>,
    /// One row for each rung and depth: [`ROW_MARGIN`] entries, an offset for each position, and at least 32 more.
    offsets: Vec<Offset>,
    row_length: usize,
}

#[derive(Clone, Default)]
struct Table {
    /// The latest entry of each slot.
    slots: Vec<u32>,
    /// By position, the entry that this one replaced.
    chain: Vec<u32>,
}

impl Ladder {
    /// Empties the table, and sizes it for a text of `length` bytes.
    pub(super) fn start(&mut self, length: usize) {
        // A larger table loses fewer keys, but only a long text pays for its room in the cache.
        let max_slots = if length > 4 * WINDOW { 1 << 17 } else { 1 << 16 };
        self.table.slots.clear();
        self.table.slots.resize((4 * length).next_power_of_two().clamp(2, max_slots), 0);
        self.table.chain.clear();
        self.table.chain.resize(length.next_power_of_two().min(WINDOW), 0);
    }

    /// Proposes distances for `span` of `text`, with the `history` positions before it to refer to.
    pub(super) fn climb(&mut self, rungs: &[Rung], text: &[u8], history: usize, span: Range<usize>) {
        let longest_key = rungs.last().map_or(0, |rung| usize::from(rung.key_bytes));
        self.hashes.resize((history + span.len() + longest_key).next_multiple_of(32) + 32, 0);
        // An odd number of cache lines, so that the rows do not compete for the same sets.
        self.row_length = span.len().next_multiple_of(64) + 64 + ROW_MARGIN;
        self.offsets.resize(self.row_length * rungs.iter().map(|rung| usize::from(rung.depth)).sum::<usize>(), 0);
        let (mut rows, mut hashed) = (&mut self.offsets[..], 0);
        for rung in rungs {
            let own_rows = rows.split_off_mut(..self.row_length * usize::from(rung.depth)).expect("sized above");
            dispatch!(tier::best(), simd => match hashed {
                0 => hash_shortest_keys(simd, &text[span.start - history..], &mut self.hashes),
                _ => lengthen_keys(simd, &mut self.hashes, usize::from(rung.key_bytes - hashed)),
            });
            let (before, within) = (&self.hashes, &self.hashes[history..]);
            dispatch!(tier::best(), simd => {
                self.table.enter(simd, span.start - history..span.start, before, rung.depth > 1, &mut [], self.row_length);
                self.table.enter(simd, span.clone(), within, rung.depth > 1, own_rows, self.row_length);
            });
            hashed = rung.key_bytes;
        }
    }

    /// For each row, the offsets of the 32 positions from `column` of the last span on, and of the one before them.
    /// Those outside the span mean nothing.
    #[inline(always)]
    pub(super) fn proposals(&self, column: usize) -> impl DoubleEndedIterator<Item = &[Offset; 33]> {
        let rows = self.offsets.chunks_exact(self.row_length);
        rows.map(move |row| row[ROW_MARGIN - 1 + column..].first_chunk().expect("rows are padded"))
    }
}

#[inline(always)]
fn hash_shortest_keys<S: Simd>(simd: S, text: &[u8], hashes: &mut [u32]) {
    for at in (0..hashes.len()).step_by(S::u32s::LEN) {
        store((words(simd, text, at) & 0xFF_FFFF) * HASH_FACTOR, hashes, at);
    }
}

/// Two keys that overlap or touch make a longer one, so each table's hashes come from the last table's in one step.
#[inline(always)]
fn lengthen_keys<S: Simd>(simd: S, hashes: &mut [u32], by: usize) {
    for at in (0..hashes.len() - 16 - by).step_by(S::u32s::LEN) {
        let (first, second): (S::u32s, S::u32s) = (load(simd, hashes, at), load(simd, hashes, at + by));
        store(((first << 13 | first >> 19) + second) * HASH_FACTOR, hashes, at);
    }
}

impl Table {
    /// Enters the positions of `span`, and fills each of `rows` with the offsets of ever earlier entries.
    #[inline(always)]
    fn enter<S: Simd>(
        &mut self,
        simd: S,
        span: Range<usize>,
        hashes: &[u32],
        chained: bool,
        rows: &mut [Offset],
        row_length: usize,
    ) {
        let (mut entries, mut links) = ([0; BATCH], [0; BATCH]);
        let shift = 32 - self.slots.len().ilog2();
        for first in (0..span.len()).step_by(BATCH) {
            let (start, count) = (span.start + first, BATCH.min(span.len() - first));
            let mut positions = S::u32s::from_fn(simd, |lane| lane as u32) + start as u32;
            for at in (0..count).step_by(S::u32s::LEN) {
                let hashes: S::u32s = load(simd, hashes, first + at);
                store((hashes >> 4 << POSITION_BITS) + positions, &mut entries, at);
                store(hashes >> shift, &mut links, at);
                positions += S::u32s::LEN as u32;
            }
            self.link(&entries, &mut links[..count]);
            if chained {
                self.extend_chain(start, &links[..count]);
            }
            for (depth, row) in rows.chunks_exact_mut(row_length).enumerate() {
                if depth > 0 {
                    self.follow(&mut links[..count]);
                }
                for at in (0..count).step_by(2 * S::u32s::LEN) {
                    let (low, high) =
                        (offsets(simd, &entries, &links, at), offsets(simd, &entries, &links, at + S::u32s::LEN));
                    store(low.saturating_narrow(high), row, ROW_MARGIN + first + at);
                }
            }
        }
    }

    /// Puts each entry in the slot that `links` gives, and leaves in `links` the entry that was there.
    #[inline(never)]
    fn link(&mut self, entries: &[u32], links: &mut [u32]) {
        let slots = &mut self.slots[..];
        for (link, &entry) in links.iter_mut().zip(entries) {
            *link = core::mem::replace(&mut slots[*link as usize], entry);
        }
    }

    fn extend_chain(&mut self, start: usize, links: &[u32]) {
        let at = start % self.chain.len();
        let (before_wrap, after_wrap) = links.split_at(links.len().min(self.chain.len() - at));
        self.chain[at..][..before_wrap.len()].copy_from_slice(before_wrap);
        self.chain[..after_wrap.len()].copy_from_slice(after_wrap);
    }

    /// Moves each link on to the entry before it. One from beyond the window leads anywhere, which does no harm.
    #[inline(never)]
    fn follow(&self, links: &mut [u32]) {
        let Some(last) = self.chain.len().checked_sub(1) else { return };
        links.iter_mut().for_each(|link| *link = self.chain[*link as usize & last]);
    }
}

#[inline(always)]
fn offsets<S: Simd>(simd: S, entries: &[u32; BATCH], links: &[u32; BATCH], at: usize) -> S::u32s {
    load::<S, S::u32s>(simd, entries, at) - load::<S, S::u32s>(simd, links, at) - 1
}
