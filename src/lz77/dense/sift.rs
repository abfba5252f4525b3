//! Sifts out the proposals that are not worth measuring.

use core::ops::Range;

use super::ladder::{Ladder, NO_OFFSET, Offset, RUN};
use super::matches::BATCH;
use crate::tier::{Tier, dispatch};

/// A distance that holds on from one position to the next is measured again this often.
pub(super) const REMEASURE: usize = 128;
/// Zeros before the text, so that measuring can read past its start.
pub(super) const FRONT: usize = 64;

/// The padded text, where the piece lies in it, and how far back a match may reach.
pub(super) struct Scope<'a> {
    pub(super) text: &'a [u8],
    pub(super) piece: Range<usize>,
    pub(super) window: usize,
}

/// Up to [`BATCH`] proposals that are worth measuring, with room for a vector to overshoot.
#[repr(align(64))]
pub(super) struct Candidates {
    pub(super) count: usize,
    /// The position in the text that `places` count from.
    pub(super) origin: usize,
    pub(super) places: [u16; BATCH + RUN],
    pub(super) offsets: [Offset; BATCH + RUN],
}

impl Candidates {
    fn new(origin: usize) -> Candidates {
        Candidates { count: 0, origin, places: [0; _], offsets: [0; _] }
    }

    /// A candidate's position in the text, and its distance.
    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> (usize, usize) {
        (self.origin + usize::from(self.places[index]), usize::from(self.offsets[index]) + 1)
    }
}

type Take<'a> = &'a mut dyn FnMut(&Candidates);

/// Hands over, in batches, the proposals for `stretch` that are in the window. One is dropped if a nearby row has it
/// too, at the position before or, with a longer key, at the same: it is then part of a match that is filed anyway.
pub(super) fn sift(tier: Tier, ladder: &Ladder, stretch: Range<usize>, scope: &Scope, take: Take) {
    let kept = &mut Candidates::new(stretch.start);
    dispatch!(tier,
        simd => kernel::sweep(simd, ladder, stretch, scope.window, kept, take),
        else sweep(ladder, stretch, scope.window, kept, take));
    take(kept);
}

fn sweep(ladder: &Ladder, stretch: Range<usize>, window: usize, kept: &mut Candidates, take: Take) {
    for first in (0..stretch.len()).step_by(RUN) {
        let mut longer = [&[NO_OFFSET; 1 + RUN]; 3];
        for row in ladder.proposals(stretch.start + first).rev() {
            for lane in 0..RUN.min(stretch.len() - first) {
                let (place, offset) = (first + lane, row[1 + lane]);
                if usize::from(offset) >= window || usize::from(offset) >= stretch.start + place - FRONT {
                    continue;
                }
                let continues = place % REMEASURE != 0 && (row[lane] == offset || longer[0][lane] == offset);
                if !continues && longer.iter().all(|longer| longer[1 + lane] != offset) {
                    (kept.places[kept.count], kept.offsets[kept.count]) = (place as u16, offset);
                    kept.count += 1;
                }
            }
            longer = [row, longer[0], longer[1]];
            if kept.count > BATCH - RUN {
                take(kept);
                kept.count = 0;
            }
        }
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{mask16x32, prelude::*, u16x32};

    use super::*;
    use crate::format::symbols::WINDOW;
    use crate::tier::vector::{load, store};

    #[inline(always)]
    pub(super) fn sweep<S: Simd>(
        simd: S,
        ladder: &Ladder,
        stretch: Range<usize>,
        window: usize,
        kept: &mut Candidates,
        take: Take,
    ) {
        let (lanes, none, mut count) = (u16x32::from_fn(simd, |lane| lane as u16), u16x32::splat(simd, NO_OFFSET), 0);
        for place in (0..stretch.len()).step_by(RUN) {
            let position = stretch.start + place;
            let limit = (lanes + (position - FRONT).min(WINDOW) as u16).min(window as u16);
            let limit = lanes.simd_lt((stretch.len() - place) as u16).select(limit, u16x32::splat(simd, 0));
            let forgotten = mask16x32::from_bitmask(simd, u64::from(place % REMEASURE == 0));
            let (mut longer, mut longer_before) = ([none; 3], none);
            for row in ladder.proposals(position).rev() {
                let (proposed, before): (u16x32<S>, _) =
                    (load(simd, row, 1), forgotten.select(none, load(simd, row, 0)));
                let mut keep = proposed.simd_lt(limit);
                for known in [before, longer_before, longer[0], longer[1], longer[2]] {
                    keep &= proposed.simd_ne(known);
                }
                (longer, longer_before) = ([proposed, longer[0], longer[1]], before);
                store((lanes + place as u16).compress(keep), &mut kept.places, count);
                store(proposed.compress(keep), &mut kept.offsets, count);
                count += keep.to_bitmask().count_ones() as usize;
                if count > BATCH - RUN {
                    kept.count = core::mem::take(&mut count);
                    take(kept);
                }
            }
        }
        kept.count = count;
    }
}
