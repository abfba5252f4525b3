//! The fastest parser: takes matches as they come, unless the next one starts as soon and goes further.

use core::hint::select_unpredictable;

use fearless_simd::{prelude::*, u8x32};

use super::find::{BATCH, FAR_AHEAD, Matches};
use super::parse::CHUNK;
use super::token::{DISTANCE_MARK, LENGTH_MARK, Tokens};
use super::window::View;
use crate::buffer::Aligned;
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::tier::vector::{load, store};
use crate::tier::{Tier, dispatch};

/// Literals are copied this many at a time, however few there are.
const COPY: usize = 32;

/// About what a match costs. Without prices, one is taken if its bytes would cost this much as literals.
const MATCH_BITS: f32 = 24.0;

/// A chunk has no more drafts than bytes, but for a match at its very end.
type Drafts = [u16; CHUNK + 3 * COPY];

#[derive(Clone, Default)]
pub(super) struct Greedy {
    drafts: Aligned<u16>,
    shortest: u32,
    count: usize,
    /// The index in the view up to which the drafts cover the input.
    at: usize,
}

impl Greedy {
    /// Starts a chunk at index `at`, where a literal has so many bits of entropy.
    pub(super) fn begin(&mut self, at: usize, literal_bits: f32) {
        self.shortest = ((MATCH_BITS / literal_bits + 0.5) as u32).clamp(4, 16);
        (self.count, self.at) = (0, at);
    }

    pub(super) fn take(&mut self, tier: Tier, view: View, mut matches: Matches) {
        let [drafts] = self.drafts.arrays();
        (self.count, self.at) = dispatch!(tier, simd => {
            pack_spans(simd, view, self.shortest, &mut matches);
            keep_promising(simd, &mut matches);
            let at = walk(&mut matches, self.at);
            keep_taken(simd, &mut matches);
            (draft(simd, view, &matches, drafts, self.count), at)
        });
    }

    /// Appends the chunk's tokens, with literals up to `end`, and returns the index at which they end.
    pub(super) fn finish(&mut self, tier: Tier, view: View, end: usize, tokens: &mut Tokens) -> usize {
        tokens.append_drafts(tier, self.drafts.first(self.count + COPY), self.count);
        tokens.append_literals(tier, &view.bytes[self.at.min(end)..end]);
        self.at.max(end)
    }
}

/// Makes each extent `start << 16 | end`, and each candidate `deadline << 16 | distance - 1`:
/// the match is worth taking while the input is covered to less than its deadline.
#[inline(always)]
fn pack_spans<S: Simd>(simd: S, view: View, shortest: u32, matches: &mut Matches) {
    for at in (0..matches.count.min(BATCH)).step_by(S::u32s::LEN) {
        let (start, end, offset) = matches.spans(simd, view, at);
        // A match that was not measured to its end comes up again, so it need not be taken in short pieces.
        let goes_on = (load::<S, S::u32s>(simd, matches.extents, at) & 0xFFFF).simd_ge(FAR_AHEAD as u32);
        let (full, short) = (S::u32s::splat(simd, MAX_MATCH as u32), S::u32s::splat(simd, shortest));
        let shortest = (goes_on & end.simd_lt(view.end as u32)).select(full, short);
        store((end + 1 - shortest) << 16 | offset, matches.candidates, at);
        store(start << 16 | end, matches.extents, at);
    }
    store(S::u32s::splat(simd, 0), matches.extents, matches.count);
}

/// Brings each deadline forward to where a later match that goes further would do as well, and drops the matches
/// whose deadline is then past at their start.
#[inline(always)]
fn keep_promising<S: Simd>(simd: S, matches: &mut Matches) {
    let (mut which, mut kept) = (S::u32s::from_fn(simd, |lane| lane as u32), 0);
    for at in (0..matches.count.min(BATCH)).step_by(S::u32s::LEN) {
        let (span, terms): (S::u32s, S::u32s) = (load(simd, matches.extents, at), load(simd, matches.candidates, at));
        let mut deadline = terms >> 16;
        for later in 1..3 {
            let rival: S::u32s = load(simd, matches.extents, at + later);
            let rival_start = (rival >> 16) - 1;
            deadline = (rival & 0xFFFF).simd_gt(span & 0xFFFF).select(deadline.min(rival_start), deadline);
        }
        let keep = (span >> 16).simd_lt(deadline) & which.simd_lt(matches.count as u32);
        store(span.compress(keep), matches.extents, kept % BATCH);
        store((deadline << 16 | terms & 0xFFFF).compress(keep), matches.candidates, kept % BATCH);
        kept += keep.to_bitmask().count_ones() as usize;
        which += S::u32s::LEN as u32;
    }
    matches.count = kept;
}

/// Decides which matches are taken, the one step that must go one by one. Notes in the spare column how far the input
/// was covered before each, and returns how far it is covered after all.
#[inline(always)]
fn walk(matches: &mut Matches, mut at: usize) -> usize {
    let columns = matches.extents[..matches.count].iter_mut().zip(&*matches.candidates).zip(&mut *matches.spare);
    for ((span, &terms), covered) in columns {
        let (start, mut end) = (*span as usize >> 16, usize::from(*span as u16));
        if end > start + MAX_MATCH {
            end = end.min(start.max(at) + MAX_MATCH);
            *span = (start << 16 | end) as u32;
        }
        *covered = at as u32;
        at = select_unpredictable(at < terms as usize >> 16, end, at);
    }
    at
}

/// Keeps the matches that are taken. Makes each candidate its two drafts, and each extent the literals before it:
/// `first << 16 | count`.
#[inline(always)]
fn keep_taken<S: Simd>(simd: S, matches: &mut Matches) {
    let (mut which, mut kept) = (S::u32s::from_fn(simd, |lane| lane as u32), 0);
    for at in (0..matches.count.min(BATCH)).step_by(S::u32s::LEN) {
        let (span, terms): (S::u32s, S::u32s) = (load(simd, matches.extents, at), load(simd, matches.candidates, at));
        let covered: S::u32s = load(simd, matches.spare, at);
        let (start, keep) =
            ((span >> 16).max(covered), covered.simd_lt(terms >> 16) & which.simd_lt(matches.count as u32));
        let length = (span & 0xFFFF) - start + (u32::from(LENGTH_MARK) - MIN_MATCH as u32);
        store(((terms | u32::from(DISTANCE_MARK)) << 16 | length).compress(keep), matches.candidates, kept % BATCH);
        store((covered << 16 | (start - covered)).compress(keep), matches.extents, kept % BATCH);
        kept += keep.to_bitmask().count_ones() as usize;
        which += S::u32s::LEN as u32;
    }
    matches.count = kept;
}

/// Appends each match's literals and its own drafts to the `count` that there are, and returns the new count.
#[inline(always)]
fn draft<S: Simd>(simd: S, view: View, matches: &Matches, drafts: &mut Drafts, mut count: usize) -> usize {
    for (&literals, &pair) in matches.extents[..matches.count].iter().zip(&*matches.candidates) {
        let (first, len) = (literals as usize >> 16, usize::from(literals as u16));
        copy_literals(simd, view, first, drafts, count);
        if len > COPY {
            for copied in (COPY..len).step_by(COPY) {
                copy_literals(simd, view, first + copied, drafts, count + copied);
            }
        }
        count += len + 2;
        drafts[count - 2..count].copy_from_slice(&[pair as u16, (pair >> 16) as u16]);
    }
    count
}

#[inline(always)]
fn copy_literals<S: Simd>(simd: S, view: View, from: usize, drafts: &mut Drafts, to: usize) {
    let (low, high) = load::<S, u8x32<S>>(simd, view.bytes, from).widen();
    store(low.combine(high), drafts, to);
}
