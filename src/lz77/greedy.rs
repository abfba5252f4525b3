//! The fastest parser: takes matches as they come, unless the next one starts as soon and goes further.

use super::find::{Matches, Span};
use super::parse::CHUNK;
use super::token::{DISTANCE_MARK, Draft, LENGTH_MARK, Tokens};
use super::window::View;
use crate::buffer::Aligned;
use crate::format::symbols::{MAX_MATCH, MIN_MATCH};
use crate::tier::{Tier, dispatch};

/// Literals are copied this many at a time, however few there are.
const COPY: usize = 32;

/// A match is weighed against this many that follow it.
const RIVALS: usize = 2;

/// About what a match costs, near and far. Without prices, one is taken if its bytes would cost this much as literals.
const MATCH_BITS: [f32; 2] = [16.0, 24.0];
const NEAR: u32 = 128;

/// A chunk has no more drafts than bytes, but for a match at its very end.
type Drafts = [Draft; CHUNK + 3 * COPY];

/// The shortest match worth taking, from less than [`NEAR`] bytes back and from further.
#[derive(Clone, Copy, Default)]
struct Shortest {
    near: u32,
    far: u32,
}

impl Shortest {
    fn at(self, offset: u32) -> u32 {
        if offset < NEAR { self.near } else { self.far }
    }
}

#[derive(Clone, Default)]
pub(super) struct Greedy {
    drafts: Aligned<Draft>,
    #[cfg(vectors)]
    room: Aligned<u32>,
    shortest: Shortest,
    count: usize,
    /// The index in the view up to which the drafts cover the input.
    at: usize,
}

impl Greedy {
    /// Starts a chunk at index `at`, where a literal has so many bits of entropy.
    /// In columns, the same few distances recur, so even the shortest match pays.
    pub(super) fn begin(&mut self, at: usize, literal_bits: f32, has_columns: bool) {
        let [near, far] = MATCH_BITS.map(|bits| ((bits / literal_bits + 0.5) as u32).clamp(4, 16));
        self.shortest = Shortest { near: if has_columns { MIN_MATCH as u32 } else { near }, far };
        (self.count, self.at) = (0, at);
    }

    pub(super) fn take(&mut self, tier: Tier, view: View, matches: Matches) {
        dispatch!(tier, simd => kernel::take(simd, self, view, matches), else self.take_in_turn(view, &matches));
    }

    fn take_in_turn(&mut self, view: View, matches: &Matches) {
        let [drafts]: &mut [Drafts; 1] = self.drafts.arrays();
        for nth in 0..matches.count {
            let span = matches.span(view, nth);
            let start = self.at.max(span.start as usize);
            // A match that was not measured to its end comes up again, so it need not be taken in short pieces.
            let shortest = if span.goes_on { MAX_MATCH } else { self.shortest.at(span.offset) as usize };
            let is_better = |rival: Span| {
                rival.end > span.end
                    && rival.end - rival.start >= self.shortest.at(rival.offset)
                    && rival.start as usize <= start + 1
            };
            if start + shortest > span.end as usize
                || (nth + 1..matches.count).take(RIVALS).any(|later| is_better(matches.span(view, later)))
            {
                continue;
            }
            for &byte in &view.bytes[self.at..start] {
                drafts[self.count] = byte.into();
                self.count += 1;
            }
            let length = MAX_MATCH.min(span.end as usize - start);
            drafts[self.count] = LENGTH_MARK + (length - MIN_MATCH) as Draft;
            drafts[self.count + 1] = DISTANCE_MARK + span.offset as Draft;
            (self.count, self.at) = (self.count + 2, start + length);
        }
    }

    /// Appends the chunk's tokens, with literals up to `end`, and returns the index at which they end.
    pub(super) fn finish(&mut self, tier: Tier, view: View, end: usize, tokens: &mut Tokens) -> usize {
        tokens.append_drafts(tier, self.drafts.first(self.count + COPY), self.count);
        tokens.append_literals(tier, &view.bytes[self.at.min(end)..end]);
        self.at.max(end)
    }
}

#[cfg(vectors)]
mod kernel {
    use core::hint::select_unpredictable;

    use fearless_simd::{prelude::*, u8x32};

    use super::*;
    use crate::lz77::column::{BATCH, Column, Room, packed};
    use crate::tier::vector::{load, store};

    packed! {
        /// Where a match lies in the view.
        struct Bounds { start, end }
    }

    packed! {
        /// A match is worth taking while the input is covered to less than its deadline. The offset is its distance less one.
        struct Terms { deadline, offset }
    }

    packed! {
        /// How far the input is covered when a match's turn comes.
        struct Covered;
    }

    packed! {
        /// The literals before a match that is taken.
        struct Literals { first, len }
    }

    packed! {
        /// The drafts of a match that is taken.
        struct Pair { distance, length }
    }

    /// The matches that may yet be taken.
    struct Offers<'a> {
        count: usize,
        bounds: Column<'a, Bounds>,
        terms: Column<'a, Terms>,
    }

    struct Taken<'a> {
        count: usize,
        literals: Column<'a, Literals>,
        pairs: Column<'a, Pair>,
    }

    #[inline(always)]
    pub(super) fn take<S: Simd>(simd: S, greedy: &mut Greedy, view: View, matches: Matches) {
        let ([drafts], [room]) = (greedy.drafts.arrays(), greedy.room.arrays());
        let (offers, [covered, spare]) = offers(simd, view, greedy.shortest, matches);
        let (mut offers, mut covered) = (keep_promising(simd, offers), Column::new(covered));
        greedy.at = walk(&mut offers, greedy.at, &mut covered);
        greedy.count = draft(simd, view, keep_taken(simd, offers, covered, [spare, room]), drafts, greedy.count);
    }

    #[inline(always)]
    fn offers<'a, S: Simd>(
        simd: S,
        view: View,
        shortest: Shortest,
        matches: Matches<'a>,
    ) -> (Offers<'a>, [&'a mut Room; 2]) {
        let (count, splat) = (
            matches.count,
            #[inline(always)]
            |len| S::u32s::splat(simd, len),
        );
        let (full, near, far) = (splat(MAX_MATCH as u32), splat(shortest.near), splat(shortest.far));
        let (mut bounds, terms, rooms) = matches.convert::<S, Bounds, Terms>(
            simd,
            view,
            #[inline(always)]
            |span| {
                let shortest = span.offset.simd_lt(NEAR).select(near, far);
                let deadline = span.end + 1 - span.goes_on.select(full, shortest);
                // One that is too short is nobody's rival.
                let end = (span.end - span.start).simd_lt(shortest).select(splat(0), span.end);
                (Bounds::new(span.start, end), Terms::new(deadline, span.offset))
            },
        );
        // The last matches have no rivals.
        bounds.store(simd, count, Bounds(S::u32s::splat(simd, 0)));
        (Offers { count, bounds, terms }, rooms)
    }

    /// Brings each deadline forward to where a later match that goes further would do as well, and drops the matches
    /// whose deadline is then past at their start.
    #[inline(always)]
    fn keep_promising<S: Simd>(simd: S, Offers { count, mut bounds, mut terms }: Offers) -> Offers {
        let (mut which, mut kept) = (S::u32s::from_fn(simd, |lane| lane as u32), 0);
        for at in (0..count.min(BATCH)).step_by(S::u32s::LEN) {
            let (own, own_terms) = (bounds.load(simd, at), terms.load(simd, at));
            let mut deadline = own_terms.deadline();
            for later in 1..1 + RIVALS {
                let rival = bounds.load(simd, at + later);
                deadline = rival.end().simd_gt(own.end()).select(deadline.min(rival.start() - 1), deadline);
            }
            let keep = own.start().simd_lt(deadline) & which.simd_lt(count as u32);
            bounds.keep(simd, kept, own, keep);
            terms.keep(simd, kept, Terms::new(deadline, own_terms.offset()), keep);
            kept += keep.to_bitmask().count_ones() as usize;
            which += S::u32s::LEN as u32;
        }
        Offers { count: kept, bounds, terms }
    }

    /// Decides which matches are taken, the one step that must go one by one. Returns how far they cover the input.
    #[inline(always)]
    fn walk(offers: &mut Offers, at: usize, covered: &mut Column<Covered>) -> usize {
        let mut at = at as u32;
        for nth in 0..offers.count.min(BATCH) {
            let bounds = offers.bounds.get(nth);
            let (start, mut end) = (bounds.start(), bounds.end());
            if end > start + MAX_MATCH as u32 {
                end = end.min(start.max(at) + MAX_MATCH as u32);
                offers.bounds.set(nth, Bounds::new(start, end));
            }
            covered.set(nth, Covered(at));
            at = select_unpredictable(at < offers.terms.get(nth).deadline(), end, at);
        }
        at as usize
    }

    #[inline(always)]
    fn keep_taken<'a, S: Simd>(
        simd: S,
        offers: Offers,
        covered: Column<Covered>,
        [literals, pairs]: [&'a mut Room; 2],
    ) -> Taken<'a> {
        let mut taken = Taken { count: 0, literals: Column::new(literals), pairs: Column::new(pairs) };
        let mut which = S::u32s::from_fn(simd, |lane| lane as u32);
        for at in (0..offers.count.min(BATCH)).step_by(S::u32s::LEN) {
            let (bounds, terms, Covered(covered)) =
                (offers.bounds.load(simd, at), offers.terms.load(simd, at), covered.load(simd, at));
            let keep = covered.simd_lt(terms.deadline()) & which.simd_lt(offers.count as u32);
            let start = bounds.start().max(covered);
            let length = bounds.end() - start + (u32::from(LENGTH_MARK) - MIN_MATCH as u32);
            taken.pairs.keep(simd, taken.count, Pair::new(terms.offset() | u32::from(DISTANCE_MARK), length), keep);
            taken.literals.keep(simd, taken.count, Literals::new(covered, start - covered), keep);
            taken.count += keep.to_bitmask().count_ones() as usize;
            which += S::u32s::LEN as u32;
        }
        taken
    }

    /// Appends each match's literals and its own drafts to the `count` that there are, and returns the new count.
    #[inline(always)]
    fn draft<S: Simd>(simd: S, view: View, taken: Taken, drafts: &mut Drafts, mut count: usize) -> usize {
        for nth in 0..taken.count.min(BATCH) {
            let (literals, pair) = (taken.literals.get(nth), taken.pairs.get(nth));
            let (first, len) = (literals.first() as usize, literals.len() as usize);
            copy_literals(simd, view, first, drafts, count);
            if len > COPY {
                for copied in (COPY..len).step_by(COPY) {
                    copy_literals(simd, view, first + copied, drafts, count + copied);
                }
            }
            count += len + 2;
            drafts[count - 2..count].copy_from_slice(&[pair.length() as Draft, pair.distance() as Draft]);
        }
        count
    }

    #[inline(always)]
    fn copy_literals<S: Simd>(simd: S, view: View, from: usize, drafts: &mut Drafts, to: usize) {
        let (low, high) = load::<S, u8x32<S>>(simd, view.bytes, from).widen();
        store(low.combine(high), drafts, to);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lz77::find::tests::Case;
    use crate::test_data::Rng;
    use crate::tier::same_as_twin;

    #[test]
    fn the_same_matches_are_taken_on_every_tier() {
        let mut rng = Rng::new(1);
        for case in Case::seeded(200) {
            let (view, covered, literal_bits) = (case.view(), rng.skewed(case.len.min(MAX_MATCH)), 1 + rng.below(8));
            same_as_twin(|tier| {
                let (mut greedy, mut tokens) = (Greedy::default(), Tokens::default());
                greedy.begin(view.cursor + covered, literal_bits as f32, literal_bits == 8);
                case.find(tier, |matches| greedy.take(tier, view, matches));
                (greedy.finish(tier, view, view.cursor + case.len, &mut tokens), tokens.as_slice().to_vec())
            });
        }
    }
}
