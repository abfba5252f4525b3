//! A source, and whether to read it ahead: it says so itself if it is [`Live`], and otherwise its reads give a hint.

use std::io::{self, Read};
use std::thread;
use std::time::{Duration, Instant};

use super::live::Live;

/// Programs that pass on bulk data write multiples of this. Another size is the end of what there was to write.
const BULK_UNIT: usize = 512;
/// A source that takes longer over a short read had nothing in store.
const LONG_WAIT: Duration = Duration::from_millis(1);

pub(crate) struct Intake<R> {
    pub(crate) source: R,
    ask: Option<fn(&mut R, Duration) -> bool>,
    hints: Hints,
}

#[derive(Default)]
struct Hints {
    /// Set by the first question. Until then no clock is needed, and some targets have none.
    is_timed: bool,
    /// The last read looked like the last for a while.
    lull: bool,
    has_waited: bool,
    short_reads: u64,
    /// The bytes read since the source last made us wait.
    streak: u64,
    /// No lull is believed until the streak is this long. Each one doubles it, so a quick source that merely writes
    /// odd sizes holds up the threads only a few times.
    trusted: u64,
}

impl<R: Read> Intake<R> {
    pub(crate) fn new(source: R) -> Intake<R> {
        Intake { source, ask: None, hints: Hints::default() }
    }

    pub(crate) fn live(source: R) -> Intake<R>
    where
        R: Live,
    {
        Intake { ask: Some(R::is_ready), ..Intake::new(source) }
    }

    /// Whether [`is_ready`](Self::is_ready) knows, or guesses.
    pub(crate) fn is_live(&self) -> bool {
        self.ask.is_some()
    }

    /// Whether the hints are too weak to stop a writer for. A file has one short read, and its end follows at once.
    /// A source that is merely slow wakes the writer often enough by itself.
    pub(crate) fn is_steady(&self) -> bool {
        !self.is_live() && (self.hints.short_reads <= 1 || self.hints.has_waited)
    }

    /// As [`Live::is_ready`].
    pub(crate) fn is_ready(&mut self, patience: Duration) -> bool {
        if let Some(ask) = self.ask {
            return ask(&mut self.source, patience);
        }
        self.hints.is_timed = true;
        if self.hints.lull {
            self.hints.trusted = self.hints.streak.saturating_mul(2);
            thread::sleep(patience);
        }
        !self.hints.lull
    }
}

impl<R: Read> Read for Intake<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let hints = &mut self.hints;
        let start = hints.is_timed.then(Instant::now);
        let count = self.source.read(output)?;
        let is_short = count < output.len();
        hints.has_waited = is_short && start.is_some_and(|start| start.elapsed() > LONG_WAIT);
        if hints.has_waited {
            (hints.streak, hints.trusted) = (0, 0);
        }
        hints.short_reads += u64::from(is_short);
        hints.streak += count as u64;
        let is_odd = is_short && !count.is_multiple_of(BULK_UNIT);
        hints.lull = hints.has_waited || (is_odd && hints.streak >= hints.trusted);
        Ok(count)
    }
}
