//! A view of the text from one place, in which no candidate can be out of bounds.

use core::hint::select_unpredictable;

use super::chains::{Place, place_of};
use crate::lz77::compare::GLANCE;
use crate::lz77::window::{MARGIN, Text};

/// The lesser of the two, never by a branch.
#[inline(always)]
pub(super) fn at_most(offset: usize, most: usize) -> usize {
    select_unpredictable(offset < most, offset, most)
}

/// A place to search at, with all that a match there can come from.
#[derive(Clone, Copy)]
pub(super) struct Spot<'a> {
    /// A glance, then the history, then a glance from the place on.
    bytes: &'a [u8],
    /// The greatest distance less one.
    pub(super) most: usize,
    pub(super) place: Place,
}

impl<'a> Spot<'a> {
    #[inline(always)]
    pub(super) fn new(text: Text<'a>, max_distance: usize, at: usize) -> Self {
        // Knowing that both are small, the compiler drops most checks for overflow.
        let at = at as u16 as usize;
        let most = (max_distance.min(at - MARGIN) - 1) as u16 as usize;
        Spot { bytes: &text.bytes[at - most - 1 - GLANCE..][..most + 1 + 2 * GLANCE], most, place: place_of(text, at) }
    }

    /// The same history, for the key that starts so many bytes later.
    #[inline(always)]
    pub(super) fn later(self, bytes: usize) -> Self {
        Spot { place: self.place.wrapping_add(bytes as Place), ..self }
    }

    /// The distance less one from the key that starts so many bytes `back` to an `earlier` one. If that is too far,
    /// it is some other distance, which will fail to match.
    #[inline(always)]
    pub(super) fn offset(self, back: Place, earlier: Place) -> usize {
        at_most(self.place.wrapping_sub(back + 1).wrapping_sub(earlier).into(), self.most)
    }

    /// The glances before and after the place, and the same for a candidate.
    #[inline(always)]
    pub(super) fn glances(&self, offset: usize) -> (&[u8], &[u8]) {
        (&self.bytes[self.most + 1..][..2 * GLANCE], &self.bytes[self.most - offset..][..2 * GLANCE])
    }
}
