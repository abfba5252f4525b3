//! Levels 1 to 9 as a whole: their sizes, their codes, and the same bytes on every tier.

use alloc::vec::Vec;
use std::io::Read;

use super::{Deflater, Flush, Settings, Strategy};
use crate::test_data::{Kind, Rng, mixed};
use crate::tier::on_each_tier;

/// Raw DEFLATE with a sync flush between the pieces, checked by zlib.
fn deflate(settings: Settings, pieces: &[&[u8]]) -> Vec<u8> {
    let (mut deflater, mut stream) = (Deflater::new(settings), Vec::new());
    let mut collect = |deflater: &mut Deflater| {
        stream.extend_from_slice(deflater.pending());
        deflater.consume(deflater.pending().len());
    };
    for (nth, mut piece) in pieces.iter().copied().enumerate() {
        while !piece.is_empty() {
            piece = &piece[deflater.write(piece)..];
            collect(&mut deflater);
        }
        deflater.flush(if nth + 1 == pieces.len() { Flush::Finish } else { Flush::Sync });
        collect(&mut deflater);
    }
    let mut decoded = Vec::new();
    flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut decoded).unwrap();
    assert!(decoded == pieces.concat(), "{settings:?} is wrong");
    stream
}

fn size(level: u32, data: &[u8]) -> usize {
    deflate(Settings::at_level(level), &[data]).len()
}

fn zlib_size(pieces: &[&[u8]]) -> usize {
    let (mut zlib, mut room) = (flate2::Compress::new(flate2::Compression::default(), false), std::vec![0; 1 << 20]);
    for (nth, piece) in pieces.iter().enumerate() {
        let flush = if nth + 1 == pieces.len() { flate2::FlushCompress::Finish } else { flate2::FlushCompress::Sync };
        zlib.compress(piece, &mut room, flush).unwrap();
    }
    zlib.total_out() as usize
}

#[test]
fn every_tier_writes_the_same_bytes() {
    let (data, mut rng) = (mixed(300_000, 3), Rng::new(3));
    let (mut pieces, mut rest) = (Vec::new(), &data[..]);
    while let Some(piece) = rest.split_off(..1 + rng.skewed(100_000)) {
        pieces.push(piece);
    }
    let strategies =
        [Strategy::HuffmanOnly, Strategy::Rle].map(|strategy| Settings { strategy, ..Settings::at_level(6) });
    let bounded = [1, 6, 8].map(|level| Settings { memory_level: Some(8), ..Settings::at_level(level) });
    for settings in (1..=9).map(Settings::at_level).chain(strategies).chain(bounded) {
        let streams = on_each_tier(|| [deflate(settings, &[&data]), deflate(settings, &pieces)]);
        assert!(streams.iter().all(|stream| *stream == streams[0]), "{settings:?}");
    }
}

/// A change that makes these smaller is welcome; one that makes them larger must be worth it.
#[test]
fn sizes_are_pinned_and_fall_with_the_level() {
    const PINNED: [usize; 9] = [621_369, 618_536, 604_987, 602_144, 601_039, 599_667, 598_251, 597_060, 596_186];
    let inputs = Kind::ALL.map(|kind| kind.generate(200_000, 1));
    let sizes: [[usize; 10]; 9] = core::array::from_fn(|row| inputs.each_ref().map(|data| size(row as u32 + 1, data)));
    let totals = sizes.map(|sizes| sizes.iter().sum::<usize>());
    assert!(totals.is_sorted_by(|lower, higher| lower > higher));
    for (column, kind) in Kind::ALL.iter().enumerate() {
        for row in 1..9 {
            let (least_below, size) =
                (sizes[..row].iter().map(|sizes| sizes[column]).min().unwrap(), sizes[row][column]);
            assert!(size <= least_below + least_below / 200 + 8, "{kind:?} grows to {size} at level {}", row + 1);
        }
    }
    assert_eq!(totals, PINNED);
}

#[test]
fn in_zlibs_memory_sizes_stay_near_those_without_a_limit() {
    let data = Kind::ALL.map(|kind| kind.generate(100_000, 1)).concat();
    for level in 1..=9 {
        let (bounded, free) = (Settings { memory_level: Some(8), ..Settings::at_level(level) }, size(level, &data));
        let bounded = deflate(bounded, &[&data]).len();
        assert!(bounded <= free + free / 50, "{bounded} bytes against {free} at level {level}");
    }
}

#[test]
fn a_bounded_encoder_forgets_at_a_reset_which_matcher_had_its_turn() {
    let settings = Settings { memory_level: Some(8), ..Settings::at_level(6) };
    let (mut used, data) = (Deflater::new(settings), mixed(100_000, 5));
    for length in [100_000, 100, 1600, 50_000, 5000, 100] {
        let (mut rest, mut stream) = (&data[..length], Vec::new());
        while !rest.is_empty() {
            stream.extend_from_slice(used.pending());
            used.consume(used.pending().len());
            rest = &rest[used.write(rest)..];
        }
        used.flush(Flush::Finish);
        assert!([&stream, used.pending()].concat() == deflate(settings, &[&data[..length]]), "{length} bytes");
        used.reset();
    }
}

#[test]
fn matches_are_right_across_every_edge_of_a_part_and_of_a_chunk() {
    let noise = Kind::Noise.generate(2 * 8192 + 600, 1);
    for edge in [256, 8192, 2 * 8192] {
        for (start, length) in
            (edge - 3..edge + 2).flat_map(|start| [3, 4, 17, 258, 259, 520].map(|length| (start, length)))
        {
            let mut data = noise.iter().map(|byte| byte % 64).collect::<Vec<_>>();
            (start..start + length).for_each(|at| data[at] = data[at - 200]);
            for level in [1, 6] {
                // `size` checks the stream. The match must also be used, and may end the input.
                assert!(size(level, &data[..start + length]) < size(level, &data[..start]) + 24);
                size(level, &data);
            }
        }
    }
}

#[test]
fn runs_and_short_periods_cost_little_more_than_their_longest_matches() {
    for period in [1, 2, 3, 7, 100] {
        let data: Vec<u8> = Kind::Noise.generate(period, 1).into_iter().cycle().take(500_000).collect();
        for level in 1..=9 {
            assert!(size(level, &data) <= zlib_size(&[&data]) + 150, "period {period} at level {level}");
        }
    }
}

#[test]
fn a_long_period_is_followed_to_the_end_and_past_a_change() {
    let mut data = Kind::Noise.generate(20_000, 1).repeat(10);
    data[150_000] ^= 1;
    for level in 1..=9 {
        assert!(size(level, &data) < 20_000 + data.len() / 100, "level {level}");
    }
}

#[test]
fn noise_is_stored_and_a_repeat_of_it_is_still_found() {
    let noise = Kind::Noise.generate(100_000, 1);
    for level in 1..=9 {
        assert!(size(level, &noise) <= noise.len() + 15);
        assert!(size(level, &[&noise, &noise[80_000..]].concat()) < noise.len() + 1000, "level {level}");
    }
}

#[test]
fn the_default_level_is_no_larger_than_zlibs_whole_flushed_or_in_short_messages() {
    let data = Kind::ALL.map(|kind| kind.generate(50_000, 2)).concat();
    let (settings, pieces) = (Settings::at_level(6), data.chunks(200).collect::<Vec<_>>());
    assert!(size(6, &data) <= zlib_size(&[&data]));
    let (ours, zlibs) = (deflate(settings, &pieces).len(), zlib_size(&pieces));
    assert!(ours <= zlibs, "{ours} bytes against {zlibs}");
    let total = |size: &dyn Fn(&[u8]) -> usize| data.chunks(2000).map(size).sum::<usize>();
    assert!(total(&|message| size(6, message)) <= total(&|message| zlib_size(&[message])));
}

#[cfg(feature = "std")]
#[test]
fn every_code_is_complete_and_optimal_for_its_block() {
    use crate::inspect::{BlockKind, Event, Inspector, Symbol};

    fn check(symbols: impl Iterator<Item = Symbol>) {
        let symbols: Vec<_> = symbols.filter(|symbol| symbol.code_bits > 0).collect();
        assert!(symbols.len() >= 2);
        assert_eq!(symbols.iter().map(|symbol| 1 << 15 >> symbol.code_bits).sum::<u32>(), 1 << 15);
        let counts: Vec<u32> = symbols.iter().map(|symbol| symbol.count as u32).collect();
        let bits: u64 = symbols.iter().map(|symbol| symbol.count * u64::from(symbol.code_bits)).sum();
        assert_eq!(bits, super::code::tests::least_bits(&counts));
    }

    let (data, mut dynamic_blocks) = (mixed(400_000, 4), 0);
    let without_matches = Settings { strategy: Strategy::HuffmanOnly, ..Settings::at_level(6) };
    for settings in (1..=9).map(Settings::at_level).chain([without_matches]) {
        for event in Inspector::with_format(&deflate(settings, &[&data])[..], crate::Format::Raw) {
            if let Event::Block(block) = event.unwrap()
                && block.kind() == BlockKind::Dynamic
            {
                check(block.litlen_symbols());
                check(block.distance_symbols());
                dynamic_blocks += 1;
            }
        }
    }
    assert!(dynamic_blocks > 100);
}
