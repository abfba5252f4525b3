//! Sifts out the links that are not worth measuring.

use super::link::Links;
use crate::format::symbols::WINDOW;
use crate::lz77::column::{Column, Room, packed};
use crate::lz77::window::{MARGIN, View};
use crate::tier::{Tier, Word, dispatch, indices};

/// A link that continues the one before is measured again this often, which bounds each measurement.
pub(super) const STRETCH: usize = 128;

/// Comparing starts this many bytes before a key.
pub(super) const LEAD: usize = 8;

packed! {
    /// A link that is worth measuring, as the two places in the view at which comparing starts.
    pub(crate) struct Candidate { here, there }
}

impl<W: Word> Candidate<W> {
    /// `offset` is the distance less one.
    #[inline(always)]
    fn of(key: W, offset: W) -> Self {
        let here = key - LEAD as u32;
        Candidate::new(here, here - offset - 1)
    }

    #[inline(always)]
    pub(super) fn key(self) -> W {
        self.here() + LEAD as u32
    }

    #[inline(always)]
    pub(super) fn distance(self) -> W {
        self.here() - self.there()
    }
}

pub(super) struct Candidates<'a> {
    pub(super) count: usize,
    pub(super) column: Column<'a, Candidate>,
}

/// Keeps the links that stay in the history, unless one of the two before has the same distance in the same stretch.
pub(super) fn sift<'a>(tier: Tier, view: View, max_distance: u32, links: Links, room: &'a mut Room) -> Candidates<'a> {
    dispatch!(tier,
        simd => kernel::sweep(simd, view.origin, max_distance, links, room),
        else sweep(view.origin, max_distance, links, room))
}

fn sweep<'a>(origin: u32, max_distance: u32, links: Links, room: &'a mut Room) -> Candidates<'a> {
    let (mut column, mut count) = (Column::<Candidate>::new(room), 0);
    let (mut last, mut last_but_one) = (u32::MAX, u32::MAX);
    for at in indices(links.count) {
        let entry = links.entries.get(at);
        let (offset, mut mark) = (entry.offset_to(links.previous.get(at)), u32::MAX);
        if offset < max_distance {
            let key = entry.index(origin);
            // The same for two links if they have the same offset in the same stretch.
            mark = key / STRETCH as u32 * WINDOW as u32 + offset;
            if mark != last && mark != last_but_one && offset < key - MARGIN as u32 {
                column.set(count, Candidate::of(key, offset));
                count += 1;
            }
        }
        (last, last_but_one) = (mark, last);
    }
    Candidates { count, column }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::prelude::*;

    use super::*;
    use crate::lz77::column::BATCH;
    use crate::lz77::find::hash::kernel::indexes_and_offsets;
    use crate::tier::vector::delayed;

    #[inline(always)]
    pub(super) fn sweep<'a, S: Simd>(
        simd: S,
        origin: u32,
        max_distance: u32,
        links: Links,
        room: &'a mut Room,
    ) -> Candidates<'a> {
        let (Links { count, entries, mut previous }, mut column) = (links, Column::<Candidate>::new(room));
        // The lanes past the end link to themselves, which is no distance.
        previous.store(simd, count, entries.load(simd, count));
        let (mut before, mut kept) = (S::u32s::splat(simd, u32::MAX), 0);
        for at in (0..count.min(BATCH)).step_by(S::u32s::LEN) {
            let (key, offset) = indexes_and_offsets::<S>(entries.load(simd, at), origin, previous.load(simd, at));
            let offset = offset.min(WINDOW as u32);
            let mark = (key & !(STRETCH as u32 - 1)) << 16 | offset;
            let keep = offset.simd_lt((key - MARGIN as u32).min(max_distance))
                & mark.simd_ne(delayed::<S, 1>(before, mark))
                & mark.simd_ne(delayed::<S, 2>(before, mark));
            column.keep(simd, kept, Candidate::of(key, offset), keep);
            (kept, before) = (kept + keep.to_bitmask().count_ones() as usize, mark);
        }
        Candidates { count: kept, column }
    }
}
