//! Window bits, strategies and changes of level.

use kraftflate::{Compress, Compression, Decompress, FlushCompress, Format, Strategy, compress_to_vec};

use crate::common::{Kind, Rng, mixed};
use crate::support::{FORMATS, Pace, levels, main_levels, slices, zlib};

/// With one byte of room per call, zlib has only its window to copy from, and refuses any longer distance.
fn unpack_within(window_bits: u8, packed: &[u8]) -> Vec<u8> {
    let mut decoder = flate2::Decompress::new_with_window_bits(true, window_bits);
    let mut data = Vec::new();
    loop {
        let (rest, mut byte) = (&packed[decoder.total_in() as usize..], [0]);
        let status = decoder.decompress(rest, &mut byte, flate2::FlushDecompress::None).unwrap();
        data.extend(&byte[..decoder.total_out() as usize - data.len()]);
        if status != flate2::Status::Ok {
            return data;
        }
    }
}

#[test]
fn no_distance_exceeds_the_window_that_the_header_states() {
    for window_bits in 9..=15 {
        // Repeats just inside the window, at its edge and just outside.
        let repeats = [-1, 0, 1].map(|past| Kind::Noise.generate(((1 << window_bits) + past) as usize, past as u64));
        let mut data = Kind::Text.generate(20_000, 1);
        repeats.iter().for_each(|noise| data.extend(noise.iter().chain(&noise[..300])));
        for level in levels() {
            let packed = slices::finish(&mut Compress::new_with_window_bits(level, true, window_bits), &data);
            assert_eq!((packed[0] >> 4) + 8, window_bits);
            assert!(unpack_within(window_bits, &packed) == data, "{window_bits} bits at {level:?}");
        }
    }
}

#[test]
#[cfg(feature = "std")]
fn eight_window_bits_keep_every_distance_within_256() {
    use kraftflate::inspect::{Event, Inspector, Meaning};

    let mut data = mixed(40_000, 5);
    (250..262).for_each(|period| data.extend(Kind::Noise.generate(period, period as u64).repeat(4)));
    for level in levels().skip(1) {
        let packed = slices::finish(&mut Compress::new_with_window_bits(level, true, 8), &data);
        assert!(packed[0] >> 4 == 0 && zlib::unpack(Format::Zlib, &packed) == data, "{level:?}");
        let (decoded, result) = slices::read(&mut Decompress::new_with_window_bits(true, 8), &packed, &Pace::WHOLE);
        assert!(result.is_ok() && decoded == data, "{level:?}");

        let mut furthest = 0;
        for event in Inspector::new(&packed[..]) {
            let Event::Block(block) = event.unwrap() else { continue };
            for symbol in block.distance_symbols() {
                if let (1.., Meaning::Distances(range)) = (symbol.count, symbol.meaning) {
                    furthest = furthest.max(*range.end());
                }
            }
        }
        assert_eq!(furthest, 256, "{level:?}");
    }
}

#[test]
fn window_bits_outside_8_to_15_are_refused() {
    let makers: [fn(u8); 4] = [
        |bits| drop(Compress::new_with_window_bits(Compression::fast(), true, bits)),
        |bits| drop(Compress::new_gzip(Compression::fast(), bits)),
        |bits| drop(Decompress::new_with_window_bits(false, bits)),
        |bits| drop(Decompress::new_gzip(bits)),
    ];
    for make in makers {
        assert_eq!(
            [7, 8, 15, 16].map(|bits| std::panic::catch_unwind(|| make(bits)).is_ok()),
            [false, true, true, false]
        );
    }
}

#[test]
fn the_level_and_strategy_can_change_at_any_point_even_with_the_output_full() {
    let mut rng = Rng::new(2);
    for format in FORMATS.into_iter().cycle().take(9) {
        let data = mixed(300_000, rng.next());
        let (mut encoder, mut packed) = (Compress::for_format(format, Compression::default()), Vec::new());
        while encoder.total_in() < data.len() as u64 {
            let rest = &data[encoder.total_in() as usize..];
            let mut output = Vec::with_capacity(rng.skewed(40_000));
            let flush = if rng.below(8) == 0 { FlushCompress::Sync } else { FlushCompress::None };
            encoder.compress_vec(&rest[..rest.len().min(rng.skewed(60_000))], &mut output, flush).unwrap();
            packed.extend(output);
            encoder.set_level(Compression::new(rng.below(12) as u32)).unwrap();
            encoder.set_strategy(rng.pick(&[
                Strategy::Default,
                Strategy::Default,
                Strategy::HuffmanOnly,
                Strategy::Rle,
            ]));
        }
        packed.extend(slices::finish(&mut encoder, b""));
        encoder.set_level(Compression::best()).unwrap();
        assert_eq!(slices::finish(&mut encoder, b""), []);
        assert!(zlib::unpack(format, &packed) == data);
    }
}

#[test]
fn a_level_set_before_any_input_is_the_level_of_the_whole_stream() {
    let data = Kind::Text.generate(20_000, 3);
    for (first, level) in main_levels().flat_map(|first| main_levels().map(move |level| (first, level))) {
        let mut encoder = Compress::new(first, true);
        encoder.set_level(level).unwrap();
        assert!(
            slices::finish(&mut encoder, &data) == compress_to_vec(Format::Zlib, &data, level),
            "{first:?} to {level:?}"
        );
    }
}

#[test]
fn a_new_level_applies_to_the_input_that_follows() {
    let mut encoder = Compress::new(Compression::none(), false);
    slices::write(&mut encoder, &[0; 10_000], FlushCompress::None, &Pace::WHOLE);
    encoder.set_level(Compression::default()).unwrap();
    slices::finish(&mut encoder, &[0; 10_000]);
    assert!((10_000..10_200).contains(&encoder.total_out()), "{} bytes", encoder.total_out());
}

#[test]
fn a_level_above_the_highest_is_the_highest() {
    let [highest, above] =
        [13, u32::MAX].map(|level| compress_to_vec(Format::Gzip, &mixed(3000, 4), Compression::new(level)));
    assert_eq!(highest, above);
}

#[test]
fn each_strategy_uses_only_its_own_kind_of_match() {
    for level in levels().skip(1) {
        let size = |strategy, data: &[u8]| {
            let mut encoder = Compress::new(level, true);
            encoder.set_strategy(strategy);
            let packed = slices::finish(&mut encoder, data);
            assert!(zlib::unpack(Format::Zlib, &packed) == data, "{strategy:?} at {level:?}");
            packed.len()
        };
        // 8,000 literals of four kinds take 2,000 bytes, and of one kind 1,000.
        let (pattern, run) = (b"abcd".repeat(2000), [b'a'; 8000]);
        assert!(size(Strategy::Default, &pattern) < 200);
        assert!((2000..2400).contains(&size(Strategy::Rle, &pattern)));
        assert!(size(Strategy::Rle, &run) < 200);
        assert!((1000..1100).contains(&size(Strategy::HuffmanOnly, &run)));
    }
}
