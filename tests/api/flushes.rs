//! Partial, sync and full flushes.

use kraftflate::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Format, Status};

use crate::common::{Kind, Rng, mixed};
use crate::support::{FORMATS, Pace, hex, levels, main_levels, slices, zlib};

const FLUSHES: [FlushCompress; 3] = [FlushCompress::Partial, FlushCompress::Sync, FlushCompress::Full];
const MARKER: [u8; 4] = [0, 0, 0xFF, 0xFF];

#[test]
fn every_flush_makes_all_input_so_far_decodable() {
    let mut rng = Rng::new(1);
    for level in levels() {
        let format = FORMATS[level.level() as usize % 3];
        let mut encoder = Compress::for_format(format, level);
        let (mut ours, mut theirs) = (Decompress::for_format(format), zlib::decoder(format));
        let (data, mut pace) = (mixed(100_000, rng.next()), Pace::random(level.level() as usize));
        let mut rest = &data[..];
        while !rest.is_empty() {
            let message = rest.split_off(..rest.len().min(rng.skewed(20_000))).unwrap();
            pace.size();
            let packed = slices::write(&mut encoder, message, rng.pick(&FLUSHES), &pace);
            assert!(zlib::read(&mut theirs, &packed).0 == message, "{level:?}");
            assert!(slices::read(&mut ours, &packed, &pace).0 == message, "{level:?}");
        }
        assert_eq!(
            zlib::read(&mut theirs, &slices::finish(&mut encoder, b"")),
            (vec![], Some(flate2::Status::StreamEnd))
        );
    }
}

#[test]
fn a_sync_flush_emits_one_marker_at_each_bit_offset_and_with_any_room() {
    for level in levels().skip(1) {
        // The fixed code spends 9 bits on each of these, so the block ends at each offset in turn.
        for message in (1..=8).map(|length| Vec::from_iter(200..200 + length)) {
            let size = (3 + 9 * message.len() + 7 + 3).div_ceil(8) + MARKER.len();
            for room in 1..=size + 1 {
                let packed =
                    slices::write(&mut Compress::new(level, false), &message, FlushCompress::Sync, &Pace::Steady(room));
                assert!(packed.len() == size && packed.ends_with(&MARKER), "{level:?}, room {room}: {packed:02x?}");
                assert_eq!(zlib::read(&mut zlib::decoder(Format::Raw), &packed).0, message);
            }
        }
    }
}

#[test]
fn hello_flushes_to_the_bytes_of_the_websocket_rfc_into_10_or_11_bytes() {
    for room in [10, 11, 12] {
        let mut encoder = Compress::new(Compression::default(), false);
        let packed = slices::write(&mut encoder, b"Hello", FlushCompress::Sync, &Pace::Steady(room));
        assert_eq!(packed, hex("f248cdc9c907000000ffff"));
    }
}

#[test]
fn a_flushed_message_decodes_at_once_and_more_can_follow() {
    let (mut decoder, mut text) = (Decompress::new(false), Vec::with_capacity(20));
    for (message, expected) in [("f248cdc9c907000000ffff", "Hello"), ("f2001100000000ffff", "HelloHello")] {
        assert_eq!(decoder.decompress_vec(&hex(message), &mut text, FlushDecompress::Sync), Ok(Status::Ok));
        assert_eq!(text, expected.as_bytes());
    }
}

#[test]
fn flushing_first_or_twice_gives_a_valid_stream() {
    for (format, level) in FORMATS.into_iter().flat_map(|format| main_levels().map(move |level| (format, level))) {
        for (first, second) in FLUSHES.into_iter().flat_map(|first| FLUSHES.map(|second| (first, second))) {
            for data in [&b""[..], b"between"] {
                let mut encoder = Compress::for_format(format, level);
                let steps =
                    [(&b""[..], first), (b"", second), (data, first), (b"", second), (b"", FlushCompress::Finish)];
                let packed = steps.map(|(data, flush)| slices::write(&mut encoder, data, flush, &Pace::Steady(64)));
                assert_eq!(zlib::unpack(format, &packed.concat()), data);
                assert!(first != second || packed[3].is_empty(), "a repeated {first:?} flush wrote more");
            }
        }
    }
}

#[test]
fn a_decoder_can_start_after_a_full_flush() {
    let data = Kind::Text.generate(10_000, 2);
    for level in levels() {
        // A sync flush first, since the stronger flush must not be dropped as a repeat.
        let mut encoder = Compress::new(level, false);
        slices::write(&mut encoder, &data, FlushCompress::Sync, &Pace::WHOLE);
        assert!(slices::write(&mut encoder, b"", FlushCompress::Full, &Pace::WHOLE).ends_with(&MARKER));
        assert!(zlib::unpack(Format::Raw, &slices::finish(&mut encoder, &data)) == data, "{level:?}");
    }
}

#[test]
fn other_flushes_keep_the_history() {
    let noise = Kind::Noise.generate(256, 3);
    for level in levels().skip(1) {
        for flush in [FlushCompress::Partial, FlushCompress::Sync] {
            let mut encoder = Compress::new(level, false);
            slices::write(&mut encoder, &noise, flush, &Pace::WHOLE);
            let size = slices::finish(&mut encoder, &noise).len();
            assert!(size < 64, "{size} bytes at {level:?} after {flush:?}");
        }
    }
}

/// One call with ample room, and what it wrote.
fn call(encoder: &mut Compress, input: &[u8], flush: FlushCompress) -> Vec<u8> {
    let mut output = Vec::with_capacity(100);
    encoder.compress_vec(input, &mut output, flush).unwrap();
    output
}

#[test]
fn a_repeated_flush_writes_nothing_once_and_then_an_empty_block() {
    for (format, flush) in FORMATS.into_iter().flat_map(|format| FLUSHES.map(|flush| (format, flush))) {
        for level in main_levels() {
            let mut encoder = Compress::for_format(format, level);
            let mut packed = call(&mut encoder, b"Hello", flush);
            for _ in 0..3 {
                assert_eq!(call(&mut encoder, b"", flush), []);
                let block = call(&mut encoder, b"", flush);
                assert!(if flush == FlushCompress::Partial { !block.is_empty() } else { block == hex("000000ffff") });
                packed.extend(block);
            }
            packed.extend(slices::finish(&mut encoder, b""));
            assert_eq!(zlib::unpack(format, &packed), b"Hello");
        }
    }
}

#[test]
fn a_sync_flush_after_an_empty_call_without_one_writes_a_marker() {
    let mut encoder = Compress::new(Compression::default(), false);
    call(&mut encoder, b"Hello", FlushCompress::Sync);
    for _ in 0..3 {
        assert_eq!(call(&mut encoder, b"", FlushCompress::None), []);
        assert_eq!(call(&mut encoder, b"", FlushCompress::Sync), hex("000000ffff"));
    }
}

#[test]
fn draining_an_empty_message_ends_with_one_marker_whatever_the_room() {
    for room in 1..=6 {
        let mut encoder = Compress::new(Compression::default(), false);
        call(&mut encoder, b"Hello", FlushCompress::Sync);
        call(&mut encoder, b"", FlushCompress::None);
        let pieces = (0..10).map(|_| {
            let mut piece = Vec::with_capacity(room);
            encoder.compress_vec(b"", &mut piece, FlushCompress::Sync).unwrap();
            piece
        });
        assert_eq!(Vec::from_iter(pieces.take_while(|piece| !piece.is_empty()).flatten()), hex("000000ffff"));
    }
}

#[test]
fn a_full_flush_forgets_a_dictionary_that_came_after_the_last_one() {
    let (mut encoder, noise) = (Compress::new(Compression::default(), false), Kind::Noise.generate(300, 4));
    call(&mut encoder, b"Hello", FlushCompress::Full);
    encoder.set_dictionary(&noise).unwrap();
    call(&mut encoder, b"", FlushCompress::Full);
    assert!(zlib::unpack(Format::Raw, &slices::finish(&mut encoder, &noise)) == noise);
}
