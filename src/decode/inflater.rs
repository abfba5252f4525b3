//! The resumable raw decoder: chooses between its own window and the caller's buffer.

use super::blocks::Blocks;
use super::dialect::Dialect;
use super::halt::{Progress, Stop};
use super::window::Window;
use crate::format::Checksum;
use alloc::boxed::Box;

/// Below this much room, copying the output costs less than saving the history.
const MIN_DIRECT: usize = 32 << 10;
/// The fastest loop stops short of its buffer's end, which is much of so little room. In the window it need not.
const SHORT_OUTPUT: usize = 4 << 10;
/// With less input that loop hardly starts.
const SHORT_INPUT: usize = 32;
/// The window grows as if each byte of input gave this many of output, and again if that was too few.
const LIKELY_RATIO: usize = 4;

/// Decodes raw DEFLATE from any pieces of input into any pieces of output.
#[derive(Clone)]
pub(crate) struct Inflater {
    pub(super) blocks: Box<Blocks>,
    pub(super) window: Window,
    /// Whether the last call ended at a flush, and the window has yet to be trimmed for it.
    pub(super) is_flushed: bool,
}

impl Inflater {
    pub(crate) fn new() -> Self {
        Self::for_dialect(Dialect::Deflate)
    }

    pub(crate) fn for_dialect(dialect: Dialect) -> Self {
        Self { blocks: Box::new(Blocks::new(dialect)), window: Window::new(dialect.reach()), is_flushed: false }
    }

    /// Starts a new stream, and keeps the memory.
    pub(crate) fn reset(&mut self) {
        self.blocks.reset();
        self.window.clear();
    }

    /// Appends to the history.
    pub(crate) fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.window.append(dictionary);
    }

    /// As much of the last output as a match can reach. It is not kept up once the stream has ended.
    pub(crate) fn history(&self) -> &[u8] {
        self.window.history()
    }

    /// Decodes into `output`, and may scribble on the part that it does not fill.
    pub(crate) fn inflate(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        self.inflate_summed(input, output, &mut Checksum::None)
    }

    /// As [`Self::inflate`], and adds the output to `checksum`.
    pub(crate) fn inflate_summed(&mut self, input: &[u8], output: &mut [u8], checksum: &mut Checksum) -> Progress {
        // The loops need the history right before their output, so a call starts in the window until it has its own.
        let (lead, least_direct) = match self.history() {
            [] if output.len() <= SHORT_OUTPUT && input.len() >= SHORT_INPUT => (0, MIN_DIRECT),
            [] if self.window.spare() < output.len() => (0, 0),
            [] => (0, MIN_DIRECT),
            _ => (self.blocks.dialect.reach(), MIN_DIRECT),
        };
        let is_direct = output.len() >= lead + least_direct;
        let in_window = if is_direct { lead } else { output.len() };
        let mut progress = Progress::NONE;
        if in_window > 0 || !is_direct {
            let mut rest = &mut *output;
            progress = self.inflate_each(input, in_window, |bytes| {
                rest.split_off_mut(..bytes.len()).expect("the limit is within the output").copy_from_slice(bytes);
                checksum.update(bytes);
            });
        }
        if is_direct && progress.wants_room() {
            let rest = self.blocks.run_summed(&input[progress.consumed..], output, in_window, checksum);
            progress = progress.then(rest);
            if matches!(rest.stop, Ok(Stop::NeedsInput | Stop::OutputFull)) {
                self.window.append(&output[in_window..progress.written]);
            }
            self.note_flush(progress);
            self.rest();
        }
        progress
    }

    /// Decodes up to `limit` bytes in the decoder's own window, and hands them to `emit` in pieces.
    pub(crate) fn inflate_each(&mut self, input: &[u8], limit: usize, mut emit: impl FnMut(&[u8])) -> Progress {
        let mut progress = Progress::NONE;
        loop {
            let (piece, bytes) = self.inflate_lent(&input[progress.consumed..], limit - progress.written);
            emit(bytes);
            progress = progress.then(piece);
            if !progress.wants_room() || progress.written == limit {
                self.rest();
                return progress;
            }
        }
    }

    /// Decodes up to `limit` bytes in the decoder's own window, and lends them.
    /// Where the window is full first, it lends fewer and says [`Stop::OutputFull`].
    pub(crate) fn inflate_lent(&mut self, input: &[u8], limit: usize) -> (Progress, &[u8]) {
        self.rest();
        self.window.slide_for(limit);
        let mut progress = Progress::NONE;
        loop {
            let (input, wanted) = (&input[progress.consumed..], limit - progress.written);
            self.window.grow_for(wanted.min(input.len().saturating_add(16).saturating_mul(LIKELY_RATIO)));
            let room = wanted.min(self.window.spare());
            let (written, (consumed, stop)) = self.window.write(room, |output| self.blocks.run(input, output));
            progress = progress.then(Progress { consumed, written, stop });
            if !progress.wants_room() || progress.written == limit || self.window.room_left() == 0 {
                self.note_flush(progress);
                return (progress, self.window.last(progress.written));
            }
        }
    }

    /// The last `count` bytes that [`Self::inflate_lent`] has just lent.
    #[inline]
    pub(crate) fn lent(&self, count: usize) -> &[u8] {
        self.window.last(count)
    }

    fn note_flush(&mut self, progress: Progress) {
        let has_moved = progress.consumed + progress.written > 0;
        self.is_flushed |= has_moved && progress.stop == Ok(Stop::NeedsInput) && self.blocks.place.is_at_a_flush();
    }

    /// After a flush, frees what only a long message needs: the next may be long in coming. Lent bytes are gone then.
    #[inline]
    pub(crate) fn rest(&mut self) {
        if core::mem::take(&mut self.is_flushed) {
            self.blocks.fast.trim();
            self.window.trim();
        }
    }

    /// The notes on the blocks decoded since the first call of this, which slows the decoder for good.
    #[cfg(feature = "std")]
    pub(crate) fn census(&mut self) -> &mut super::Census {
        self.blocks.census.get_or_insert_default()
    }
}
