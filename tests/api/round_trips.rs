//! zlib reads what we write, and we read what it writes.

use kraftflate::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Format, Status, compress_to_vec};

use crate::common::{Kind, Rng, mixed};
use crate::support::{FORMATS, Pace, decode_every_way, encode_every_way, hex, levels, main_levels, pack, slices, zlib};

#[test]
fn zlib_decodes_every_kind_of_data_at_every_level() {
    for (kind, seed) in Kind::ALL.into_iter().zip(0..) {
        let data = kind.generate(70_000, seed);
        for level in levels() {
            let format = FORMATS[(seed as usize + level.level() as usize) % 3];
            assert!(zlib::unpack(format, &compress_to_vec(format, &data, level)) == data, "{kind:?} at {level:?}");
        }
    }
}

#[test]
fn the_stream_does_not_depend_on_the_interface_or_the_sizes_of_writes() {
    for level in levels() {
        for format in FORMATS {
            let data = mixed(if level.level() < 10 { 20_000 } else { 3_000 }, level.level().into());
            assert!(zlib::unpack(format, &encode_every_way(format, level, &data)) == data, "{format:?} at {level:?}");
        }
    }
}

#[test]
fn a_stream_of_many_blocks_does_not_depend_on_the_sizes_of_writes() {
    let data = mixed(1_200_000, 1);
    for level in (0..=10).map(Compression::new) {
        let whole = compress_to_vec(Format::Zlib, &data, level);
        assert!(zlib::unpack(Format::Zlib, &whole) == data, "{level:?}");
        for pace in [Pace::Steady(8 << 10), Pace::random(level.level() as usize)] {
            let pieces = slices::write(&mut Compress::new(level, true), &data, FlushCompress::Finish, &pace);
            assert!(pieces == whole, "{level:?}, {pace:?}");
        }
    }
}

#[test]
fn every_interface_decodes_what_zlib_writes_at_every_level() {
    for level in 0..=9 {
        for format in FORMATS {
            let data = mixed(if level == 6 { 150_000 } else { 10_000 }, level.into());
            let packed = zlib::pack(format, level, &data);
            assert!(decode_every_way(format, &packed) == (data, Ok(())), "{format:?} at {level}");
        }
    }
}

#[test]
fn short_inputs_of_every_length_round_trip() {
    for level in levels() {
        let mut encoder = Compress::new(level, true);
        for length in 0..300 {
            let data = Kind::ALL[length % Kind::ALL.len()].generate(length, length as u64);
            encoder.reset();
            assert_eq!(zlib::unpack(Format::Zlib, &slices::finish(&mut encoder, &data)), data, "{level:?}");
        }
    }
}

#[test]
fn empty_input_gives_a_valid_stream() {
    for format in FORMATS {
        for level in levels() {
            let packed = encode_every_way(format, level, &[]);
            assert_eq!(zlib::unpack(format, &packed), []);
            assert_eq!(decode_every_way(format, &packed), (vec![], Ok(())));
        }
    }
}

#[test]
fn odd_but_legal_blocks_decode_in_every_wrapper() {
    for (raw, data) in [("05c0070600000080400fff37a0ca", &[][..]), ("edfdb5b56ddbb66ddbfa6f758c9ec46888", &[0xFF])] {
        for (format, header, trailer) in [(Format::Raw, 0, 0), (Format::Zlib, 2, 4), (Format::Gzip, 10, 8)] {
            let mut packed = pack(format, data);
            packed.splice(header..packed.len() - trailer, hex(raw));
            assert_eq!(decode_every_way(format, &packed), (data.to_vec(), Ok(())));
        }
    }
}

#[test]
fn the_stream_does_not_depend_on_what_came_before_a_reset() {
    let mut rng = Rng::new(2);
    for level in levels() {
        let format = FORMATS[level.level() as usize % 3];
        let mut encoder = Compress::for_format(format, level);
        for round in 0..6 {
            // The same data before and after, so that stale table entries would find matches.
            let data = mixed(rng.skewed(if level.level() < 10 { 150_000 } else { 40_000 }), rng.next());
            let _ = encoder.set_dictionary(&data[..data.len() / 2]);
            let flush = rng.pick(&[FlushCompress::None, FlushCompress::Partial, FlushCompress::Finish]);
            encoder.compress(&data, &mut vec![0; rng.skewed(200_000)], flush).unwrap();
            encoder.reset();
            assert_eq!((encoder.total_in(), encoder.total_out()), (0, 0));
            let packed = slices::finish(&mut encoder, &data);
            assert!(packed == compress_to_vec(format, &data, level), "{level:?}, round {round}");
            encoder.reset();
        }
    }
}

#[test]
fn a_reset_decoder_takes_the_wrapper_asked_for_and_keeps_gzip() {
    let decodes =
        |decoder: &mut Decompress, format| slices::read(decoder, &pack(format, b"abc"), &Pace::WHOLE).1.is_ok();
    for (mut decoder, wrapped) in [(Decompress::new(false), Format::Zlib), (Decompress::new_gzip(9), Format::Gzip)] {
        for zlib_header in [true, false, true] {
            decoder.reset(zlib_header);
            assert!(decodes(&mut decoder, if zlib_header { wrapped } else { Format::Raw }));
            assert_eq!(decoder.total_out(), 3);
        }
    }
}

#[test]
fn the_decoder_takes_nothing_past_the_end_of_the_stream() {
    let raw = hex("73747276717573f7e0e50200");
    let others = FORMATS.map(|format| (format, pack(format, &mixed(5_000, 3))));
    for (format, packed) in others.into_iter().chain([(Format::Raw, raw)]) {
        for pace in Pace::all(4) {
            let mut decoder = Decompress::for_format(format);
            assert_eq!(slices::read(&mut decoder, &packed.repeat(30), &pace).1, Ok(()));
            assert_eq!(decoder.decompress(&packed, &mut [0; 9], FlushDecompress::None), Ok(Status::StreamEnd));
            assert_eq!(decoder.total_in(), packed.len() as u64);
        }
    }
}

#[test]
fn a_buffer_of_exactly_the_right_size_ends_the_stream_in_one_call() {
    let data = mixed(100_000, 5);
    for (format, level) in FORMATS.into_iter().cycle().zip(main_levels()) {
        let mut packed = compress_to_vec(format, &data, level);
        let status = Compress::for_format(format, level).compress(&data, &mut packed, FlushCompress::Finish);
        assert_eq!(status, Ok(Status::StreamEnd));
        let mut output = vec![0; data.len()];
        let status = Decompress::for_format(format).decompress(&packed, &mut output, FlushDecompress::Finish);
        assert!(status == Ok(Status::StreamEnd) && output == data);
    }
}

#[test]
fn the_decoder_gives_the_statuses_that_zlib_gives() {
    let packed = zlib::pack(Format::Zlib, 6, &Kind::Text.generate(1000, 6));
    let flushes = [
        (FlushDecompress::None, flate2::FlushDecompress::None),
        (FlushDecompress::Finish, flate2::FlushDecompress::Finish),
    ];
    for (flush, their_flush) in flushes {
        for input in [0, 1, 200, packed.len() - 1, packed.len()].map(|length| &packed[..length]) {
            for room in [0, 1, 999, 1000, 2000] {
                let ours = Decompress::new(true).decompress(input, &mut vec![0; room], flush).unwrap();
                let theirs = zlib::decoder(Format::Zlib).decompress(input, &mut vec![0; room], their_flush).unwrap();
                assert_eq!(ours as u8, theirs as u8, "{} bytes into {room}, {flush:?}", input.len());
            }
        }
    }
}

#[test]
fn the_encoder_says_when_it_can_do_nothing() {
    let (mut encoder, mut output) = (Compress::new(Compression::default(), true), [0; 100]);
    assert_eq!(encoder.compress(b"abc", &mut [], FlushCompress::Finish), Ok(Status::BufError));
    assert_eq!(encoder.compress(b"abc", &mut output, FlushCompress::None), Ok(Status::Ok));
    assert_eq!(encoder.compress(b"", &mut output, FlushCompress::None), Ok(Status::BufError));
    assert_eq!(encoder.compress(b"", &mut output, FlushCompress::Finish), Ok(Status::StreamEnd));
    let totals = (encoder.total_in(), encoder.total_out());
    assert_eq!(encoder.compress(b"late", &mut output, FlushCompress::Sync), Ok(Status::BufError));
    assert_eq!(encoder.compress(b"", &mut output, FlushCompress::Finish), Ok(Status::StreamEnd));
    assert_eq!((encoder.total_in(), encoder.total_out()), totals);
}

#[test]
fn the_detecting_decoder_finds_each_format_at_any_pace() {
    // The last starts as a zlib header would, but fails its check.
    let streams = FORMATS.map(|format| (format, pack(format, b"abc")));
    for (format, packed) in streams.into_iter().chain([(Format::Raw, hex("780300fcff6162630300"))]) {
        let mut decoder = Decompress::detecting();
        for pace in Pace::all(7) {
            assert_eq!(decoder.format(), None);
            assert_eq!(slices::read(&mut decoder, &packed, &pace), (b"abc".to_vec(), Ok(())));
            assert_eq!((decoder.format(), decoder.total_in()), (Some(format), packed.len() as u64));
            decoder.reset(true);
        }
    }
}
