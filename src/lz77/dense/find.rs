//! Turns the [`Ladder`]'s proposals into matches: drops the repeats, measures the rest both ways, and files them.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use fearless_simd::{f32x16, i32x16, mask16x32, prelude::*, u8x32, u8x64, u16x32, u32x16};

use super::ladder::{self, Ladder, Offset, Rung};
use super::matches::{Banded, GROUP, LongMatch, MAX_BEHIND, MAX_LONG, Matches};
use crate::format::symbols::{MAX_MATCH, MAX_STORED, WINDOW};
use crate::tier::vector::{load, store};
use crate::tier::{self, dispatch};

/// The most bytes in a piece.
pub(crate) const MAX_PIECE: usize = 8 * MAX_STORED;
const _: () = assert!(FRONT + WINDOW + MAX_PIECE <= ladder::MAX_TEXT);

/// Each table takes this many positions in turn, which pays for bringing it into the cache.
const SPAN: usize = 128 << 10;
/// Matches are settled this many positions at a time, while they are still in the cache.
const STRETCH: usize = 2 << 10;
/// Candidates are measured when about this many have gathered.
const BATCH: usize = 512;
/// A distance that holds on from one position to the next is measured again this often.
const REMEASURE: usize = 128;
const MAX_AHEAD: usize = (MAX_MATCH + REMEASURE).next_multiple_of(64);
const _: () = assert!(MAX_BEHIND + MAX_AHEAD <= MAX_LONG);

/// Zeros around the text, so that hashing and measuring can read past its ends.
const FRONT: usize = 64;
const BACK: usize = MAX_AHEAD + 64;
const _: () = assert!(ladder::LOOKAHEAD <= BACK);

/// The working memory of the search. Nothing carries over from one piece to the next.
#[derive(Clone, Default)]
pub(crate) struct Finder {
    /// The history and the piece, padded. Positions here count from its start.
    text: Vec<u8>,
    ladder: Ladder,
    candidates: Option<Box<Candidates>>,
}

/// The padded text, where the piece lies in it, and how far back a match may reach.
struct Scope<'a> {
    text: &'a [u8],
    piece: Range<usize>,
    window: usize,
}

impl Finder {
    /// Finds the matches of `input[history..]`, at distances of up to `window`.
    pub(crate) fn find(&mut self, input: &[u8], history: usize, window: usize, rungs: &[Rung], matches: &mut Matches) {
        let (input, history) = (&input[history.saturating_sub(window)..], history.min(window));
        self.text.clear();
        self.text.reserve_exact(FRONT + input.len() + BACK);
        self.text.resize(FRONT, 0);
        self.text.extend_from_slice(input);
        self.text.resize(FRONT + input.len() + BACK, 0);
        let scope = Scope { text: &self.text, piece: FRONT + history..FRONT + input.len(), window };
        let candidates = self.candidates.get_or_insert_with(Candidates::new);

        candidates.measured.fill(Measured::default());
        matches.start(&input[history..]);
        self.ladder.start(input.len());
        for span in parts(scope.piece.clone(), SPAN) {
            self.ladder.climb(rungs, scope.text, window.min(span.start - FRONT), span.clone());
            for stretch in parts(span.clone(), STRETCH) {
                matches.open(stretch.end - scope.piece.start);
                dispatch!(tier::best(), simd => candidates.sift(simd, &self.ladder, span.start, stretch.clone(), &scope, matches));
                let settled =
                    if stretch.end == scope.piece.end { stretch.end + GROUP } else { stretch.end - MAX_BEHIND };
                dispatch!(tier::best(), simd => matches.settle(simd, settled - scope.piece.start));
            }
        }
    }
}

/// `range` in consecutive parts of `size`, of which the last may be shorter.
fn parts(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(size).map(move |start| start..range.end.min(start + size))
}

/// The proposals worth measuring, and what passes from one sweep over them to the next.
#[derive(Clone)]
#[repr(align(64))]
struct Candidates {
    /// Counted from the stretch's start.
    places: [u16; BATCH + 32],
    offsets: [Offset; BATCH + 32],
    /// A bit for each byte that is equal, from 16 before each place to 16 after.
    equal: [u32; BATCH + 32],
    /// Start in the piece << 4 | length up to 15.
    spans: [u32; BATCH + 32],
    distances: [u32; BATCH + 32],
    /// By offset, the last long match, since several tables propose it at several places.
    measured: [Measured; MEASURED],
}

const MEASURED: usize = 256;

/// The positions at which a proposal of `offset` has nothing new to show.
#[derive(Clone, Copy, Default)]
struct Measured {
    offset: Offset,
    start: u32,
    end: u32,
}

impl Candidates {
    fn new() -> Box<Candidates> {
        Box::new(Candidates {
            places: [0; _],
            offsets: [0; _],
            equal: [0; _],
            spans: [0; _],
            distances: [0; _],
            measured: [Measured::default(); _],
        })
    }

    /// Files the proposals for `stretch` that are in the window. One is dropped if a nearby row has it too, at
    /// the position before or, with a longer key, at the same: it is then part of a match that is filed anyway.
    #[inline(always)]
    fn sift<S: Simd>(
        &mut self,
        simd: S,
        ladder: &Ladder,
        span_start: usize,
        stretch: Range<usize>,
        scope: &Scope,
        matches: &mut Matches,
    ) {
        let (lanes, mut kept) = (u16x32::from_fn(simd, |lane| lane as u16), 0);
        for place in (0..stretch.len()).step_by(32) {
            let position = stretch.start + place;
            let limit = (lanes + (position - FRONT).min(WINDOW) as u16).min(scope.window as u16);
            let limit = lanes.simd_lt((stretch.len() - place) as u16).select(limit, u16x32::splat(simd, 0));
            let none = u16x32::splat(simd, Offset::MAX);
            let forgotten = mask16x32::from_bitmask(simd, u64::from(place % REMEASURE == 0));
            let (mut longer, mut longer_before) = ([none; 3], none);
            for row in ladder.proposals(position - span_start).rev() {
                let (proposed, before): (u16x32<S>, _) =
                    (load(simd, row, 1), forgotten.select(none, load(simd, row, 0)));
                let mut keep = proposed.simd_lt(limit);
                for known in [before, longer_before, longer[0], longer[1], longer[2]] {
                    keep &= proposed.simd_ne(known);
                }
                (longer, longer_before) = ([proposed, longer[0], longer[1]], before);
                store((lanes + place as u16).compress(keep), &mut self.places, kept);
                store(proposed.compress(keep), &mut self.offsets, kept);
                kept += keep.to_bitmask().count_ones() as usize;
                if kept > BATCH - 32 {
                    self.file(core::mem::take(&mut kept), stretch.start, scope, matches);
                }
            }
        }
        self.file(kept, stretch.start, scope, matches);
    }

    #[inline(never)]
    fn file(&mut self, count: usize, origin: usize, scope: &Scope, matches: &mut Matches) {
        dispatch!(tier::best(), simd => self.compare(simd, count, origin, scope.text));
        let long = dispatch!(tier::best(), simd => {
            let long = self.locate(simd, count, origin, scope);
            matches.file_short(simd, &self.spans[..count], &self.distances);
            long
        });
        dispatch!(tier::best(), simd => {
            for (word, mut long) in long.into_iter().enumerate() {
                while long != 0 {
                    let index = 64 * word + long.trailing_zeros() as usize;
                    let (position, offset) = (origin + usize::from(self.places[index]), self.offsets[index]);
                    long &= long - 1;
                    let known = &mut self.measured[usize::from(offset) % MEASURED];
                    if known.offset == offset && (known.start..known.end).contains(&(position as u32)) {
                        continue;
                    }
                    let span = measure(simd, scope.text, position, usize::from(offset) + 1, &scope.piece);
                    let end = if span.end < position + MAX_AHEAD { span.end } else { position };
                    *known = Measured { offset, start: span.start as u32, end: end as u32 };
                    if span.len() >= GROUP {
                        let distance = Banded(self.distances[index] as u16);
                        matches.file_long(LongMatch::new(span.start - scope.piece.start, span.len(), distance));
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn compare<S: Simd>(&mut self, simd: S, count: usize, origin: usize, text: &[u8]) {
        for ((equal, &place), &offset) in self.equal[..count].iter_mut().zip(&self.places).zip(&self.offsets) {
            let here = origin - 16 + usize::from(place);
            let there: u8x32<S> = load(simd, text, here - 1 - usize::from(offset));
            *equal = there.simd_eq(load::<S, u8x32<S>>(simd, text, here)).to_bitmask() as u32;
        }
    }

    /// Turns the comparisons into spans and distances, and returns a bit for each match that may be long.
    #[inline(always)]
    fn locate<S: Simd>(&mut self, simd: S, count: usize, origin: usize, scope: &Scope) -> [u64; BATCH / 64] {
        let mut long = [0; BATCH / 64];
        for at in (0..count.min(BATCH)).step_by(16) {
            let (positions, offsets) =
                (widened(simd, &self.places, at) + origin as i32, widened(simd, &self.offsets, at));
            let differing = !load::<S, u32x16<S>>(simd, &self.equal, at).cast_signed();
            let (behind, ahead) = ((differing & 0xFFFF) << 1 | 1, differing >> 16 | 1 << 16);
            let (starts, ends) = (positions - 16 + highest_bit(behind), positions + highest_bit(ahead & -ahead));
            let in_use = (1 << (count - at).min(16)) - 1;
            long[at / 64] |= ((ends - starts).simd_ge(GROUP as i32).to_bitmask() & in_use) << (at % 64);
            let starts = starts.max(offsets + (FRONT + 1) as i32).max(scope.piece.start as i32);
            let lengths = (ends.min(scope.piece.end as i32) - starts).min(GROUP as i32 - 1);
            store(((starts - scope.piece.start as i32) << 4 | lengths).cast_unsigned(), &mut self.spans, at);
            store(Banded::from_offsets(offsets).cast_unsigned(), &mut self.distances, at);
        }
        long
    }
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

/// The stretch of `piece` around `position` that repeats what lies `distance` before it.
#[inline(always)]
fn measure<S: Simd>(simd: S, text: &[u8], position: usize, distance: usize, piece: &Range<usize>) -> Range<usize> {
    let earliest = piece.start.max(FRONT + distance).max(position.saturating_sub(MAX_BEHIND));
    let (mut start, mut end) = (position, position);
    loop {
        let equal = differing(simd, text, start - 64, distance).leading_zeros() as usize;
        start -= equal;
        if equal < 64 || start <= earliest {
            break;
        }
    }
    loop {
        let equal = differing(simd, text, end, distance).trailing_zeros() as usize;
        end += equal;
        if equal < 64 || end == position + MAX_AHEAD {
            break;
        }
    }
    start.max(earliest)..end.min(piece.end)
}

/// A bit for each of the 64 bytes from `at` on that differs from the one `distance` before it.
#[inline(always)]
fn differing<S: Simd>(simd: S, text: &[u8], at: usize, distance: usize) -> u64 {
    let (here, there) = (&text[at..at + 64], &text[at - distance..at - distance + 64]);
    !u8x64::from_slice(simd, here).simd_eq(u8x64::from_slice(simd, there)).to_bitmask()
}
