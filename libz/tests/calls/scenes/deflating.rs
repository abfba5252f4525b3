//! The encoder's calls. How many it takes depends on the compressed bytes, so only each request's outcome is noted.

use std::ffi::{c_int, c_uint};

use super::api::*;
use super::data::Rng;
use super::samples::{Header, Judge, Wrapper};
use super::stream::Stream;
use super::{Play, digest};

/// An encoder, and zlib's decoder at its other end.
struct Link {
    z: &'static Api,
    stream: Stream,
    judge: Judge,
    /// Chooses the room for each call, apart from the scene's choices.
    rng: Rng,
    most_room: usize,
    sent: Vec<u8>,
    under_way: Vec<u8>,
    received: Vec<u8>,
}

impl Link {
    /// Repeats `call` as the manual says, until it leaves room. Returns the last code.
    fn drive(&mut self, mut input: &[u8], call: impl Fn(*mut ZStream) -> c_int, is_done: fn(c_int) -> bool) -> c_int {
        loop {
            // With fewer than seven bytes of room, zlib may write markers without end.
            let (room, before) = (7 + self.rng.skewed(self.most_room), self.stream.total_out);
            let step = self.stream.step(input, room, &call);
            assert_eq!(self.stream.total_out - before, step.output.len() as _);
            self.sent.extend(input.split_off(..step.taken).unwrap());
            self.under_way.extend(&step.output);
            if step.output.len() < room || is_done(step.code) {
                return step.code;
            }
            assert!(step.code == OK || step.code == BUF_ERROR);
        }
    }

    fn deflate(&mut self, input: &[u8], flush: c_int) -> c_int {
        let deflate = self.z.deflate;
        self.drive(input, |at| unsafe { deflate(at, flush) }, |code| code == STREAM_END)
    }

    /// Lets the decoder catch up, and tells whether it has all that was sent.
    fn receive(&mut self, dictionary: &[u8]) -> (c_int, bool) {
        let mut code = self.judge.read(&mut self.under_way, &mut self.received);
        if code == NEED_DICT {
            assert_eq!(self.judge.set_dictionary(dictionary), OK);
            code = self.judge.read(&mut self.under_way, &mut self.received);
        }
        (code, self.received == self.sent)
    }

    fn pending(&mut self) -> (c_uint, c_int) {
        let (mut bytes, mut bits) = (0, 0);
        assert_eq!(unsafe { (self.z.deflatePending)(self.stream.at(), &mut bytes, &mut bits) }, OK);
        (bytes, bits)
    }
}

pub fn deflate(play: &mut Play) {
    let (z, wrapper, bits) = (play.z, play.pick(&Wrapper::ALL), play.pick(&[15, 15, 9, 10, 13]));
    let (level, memory, strategy) = (play.below(11) as c_int - 1, play.pick(&[8, 8, 1, 3, 6, 9]), pick_strategy(play));
    let mut stream = if play.one_in(3) { Stream::with_malloc() } else { Stream::new(z) };
    let (mut header, window) = (Header::new(play), wrapper.with_window(bits));
    let code = unsafe { (z.deflateInit2_)(stream.at(), level, 8, window, memory, strategy, VERSION, STREAM_SIZE) };
    play.note("deflate", (wrapper, bits, level, memory, strategy, code));
    if play.one_in(2) {
        play.note("header", unsafe { (z.deflateSetHeader)(stream.at(), &mut *header.raw) });
    }
    let mut has_changed = false;
    for _ in 0..3 {
        play.note("start", (stream.fields(), stream.total_out, stream.data_type));
        let (judge, rng, most_room) = (Judge::new(window), Rng::new(0), play.pick(&[100_000, 20, 2000]));
        let mut link = Link { z, stream, judge, rng, most_room, sent: vec![], under_way: vec![], received: vec![] };
        let dictionary = if play.one_in(4) { play.data(40_000) } else { Vec::new() };
        let code = unsafe { (z.deflateSetDictionary)(link.stream.at(), dictionary.as_ptr(), dictionary.len() as _) };
        play.note("dictionary", (code, dictionary.len(), link.stream.fields()));
        link.judge.set_dictionary(&dictionary);
        if play.one_in(4) {
            in_one_call(play, &mut link, &dictionary, has_changed);
        } else {
            has_changed |= in_many_calls(play, &mut link, wrapper, &dictionary);
        }
        stream = link.stream;
        if play.one_in(2) {
            break;
        }
        play.note("reset", unsafe { (z.deflateReset)(stream.at()) });
    }
    play.note("deflateEnd", unsafe { (z.deflateEnd)(stream.at()) });
}

fn pick_strategy(play: &mut Play) -> c_int {
    play.pick(&[0, 0, 0, 0, 1, 2, 3, 4])
}

fn in_one_call(play: &mut Play, link: &mut Link, dictionary: &[u8], has_changed: bool) {
    let (z, data) = (play.z, play.data(200_000));
    let bound = unsafe { (z.deflateBound)(link.stream.at(), data.len() as _) } as usize;
    // zlib's own bound is at times too low.
    let room = if std::ptr::eq(z, &OURS) { bound } else { 2 * bound + 100 };
    let step = link.stream.step(&data, room, |at| unsafe { (z.deflate)(at, FINISH) });
    // The guess is made from the first block, which has at least so many bytes.
    let data_type = (data.len() < 127 && dictionary.is_empty() && !has_changed).then_some(link.stream.data_type);
    (link.sent, link.under_way) = (data, step.output);
    play.note("one call", (step.code, link.stream.fields(), data_type, link.receive(dictionary)));
}

/// Tells whether the level was changed.
fn in_many_calls(play: &mut Play, link: &mut Link, wrapper: Wrapper, dictionary: &[u8]) -> bool {
    let (z, most_data, mut has_changed) = (play.z, play.pick(&[300, 5000, 100_000]), false);
    for _ in 0..play.skewed(20) {
        let mut data = play.data(most_data);
        data.extend(dictionary.iter().rev().take(play.below(100)).rev().chain(b"."));
        match play.below(12) {
            0 => {
                let mut copy = link.stream.sibling();
                play.note("copy", unsafe {
                    [(z.deflateCopy)(copy.at(), link.stream.at()), (z.deflateEnd)(link.stream.at())]
                });
                link.stream = copy;
            }
            1 | 2 => {
                let (level, strategy) = (play.below(11) as c_int - 1, pick_strategy(play));
                let code = link.drive(&[], |at| unsafe { (z.deflateParams)(at, level, strategy) }, |code| code == OK);
                play.note("params", (level, strategy, code));
                has_changed = true;
            }
            3 => {
                // pigz's way to a byte boundary: an empty fixed block takes 10 bits.
                link.deflate(&data, BLOCK);
                for _ in 0..3 {
                    if link.pending().1 % 8 != 0 {
                        assert_eq!(unsafe { (z.deflatePrime)(link.stream.at(), 10, 2) }, OK);
                    }
                }
                link.deflate(b".", SYNC_FLUSH);
                play.note("primed", (link.pending(), link.receive(dictionary)));
            }
            4 if wrapper == Wrapper::Raw => {
                link.deflate(&data, SYNC_FLUSH);
                let (received, more) = (link.receive(dictionary), play.data(3000));
                let code = unsafe { (z.deflateSetDictionary)(link.stream.at(), more.as_ptr(), more.len() as c_uint) };
                link.judge.set_dictionary(&more);
                play.note("more history", (received, code));
                link.deflate(&[&more, &b"."[..]].concat(), NO_FLUSH);
            }
            5 => {
                link.deflate(&data, SYNC_FLUSH);
                let (mut room, mut length) = (vec![0; 1 << 15], 0);
                let code = unsafe { (z.deflateGetDictionary)(link.stream.at(), room.as_mut_ptr(), &mut length) };
                // The manual allows less than a window, by up to a match and its look-ahead.
                play.note(
                    "history",
                    (code, room[..length as usize].ends_with(&data[data.len().saturating_sub(200)..])),
                );
            }
            6 => {
                // With room to spare, which flushes may follow each other does not depend on the bytes.
                link.deflate(&data, play.pick(&[NO_FLUSH, SYNC_FLUSH]));
                for size in [1, 0, 0, 0] {
                    let flush = play.pick(&[NO_FLUSH, PARTIAL_FLUSH, SYNC_FLUSH, FULL_FLUSH, BLOCK, TREES]);
                    let flush = if size == 1 && flush == TREES { BLOCK } else { flush };
                    let step = link.stream.step(&data[..size], 1 << 18, |at| unsafe { (z.deflate)(at, flush) });
                    let is_marked =
                        matches!(flush, SYNC_FLUSH | FULL_FLUSH) && step.output.ends_with(&[0, 0, 255, 255]);
                    play.note("flush", (flush, step.code, step.taken, is_marked, link.stream.fields()));
                    link.sent.extend(&data[..step.taken]);
                    link.under_way.extend(step.output);
                }
            }
            7 if play.one_in(2) => {
                let chain = 4 + play.skewed(5000) as c_int;
                play.note("tune", unsafe { (z.deflateTune)(link.stream.at(), 8, 16, 128, chain) });
                has_changed = true;
            }
            _ => {
                let flush = play.pick(&[NO_FLUSH, NO_FLUSH, PARTIAL_FLUSH, SYNC_FLUSH, FULL_FLUSH]);
                play.note("data", (flush, link.deflate(&data, flush), link.stream.total_in, link.stream.adler));
                if flush != NO_FLUSH {
                    play.note("received", link.receive(dictionary));
                }
            }
        }
    }
    if !play.one_in(5) {
        let code = link.deflate(&play.data(most_data), FINISH);
        play.note("finish", (code, link.receive(dictionary), link.under_way.len(), digest(&link.received)));
        let codes =
            [(&[][..], FINISH), (b"x", FINISH), (&[], NO_FLUSH)].map(|(input, flush)| link.deflate(input, flush));
        play.note("after the end", (codes, link.stream.fields()));
    }
    has_changed
}
