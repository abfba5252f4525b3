//! Finds a piece's matches: the [`Ladder`] proposes distances, [`sift`] drops the repeats, and the [`Measurer`]
//! files the rest.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::ladder::{self, Ladder, Rung};
use super::matches::{GROUP, MAX_BEHIND, Matches};
use super::measure::{BACK, Measurer};
use super::sift::{FRONT, Scope, sift};
use crate::format::symbols::{MAX_STORED, WINDOW};
use crate::tier;

/// The most bytes in a piece.
pub(crate) const MAX_PIECE: usize = 8 * MAX_STORED;
const _: () = assert!(FRONT + WINDOW + MAX_PIECE <= ladder::MAX_TEXT && ladder::LOOKAHEAD <= BACK);

/// Each table takes this many positions in turn, which pays for bringing it into the cache.
const SPAN: usize = 128 << 10;
/// Matches are settled this many positions at a time, while they are still in the cache.
const STRETCH: usize = 2 << 10;

/// The working memory of the search. Nothing carries over from one piece to the next.
#[derive(Clone, Default)]
pub(crate) struct Finder {
    /// The history and the piece, padded. Positions here count from its start.
    text: Vec<u8>,
    ladder: Ladder,
    measurer: Option<Box<Measurer>>,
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
        let (tier, measurer) = (tier::best(), self.measurer.get_or_insert_with(Measurer::new));

        measurer.start();
        matches.start(&input[history..]);
        self.ladder.start(input.len());
        for span in parts(scope.piece.clone(), SPAN) {
            self.ladder.climb(tier, rungs, scope.text, window.min(span.start - FRONT), span.clone());
            for stretch in parts(span, STRETCH) {
                matches.open(stretch.end - scope.piece.start);
                sift(tier, &self.ladder, stretch.clone(), &scope, &mut |batch| {
                    measurer.file(tier, batch, &scope, matches)
                });
                let settled =
                    if stretch.end == scope.piece.end { stretch.end + GROUP } else { stretch.end - MAX_BEHIND };
                matches.settle(tier, settled - scope.piece.start);
            }
        }
    }
}

/// `range` in consecutive parts of `size`, of which the last may be shorter.
fn parts(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(size).map(move |start| start..range.end.min(start + size))
}
