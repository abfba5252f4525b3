//! The resumable raw DEFLATE encoder.

use super::Settings;
use super::block::{write_empty, write_stored};
use super::budget::Budget;
use super::coder::Coder;
use crate::bits::BitWriter;
use crate::lz77::Window;

/// Ways to code all input so far. Each gives what those before it give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flush {
    /// Ends the block.
    Block,
    /// Also pushes its last bits out with an empty fixed block.
    Partial,
    /// Ends on a byte boundary, with an empty stored block.
    Sync,
    /// Also forgets the history.
    Full,
    /// Ends the stream.
    Finish,
}

/// The most bytes that `input` bytes become as raw DEFLATE without flushes, at any setting.
pub(crate) const fn bound(input: usize) -> usize {
    input.saturating_add(input / 1024).saturating_add(8)
}

/// Takes bytes with [`write`](Self::write) and queues raw DEFLATE in [`pending`](Self::pending).
///
/// The coder always sees the same amounts of input, however it arrives, so the sizes of writes leave no trace.
#[derive(Clone)]
pub(crate) struct Deflater {
    settings: Settings,
    window: Window,
    output: BitWriter,
    /// What is freed on the way comes last, here and within it, so that a copy in an arena leaves no holes.
    coder: Coder,
    /// The strongest flush since the last input.
    flushed: Option<Flush>,
}

impl Deflater {
    pub(crate) fn new(settings: Settings) -> Deflater {
        let (window, output) = match Budget::of(settings) {
            None => (Window::new(settings.reach()), BitWriter::default()),
            Some(budget) => (budget.window(), BitWriter::with_capacity(budget.output())),
        };
        Deflater { settings, window, output, coder: Coder::new(settings), flushed: None }
    }

    /// Starts a new stream with the same settings, and keeps the memory.
    pub(crate) fn reset(&mut self) {
        self.window.clear();
        self.coder.restart();
        self.output.clear();
        self.flushed = None;
    }

    pub(crate) fn settings(&self) -> Settings {
        self.settings
    }

    /// Codes the input so far with the old settings, and what follows with these. The window and the memory level
    /// must stay as they are.
    pub(crate) fn change(&mut self, settings: Settings) {
        if settings != self.settings {
            self.coder.code_rest(&mut self.window, false, &mut self.output);
            // The two coders must not hold memory at once.
            self.coder = Coder::Store { block_len: 0 };
            (self.settings, self.coder) = (settings, Coder::new(settings));
        }
    }

    /// Adds to the history that matches may refer to. Input still held is coded first.
    pub(crate) fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.coder.code_rest(&mut self.window, false, &mut self.output);
        self.window.append_history(dictionary);
        self.coder.restart();
        // There is history again, so the next full flush is no repeat.
        if self.flushed == Some(Flush::Full) {
            self.flushed = Some(Flush::Sync);
        }
    }

    /// Takes a prefix of `input` and returns its length. Takes nothing while output is pending,
    /// which bounds the memory, or after [`Flush::Finish`]; otherwise it takes or queues something.
    pub(crate) fn write(&mut self, input: &[u8]) -> usize {
        let mut rest = input;
        while !rest.is_empty() && self.pending().is_empty() && self.flushed != Some(Flush::Finish) {
            // A full window waits for one more byte, so that the stream's last block can be marked as such.
            while self.window.unparsed() >= self.coder.wanted() {
                self.coder.code_piece(&mut self.window, &mut self.output);
            }
            let (taken, left) = rest.split_at(rest.len().min(self.coder.wanted() - self.window.unparsed()));
            self.window.append(taken);
            (rest, self.flushed) = (left, None);
        }
        input.len() - rest.len()
    }

    /// Queues all that is held. Repeating a flush, or a weaker one, with no input between does nothing.
    pub(crate) fn flush(&mut self, flush: Flush) {
        if !self.is_repeat(flush) {
            self.force_flush(flush);
        }
    }

    /// Whether `flush`, or a stronger one, has come since the last input.
    pub(crate) fn is_repeat(&self, flush: Flush) -> bool {
        self.flushed >= Some(flush)
    }

    /// As [`flush`](Self::flush), and a repeat writes its empty block again. The stream must not be finished.
    pub(crate) fn force_flush(&mut self, flush: Flush) {
        self.coder.code_rest(&mut self.window, flush == Flush::Finish, &mut self.output);
        match flush {
            Flush::Block => {}
            Flush::Partial => write_empty(false, &mut self.output),
            Flush::Sync | Flush::Full => write_stored(&[], false, &mut self.output),
            Flush::Finish => self.output.align(),
        }
        if flush == Flush::Full {
            self.window.clear();
            self.coder.restart();
        }
        self.flushed = Some(flush);
    }

    /// Makes the next flush count as no repeat, unless the stream is finished.
    pub(crate) fn forget_flush(&mut self) {
        self.flushed.take_if(|flush| *flush != Flush::Finish);
    }

    /// Queues the low `count` of `bits`, ahead of any input that is held.
    pub(crate) fn prime(&mut self, bits: u16, count: u8) {
        self.output.put(u64::from(bits) & !(u64::MAX << count), count.into());
        self.forget_flush();
    }

    /// The latest input, as far back as a match can reach.
    pub(crate) fn history(&self) -> &[u8] {
        let recent = self.window.recent();
        &recent[recent.len().saturating_sub(self.settings.reach())..]
    }

    pub(crate) fn output(&self) -> &BitWriter {
        &self.output
    }

    /// Output that waits to be collected.
    pub(crate) fn pending(&self) -> &[u8] {
        self.output.pending()
    }

    /// Marks the first `bytes` of [`pending`](Self::pending) as collected.
    pub(crate) fn consume(&mut self, bytes: usize) {
        self.output.consume(bytes);
    }
}
