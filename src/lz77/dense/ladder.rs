//! Proposes distances with a ladder of hash tables, each on a longer key than the one before.
//!
//! The nearest earlier copy of a key of *k* bytes is the nearest match of *k* bytes or more, so a ladder finds what
//! a deep search would, in short loops that have no unpredictable branches.

use alloc::vec::Vec;
use core::iter::successors;
use core::ops::Range;

use crate::format::symbols::WINDOW;
use crate::tier::{Tier, dispatch};

/// One table of the ladder. The first has keys of 3 bytes, and no key is over twice as long as the one before.
#[derive(Clone, Copy)]
pub(crate) struct Rung {
    pub(crate) key_bytes: u8,
    /// How many of the earlier positions with the same slot are proposed.
    pub(crate) depth: u8,
}

impl Rung {
    /// The rung that can be put on top of this one, unless its keys would be about as long as a match can be.
    fn above(&self) -> Option<Rung> {
        Some(Rung { key_bytes: self.key_bytes.checked_mul(2)?, depth: self.depth.min(2) })
    }
}

/// A proposed distance less one. Anything from [`WINDOW`] up is no proposal.
pub(super) type Offset = u16;
pub(super) const NO_OFFSET: Offset = Offset::MAX;
/// Proposals are read for so many positions at a time.
pub(super) const RUN: usize = 32;

/// Spare bits of a key's hash above its position. So the difference of two entries is small only if their keys are
/// most likely the same, and is then their distance.
#[derive(Clone, Copy, Default)]
struct Entry(u32);

impl Entry {
    const POSITION_BITS: u32 = 21;

    #[inline(always)]
    fn new(hash: u32, position: u32) -> Entry {
        Entry(hash >> 4 << Entry::POSITION_BITS | position)
    }

    /// `size` is a power of two, and no more than a window.
    #[inline(always)]
    fn position_modulo(self, size: usize) -> usize {
        self.0 as usize & (size - 1)
    }

    #[inline(always)]
    fn offset_to(self, earlier: Entry) -> Offset {
        self.0.wrapping_sub(earlier.0).wrapping_sub(1).min(NO_OFFSET.into()) as Offset
    }
}

/// The text is no longer than this.
pub(super) const MAX_TEXT: usize = (1 << Entry::POSITION_BITS) - WINDOW;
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
    /// How many of `offsets` the last span's rows take.
    in_use: usize,
    /// The position of each row's first offset.
    span_start: usize,
}

#[derive(Clone, Default)]
struct Table {
    /// The latest entry of each slot.
    slots: Vec<Entry>,
    /// By position, the entry that this one replaced.
    chain: Vec<Entry>,
}

impl Ladder {
    /// Empties the table, and sizes it for a text of `length` bytes.
    pub(super) fn start(&mut self, length: usize) {
        // A larger table loses fewer keys, but only a long text pays for its room in the cache.
        let max_slots = if length > 4 * WINDOW { 1 << 17 } else { 1 << 16 };
        self.table.slots.clear();
        self.table.slots.resize((4 * length).next_power_of_two().clamp(2, max_slots), Entry(0));
        self.table.chain.clear();
        self.table.chain.resize(length.next_power_of_two().min(WINDOW), Entry(0));
    }

    /// Proposes distances for `span` of `text`, with the `history` positions before it to refer to. It climbs all of
    /// `rungs`, and then on to longer keys while the last ones are ambiguous.
    pub(super) fn climb(&mut self, tier: Tier, rungs: &[Rung], text: &[u8], history: usize, span: Range<usize>) {
        let higher = successors(rungs.last().and_then(Rung::above), Rung::above);
        self.hashes.resize((history + span.len() + usize::from(u8::MAX)).next_multiple_of(32) + 32, 0);
        // An odd number of cache lines, so that the rows do not compete for the same sets.
        self.row_length = span.len().next_multiple_of(64) + 64 + ROW_MARGIN;
        (self.span_start, self.in_use) = (span.start, 0);
        let most_rows: usize = rungs.iter().copied().chain(higher.clone()).map(|rung| usize::from(rung.depth)).sum();
        self.offsets.reserve_exact((most_rows * self.row_length).saturating_sub(self.offsets.len()));
        let (mut hashed, first) = (0, span.start - history);
        for (climbed, rung) in (1..).zip(rungs.iter().copied().chain(higher)) {
            let (text, hashes, by) = (&text[first..], &mut self.hashes[..], usize::from(rung.key_bytes - hashed));
            if hashed == 0 {
                dispatch!(tier, simd => kernel::hash_shortest(simd, text, hashes), else hash_shortest(text, hashes));
            } else {
                dispatch!(tier, simd => kernel::lengthen(simd, hashes, by), else lengthen(hashes, by));
            }
            let own = self.in_use..self.in_use + self.row_length * usize::from(rung.depth);
            // Most data never climbs higher, and should not pay for clearing those rows.
            self.offsets.resize(self.offsets.len().max(own.end), 0);
            (hashed, self.in_use) = (rung.key_bytes, own.end);
            let rows = &mut self.offsets[own];
            let (before, within) = hashes[..history + span.len()].split_at(history);
            self.table.enter(tier, first, before, rung.depth > 1, &mut [], self.row_length);
            self.table.enter(tier, span.start, within, rung.depth > 1, rows, self.row_length);
            if climbed >= rungs.len() && !dispatch!(tier, are_ambiguous(&rows[ROW_MARGIN..][..span.len()], hashed)) {
                break;
            }
        }
    }

    /// For each row, the offsets of the position before `position`, and of a [`RUN`] from it on. Those outside the
    /// last span mean nothing.
    #[inline(always)]
    pub(super) fn proposals(&self, position: usize) -> impl DoubleEndedIterator<Item = &[Offset; 1 + RUN]> {
        let rows = self.offsets[..self.in_use].chunks_exact(self.row_length);
        let before = ROW_MARGIN - 1 + position - self.span_start;
        rows.map(move |row| row[before..].first_chunk().expect("rows are padded"))
    }
}

/// Whether keys are too short to tell copies apart, as in data of few symbols. The nearest copy of a key then mostly
/// gives way to another copy rather than to new data, and a longer match may lie behind both.
#[inline(always)]
fn are_ambiguous(nearest: &[Offset], key_bytes: u8) -> bool {
    const MOSTLY: u32 = 3;
    let (mut switches, mut new_keys) = (0, 0);
    for (&before, &offset) in nearest.iter().zip(&nearest[1..]) {
        switches += u32::from((before != offset) & (before.max(offset) < WINDOW as Offset));
        new_keys += u32::from(offset >= WINDOW as Offset);
    }
    // One new byte makes `key_bytes` keys new.
    switches > MOSTLY * new_keys / u32::from(key_bytes)
}

fn hash_shortest(text: &[u8], hashes: &mut [u32]) {
    for (hash, key) in hashes.iter_mut().zip(text.windows(3)) {
        *hash = u32::from_le_bytes([key[0], key[1], key[2], 0]).wrapping_mul(HASH_FACTOR);
    }
}

/// Two keys that overlap or touch make a longer one, so each table's hashes come from the last table's in one step.
fn lengthen(hashes: &mut [u32], by: usize) {
    for at in 0..hashes.len() - 16 - by {
        hashes[at] = hashes[at].rotate_left(13).wrapping_add(hashes[at + by]).wrapping_mul(HASH_FACTOR);
    }
}

impl Table {
    /// Enters the positions from `start` on, and fills each of `rows` with the offsets of ever earlier entries.
    fn enter(
        &mut self,
        tier: Tier,
        start: usize,
        hashes: &[u32],
        chained: bool,
        rows: &mut [Offset],
        row_length: usize,
    ) {
        let (mut entries, mut slots, mut links) = ([Entry(0); BATCH], [0; BATCH], [Entry(0); BATCH]);
        let shift = 32 - self.slots.len().ilog2();
        for (first, hashes) in (0..).step_by(BATCH).zip(hashes.chunks(BATCH)) {
            let links = &mut links[..hashes.len()];
            dispatch!(tier, split_hashes(hashes, (start + first) as u32, shift, &mut entries, &mut slots));
            self.link(&entries, &slots, links);
            if chained {
                self.extend_chain(start + first, links);
            }
            for (depth, row) in rows.chunks_exact_mut(row_length).enumerate() {
                if depth > 0 {
                    self.follow(links);
                }
                dispatch!(tier, subtract(&entries, links, &mut row[ROW_MARGIN + first..]));
            }
        }
    }

    /// Puts each entry in its slot, and leaves in `links` the entry that was there.
    #[inline(never)]
    fn link(&mut self, entries: &[Entry], slots: &[u32], links: &mut [Entry]) {
        let table = &mut self.slots[..];
        for ((link, &entry), &slot) in links.iter_mut().zip(entries).zip(slots) {
            *link = core::mem::replace(&mut table[slot as usize], entry);
        }
    }

    fn extend_chain(&mut self, start: usize, links: &[Entry]) {
        let at = start % self.chain.len();
        let (before_wrap, after_wrap) = links.split_at(links.len().min(self.chain.len() - at));
        self.chain[at..][..before_wrap.len()].copy_from_slice(before_wrap);
        self.chain[..after_wrap.len()].copy_from_slice(after_wrap);
    }

    /// Moves each link on to the entry before it. One from beyond the window leads anywhere, which does no harm.
    #[inline(never)]
    fn follow(&self, links: &mut [Entry]) {
        let chain = &self.chain[..];
        assert!(!chain.is_empty(), "checked once, so that no link is");
        links.iter_mut().for_each(|link| *link = chain[link.position_modulo(chain.len())]);
    }
}

/// Makes an entry of each hash, and takes its slot from the top bits.
#[inline(always)]
fn split_hashes(hashes: &[u32], first: u32, shift: u32, entries: &mut [Entry; BATCH], slots: &mut [u32; BATCH]) {
    for (((entry, slot), &hash), position) in entries.iter_mut().zip(slots).zip(hashes).zip(first..first + BATCH as u32)
    {
        (*entry, *slot) = (Entry::new(hash, position), hash >> shift);
    }
}

#[inline(always)]
fn subtract(entries: &[Entry], links: &[Entry], offsets: &mut [Offset]) {
    for ((offset, entry), &link) in offsets.iter_mut().zip(entries).zip(links) {
        *offset = entry.offset_to(link);
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::prelude::*;

    use super::HASH_FACTOR;
    use crate::tier::vector::{load, store, words};

    #[inline(always)]
    pub(super) fn hash_shortest<S: Simd>(simd: S, text: &[u8], hashes: &mut [u32]) {
        for at in (0..hashes.len()).step_by(S::u32s::LEN) {
            store((words(simd, text, at) & 0xFF_FFFF) * HASH_FACTOR, hashes, at);
        }
    }

    #[inline(always)]
    pub(super) fn lengthen<S: Simd>(simd: S, hashes: &mut [u32], by: usize) {
        for at in (0..hashes.len() - 16 - by).step_by(S::u32s::LEN) {
            let (first, second): (S::u32s, S::u32s) = (load(simd, hashes, at), load(simd, hashes, at + by));
            store(((first << 13 | first >> 19) + second) * HASH_FACTOR, hashes, at);
        }
    }
}
