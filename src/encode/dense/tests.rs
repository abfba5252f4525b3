//! The dense levels on inputs of several pieces. The API tests run them with flushes, dictionaries and windows.

use alloc::vec::Vec;
use core::iter::repeat_n;
use std::io::Read;

use super::effort::Effort;
use super::polish::Polisher;
use crate::encode::code::BlockCode;
use crate::encode::{Deflater, Flush, Settings, bound};
use crate::format::symbols::MAX_STORED;
use crate::lz77::Counts;
use crate::test_data::{Kind, Rng, mixed};
use crate::tier;

/// Compresses in writes of `write_size` bytes, and has zlib check the result.
fn deflate_with(deflater: &mut Deflater, input: &[u8], write_size: usize) -> Vec<u8> {
    let (mut output, mut rest) = (Vec::new(), input);
    while !rest.is_empty() {
        rest = &rest[deflater.write(&rest[..rest.len().min(write_size)])..];
        output.extend_from_slice(deflater.pending());
        deflater.consume(deflater.pending().len());
    }
    deflater.flush(Flush::Finish);
    output.extend_from_slice(deflater.pending());
    let mut decoded = Vec::new();
    flate2::read::DeflateDecoder::new(&output[..]).read_to_end(&mut decoded).unwrap();
    assert!(decoded == input && output.len() <= bound(input.len()));
    output
}

fn deflate(level: u32, input: &[u8]) -> Vec<u8> {
    deflate_with(&mut Deflater::new(Settings::at_level(level)), input, usize::MAX)
}

#[test]
fn no_dense_level_is_larger_than_level_9() {
    let mut larger = Vec::new();
    for kind in Kind::ALL {
        // Where all matches are long, the ends of the largest pieces matter too.
        let input = kind.generate(if matches!(kind, Kind::Periodic | Kind::Zeros) { 1_100_000 } else { 150_000 }, 1);
        let sizes = [9, 10, 11, 12, 13].map(|level| deflate(level, &input).len());
        let is_larger = sizes[1..].iter().any(|&size| size > sizes[0]);
        larger.extend(is_larger.then_some((kind, sizes)));
    }
    assert_eq!(larger, []);
}

/// A bitmap of black and white squares, at a byte a pixel.
fn tiles(across: usize, side: usize, rng: &mut Rng) -> Vec<u8> {
    let mut row = || (0..across).flat_map(|_| repeat_n(rng.pick(&[0, 255]), side)).collect::<Vec<u8>>();
    (0..200_000 / (across * side * side)).flat_map(|_| row().repeat(side)).collect()
}

/// Comma-separated flags, of which few are set.
fn flags(rng: &mut Rng) -> Vec<u8> {
    (1..100_000)
        .flat_map(|nth| [b'0' + u8::from(rng.below(14) == 0), if nth % 300 == 0 { b'\n' } else { b',' }])
        .collect()
}

#[test]
fn few_symbols_come_out_no_larger_than_zlib_9_and_in_order() {
    let rng = &mut Rng::new(1);
    for (case, input) in [tiles(45, 22, rng), tiles(80, 10, rng), tiles(20, 48, rng), flags(rng)].iter().enumerate() {
        let zlib = flate2::read::DeflateEncoder::new(&input[..], flate2::Compression::best())
            .read_to_end(&mut Vec::new())
            .unwrap();
        let sizes = [9, 10, 11, 12, 13].map(|level| deflate(level, input).len());
        let is_in_order = sizes.is_sorted_by(|below, above| 100 * below >= 99 * above);
        assert!(is_in_order && sizes[1..].iter().all(|&size| size <= zlib), "case {case}: {sizes:?}, zlib {zlib}");
    }
}

#[test]
fn each_dense_level_is_smaller_than_the_last_over_several_pieces() {
    let input = mixed(600_000, 3);
    let sizes = [10, 11, 12, 13].map(|level| deflate(level, &input).len());
    assert!(sizes.is_sorted_by(|a, b| a > b) && sizes[0] < 170_000 && sizes[3] < 165_000, "{sizes:?}");
}

#[test]
fn the_output_depends_on_no_tier_write_size_or_earlier_use() {
    for (level, length) in [(10, 150_000), (13, 20_000)] {
        let (input, mut used) = (mixed(length, 2), Deflater::new(Settings::at_level(level)));
        deflate_with(&mut used, &mixed(length + 999, 3), usize::MAX);
        let expected = deflate(level, &input);
        for output in tier::on_each_tier(|| {
            used.reset();
            deflate_with(&mut used, &input, 1000)
        }) {
            assert!(output == expected, "level {level}");
        }
    }
}

#[test]
fn input_may_end_on_either_side_of_a_piece_with_any_type_of_block() {
    let piece = Effort::at(10).piece;
    for length in [piece - 1, piece, piece + 1, piece + 300] {
        for [first, second] in [[Kind::Text, Kind::Noise], [Kind::Noise, Kind::Zeros]] {
            deflate(10, &[first.generate(40_000, 1), second.generate(length - 40_000, 2)].concat());
        }
    }
}

#[test]
fn a_block_goes_on_across_pieces() {
    let output = deflate(10, &Kind::Zeros.generate(8 * MAX_STORED, 1));
    let two_bits_a_match = 8 * MAX_STORED / 258 / 4;
    assert!(output.len() < two_bits_a_match + 30, "{} bytes", output.len());
}

#[test]
fn polishing_trades_data_bits_for_more_header_bits() {
    let mut counts = Counts::ZERO;
    Kind::Noise.generate(700, 1).into_iter().for_each(|byte| counts.0[usize::from(byte)] += 1);
    let (plain, polished) = (BlockCode::optimal(&counts), Polisher::default().polish(&counts, 3));
    assert!(polished.data_bits(&counts) > plain.data_bits(&counts));
    assert!(polished.block_bits(&counts) + 100 < plain.block_bits(&counts));
}
