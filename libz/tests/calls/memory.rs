//! What a stream asks of `zalloc`, and what it does when that fails.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call that zlib's manual allows")]

use std::ffi::c_int;

use crate::scenes::Play;
use crate::scenes::api::*;
use crate::scenes::data::{Kind, mixed};
use crate::scenes::samples::pack;
use crate::scenes::stream::Stream;

fn start_encoder(stream: &mut Stream, level: c_int, window: c_int, memory: c_int) -> c_int {
    unsafe { (OURS.deflateInit2_)(stream.at(), level, 8, window, memory, 0, VERSION, STREAM_SIZE) }
}

#[test]
fn an_encoder_or_its_copy_that_gets_no_memory_says_so() {
    let mut stream = Stream::new(&OURS);
    stream.pool.fails_from.set(Some(0));
    assert_eq!(start_encoder(&mut stream, 6, 15, 8), MEM_ERROR);
    stream.pool.fails_from.set(Some(2));
    assert_eq!(start_encoder(&mut stream, 6, 15, 8), OK);
    assert_eq!(unsafe { (OURS.deflateCopy)(stream.sibling().at(), stream.at()) }, MEM_ERROR);
    assert_eq!(unsafe { (OURS.deflateEnd)(stream.at()) }, OK);
}

#[test]
fn a_decoder_survives_the_failure_of_any_request() {
    let data = Kind::Text.generate(300_000, 2);
    let packed = pack(&mut Play::new(&ZLIB, &[0; 40], 0), &data, 15, &[]);
    let inflate =
        |stream: &mut Stream, input, flush| stream.step(input, data.len(), |at| unsafe { (OURS.inflate)(at, flush) });
    for failing in 0.. {
        let mut stream = Stream::new(&OURS);
        stream.pool.fails_from.set(Some(failing));
        let code = unsafe { (OURS.inflateInit2_)(stream.at(), 15, VERSION, STREAM_SIZE) };
        if code != OK {
            assert_eq!(code, MEM_ERROR);
            continue;
        }
        let (mut copy, mut codes) = (stream.sibling(), Vec::new());
        codes.extend(packed.chunks(1 + packed.len() / 5).map(|piece| inflate(&mut stream, piece, NO_FLUSH).code));
        let copied = unsafe { (OURS.inflateCopy)(copy.at(), stream.at()) };
        let has_failed = stream.pool.requests.borrow().len() > failing;
        assert_eq!(codes.last() == Some(&MEM_ERROR) || copied == MEM_ERROR, has_failed, "{codes:?}");
        unsafe { (OURS.inflateEnd)(copy.at()) };

        stream.pool.fails_from.set(None);
        assert_eq!(unsafe { (OURS.inflateReset)(stream.at()) }, OK);
        assert!(inflate(&mut stream, &packed, FINISH).output == data);
        assert_eq!(unsafe { (OURS.inflateEnd)(stream.at()) }, OK);
        if !has_failed {
            assert!(failing > 3);
            break;
        }
    }
}

/// A pool that never frees, as nginx's, would grow without end otherwise.
#[test]
fn a_decoder_stops_asking_however_many_messages_come() {
    let (mut encoder, mut decoder, mut asked) = (Stream::new(&OURS), Stream::new(&OURS), Vec::new());
    assert_eq!(start_encoder(&mut encoder, 6, 15, 8), OK);
    assert_eq!(unsafe { (OURS.inflateInit2_)(decoder.at(), 15, VERSION, STREAM_SIZE) }, OK);
    for message in [200_000, 100].repeat(10).into_iter().map(|size| mixed(size, 3)) {
        let packed = encoder.step(&message, 300_000, |at| unsafe { (OURS.deflate)(at, SYNC_FLUSH) }).output;
        assert!(decoder.step(&packed, 300_000, |at| unsafe { (OURS.inflate)(at, SYNC_FLUSH) }).output == message);
        asked.push(decoder.pool.requests.borrow().iter().sum::<usize>());
    }
    assert!(asked[5] == asked[19] && asked[19] < 400 << 10, "{asked:?}");
    assert_eq!(unsafe { [(OURS.deflateEnd)(encoder.at()), (OURS.inflateEnd)(decoder.at())] }, [DATA_ERROR, OK]);
}
