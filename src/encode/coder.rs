//! The ways of turning a window's bytes into blocks, and which one a setting asks for.

use alloc::boxed::Box;

use super::block::write_stored;
use super::budget::Budget;
use super::chunks::ChunkCoder;
use super::dense::{self, DenseCoder};
use super::{Settings, Strategy};
use crate::bits::BitWriter;
use crate::format::symbols::MAX_STORED;
use crate::lz77::Window;

#[derive(Clone)]
pub(super) enum Coder {
    Store { block_len: usize },
    Chunks(Box<ChunkCoder>),
    Dense(Box<DenseCoder>),
}

impl Coder {
    pub(super) fn new(settings: Settings) -> Coder {
        let budget = Budget::of(settings);
        match settings.level {
            0 => Coder::Store { block_len: budget.map_or(MAX_STORED, Budget::stored) },
            level @ dense::FIRST_LEVEL.. if settings.strategy == Strategy::Default && budget.is_none() => {
                Coder::Dense(Box::new(DenseCoder::new(level, settings.reach())))
            }
            _ => Coder::Chunks(Box::new(ChunkCoder::new(settings))),
        }
    }

    /// Forgets all it has seen. It goes on from whatever history the window then has.
    pub(super) fn restart(&mut self) {
        match self {
            Coder::Store { .. } => {}
            Coder::Chunks(coder) => coder.restart(),
            Coder::Dense(coder) => coder.restart(),
        }
    }

    /// How many unparsed bytes [`code_piece`](Self::code_piece) needs.
    pub(super) fn wanted(&self) -> usize {
        match self {
            Coder::Store { block_len } => *block_len,
            Coder::Chunks(coder) => coder.wanted(),
            Coder::Dense(coder) => coder.wanted(),
        }
    }

    /// Parses some of the window, with more input to come.
    pub(super) fn code_piece(&mut self, window: &mut Window, output: &mut BitWriter) {
        match self {
            Coder::Store { .. } => store(window, false, output),
            Coder::Chunks(coder) => coder.code_chunk(window, false, output),
            Coder::Dense(coder) => coder.code_piece(window, output),
        }
    }

    /// Writes all the input so far as whole blocks. With `last` it writes at least one, which ends the stream.
    pub(super) fn code_rest(&mut self, window: &mut Window, last: bool, output: &mut BitWriter) {
        match self {
            Coder::Store { .. } => store(window, last, output),
            Coder::Chunks(coder) => coder.code_rest(window, last, output),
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
