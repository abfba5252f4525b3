//! What a stream asks of `zalloc`, and what it does when that fails.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call that zlib's manual allows")]

use std::ffi::c_int;

use crate::scenes::Play;
use crate::scenes::api::*;
use crate::scenes::data::{Kind, Rng, mixed};
use crate::scenes::samples::{Judge, pack};
use crate::scenes::stream::Stream;

fn start_encoder(stream: &mut Stream, level: c_int, window: c_int, memory: c_int) -> c_int {
    unsafe { (OURS.deflateInit2_)(stream.at(), level, 8, window, memory, 0, VERSION, STREAM_SIZE) }
}

/// What nginx sets aside for an encoder.
fn reserved(window_bits: c_int, memory: c_int) -> usize {
    (8 << 10) + (4 << window_bits) + (512 << memory)
}

/// Writes and flushes of any size, with changes of level, and a copy half way. Returns the stream and its output.
fn compress_erratically(mut stream: Stream, mut data: &[u8], rng: &mut Rng) -> (Stream, Vec<u8>) {
    let (mut packed, mut half) = (Vec::new(), Some(data.len() / 2));
    loop {
        let most = rng.pick(&[300, 100_000]);
        let piece = &data[..data.len().min(rng.skewed(most))];
        let flush = if piece == data { FINISH } else { rng.pick(&[0, 0, 0, 0, BLOCK, SYNC_FLUSH, FULL_FLUSH]) };
        let step = stream.step(piece, 1 + rng.skewed(40_000), |at| unsafe { (OURS.deflate)(at, flush) });
        data = &data[step.taken..];
        packed.extend(step.output);
        if step.code == STREAM_END {
            return (stream, packed);
        }
        if !data.is_empty() && rng.below(40) == 0 {
            let (level, strategy) = (rng.below(10) as c_int, rng.pick(&[0, 0, 0, 2, 3, 4]));
            packed.extend(stream.step(&[], 100_000, |at| unsafe { (OURS.deflateParams)(at, level, strategy) }).output);
        }
        if half.take_if(|half| data.len() < *half).is_some() {
            let mut copy = stream.sibling();
            assert_eq!(unsafe { (OURS.deflateCopy)(copy.at(), stream.at()) }, OK);
            assert_eq!(unsafe { (OURS.deflateEnd)(stream.at()) }, DATA_ERROR);
            stream = copy;
        }
    }
}

#[test]
fn an_encoder_asks_once_for_what_nginx_reserves() {
    let (data, mut rng) = (Kind::ALL.map(|kind| kind.generate(40_000, 5)).concat(), Rng::new(1));
    let every_size = (9..=15).flat_map(|bits| (1..=9).map(move |memory| (bits, memory, 1 + (bits + memory) % 9)));
    let every_level = (0..=9).flat_map(|level| [(15, 8, level), (15, 8, level), (15, 9, level)]);
    for settings @ (bits, memory, level) in every_size.chain(every_level) {
        let mut stream = Stream::new(&OURS);
        assert_eq!(start_encoder(&mut stream, level, 16 + bits, memory), OK);
        let ((mut stream, mut packed), mut unpacked) = (compress_erratically(stream, &data, &mut rng), Vec::new());
        assert_eq!(unsafe { (OURS.deflateEnd)(stream.at()) }, OK);
        assert_eq!(*stream.pool.requests.borrow(), [reserved(bits, memory); 2], "{settings:?}");
        assert_eq!(Judge::new(16 + bits).read(&mut packed, &mut unpacked), STREAM_END);
        assert!(unpacked == data, "{settings:?}");
    }
}

fn compressed_size(mut stream: Stream, level: c_int, data: &[u8], prepare: impl Fn(*mut ZStream)) -> usize {
    assert_eq!(start_encoder(&mut stream, level, 15, 8), OK);
    prepare(stream.at());
    let step = stream.step(data, 2 * data.len() + 100, |at| unsafe { (OURS.deflate)(at, FINISH) });
    assert_eq!([step.code, unsafe { (OURS.deflateEnd)(stream.at()) }], [STREAM_END, OK]);
    step.output.len()
}

/// Some programs have a formula of their own for the room.
#[test]
fn noise_grows_no_more_than_programs_expect() {
    for (size, level) in [0, 1, 5000, 70_000, 600_000].into_iter().flat_map(|size| [0, 1, 6, 9].map(|n| (size, n))) {
        let noise = Kind::Noise.generate(size, 1);
        let zlibs_bound = unsafe { (ZLIB.compressBound)(size as _) } as usize;
        assert!(compressed_size(Stream::with_malloc(), level, &noise, drop) <= zlibs_bound, "{size} at {level}");
        assert!(
            compressed_size(Stream::new(&OURS), level, &noise, drop) <= size + size / 1000 + 12,
            "{size} at {level}"
        );
    }
}

#[test]
fn tuning_chooses_the_effort_until_a_reset() {
    let data = Kind::Markup.generate(200_000, 1);
    let tune = |at, chain| assert_eq!(unsafe { (OURS.deflateTune)(at, 32, 258, 258, chain) }, OK);
    let at_level = |level| compressed_size(Stream::new(&OURS), level, &data, drop);
    assert!(at_level(9) < at_level(4) && at_level(3) < at_level(1));
    assert_eq!(compressed_size(Stream::new(&OURS), 4, &data, |at| tune(at, 4096)), at_level(9));
    assert_eq!(compressed_size(Stream::new(&OURS), 3, &data, |at| tune(at, 1)), at_level(1));
    let tune_and_reset = |at| {
        tune(at, 4096);
        assert_eq!(unsafe { (OURS.deflateReset)(at) }, OK);
    };
    assert_eq!(compressed_size(Stream::new(&OURS), 4, &data, tune_and_reset), at_level(4));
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
    assert!(asked[5] == asked[19] && asked[19] < reserved(15, 8), "{asked:?}");
    assert_eq!(unsafe { [(OURS.deflateEnd)(encoder.at()), (OURS.inflateEnd)(decoder.at())] }, [DATA_ERROR, OK]);
}
