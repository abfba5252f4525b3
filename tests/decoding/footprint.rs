//! The heap that a decoder takes.

use kraftflate::{Decompress, FlushDecompress, Status};

use crate::common::{Kind, mixed};
use crate::memory::{held, peak_of};

/// `data` as zlib sends it in messages of `size` bytes, each ended by `flush`.
fn frames(data: &[u8], size: usize, flush: flate2::FlushCompress) -> Vec<Vec<u8>> {
    let mut encoder = flate2::Compress::new(flate2::Compression::default(), false);
    let frame = |message: &[u8]| {
        let mut frame = Vec::with_capacity(2 * size + 100);
        encoder.compress_vec(message, &mut frame, flush).unwrap();
        frame
    };
    data.chunks(size).map(frame).collect()
}

/// Decodes one frame, onto the end of a vector that has room.
type Way = fn(&mut Decompress, &[u8], &mut Vec<u8>);

const WAYS: [Way; 3] = [
    |decoder, frame, back| _ = decoder.decompress_vec(frame, back, FlushDecompress::Sync).unwrap(),
    |decoder, frame, back| {
        let before = decoder.total_out();
        back.resize(back.capacity(), 0);
        decoder.decompress(frame, back, FlushDecompress::Sync).unwrap();
        back.truncate((decoder.total_out() - before) as usize);
    },
    |decoder, frame, back| {
        let start = decoder.total_in();
        while let (_, bytes @ [_, ..]) =
            decoder.decompress_borrowed(&frame[(decoder.total_in() - start) as usize..]).unwrap()
        {
            back.extend(bytes);
        }
    },
];

#[test]
fn between_flushed_messages_of_any_size_it_holds_at_most_64_kib() {
    let data = Kind::ALL.map(|kind| kind.generate(60_000, 1)).concat();
    for size in [200, 1_400, 6_000, 30_000, 250_000] {
        for flush in [flate2::FlushCompress::Sync, flate2::FlushCompress::Partial] {
            let (frames, mut back) = (frames(&data, size, flush), Vec::with_capacity(size + 1));
            for (way, decode) in WAYS.iter().enumerate() {
                let (before, mut decoder) = (held(), Decompress::new(false));
                for (frame, message) in frames.iter().zip(data.chunks(size)) {
                    back.clear();
                    decode(&mut decoder, frame, &mut back);
                    assert!(back == message);
                    let held = held() - before;
                    assert!(held <= 64 << 10, "{held} bytes on messages of {size}, {flush:?}, way {way}");
                }
            }
        }
    }
}

#[test]
fn short_flushed_messages_never_need_more_than_that() {
    let data = mixed(400_000, 2);
    let (frames, mut back) = (frames(&data, 1_400, flate2::FlushCompress::Sync), Vec::with_capacity(100_000));
    for decode in WAYS {
        let peak = peak_of(|| {
            let mut decoder = Decompress::new(false);
            for frame in &frames {
                back.clear();
                decode(&mut decoder, frame, &mut back);
            }
        });
        assert!(peak <= 64 << 10, "{peak} bytes");
    }
}

#[test]
fn a_whole_short_stream_takes_only_the_state() {
    let (packed, mut room) = ([0xF3, 0x48, 0xCD, 0xC9, 0xC9, 0x07, 0x00], [0; 4096]);
    let peak = peak_of(|| {
        let status = Decompress::new(false).decompress(&packed, &mut room, FlushDecompress::Finish);
        assert_eq!((status, &room[..5]), (Ok(Status::StreamEnd), &b"Hello"[..]));
    });
    assert!(peak <= 4 << 10, "{peak} bytes");
}

#[test]
fn a_far_match_is_accepted_whatever_the_window_bits() {
    let data = Kind::Noise.generate(32_000, 1).repeat(4);
    let frames = frames(&data, 500, flate2::FlushCompress::Sync);
    assert!(frames.concat().len() < data.len() / 2, "the repeats are matches");
    for window_bits in [8, 9, 12] {
        let (mut decoder, mut back) =
            (Decompress::new_with_window_bits(false, window_bits), Vec::with_capacity(128_000));
        frames.iter().for_each(|frame| WAYS[0](&mut decoder, frame, &mut back));
        assert!(back == data);
    }
}
