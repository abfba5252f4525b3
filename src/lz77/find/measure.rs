//! Extends each candidate forward and backward into a match.

use super::sift::{Candidate, Candidates, LEAD, STRETCH};
use crate::format::symbols::MAX_MATCH;
use crate::lz77::column::{Column, Room, packed};
use crate::lz77::compare::{equal_ahead, equal_behind};
use crate::lz77::window::{MARGIN, View, ViewBytes};
use crate::tier::{Tier, dispatch, indices};

/// One 32-byte compare settles most candidates. It covers [`LEAD`] bytes before the key, and this many after.
const NEAR_AHEAD: usize = 32 - LEAD;
/// The others go on in steps of this many: one backward, and forward as far as is needed.
const STEP: usize = 64;
/// Every position up to the next measurement must be able to start a match of full length.
const FAR_AHEAD: usize = MAX_MATCH + STRETCH;
const MOST_AHEAD: usize = NEAR_AHEAD + (FAR_AHEAD - NEAR_AHEAD).next_multiple_of(STEP);
const MOST_BEHIND: usize = LEAD + STEP;
/// How far past a key the sweeps may read.
pub(crate) const OVERSHOOT: usize = FAR_AHEAD + STEP;

const _: () = assert!(MOST_BEHIND <= MARGIN);

packed! {
    /// How many bytes are equal before a candidate's key, and from it on. They may lie outside the history and the input.
    struct Extent { behind, ahead }
}

/// A batch of matches, in the order of their keys.
pub(crate) struct Matches<'a> {
    pub(crate) count: usize,
    candidates: Column<'a, Candidate>,
    extents: Column<'a, Extent>,
    /// Rooms that are free and in the cache, for the kernels that make and read the matches.
    #[cfg_attr(not(vectors), expect(dead_code))]
    spare: [&'a mut Room; 2],
}

/// A match as indexes of the view, inside the history and the input. It may be empty, or longer than DEFLATE allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span<W = u32, Mask = bool> {
    pub(crate) start: W,
    pub(crate) end: W,
    /// The distance less one.
    pub(crate) offset: W,
    /// It was not measured to its end, so a later key finds it again.
    pub(crate) goes_on: Mask,
}

impl Matches<'_> {
    #[inline(always)]
    pub(crate) fn span(&self, view: View, nth: usize) -> Span {
        let (candidate, extent) = (self.candidates.get(nth), self.extents.get(nth));
        let (key, distance) = (candidate.key(), candidate.distance());
        let end = (key + extent.ahead()).min(view.end as u32);
        Span {
            start: (key - extent.behind()).max(distance + MARGIN as u32),
            end,
            offset: distance - 1,
            goes_on: extent.ahead() >= FAR_AHEAD as u32 && end < view.end as u32,
        }
    }

    /// The sum of their lengths.
    pub(crate) fn total_length(&self) -> u32 {
        (0..self.count).map(|nth| self.extents.get(nth)).map(|extent| extent.behind() + extent.ahead()).sum()
    }
}

pub(super) fn measure<'a>(
    tier: Tier,
    view: View,
    candidates: Candidates<'a>,
    [room, spare @ ..]: [&'a mut Room; 3],
) -> Matches<'a> {
    let mut matches =
        Matches { count: candidates.count, candidates: candidates.column, extents: Column::new(room), spare };
    dispatch!(tier, simd => kernel::extend(simd, view.bytes, &mut matches), else extend(view.bytes, &mut matches));
    matches
}

fn extend(bytes: &ViewBytes, matches: &mut Matches) {
    for nth in indices(matches.count) {
        let candidate = matches.candidates.get(nth);
        let (here, there) = (candidate.here() as usize + LEAD, candidate.there() as usize + LEAD);
        let (behind, ahead) =
            (equal_behind(bytes, here, there, MOST_BEHIND), equal_ahead(bytes, here, there, MOST_AHEAD));
        matches.extents.set(nth, Extent::new(behind as u32, ahead as u32));
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u8x32, u8x64};

    use super::*;
    use crate::lz77::column::{BATCH, Packed};
    use crate::tier::vector::load;

    impl<'a> Matches<'a> {
        /// Makes each span two values, in columns of their own. Also gives back the rooms that the matches took.
        #[inline(always)]
        pub(crate) fn convert<S: Simd, A: Packed, B: Packed>(
            self,
            simd: S,
            view: View,
            convert: impl Fn(Span<S::u32s, S::mask32s>) -> (A::Of<S::u32s>, B::Of<S::u32s>),
        ) -> (Column<'a, A>, Column<'a, B>, [&'a mut Room; 2]) {
            let Matches { count, candidates, extents, spare: [first, second] } = self;
            let (mut first, mut second) = (Column::new(first), Column::new(second));
            for at in (0..count.min(BATCH)).step_by(S::u32s::LEN) {
                let (a, b) = convert(spans::<S>(view, candidates.load(simd, at), extents.load(simd, at)));
                first.store(simd, at, a);
                second.store(simd, at, b);
            }
            (first, second, [candidates.into_room(), extents.into_room()])
        }
    }

    /// [`Matches::span`] in each lane.
    #[inline(always)]
    fn spans<S: Simd>(view: View, candidate: Candidate<S::u32s>, extent: Extent<S::u32s>) -> Span<S::u32s, S::mask32s> {
        let (key, distance) = (candidate.key(), candidate.distance());
        let end = (key + extent.ahead()).min(view.end as u32);
        Span {
            start: (key - extent.behind()).max(distance + MARGIN as u32),
            end,
            offset: distance - 1,
            goes_on: extent.ahead().simd_ge(FAR_AHEAD as u32) & end.simd_lt(view.end as u32),
        }
    }

    packed! {
        /// A bit for each byte that the near compare found equal.
        struct Equal;
    }

    packed! {
        /// The number of a match that reaches an end of the near compare.
        struct Unsettled;
    }

    #[inline(always)]
    pub(super) fn extend<S: Simd>(simd: S, bytes: &ViewBytes, matches: &mut Matches) {
        let [equal, unsettled] = &mut matches.spare;
        let (count, candidates, extents) = (matches.count.min(BATCH), &matches.candidates, &mut matches.extents);
        let (mut equal, mut unsettled) = (Column::new(equal), Column::new(unsettled));
        compare_near(simd, bytes, count, candidates, &mut equal);
        for nth in 0..read_near(simd, count, &equal, extents, &mut unsettled).min(BATCH) {
            let which = unsettled.get(nth).0 as usize % BATCH;
            extents.set(which, compare_far(simd, bytes, candidates.get(which), extents.get(which)));
        }
    }

    #[inline(always)]
    fn compare_near<S: Simd>(
        simd: S,
        bytes: &ViewBytes,
        count: usize,
        candidates: &Column<Candidate>,
        masks: &mut Column<Equal>,
    ) {
        const UNROLL: usize = 4;
        for group in 0..count.div_ceil(UNROLL) {
            for at in 0..UNROLL {
                let at = UNROLL * group + at;
                masks.set(at, Equal(equal::<S, u8x32<S>>(simd, bytes, candidates.get(at), 0) as u32));
            }
        }
    }

    /// Turns the masks into extents, and returns how many of them are unsettled.
    #[inline(always)]
    fn read_near<S: Simd>(
        simd: S,
        count: usize,
        masks: &Column<Equal>,
        extents: &mut Column<Extent>,
        unsettled: &mut Column<Unsettled>,
    ) -> usize {
        let (mut which, mut listed) = (S::u32s::from_fn(simd, |lane| lane as u32), 0);
        for at in (0..count).step_by(S::u32s::LEN) {
            let Equal(equal) = masks.load(simd, at);
            let after = equal >> LEAD as u32;
            let ahead = highest_bit::<S>((after + 1) & !after);
            let before = !(equal << 1) & ((2 << LEAD) - 1);
            let behind = S::u32s::splat(simd, LEAD as u32) - highest_bit::<S>(before);
            extents.store(simd, at, Extent::new(behind, ahead));
            let open = (ahead.simd_eq(NEAR_AHEAD as u32) | before.simd_eq(1)) & which.simd_lt(count as u32);
            unsettled.keep(simd, listed, Unsettled(which), open);
            listed += open.to_bitmask().count_ones() as usize;
            which += S::u32s::LEN as u32;
        }
        listed
    }

    /// Exact for a power of two and for any value below 2^24.
    #[inline(always)]
    fn highest_bit<S: Simd>(values: S::u32s) -> S::u32s {
        (values.bitcast::<S::i32s>().to_float::<S::f32s>().bitcast::<S::u32s>() >> 23) - 127
    }

    #[inline(always)]
    fn compare_far<S: Simd>(simd: S, bytes: &ViewBytes, candidate: Candidate, near: Extent) -> Extent {
        // Starting at the known ends is right whichever of them is open: a closed one fails at once.
        let (behind, mut ahead) = (near.behind() as u16, near.ahead() as u16);
        let before = equal::<S, u8x64<S>>(simd, bytes, candidate, (LEAD as u16).wrapping_sub(behind + STEP as u16));
        let behind = u32::from(behind) + before.leading_ones();
        loop {
            let after = equal::<S, u8x64<S>>(simd, bytes, candidate, LEAD as u16 + ahead);
            ahead += after.trailing_ones() as u16;
            if after != u64::MAX || ahead >= FAR_AHEAD as u16 {
                return Extent::new(behind, ahead.into());
            }
        }
    }

    /// A bit for each byte that is the same at a candidate's two places, both moved by `shift` (modulo 2^16).
    #[inline(always)]
    fn equal<S: Simd, V: SimdBase<S, Element = u8>>(
        simd: S,
        bytes: &ViewBytes,
        candidate: Candidate,
        shift: u16,
    ) -> u64 {
        let (here, there) =
            ((candidate.here() as u16).wrapping_add(shift), (candidate.there() as u16).wrapping_add(shift));
        load::<S, V>(simd, bytes, here.into()).simd_eq(load::<S, V>(simd, bytes, there.into())).to_bitmask()
    }
}
