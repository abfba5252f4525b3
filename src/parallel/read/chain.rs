//! The calling thread's work: it plans guesses ahead, decodes up to each, and takes it over if they meet.

use std::boxed::Box;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::mem;
use std::sync::Arc;
use std::vec::Vec;

use super::cursor::{Cursor, Landmarks, Pause};
use super::guess::{Guess, Seam, Start, Task};
use super::input::Supply;
use super::markers::Meanings;
use super::piece::{History, Piece};
use super::plan::{Planner, Sizes};
use super::survey::Surveyor;
use crate::parallel::intake::Intake;
use crate::parallel::pipeline::Pipeline;

/// Up to this many threads, the calling thread is one of them. It knows its window, so it decodes the fastest.
/// With more it has enough to do in feeding them.
const MOST_THREADS_WITH_CALLER: usize = 3;
/// Reading and delivering cannot feed more than this, so more are started only if asked for.
const MOST_THREADS_UNASKED: usize = 16;
/// A guess is recalled this part of its stride ahead, so that it has stopped when the calling thread gets there.
const NOTICE: u64 = 32;

/// The bounds on memory: guesses from their planning to their delivery, and own pieces that wait for their turn.
const GUESSES_PER_THREAD: usize = 2;
const OWN_PIECES: usize = 4;

/// Yields the pieces of a stream in order.
pub(super) struct Chain<R> {
    pub(super) supply: Supply<R>,
    pub(super) cursor: Box<Cursor>,
    pub(super) planner: Planner,
    pub(super) surveyor: Option<Surveyor>,
    sizes: Sizes,
    /// 0 until the number of cores is needed.
    threads: usize,
    /// What lies just before the cursor.
    history: History,
    /// Whether the cursor has used up the input.
    is_starved: bool,
    /// Whether the cursor stands where it was last told to stop, with nothing left to decode before that.
    has_arrived: bool,
    /// The piece that the cursor decodes into.
    open: Option<Box<Piece>>,
    pipeline: Pipeline<Task>,
    /// The seams of the guesses that lie ahead, and those of the guesses that are back from the pipeline.
    planned: VecDeque<[Arc<Seam>; 2]>,
    returned: VecDeque<Box<Guess>>,
    /// Where the last guess was planned to end.
    last_seam: Option<Arc<Seam>>,
    /// The guesses that the cursor has passed while they were still in the pipeline.
    unwanted: usize,
    /// The pieces in the pipeline.
    resolving: usize,
    own_waiting: usize,
    /// `None` until the first guess is due.
    meanings: Option<Meanings>,
    spare: Spare,
    #[cfg(test)]
    pub(super) guessed_bytes: usize,
    #[cfg(test)]
    pub(super) guesses: usize,
}

/// Own pieces have no cells, so they are kept apart from the guesses' pieces.
#[derive(Default)]
#[expect(clippy::vec_box, reason = "they are boxed in use")]
struct Spare {
    own: Vec<Box<Piece>>,
    guessed: Vec<Box<Piece>>,
    cursors: Vec<Box<Cursor>>,
}

/// Why the cursor cannot move.
enum Obstacle {
    Pipeline,
    Input,
    End,
}

impl<R: Read> Chain<R> {
    pub(super) fn new(intake: Intake<R>, sizes: Sizes) -> Chain<R> {
        Chain {
            supply: Supply::new(intake, sizes.segment),
            cursor: Box::new(Cursor::new()),
            planner: Planner::default(),
            surveyor: None,
            sizes,
            threads: 0,
            history: History::default(),
            is_starved: false,
            has_arrived: false,
            open: None,
            pipeline: Pipeline::new(1),
            planned: VecDeque::new(),
            returned: VecDeque::new(),
            last_seam: None,
            unwanted: 0,
            resolving: 0,
            own_waiting: 0,
            meanings: None,
            spare: Spare::default(),
            #[cfg(test)]
            guessed_bytes: 0,
            #[cfg(test)]
            guesses: 0,
        }
    }

    pub(super) fn set_threads(&mut self, threads: usize) {
        if self.meanings.is_none() {
            self.threads = threads;
        }
    }

    /// Takes the first header, or stops at a fault in it.
    pub(super) fn take_first_header(&mut self) -> io::Result<()> {
        while self.cursor.is_in_header() {
            if self.cursor.take_header(&self.supply.input).is_some() {
                self.wait_for_input()?;
            }
        }
        self.history.member_offset = self.cursor.offset;
        Ok(())
    }

    /// `None` once the cursor has an outcome and all before it is delivered.
    pub(super) fn next_piece(&mut self) -> io::Result<Option<Box<Piece>>> {
        let mut must_wait = false;
        loop {
            match if mem::take(&mut must_wait) { self.pipeline.wait()? } else { self.pipeline.poll()? } {
                Some(Task::Guess(guess)) if self.unwanted > 0 => {
                    self.unwanted -= 1;
                    self.discard(*guess);
                }
                Some(Task::Guess(guess)) => self.returned.push_back(guess),
                Some(Task::Search(..)) => {}
                Some(Task::Resolve(_, piece)) => {
                    self.resolving -= 1;
                    return Ok(Some(piece));
                }
                Some(Task::Own(piece)) => {
                    self.own_waiting -= 1;
                    return Ok(Some(piece));
                }
                None if self.is_delivered() && self.open.is_some() => return Ok(self.open.take()),
                None => match self.advance() {
                    Ok(()) => {}
                    Err(Obstacle::Input) if self.is_delivered() => self.wait_for_input()?,
                    Err(Obstacle::End) if self.is_delivered() => return Ok(None),
                    Err(Obstacle::Input) if self.supply.read_ahead() => self.is_starved = false,
                    Err(_) => must_wait = true,
                },
            }
        }
    }

    pub(super) fn recycle(&mut self, piece: Box<Piece>) {
        if piece.has_cells() { &mut self.spare.guessed } else { &mut self.spare.own }.push(piece);
    }

    /// Whether no piece is ahead of the open one.
    fn is_delivered(&self) -> bool {
        self.resolving + self.own_waiting == 0
    }

    fn wait_for_input(&mut self) -> io::Result<()> {
        if !self.supply.read()? {
            self.cursor.run_dry(self.supply.input.end());
        }
        self.is_starved = false;
        Ok(())
    }

    /// Takes one step towards the next guess, or over it.
    fn advance(&mut self) -> Result<(), Obstacle> {
        if self.cursor.outcome().is_some() {
            return Err(Obstacle::End);
        }
        if self.is_starved {
            return Err(Obstacle::Input);
        }
        self.plan();
        // To pass the last guess before another can follow it would leave a stride to this thread.
        if self.planned.len() == 1 && !self.is_working() && self.is_crowded() {
            return Err(Obstacle::Pipeline);
        }
        let Some([seam, next]) = self.planned.front() else { return self.decode_until(u64::MAX) };
        let (offset, start) = (self.cursor.offset, seam.range.start);
        if self.is_working() && !seam.is_recalled() {
            let due = if let Start::AtBit(bit) = seam.start() { bit / 8 } else { start };
            let notice = due.saturating_sub((next.range.start - start) / NOTICE);
            if offset < notice {
                return self.decode_until(notice);
            }
            seam.recall();
        }
        if offset < start {
            return self.decode_until(start);
        }
        match seam.start() {
            Start::AtBit(bit) if self.cursor.has_met(bit) => return self.take_over(),
            Start::AtBit(bit) if offset < Cursor::meeting_point(bit) + u64::from(!self.has_arrived) => {
                return self.decode_until(Cursor::meeting_point(bit));
            }
            Start::Unknown if !seam.is_recalled() => return Err(Obstacle::Pipeline),
            _ => self.pass_over(),
        }
        Ok(())
    }

    /// Whether this thread decodes too, rather than wait for a guess to finish.
    fn is_working(&self) -> bool {
        (2..=MOST_THREADS_WITH_CALLER).contains(&self.threads)
    }

    /// Starts as many guesses as there are threads and input for.
    fn plan(&mut self) {
        let is_forced = self.sizes.forced_stride.is_some();
        let Some(stride) = self.sizes.forced_stride.or_else(|| self.planner.stride()) else { return };
        if self.meanings.is_none() {
            self.hire();
        }
        let pays = self.pipeline.has_threads() && (!self.is_working() || self.planner.suits_few_threads());
        if !pays && !is_forced {
            return;
        }
        // This thread decodes what a guess leaves of its stride.
        let stride = if self.is_working() { stride + 3 * stride / 4 } else { stride };
        while !self.is_crowded() && self.wants_a_guess() && self.start_guess(stride) {}
    }

    /// Returns `false` if its input is not there yet.
    fn start_guess(&mut self, stride: u64) -> bool {
        let seam_at = |offset| Seam::new(offset..offset + Planner::search(stride), self.planner.members > 1);
        let is_ahead =
            |seam: &Arc<Seam>| !self.planned.is_empty() || seam.range.start > self.cursor.offset + stride / 4;
        let first = self.last_seam.clone().filter(is_ahead).unwrap_or_else(|| seam_at(self.cursor.offset + stride / 2));
        let next = seam_at(first.range.start + stride);
        let range = first.range.start..next.range.end;
        if !self.supply.reaches(range.clone()) {
            return false;
        }
        let mut cursor = self.spare.cursors.pop().unwrap_or_else(|| Box::new(Cursor::new()));
        (cursor.format, cursor.landmarks, cursor.header) = (self.cursor.format, self.cursor.landmarks, None);
        let (input, piece) = (self.supply.input.share(range), self.spare.guessed.pop().unwrap_or_default());
        let seams = [first, Arc::clone(&next)];
        self.planned.push_back(seams.clone());
        let guess = Guess { seams, input, sizes: self.sizes, cursor, piece, is_begun: false };
        #[cfg(test)]
        (self.guesses += 1);
        self.pipeline.submit(Task::Guess(Box::new(guess)));
        if self.is_working() {
            self.pipeline.submit(Task::Search(Arc::clone(&next), self.supply.input.share(next.range.clone())));
        }
        self.last_seam = Some(next);
        true
    }

    fn is_crowded(&self) -> bool {
        (self.planned.len() + self.unwanted + self.resolving) / GUESSES_PER_THREAD >= self.threads
    }

    fn wants_a_guess(&self) -> bool {
        let planned = self.planned.len();
        if self.planner.is_missing() && self.sizes.forced_stride.is_none() {
            return planned == 0;
        }
        // While this thread works, no guess is queued. So a thread resolves its last guess before it starts the next,
        // and this one's data need not pile up behind it.
        let is_due = self.planned.front().is_some_and(|[seam, _]| seam.is_recalled());
        let ended_early = self.returned.len().saturating_sub(is_due.into());
        !self.is_working() || (planned - ended_early < self.threads - 1 && planned <= self.threads)
    }

    fn hire(&mut self) {
        if self.threads == 0 {
            self.threads = crate::parallel::pipeline::cores().min(MOST_THREADS_UNASKED);
        }
        self.pipeline.set_threads(self.threads);
        if self.is_working() {
            self.pipeline.count_the_caller();
            self.sizes.guess = self.sizes.shared_guess;
        }
        self.meanings = Some(Meanings::new());
    }

    /// Decodes one run of the input before `until`.
    fn decode_until(&mut self, until: u64) -> Result<(), Obstacle> {
        if self.open.as_ref().is_some_and(|piece| piece.len() + self.sizes.run > self.sizes.own) {
            self.close_piece()?;
        }
        let mut piece = self.open.take().unwrap_or_else(|| {
            let mut piece = self.spare.own.pop().unwrap_or_default();
            if !self.planned.is_empty() {
                piece.reserve(self.sizes.own);
            }
            piece.begin(self.cursor.format, &self.history);
            piece
        });
        let start = piece.len();
        self.cursor.want_landmark();
        let pause = self.cursor.run(&self.supply.input, until, &mut piece, start + self.sizes.run, self.sizes.step);
        self.is_starved = pause == Pause::Hungry && self.cursor.offset < until;
        self.has_arrived = pause == Pause::Hungry;
        self.move_past(&mut piece, start);
        self.open = Some(piece);
        Ok(())
    }

    /// Queues the open piece behind those in the pipeline.
    fn close_piece(&mut self) -> Result<(), Obstacle> {
        if self.own_waiting == OWN_PIECES {
            return Err(Obstacle::Pipeline);
        }
        if let Some(piece) = self.open.take() {
            self.pipeline.submit_done(Task::Own(piece));
            self.own_waiting += 1;
        }
        Ok(())
    }

    /// Goes on from the end of the next guess, whose start the cursor has met.
    fn take_over(&mut self) -> Result<(), Obstacle> {
        self.close_piece()?;
        let mut guess = self.returned.pop_front().ok_or(Obstacle::Pipeline)?;
        self.planned.pop_front();
        // If it copies from before the member, the cursor finds that fault for itself.
        if !guess.is_begun || !guess.piece.can_follow(&self.history) {
            self.discard(*guess);
            return Ok(());
        }
        guess.piece.attach(&self.history, self.meanings.get_or_insert_with(Meanings::new));
        guess.cursor.succeed(&mut self.cursor);
        self.spare.cursors.push(mem::replace(&mut self.cursor, guess.cursor));
        self.has_arrived = false;
        self.planner.note_hit();
        self.move_past(&mut guess.piece, 0);
        #[cfg(test)]
        (self.guessed_bytes += guess.piece.len());
        self.pipeline.submit(Task::Resolve(self.cursor.format, guess.piece));
        self.resolving += 1;
        Ok(())
    }

    /// Gives up the next guess, without waiting for it.
    fn pass_over(&mut self) {
        self.planner.note_miss();
        if let Some([seam, _]) = self.planned.pop_front() {
            seam.recall();
        }
        match self.returned.pop_front() {
            Some(guess) => self.discard(*guess),
            None => self.unwanted += 1,
        }
    }

    fn discard(&mut self, mut guess: Guess) {
        guess.cursor.take_tally();
        self.spare.cursors.push(guess.cursor);
        self.spare.guessed.push(guess.piece);
    }

    /// Takes note of the data of `piece` from `start` on, which has brought the cursor to where it is.
    fn move_past(&mut self, piece: &mut Piece, start: usize) {
        piece.save_history(&mut self.history);
        self.planner.observe(&self.cursor.take_tally());
        if let Some(surveyor) = &mut self.surveyor {
            surveyor.survey(piece, start, &self.supply.input);
        }
        self.supply.release(self.cursor.offset);
    }

    pub(super) fn survey_every(&mut self, span: usize) {
        self.surveyor = Some(Surveyor::new(span));
        self.cursor.landmarks = Landmarks::Due;
    }
}
