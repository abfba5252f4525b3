//! The fastest parser: takes matches as they come, unless the next one starts as soon and goes further.

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::aligned::Aligned;
use super::find::{BATCH, FAR_AHEAD, Matches};
use super::parse::CHUNK;
use super::token::{DISTANCE_MARK, LENGTH_MARK, Tokens};
use super::vector::{load, store};
use super::window::View;
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::tier::Tier;

/// Literals are copied this many at a time, however few there are.
const COPY: usize = 32;

/// About what a match costs. Without prices, one is taken if its bytes would cost this much as literals.
const MATCH_BITS: f32 = 24.0;

/// A chunk has no more drafts than bytes, but for a match at its very end.
type Drafts = [u16; CHUNK + 3 * COPY];

#[derive(Default)]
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
            walk(simd, view, &matches, drafts, self.count, self.at)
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

/// Drafts every match, and moves on past those that are taken. Returns the new `count` and `at`.
#[inline(always)]
fn walk<S: Simd>(
    simd: S,
    view: View,
    matches: &Matches,
    drafts: &mut Drafts,
    mut count: usize,
    mut at: usize,
) -> (usize, usize) {
    use core::hint::select_unpredictable;
    for (&span, &terms) in matches.extents[..matches.count].iter().zip(&*matches.candidates) {
        let (start, end) = (at.max(span as usize >> 16), usize::from(span as u16));
        // A match with literals before it is always taken.
        let (literals, mut copied) = (start - at, 0);
        loop {
            let (low, high) = load::<S, u8x32<S>>(simd, view.bytes, usize::from((at + copied) as u16)).widen();
            store(low.combine(high), drafts, count + copied);
            copied += COPY;
            if copied >= literals {
                break;
            }
        }
        count += literals;
        let (end, taken) = (end.min(start + MAX_MATCH), at < terms as usize >> 16);
        let length = end.wrapping_sub(start) as u16;
        drafts[count..count + 2]
            .copy_from_slice(&[length.wrapping_add(LENGTH_MARK - MIN_MATCH as u16), terms as u16 | DISTANCE_MARK]);
        (count, at) = (count + 2 * usize::from(taken), select_unpredictable(taken, end, at));
    }
    (count, at)
}
