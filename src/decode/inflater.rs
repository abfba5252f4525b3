//! The resumable raw decoder: chooses between its own window and the caller's buffer.

use super::blocks::{Blocks, Place, Stop};
use super::output::Output;
use super::window::{MAX_ROOM, Window};
use crate::format::error::DecompressError;
use crate::format::symbols::WINDOW;

/// Below this much room, copying the output costs less than saving the history and decoding the end carefully.
const MIN_DIRECT: usize = 32 << 10;
/// The room that a new window starts with.
const FIRST_ROOM: usize = 4 << 10;

/// What one call did. Bytes before a fault are delivered, and the fault then repeats on every call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progress {
    pub(crate) consumed: usize,
    pub(crate) written: usize,
    pub(crate) stop: Result<Stop, DecompressError>,
}

impl Progress {
    const NONE: Self = Self { consumed: 0, written: 0, stop: Ok(Stop::OutputFull) };

    fn then(self, next: Self) -> Self {
        Self { consumed: self.consumed + next.consumed, written: self.written + next.written, stop: next.stop }
    }

    fn wants_room(&self) -> bool {
        self.stop == Ok(Stop::OutputFull)
    }
}

/// Decodes raw DEFLATE from any pieces of input into any pieces of output.
#[derive(Clone)]
pub(crate) struct Inflater {
    pub(super) blocks: Blocks,
    window: Window,
}

impl Inflater {
    pub(crate) fn new() -> Self {
        Self { blocks: Blocks::new(), window: Window::default() }
    }

    /// Starts a new stream, and keeps the memory.
    pub(crate) fn reset(&mut self) {
        self.blocks.place = Place::default();
        self.window.clear();
    }

    /// Appends to the history.
    pub(crate) fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.window.append(dictionary);
    }

    /// The last 32 KiB of output, or all if there is less. It is not kept up once the stream has ended.
    pub(crate) fn history(&self) -> &[u8] {
        self.window.history()
    }

    /// Decodes into `output`, and may scribble on the part that it does not fill.
    pub(crate) fn inflate(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        let mut progress = Progress::NONE;
        // The loops need the history right before their output, so a call starts in the window until it has its own.
        let lead = if self.history().is_empty() { 0 } else { WINDOW };
        let in_window = if output.len() < lead + MIN_DIRECT { output.len() } else { lead };
        let direct = in_window < output.len();
        if in_window > 0 || !direct {
            let bytes;
            (progress, bytes) = self.inflate_lent(input, in_window);
            output[..bytes.len()].copy_from_slice(bytes);
        }
        if direct && progress.wants_room() {
            let mut output = Output { limit: output.len(), buffer: output, at: in_window };
            let (consumed, stop) = self.blocks.run(&input[progress.consumed..], &mut output);
            progress = progress.then(Progress { consumed, written: output.at - in_window, stop });
            if matches!(stop, Ok(Stop::NeedsInput | Stop::OutputFull)) {
                self.window.append(&output.buffer[in_window..output.at]);
            }
        }
        progress
    }

    /// Decodes up to `limit` bytes, and at most 96 KiB, in the decoder's own window, and lends them.
    pub(crate) fn inflate_lent(&mut self, input: &[u8], limit: usize) -> (Progress, &[u8]) {
        let limit = limit.min(MAX_ROOM);
        self.window.slide_for(limit);
        let mut progress = Progress::NONE;
        loop {
            let room = (limit - progress.written).min(self.window.spare().max(FIRST_ROOM));
            let (written, (consumed, stop)) =
                self.window.write(room, |output| self.blocks.run(&input[progress.consumed..], output));
            progress = progress.then(Progress { consumed, written, stop });
            if !progress.wants_room() || progress.written == limit {
                return (progress, self.window.last(progress.written));
            }
        }
    }

    /// The notes on the blocks decoded since the first call of this, which slows the decoder for good.
    #[cfg(feature = "std")]
    pub(crate) fn census(&mut self) -> &mut super::Census {
        self.blocks.census.get_or_insert_default()
    }
}
