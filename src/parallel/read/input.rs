//! The compressed bytes that have been read, in segments that threads can share.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;

use crate::parallel::buffer::Buffer;
use crate::parallel::intake::Intake;

/// A stretch of the source, addressed by offsets in the source.
#[derive(Default)]
pub(super) struct Input {
    segments: VecDeque<Segment>,
    end: u64,
}

#[derive(Clone)]
struct Segment {
    offset: u64,
    bytes: Arc<Buffer>,
}

impl Segment {
    fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }
}

impl Input {
    pub(super) fn end(&self) -> u64 {
        self.end
    }

    /// The bytes of `range`, a segment at a time.
    pub(super) fn slices(&self, range: Range<u64>) -> impl Iterator<Item = &[u8]> {
        self.covering(range.clone()).map(move |segment| {
            let within = |offset: u64| (offset.clamp(segment.offset, segment.end()) - segment.offset) as usize;
            &segment.bytes[within(range.start)..within(range.end.max(range.start))]
        })
    }

    /// As much of the start of `range` as lies in one segment.
    pub(super) fn slice(&self, range: Range<u64>) -> &[u8] {
        self.slices(range).next().unwrap_or_default()
    }

    /// The `N` bytes at `offset`, if they have all been read.
    pub(super) fn array<const N: usize>(&self, offset: u64) -> Option<[u8; N]> {
        let mut bytes = self.slices(offset..u64::MAX).flatten();
        let mut array = [0; N];
        array.iter_mut().try_for_each(|slot| bytes.next().map(|&byte| *slot = byte))?;
        Some(array)
    }

    /// An input that holds at least `range`, and copies nothing.
    pub(super) fn share(&self, range: Range<u64>) -> Input {
        let segments: VecDeque<_> = self.covering(range).cloned().collect();
        Input { end: segments.back().map_or(0, Segment::end), segments }
    }

    fn covering(&self, range: Range<u64>) -> impl Iterator<Item = &Segment> {
        let first = self.segments.partition_point(|segment| segment.end() <= range.start);
        self.segments.range(first..).take_while(move |segment| segment.offset < range.end)
    }
}

/// Reads a source into an [`Input`].
pub(super) struct Supply<R> {
    pub(super) intake: Intake<R>,
    pub(super) input: Input,
    segment_size: usize,
    spare: Vec<Arc<Buffer>>,
    is_exhausted: bool,
    /// Met while reading ahead, and reported once the bytes before it are used up.
    error: Option<io::Error>,
}

impl<R: Read> Supply<R> {
    pub(super) fn new(intake: Intake<R>, segment_size: usize) -> Supply<R> {
        Supply { intake, input: Input::default(), segment_size, spare: Vec::new(), is_exhausted: false, error: None }
    }

    /// Reads once, however long that takes. Returns `false` at the end.
    pub(super) fn read(&mut self) -> io::Result<bool> {
        self.error.take().map_or(Ok(()), Err)?;
        if self.is_exhausted {
            return Ok(false);
        }
        let Input { segments, end } = &mut self.input;
        if segments
            .back()
            .is_none_or(|last| last.bytes.len() == self.segment_size || Arc::strong_count(&last.bytes) > 1)
        {
            let unshared = self.spare.iter().rposition(|bytes| Arc::strong_count(bytes) == 1);
            let mut bytes = unshared.map(|at| self.spare.remove(at)).unwrap_or_default();
            Arc::get_mut(&mut bytes).expect(UNSHARED).clear();
            segments.push_back(Segment { offset: *end, bytes });
        }
        let buffer = segments.back_mut().and_then(|last| Arc::get_mut(&mut last.bytes)).expect(UNSHARED);
        let count = buffer.read_from(&mut self.intake, self.segment_size - buffer.len())?;
        *end += count as u64;
        self.is_exhausted = count == 0;
        Ok(count > 0)
    }

    /// Reads once if that needs no waiting. Returns whether there are new bytes.
    pub(super) fn read_ahead(&mut self) -> bool {
        if self.is_exhausted || self.error.is_some() || !self.intake.is_ready(Duration::ZERO) {
            return false;
        }
        self.read().map_err(|error| self.error = Some(error)).unwrap_or(false)
    }

    /// Reads ahead to the end of `range`. Returns whether it has all that the source holds of it, and that is some.
    pub(super) fn reaches(&mut self, range: Range<u64>) -> bool {
        while self.input.end < range.end && self.read_ahead() {}
        self.input.end >= range.end || (self.is_exhausted && self.input.end > range.start)
    }

    /// Lets go of what lies before `offset`. A last segment with room in it stays, to be filled.
    pub(super) fn release(&mut self, offset: u64) {
        let segments = &mut self.input.segments;
        while let Some(first) = segments.front()
            && first.end() <= offset
            && (segments.len() > 1 || first.bytes.len() == self.segment_size)
        {
            self.spare.extend(segments.pop_front().map(|segment| segment.bytes));
        }
    }
}

const UNSHARED: &str = "only this thread shares a segment, and it has just found it unshared";
