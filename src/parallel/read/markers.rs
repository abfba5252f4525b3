//! Stand-ins for the window before a piece, which is unknown while the piece is decoded.
//!
//! The piece is decoded into 16-bit cells. A cell under 256 is a byte, and any other is a *marker*: the place in that
//! window from which the byte comes. Matches copy both alike.

use std::boxed::Box;
use std::vec;

use crate::format::symbols::WINDOW;
use crate::tier::{self, dispatch};

const FIRST_MARKER: u16 = (CELL_VALUES - WINDOW) as u16;
const CELL_VALUES: usize = 1 << u16::BITS;

/// So many cells are tested for markers at once.
const TESTED_AT_ONCE: usize = 512;

/// The cells of the unknown window itself.
pub(super) fn window() -> impl Iterator<Item = u16> {
    FIRST_MARKER..=u16::MAX
}

fn any_in(cells: &[u16]) -> bool {
    cells.iter().fold(0, |all, cell| all | cell) >= FIRST_MARKER
}

/// Whether `cells` are all bytes. The last are the likeliest to tell that they are not.
pub(super) fn are_gone(cells: &[u16]) -> bool {
    !cells.rchunks(TESTED_AT_ONCE).any(any_in)
}

/// Whether a marker refers to a byte before the last `history` of the window.
pub(super) fn reach_beyond(cells: &[u16], history: usize) -> bool {
    let missing = (WINDOW - history) as u16;
    cells.iter().fold(false, |any, cell| any | (cell.wrapping_sub(FIRST_MARKER) < missing))
}

/// Copies the bytes among `cells`, and leaves nonsense for the markers.
pub(super) fn narrow(cells: &[u16], bytes: &mut [u8]) {
    bytes.iter_mut().zip(cells).for_each(|(byte, &cell)| *byte = cell as u8);
}

/// The byte for every value of a cell.
pub(super) struct Meanings(Box<[u8; CELL_VALUES]>);

impl Meanings {
    pub(super) fn new() -> Meanings {
        let mut bytes = vec![0; CELL_VALUES];
        bytes.iter_mut().zip(0..=u8::MAX).for_each(|(meaning, byte)| *meaning = byte);
        Meanings(bytes.try_into().expect("it has that size"))
    }

    pub(super) fn set_window(&mut self, window: &[u8]) {
        self.0[FIRST_MARKER.into()..].copy_from_slice(window);
    }

    pub(super) fn resolve(&self, cells: &[u16], bytes: &mut [u8]) {
        dispatch!(tier::best(), simd => wide::resolve(simd, self, cells, bytes), else self.look_up(cells, bytes));
    }

    #[inline(always)]
    fn look_up(&self, cells: &[u16], bytes: &mut [u8]) {
        bytes.iter_mut().zip(cells).for_each(|(byte, &cell)| *byte = self.0[usize::from(cell)]);
    }
}

#[cfg(vectors)]
mod wide {
    use fearless_simd::prelude::*;
    use fearless_simd::{i16x32, u16x32};

    use super::Meanings;

    const GROUP: usize = u64::BITS as usize;
    /// Markers are looked up this many at a time, which makes the loop's end easy to predict.
    const BATCH: usize = 8;

    /// Narrows all cells, and looks up only the markers, unless they are most of a group.
    #[inline(always)]
    pub(super) fn resolve<S: Simd>(simd: S, meanings: &Meanings, cells: &[u16], bytes: &mut [u8]) {
        let ((groups, last_cells), (outputs, last_bytes)) = (cells.as_chunks::<GROUP>(), bytes.as_chunks_mut());
        for (cells, bytes) in groups.iter().zip(outputs) {
            let half = |at: usize| u16x32::from_slice(simd, &cells[at..at + GROUP / 2]);
            let (low, high) = (half(0), half(GROUP / 2));
            *bytes = low.narrow(high).to_array();
            // Read as signed, the markers are the negative cells.
            let signs = low.bitcast::<i16x32<S>>().saturating_narrow(high.bitcast());
            let mut markers = signs.simd_lt(0).to_bitmask();
            if markers.count_ones() as usize > GROUP / 2 {
                meanings.look_up(cells, bytes);
                continue;
            }
            while markers != 0 {
                for _ in 0..BATCH {
                    // After the last marker this is the first cell, which does no harm.
                    let at = markers.trailing_zeros() as usize % GROUP;
                    bytes[at] = meanings.0[usize::from(cells[at])];
                    markers &= markers.wrapping_sub(1);
                }
            }
        }
        meanings.look_up(last_cells, last_bytes);
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::test_data::{Kind, Rng};

    #[test]
    fn every_tier_resolves_any_share_of_markers() {
        let (mut rng, mut meanings, window) = (Rng::new(1), Meanings::new(), Kind::Noise.generate(WINDOW, 1));
        meanings.set_window(&window);
        for percent in 0..=100 {
            let mut cell = |_| match (rng.below(100) < percent, rng.below(WINDOW)) {
                (true, place) => (FIRST_MARKER + place as u16, window[place]),
                (false, byte) => (byte as u16 % 256, byte as u8),
            };
            let (cells, expected): (Vec<_>, Vec<_>) = (0..1000 + percent).map(&mut cell).unzip();
            tier::on_each_tier(|| {
                let mut bytes = vec![0; cells.len()];
                meanings.resolve(&cells, &mut bytes);
                assert_eq!(bytes, expected, "{percent}% markers");
            });
        }
    }
}
