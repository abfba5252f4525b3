//! Measures candidates both ways, and files them as matches.

use alloc::boxed::Box;
use core::ops::Range;

use super::banded::Banded;
use super::matches::{BATCH, GROUP, LongMatch, MAX_BEHIND, MAX_LONG, Matches, ShortMatches, ShortSpan};
use super::sift::{Candidates, FRONT, REMEASURE, Scope};
use crate::format::symbols::MAX_MATCH;
use crate::lz77::compare::{equal_ahead, equal_behind};
use crate::tier::{Tier, dispatch};

const MAX_AHEAD: usize = (MAX_MATCH + REMEASURE).next_multiple_of(64);
const _: () = assert!(MAX_BEHIND + MAX_AHEAD <= MAX_LONG);
/// Zeros after the text, so that hashing and measuring can read past its end.
pub(super) const BACK: usize = MAX_AHEAD + 64;

const REMEMBERED: usize = 256;

/// A bit for each candidate of a batch.
type Flags = [u64; BATCH / 64];

#[derive(Clone)]
pub(super) struct Measurer {
    short: ShortMatches,
    /// By distance, the last long match, since several tables propose it at several places.
    measured: [Measured; REMEMBERED],
}

/// The positions at which a proposal of `distance` has nothing new to show.
#[derive(Clone, Copy, Default)]
struct Measured {
    distance: u16,
    start: u32,
    end: u32,
}

impl Measurer {
    pub(super) fn new() -> Box<Measurer> {
        Box::new(Measurer { short: ShortMatches::EMPTY, measured: [Measured::default(); _] })
    }

    /// Forgets the last piece.
    pub(super) fn start(&mut self) {
        self.measured.fill(Measured::default());
    }

    pub(super) fn file(&mut self, tier: Tier, candidates: &Candidates, scope: &Scope, matches: &mut Matches) {
        let may_be_long = dispatch!(tier,
            simd => kernel::measure_short(simd, candidates, scope, &mut self.short),
            else measure_short(candidates, scope, &mut self.short));
        matches.file_short(tier, &self.short, candidates.count);
        for (word, mut flags) in may_be_long.into_iter().enumerate() {
            while flags != 0 {
                let index = 64 * word + flags.trailing_zeros() as usize;
                flags &= flags - 1;
                if let Some(span) = self.new_long_span(tier, candidates.get(index), scope) {
                    matches.file_long(LongMatch::new(
                        span.start - scope.piece.start,
                        span.len(),
                        self.short.distance(index),
                    ));
                }
            }
        }
    }

    #[inline(always)]
    fn new_long_span(
        &mut self,
        tier: Tier,
        (position, distance): (usize, usize),
        scope: &Scope,
    ) -> Option<Range<usize>> {
        let known = &mut self.measured[distance % REMEMBERED];
        if usize::from(known.distance) == distance && (known.start..known.end).contains(&(position as u32)) {
            return None;
        }
        let earliest = scope.piece.start.max(FRONT + distance).max(position.saturating_sub(MAX_BEHIND));
        let limits = earliest..scope.piece.end.min(position + MAX_AHEAD);
        let span = dispatch!(tier,
            simd => kernel::extent(simd, scope.text, position, distance, limits),
            else extent(scope.text, position, distance, limits));
        let end = if span.end < position + MAX_AHEAD { span.end } else { position };
        *known = Measured { distance: distance as u16, start: span.start as u32, end: end as u32 };
        (span.len() >= GROUP).then_some(span)
    }
}

/// Measures each candidate up to 16 bytes either way, and flags those that come to 16 in all.
fn measure_short(candidates: &Candidates, scope: &Scope, short: &mut ShortMatches) -> Flags {
    let mut may_be_long = [0; _];
    for index in 0..candidates.count {
        let (position, distance) = candidates.get(index);
        let equal = extent(scope.text, position, distance, position - GROUP..position + GROUP);
        may_be_long[index / 64] |= u64::from(equal.len() >= GROUP) << (index % 64);
        let start = equal.start.max(FRONT + distance).max(scope.piece.start);
        let length = (equal.end.min(scope.piece.end) - start).min(GROUP - 1);
        short.set(index, ShortSpan::new((start - scope.piece.start) as u32, length as u32), Banded::new(distance));
    }
    may_be_long
}

/// The stretch around `position`, within `limits`, that repeats what lies `distance` before it.
fn extent(text: &[u8], position: usize, distance: usize, limits: Range<usize>) -> Range<usize> {
    let behind = equal_behind(text, position, position - distance, position - limits.start);
    position - behind..position + equal_ahead(text, position, position - distance, limits.end - position)
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{f32x16, i32x16, prelude::*, u8x32, u8x64, u16x32, u32x16};

    use super::*;
    use crate::lz77::dense::banded::kernel::banded;
    use crate::tier::vector::load;

    #[inline(always)]
    pub(super) fn measure_short<S: Simd>(
        simd: S,
        candidates: &Candidates,
        scope: &Scope,
        short: &mut ShortMatches,
    ) -> Flags {
        let Candidates { count, origin, ref places, ref offsets } = *candidates;
        // A bit for each byte that is equal, from 16 before each place to 16 after.
        let (text, mut equal) = (scope.text, [0; BATCH]);
        for ((equal, &place), &offset) in equal[..count].iter_mut().zip(places).zip(offsets) {
            let here = origin - 16 + usize::from(place);
            let there: u8x32<S> = load(simd, text, here - 1 - usize::from(offset));
            *equal = there.simd_eq(load::<S, u8x32<S>>(simd, text, here)).to_bitmask() as u32;
        }

        let mut may_be_long = [0; _];
        for at in (0..count.min(BATCH)).step_by(16) {
            let (positions, offsets) = (widened(simd, places, at) + origin as i32, widened(simd, offsets, at));
            let differing = !load::<S, u32x16<S>>(simd, &equal, at).cast_signed();
            let (behind, ahead) = ((differing & 0xFFFF) << 1 | 1, differing >> 16 | 1 << 16);
            let (starts, ends) = (positions - 16 + highest_bit(behind), positions + highest_bit(ahead & -ahead));
            let in_use = (1 << (count - at).min(16)) - 1;
            may_be_long[at / 64] |= ((ends - starts).simd_ge(GROUP as i32).to_bitmask() & in_use) << (at % 64);
            let starts = starts.max(offsets + (FRONT + 1) as i32).max(scope.piece.start as i32);
            let lengths = (ends.min(scope.piece.end as i32) - starts).min(GROUP as i32 - 1);
            let spans = ShortSpan::new((starts - scope.piece.start as i32).cast_unsigned(), lengths.cast_unsigned());
            short.store(at, spans, banded(offsets).cast_unsigned());
        }
        may_be_long
    }

    #[inline(always)]
    fn widened<S: Simd>(simd: S, values: &[u16], at: usize) -> i32x16<S> {
        load::<S, u16x32<S>>(simd, values, at).widen().0.cast_signed()
    }

    /// The place of the highest set bit of each of these numbers, which lie between 1 and 2^24.
    #[inline(always)]
    fn highest_bit<S: Simd>(numbers: i32x16<S>) -> i32x16<S> {
        (numbers.to_float::<f32x16<S>>().bitcast::<i32x16<S>>() >> 23) - 127
    }

    #[inline(always)]
    pub(super) fn extent<S: Simd>(
        simd: S,
        text: &[u8],
        position: usize,
        distance: usize,
        limits: Range<usize>,
    ) -> Range<usize> {
        let (mut start, mut end) = (position, position);
        loop {
            let equal = differing(simd, text, start - 64, distance).leading_zeros() as usize;
            start -= equal;
            if equal < 64 || start <= limits.start {
                break;
            }
        }
        loop {
            let equal = differing(simd, text, end, distance).trailing_zeros() as usize;
            end += equal;
            if equal < 64 || end >= limits.end {
                break;
            }
        }
        start.max(limits.start)..end.min(limits.end)
    }

    /// A bit for each of the 64 bytes from `at` on that differs from the one `distance` before it.
    #[inline(always)]
    fn differing<S: Simd>(simd: S, text: &[u8], at: usize, distance: usize) -> u64 {
        let (here, there) = (&text[at..at + 64], &text[at - distance..at - distance + 64]);
        !u8x64::from_slice(simd, here).simd_eq(u8x64::from_slice(simd, there)).to_bitmask()
    }
}
