//! The decoder's calls, on sound and damaged streams.

use std::ffi::{c_int, c_uint, c_void};

use super::api::*;
use super::samples::{Header, Judge, TOO_FAR, Wrapper, damage, pack};
use super::stream::Stream;
use super::{Play, digest};

pub fn inflate(play: &mut Play) {
    let (z, wrapper, bits) = (play.z, play.pick(&Wrapper::ALL), play.pick(&[15, 15, 9, 12]));
    let dictionary = if wrapper != Wrapper::Gzip && play.one_in(4) { play.data(40_000) } else { Vec::new() };
    let data = [&dictionary[..dictionary.len().min(500)], &play.data(300_000)].concat();
    let mut packed = pack(play, &data, wrapper.with_window(bits), &dictionary);
    if play.one_in(2) {
        damage(play, &mut packed);
    }
    let window = match play.below(12) {
        0 => play.pick(&[0, 16, 32, 47, 15, 31, -15]),
        1 => wrapper.with_window(play.pick(&[8, 9, 10, 14])),
        2 if wrapper != Wrapper::Raw => 32 + bits,
        _ => wrapper.with_window(bits),
    };
    play.note("inflate", (wrapper, bits, window, data.len(), packed.len(), dictionary.len()));

    let (mut stream, mut header, mut input) = (Stream::new(z), Header::new(play), &packed[..]);
    let (most_input, most_room) = (play.pick(&[1 << 20, 3, 40, 3000]), play.pick(&[1 << 18, 3, 300, 40_000]));
    let flushes = play.pick(&[&[NO_FLUSH][..], &[BLOCK], &[TREES], &[FINISH], &[0, 1, 2, 3, 4, 5, 6, 7]]);
    let mut code = unsafe { (z.inflateInit2_)(stream.at(), window, VERSION, STREAM_SIZE) };
    let (mut calls_after_end, mut is_fresh, mut has_header) = (0, true, false);
    for _ in 0..400 {
        play.note("fields", (code, stream.fields(), stream.total_out));
        let set_dictionary = |stream: &mut Stream, bytes: &[u8]| unsafe {
            (z.inflateSetDictionary)(stream.at(), bytes.as_ptr(), bytes.len() as c_uint)
        };
        if std::mem::take(&mut is_fresh) {
            has_header = play.one_in(2) && unsafe { (z.inflateGetHeader)(stream.at(), &mut *header.raw) } == OK;
            play.note("dictionary", (set_dictionary(&mut stream, &dictionary), has_header));
            if window < 0 && play.one_in(4) {
                prime(play, &mut stream, &mut input);
            }
        }
        let offered = &input[..play.skewed(most_input).min(input.len())];
        let has_ended = matches!(code, STREAM_END | DATA_ERROR | STREAM_ERROR);
        calls_after_end += usize::from(has_ended || input.is_empty());
        match play.below(if has_ended { 12 } else { 100 }) {
            _ if calls_after_end > 20 => break,
            _ if code == NEED_DICT && play.one_in(2) => {
                let cut = play.pick(&[0, 0, 1]).min(dictionary.len());
                play.note("dictionary", set_dictionary(&mut stream, &dictionary[cut..]));
                code = OK;
            }
            0 => {
                let mut copy = stream.sibling();
                play.note("copy", unsafe { ((z.inflateCopy)(copy.at(), stream.at()), (z.inflateEnd)(stream.at())) });
                stream = copy;
            }
            // zlib does not keep up its history in a call that fails or finishes.
            1 if calls_after_end == 0 && !flushes.contains(&FINISH) => {
                let (mut room, mut length) = (vec![0; 1 << 15], 0);
                let code = unsafe { (z.inflateGetDictionary)(stream.at(), room.as_mut_ptr(), &mut length) };
                play.note("history", (code, length, digest(&room)));
            }
            2 if play.one_in(3) => {
                code = unsafe { (z.inflateReset2)(stream.at(), window) };
                (input, is_fresh) = (&packed[..], true);
            }
            3 if play.one_in(3) => play.note("validate", unsafe { (z.inflateValidate)(stream.at(), 0) }),
            // Where a faulty header should have told the window's size, zlib goes on with a window of one byte.
            4..7 if matches!(code, DATA_ERROR | STREAM_ERROR) && window % 16 != 0 && can_sync_alike(&stream) => {
                let step = stream.step(offered, 0, |at| unsafe { (z.inflateSync)(at) });
                (code, input) = (step.code, &input[step.taken..]);
                play.note("sync", step.taken);
            }
            _ => {
                let (flush, room) = (play.pick(flushes), play.skewed(most_room));
                let step = stream.step(offered, room, |at| unsafe { (z.inflate)(at, flush) });
                (code, input) = (step.code, &input[step.taken..]);
                play.note("call", (flush, offered.len(), room, "gives", code, step.taken, digest(&step.output)));
                if matches!(code, OK | BUF_ERROR | STREAM_END) {
                    let place = unsafe { ((z.inflateMark)(stream.at()), (z.inflateSyncPoint)(stream.at())) };
                    play.note("place", (stream.data_type, place));
                } else if code == DATA_ERROR && counts_bits_alike(&stream) {
                    play.note("data_type", stream.data_type);
                }
                if has_header {
                    play.note("header", (header.raw.done == 1).then(|| header.describe()).ok_or(header.raw.done));
                }
            }
        }
    }
    play.note("inflateEnd", unsafe { (z.inflateEnd)(stream.at()) });
}

/// After three of the faults, we count more or less of the faulty field as used.
fn counts_bits_alike(stream: &Stream) -> bool {
    !matches!(
        text(stream.msg).as_deref(),
        Some("invalid bit length repeat" | "header crc mismatch" | "invalid window size")
    )
}

/// Before 1.3.1, zlib's search garbles whole bytes that it holds after a part of one.
fn can_sync_alike(stream: &Stream) -> bool {
    let unused_bits = stream.data_type % 64;
    counts_bits_alike(stream) && (unused_bits < 8 || unused_bits % 8 == 0)
}

/// Hands over the first bytes as bits, after some that are taken back.
fn prime(play: &mut Play, stream: &mut Stream, input: &mut &[u8]) {
    let z = play.z;
    let mut prime = |count: usize, bits: u8| unsafe { (z.inflatePrime)(stream.at(), count as c_int, bits.into()) };
    play.note("prime", [prime(5, 21), prime(17, 0), prime(usize::MAX, 0)]);
    // Given more, zlib may return some of them to an input that they did not come from.
    for &byte in input.split_off(..play.below(3).min(input.len())).unwrap() {
        let first = play.below(8);
        play.note("prime", [prime(first, byte), prime(8 - first, byte >> first)]);
    }
}

/// What `inflateBack`'s callbacks work on.
struct Ends<'a> {
    pieces: std::slice::Chunks<'a, u8>,
    written: Vec<(usize, u32)>,
    most_writes: usize,
}

unsafe extern "C" fn give(ends: *mut c_void, start: *mut *const u8) -> c_uint {
    let piece = unsafe { &mut *ends.cast::<Ends>() }.pieces.next().unwrap_or_default();
    unsafe { *start = piece.as_ptr() };
    piece.len() as c_uint
}

unsafe extern "C" fn take(ends: *mut c_void, start: *mut u8, length: c_uint) -> c_int {
    let ends = unsafe { &mut *ends.cast::<Ends>() };
    if ends.written.len() == ends.most_writes {
        return 1;
    }
    ends.written.push(digest(unsafe { std::slice::from_raw_parts(start, length as usize) }));
    0
}

pub fn inflate_back(play: &mut Play) {
    let (z, bits, mut stream) = (play.z, play.pick(&[15, 9, 12]), Stream::new(play.z));
    let mut window = vec![0; 1 << bits];
    let code = unsafe { (z.inflateBackInit_)(stream.at(), bits, window.as_mut_ptr(), VERSION, STREAM_SIZE) };
    play.note("inflateBackInit", (bits, code));
    for _ in 0..2 {
        let data = play.data(200_000);
        let mut packed = pack(play, &data, -bits, &[]);
        // Beyond a smaller window, zlib's verdict on a match depends on which of its loops meets it.
        if bits == 15 && play.one_in(2) {
            damage(play, &mut packed);
        }
        let (first, rest) = packed.split_at(play.skewed(packed.len() + 1));
        let most_writes = play.pick(&[usize::MAX, usize::MAX, 0, 2]);
        let mut ends = Ends { pieces: rest.chunks(1 + play.skewed(9000)), written: Vec::new(), most_writes };
        (stream.next_in, stream.avail_in) = (first.as_ptr(), first.len() as c_uint);
        let context = (&raw mut ends).cast();
        let code = unsafe { (z.inflateBack)(stream.at(), give, context, take, context) };
        let next = (!stream.next_in.is_null()).then(|| stream.next_in.addr() - packed.as_ptr().addr());
        // zlib's `inflateBack` lets some matches reach before the stream's start, so there its `inflate` is the judge.
        if Judge::new(-bits).finds_too_far(packed.clone()) {
            let is_refused = text(stream.msg).as_deref() == Some(TOO_FAR) || (code == BUF_ERROR && most_writes < 3);
            assert!(is_refused || std::ptr::eq(z, &*ZLIB));
            play.note("too far for inflateBack", ());
        } else {
            play.note("inflateBack", (code, text(stream.msg), next, stream.avail_in, ends.written));
        }
    }
    play.note("inflateBackEnd", unsafe { (z.inflateBackEnd)(stream.at()) });
}
