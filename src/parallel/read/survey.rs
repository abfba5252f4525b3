//! The decoder's state at every multiple of a span, for an index.
//!
//! A guess does not know how much data precedes it. So it notes a landmark at each step, and the few bytes from the
//! last landmark to the multiple are decoded again. The state does not depend on what the window holds.

use std::collections::VecDeque;
use std::vec;
use std::vec::Vec;

use super::input::Input;
use super::piece::Piece;
use crate::decode::{Inflater, Stop};
use crate::format::symbols::WINDOW;

/// Where decoding can be taken up, given the data before it.
pub(crate) struct Resumption {
    /// Of the next byte that the inflater needs, in the source.
    pub(crate) offset: u64,
    /// The inflater's, in its own encoding.
    pub(crate) state: Vec<u8>,
    /// How much of the data before it a match may reach.
    pub(crate) history: usize,
}

pub(super) struct Surveyor {
    span: usize,
    /// The data from the end of what was surveyed to the next multiple.
    ahead: usize,
    inflater: Inflater,
    scratch: Vec<u8>,
    pub(super) found: VecDeque<Resumption>,
}

impl Surveyor {
    pub(super) fn new(span: usize) -> Surveyor {
        Surveyor { span, ahead: 0, inflater: Inflater::new(), scratch: vec![0; 3 * WINDOW], found: VecDeque::new() }
    }

    /// Takes the landmarks of `piece`, which cover its data from `start` on.
    pub(super) fn survey(&mut self, piece: &mut Piece, start: usize, input: &Input) {
        let (mut wanted, end) = (WINDOW + start + self.ahead, WINDOW + piece.len());
        let mut landmarks = piece.landmarks.drain(..).peekable();
        while let Some(landmark) = landmarks.next() {
            let (mut place, reach) = (landmark.place, landmarks.peek().map_or(end, |next| next.place));
            let member = landmark.member.expect("the piece follows a history");
            if wanted < reach {
                self.inflater.resume(&landmark.state, &self.scratch[..WINDOW]).expect("an inflater has saved it");
            }
            while wanted < reach {
                self.skip(wanted - place, input);
                let (state, offset) = self.inflater.checkpoint_since(member.offset).expect("its output is full");
                let history = WINDOW.min(wanted - member.floor);
                self.found.push_back(Resumption { offset, state, history });
                (place, wanted) = (wanted, wanted + self.span);
            }
        }
        self.ahead = wanted - end;
    }

    /// Decodes `count` bytes, which are known to be there with more after them.
    fn skip(&mut self, mut count: usize, input: &Input) {
        loop {
            let bytes = input.slice(self.inflater.total_in()..u64::MAX);
            let progress = self.inflater.inflate_after(bytes, &mut self.scratch, WINDOW, count.min(WINDOW));
            count -= progress.written;
            match progress.stop {
                Ok(Stop::OutputFull) if count == 0 => return,
                Ok(Stop::OutputFull) => {}
                stop => assert!(stop == Ok(Stop::NeedsInput) && !bytes.is_empty(), "this was decoded before"),
            }
        }
    }
}
