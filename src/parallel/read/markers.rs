//! Stand-ins for the window before a piece, which is unknown while the piece is decoded.
//!
//! The piece is decoded into 16-bit cells. A cell under 256 is a byte, and any other is a *marker*: the place in that
//! window from which the byte comes. Matches copy both alike.

use std::boxed::Box;
use std::vec;

use crate::format::symbols::WINDOW;

const FIRST_MARKER: u16 = (CELL_VALUES - WINDOW) as u16;
const CELL_VALUES: usize = 1 << u16::BITS;

/// Markers come in clusters. So many cells are tested for them at once.
const GROUP: usize = 64;

/// The cells of the unknown window itself.
pub(super) fn window() -> impl Iterator<Item = u16> {
    FIRST_MARKER..=u16::MAX
}

fn any_in(cells: &[u16]) -> bool {
    cells.iter().fold(0, |all, cell| all | cell) >= FIRST_MARKER
}

/// Whether `cells` are all bytes. The last are the likeliest to tell that they are not.
pub(super) fn are_gone(cells: &[u16]) -> bool {
    !cells.rchunks(8 * GROUP).any(any_in)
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
        let look_up = |cells: &[u16], bytes: &mut [u8]| {
            bytes.iter_mut().zip(cells).for_each(|(byte, &cell)| *byte = self.0[usize::from(cell)]);
        };
        let ((groups, last_cells), (outputs, last_bytes)) =
            (cells.as_chunks::<GROUP>(), bytes.as_chunks_mut::<GROUP>());
        for (group, output) in groups.iter().zip(outputs) {
            if any_in(group) { look_up(group, output) } else { narrow(group, output) }
        }
        look_up(last_cells, last_bytes);
    }
}
