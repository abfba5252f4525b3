//! The threads' work: to decode from a guessed block, and to resolve a piece once its window is known.

use std::boxed::Box;
use std::mem;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::cursor::{Cursor, Pause};
use super::find::first_block;
use super::input::Input;
use super::markers::Meanings;
use super::piece::Piece;
use super::plan::Sizes;
use crate::Format;
use crate::decode::Inflater;
use crate::parallel::pipeline::Job;

/// Where one guess starts and the one before it ends: at the first block in a range of the input.
pub(super) struct Seam {
    pub(super) range: Range<u64>,
    many_members: bool,
    /// Whichever of the two comes first does the search.
    block: OnceLock<Option<u64>>,
    is_recalled: AtomicBool,
}

impl Seam {
    pub(super) fn new(range: Range<u64>, many_members: bool) -> Arc<Seam> {
        Arc::new(Seam { range, many_members, block: OnceLock::new(), is_recalled: AtomicBool::new(false) })
    }

    /// Asks the guess that starts here to hand over what it has.
    pub(super) fn recall(&self) {
        self.is_recalled.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_recalled(&self) -> bool {
        self.is_recalled.load(Ordering::Relaxed)
    }

    pub(super) fn start(&self) -> Start {
        self.block.get().map_or(Start::Unknown, |block| block.map_or(Start::NoBlock, Start::AtBit))
    }

    /// The bit at which the block starts.
    fn block(&self, input: &Input, inflater: &mut Inflater) -> Option<u64> {
        *self.block.get_or_init(|| {
            let mut offset = self.range.start;
            input.slices(self.range.clone()).find_map(|bytes| {
                let found = first_block(bytes, self.many_members, inflater).map(|bit| 8 * offset + bit as u64);
                offset += bytes.len() as u64;
                found
            })
        })
    }
}

pub(super) struct Guess {
    pub(super) seams: [Arc<Seam>; 2],
    pub(super) input: Input,
    pub(super) sizes: Sizes,
    pub(super) cursor: Box<Cursor>,
    pub(super) piece: Box<Piece>,
    /// Whether the cursor and the piece are this guess's, and not left over from an earlier one.
    pub(super) is_begun: bool,
}

/// What the search at a seam has found.
pub(super) enum Start {
    /// It has not ended yet.
    Unknown,
    NoBlock,
    AtBit(u64),
}

impl Guess {
    /// `#[inline]` here and below leaves the 16-bit loops to be compiled by the programs that use them.
    #[inline]
    fn run(&mut self, scout: &mut Inflater) {
        let [first, next] = self.seams.clone();
        if first.is_recalled() {
            return;
        }
        let Some(bit) = first.block(&self.input, scout) else { return };
        self.is_begun = true;
        self.cursor.start_at(&self.input, bit);
        self.piece.begin_guess(self.cursor.format, self.sizes.guess);
        if self.decode_until(Cursor::meeting_point(bit))
            && self.decode_until(next.range.start)
            && let Some(bit) = next.block(&self.input, scout)
        {
            self.decode_until(Cursor::meeting_point(bit));
        }
        if self.piece.is_marking() {
            self.piece.stop_marking();
        }
    }

    /// Returns whether it got there. It can stop anywhere, since the calling thread goes on with the same cursor.
    #[inline]
    fn decode_until(&mut self, until: u64) -> bool {
        let Guess { input, cursor, piece, sizes, .. } = self;
        loop {
            let room = sizes.step.min(sizes.guess - piece.len());
            let pause = if piece.is_marking() {
                let pause = cursor.inflate(input, until, piece, room, Piece::room_in_cells);
                if !cursor.is_in_body() || piece.has_outrun_markers() {
                    piece.stop_marking();
                }
                pause
            } else {
                Some(cursor.run(input, until, piece, piece.len() + room, room))
            };
            match pause {
                Some(Pause::Hungry) => return true,
                Some(Pause::Ended) => return false,
                _ if piece.len() == sizes.guess || self.seams[0].is_recalled() => return false,
                _ => {}
            }
        }
    }
}

pub(super) enum Task {
    Guess(Box<Guess>),
    /// Keeps a thread busy from the recall of its guess until that can be resolved.
    Search(Arc<Seam>, Input),
    /// A guess that proved right.
    Resolve(Format, Box<Piece>),
    /// The calling thread's own piece, which only waits for its turn.
    Own(Box<Piece>),
}

impl Job for Task {
    type Codec = (Inflater, Meanings);

    #[inline]
    fn new_codec(&self) -> Self::Codec {
        (Inflater::new(), Meanings::new())
    }

    #[inline]
    fn run(&mut self, (scout, meanings): &mut Self::Codec) {
        match self {
            Task::Guess(guess) => {
                guess.run(scout);
                guess.input = Input::default();
            }
            Task::Search(seam, input) => _ = seam.block(&mem::take(input), scout),
            Task::Resolve(format, piece) => piece.resolve(*format, meanings),
            Task::Own(_) => {}
        }
    }
}
