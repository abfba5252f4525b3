//! Streams that the system's zlib writes and reads for the scenes.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use super::Play;
use super::api::*;
use super::stream::Stream;

pub const TOO_FAR: &str = "invalid distance too far back";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wrapper {
    Raw,
    Zlib,
    Gzip,
}

impl Wrapper {
    pub const ALL: [Wrapper; 3] = [Wrapper::Raw, Wrapper::Zlib, Wrapper::Gzip];

    /// The argument that asks for this wrapper and a window of so many `bits`.
    pub fn with_window(self, bits: c_int) -> c_int {
        match self {
            Wrapper::Raw => -bits,
            Wrapper::Zlib => bits,
            Wrapper::Gzip => bits + 16,
        }
    }
}

/// A `gz_header` with room for its fields.
pub struct Header {
    pub raw: Box<GzHeader>,
    pub fields: [Vec<u8>; 3],
}

impl Header {
    pub fn new(play: &mut Play) -> Header {
        let mut fields =
            [(); 3].map(|()| (0..play.skewed(700) as u32).rev().map(|n| n.min(200) as u8).collect::<Vec<_>>());
        let [extra_len, name_max, comm_max] = fields.each_ref().map(|field| field.len() as c_uint);
        let [extra, name, comment] =
            fields.each_mut().map(|field| if field.is_empty() { null_mut() } else { field.as_mut_ptr() });
        let [text, hcrc, os, time] = [2, 2, 256, 1 << 24].map(|end| play.below(end) as c_int);
        let (time, extra_max) = (time as _, extra_len);
        let raw = GzHeader {
            text,
            time,
            os,
            extra,
            extra_len,
            extra_max,
            name,
            name_max,
            comment,
            comm_max,
            hcrc,
            xflags: 7,
            done: 7,
        };
        Header { raw: Box::new(raw), fields }
    }

    pub fn describe(&self) -> String {
        let GzHeader { text, time, xflags, os, extra, extra_len, name, comment, hcrc, done, .. } = *self.raw;
        let (absent, fields) = ([extra, name, comment].map(<*mut u8>::is_null), super::digest(&self.fields.concat()));
        format!("{text} {time} {xflags} {os} {extra_len} {hcrc} {done} {absent:?} {fields:?}")
    }
}

/// Compresses `data` with any settings and flushes.
pub fn pack(play: &mut Play, mut data: &[u8], window: c_int, dictionary: &[u8]) -> Vec<u8> {
    let (mut stream, mut packed, mut header) = (Stream::new(&ZLIB), Vec::new(), Header::new(play));
    let (level, memory, strategy) =
        (play.pick(&[6, 6, 1, 9, 0]), play.pick(&[8, 1, 4]), play.pick(&[0, 0, 0, 2, 3, 4]));
    unsafe {
        assert_eq!((ZLIB.deflateInit2_)(stream.at(), level, 8, window, memory, strategy, VERSION, STREAM_SIZE), OK);
        if play.one_in(2) {
            (ZLIB.deflateSetHeader)(stream.at(), &mut *header.raw);
        }
        if !dictionary.is_empty() {
            (ZLIB.deflateSetDictionary)(stream.at(), dictionary.as_ptr(), dictionary.len() as c_uint);
        }
        for pieces_left in (0..=play.skewed(12)).rev() {
            let (size, flush) = match pieces_left {
                0 => (data.len(), FINISH),
                _ => (play.skewed(data.len() + 1), play.pick(&[PARTIAL_FLUSH, SYNC_FLUSH, FULL_FLUSH, BLOCK])),
            };
            let piece = data.split_off(..size).unwrap();
            packed.extend(stream.step(piece, 2 * size + 3000, |at| (ZLIB.deflate)(at, flush)).output);
        }
        assert_eq!((ZLIB.deflateEnd)(stream.at()), OK);
    }
    packed
}

/// Flips bits, cuts the end off, or adds bytes.
pub fn damage(play: &mut Play, packed: &mut Vec<u8>) {
    for _ in 0..1 + play.skewed(4) {
        let Some(last) = packed.len().checked_sub(1) else { return };
        let at = [play.skewed(last + 1), last - play.skewed(last + 1), play.below(last + 1)][play.below(3)];
        match play.below(6) {
            0 => packed.truncate(at),
            1 => packed.extend(play.data(30)),
            2 => packed[at] = play.below(256) as u8,
            _ => packed[at] ^= 1 << play.below(8),
        }
    }
}

/// zlib's reading of a stream, in calls so short that a match beyond the window is found out.
pub struct Judge(Stream);

impl Judge {
    pub fn new(window: c_int) -> Judge {
        let mut stream = Stream::new(&ZLIB);
        assert_eq!(unsafe { (ZLIB.inflateInit2_)(stream.at(), window, VERSION, STREAM_SIZE) }, OK);
        Judge(stream)
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> c_int {
        unsafe { (ZLIB.inflateSetDictionary)(self.0.at(), dictionary.as_ptr(), dictionary.len() as c_uint) }
    }

    pub fn finds_too_far(mut self, mut packed: Vec<u8>) -> bool {
        self.read(&mut packed, &mut Vec::new());
        text(self.0.msg).as_deref() == Some(TOO_FAR)
    }

    /// Takes what it can off `packed`, adds to `data`, and returns the last code.
    pub fn read(&mut self, packed: &mut Vec<u8>, data: &mut Vec<u8>) -> c_int {
        let mut at = 0;
        loop {
            let input = &packed[at..packed.len().min(at + 300)];
            let step = self.0.step(input, 300, |at| unsafe { (ZLIB.inflate)(at, NO_FLUSH) });
            at += step.taken;
            data.extend(step.output);
            if step.code != OK {
                packed.drain(..at);
                return step.code;
            }
        }
    }
}

impl Drop for Judge {
    fn drop(&mut self) {
        unsafe { (ZLIB.inflateEnd)(self.0.at()) };
    }
}
