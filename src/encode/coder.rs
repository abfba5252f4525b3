//! The ways of turning a window's bytes into blocks, and which one a setting asks for.

use alloc::boxed::Box;

use super::block::write_stored;
use super::dense::{self, DenseCoder};
use super::sweep::SweepCoder;
use super::{Settings, Strategy, levels};
use crate::bits::BitWriter;
use crate::format::symbols::MAX_STORED;
use crate::lz77::Window;
use crate::tier;

#[derive(Clone)]
pub(super) enum Coder {
    Store,
    Sweep(Box<SweepCoder>),
    Dense(Box<DenseCoder>),
}

impl Coder {
    pub(super) fn new(settings: Settings) -> Coder {
        let max_distance = 1 << settings.window_bits;
        match settings.level {
            0 => Coder::Store,
            level @ dense::FIRST_LEVEL.. if settings.strategy == Strategy::Default => {
                Coder::Dense(Box::new(DenseCoder::new(level, max_distance as usize)))
            }
            level => Coder::Sweep(Box::new(SweepCoder::new(
                tier::best(),
                levels::effort(level, settings.strategy),
                max_distance,
                settings.strategy == Strategy::Fixed,
            ))),
        }
    }

    /// Forgets all it has seen. It goes on from whatever history the window then has.
    pub(super) fn restart(&mut self) {
        match self {
            Coder::Store => {}
            Coder::Sweep(coder) => coder.restart(),
            Coder::Dense(coder) => coder.restart(),
        }
    }

    /// How many unparsed bytes [`code_piece`](Self::code_piece) needs.
    pub(super) fn wanted(&self) -> usize {
        match self {
            Coder::Store => MAX_STORED,
            Coder::Sweep(coder) => coder.wanted(),
            Coder::Dense(coder) => coder.wanted(),
        }
    }

    /// Parses some of the window, with more input to come.
    pub(super) fn code_piece(&mut self, window: &mut Window, output: &mut BitWriter) {
        match self {
            Coder::Store => store(window, false, output),
            Coder::Sweep(coder) => coder.code_chunk(window, false, output),
            Coder::Dense(coder) => coder.code_piece(window, output),
        }
    }

    /// Writes all the input so far as whole blocks. With `last` it writes at least one, which ends the stream.
    pub(super) fn code_rest(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        match self {
            Coder::Store => store(window, last, output),
            Coder::Sweep(coder) => coder.code_rest(window, last, output),
            Coder::Dense(coder) => coder.code_rest(window, last, output),
        }
    }
}

fn store(window: &mut Window, last: bool, output: &mut BitWriter) {
    let len = window.unparsed();
    if len > 0 || last {
        write_stored(window.ending_at(len, len), last, output);
        window.advance(len);
        window.slide(0);
    }
}
