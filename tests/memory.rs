//! How much an encoder of levels 0 to 9 allocates. A program of its own, since it replaces the allocator.

use std::io::Read;

use common::{Kind, Rng};
use kraftflate::{Compress, Compression, FlushCompress, Status, Strategy};

mod common;
#[path = "common/memory.rs"]
mod memory;

const LIMIT: usize = 3 << 19;

/// The most that an encoder holds while it compresses `pieces`, with a sync flush between them.
fn peak(level: u32, pieces: &[&[u8]]) -> usize {
    let mut room = vec![0; 2 * pieces.iter().map(|piece| piece.len() + 16).sum::<usize>()];
    let (last, others) = pieces.split_last().unwrap();
    memory::peak_of(|| {
        let mut encoder = Compress::new(Compression::new(level), true);
        for piece in others {
            encoder.compress(piece, &mut room, FlushCompress::Sync).unwrap();
        }
        assert_eq!(encoder.compress(last, &mut room, FlushCompress::Finish).unwrap(), Status::StreamEnd);
    })
}

#[test]
fn an_encoder_holds_at_most_one_and_a_half_mebibytes() {
    let kinds = common::Kind::ALL.map(|kind| kind.generate(400_000, 1)).concat();
    // Brief pieces first, so that every table of a level comes into use.
    let pieces: Vec<&[u8]> = kinds[..40_000].chunks(200).chain([&kinds[..]]).collect();
    for level in 0..=9 {
        let peak = peak(level, &pieces);
        assert!(peak <= LIMIT, "level {level} held {peak} bytes");
    }
}

#[test]
fn a_short_message_allocates_a_tenth_of_that() {
    for level in 0..=9 {
        let peak = peak(level, &[&common::Kind::Text.generate(256, 1)]);
        assert!(peak <= LIMIT / 10, "level {level} held {peak} bytes");
    }
}

#[test]
fn a_short_message_takes_at_most_32_kibibytes_flushed_or_not() {
    let message = Kind::Text.generate(256, 1);
    for level in 0..=9 {
        let peak = usize::max(peak(level, &[&message]), peak(level, &[&message, &[]]));
        assert!(peak <= 32 << 10, "level {level} held {peak} bytes");
    }
}

#[test]
fn a_stream_of_flushed_messages_holds_memory_by_its_window() {
    let (data, mut room) = (common::mixed(300_000, 2), [0; 2000]);
    for (window_bits, limit) in [(15, 256 << 10), (12, 64 << 10), (9, 32 << 10)] {
        for (level, message) in [(1, 200), (6, 20), (6, 200), (9, 200)] {
            let peak = memory::peak_of(|| {
                let mut encoder = Compress::new_with_window_bits(Compression::new(level), false, window_bits);
                for message in data.chunks(message) {
                    encoder.compress(message, &mut room, FlushCompress::Sync).unwrap();
                }
            });
            assert!(peak <= limit, "level {level} held {peak} bytes at {window_bits} bits");
        }
    }
}

/// Takes `data` in pieces of any length, with a flush or a change after some, and little room for output.
fn compress_erratically(mut encoder: Compress, data: &[u8], rng: &mut Rng, packed: &mut Vec<u8>) {
    use FlushCompress::{Block, Finish, Full, Partial, Sync};
    let (mut rest, mut room) = (data, [0; 4096]);
    loop {
        let piece = &rest[..rest.len().min(rng.skewed(100_000))];
        let flush = if piece == rest { Finish } else { rng.pick(&[FlushCompress::None, Block, Partial, Sync, Full]) };
        let (taken, given, room) = (encoder.total_in(), encoder.total_out(), &mut room[..1 + rng.skewed(4096)]);
        let status = encoder.compress(piece, room, flush).unwrap();
        rest = &rest[(encoder.total_in() - taken) as usize..];
        packed.extend_from_slice(&room[..(encoder.total_out() - given) as usize]);
        match rng.below(400) {
            _ if status == Status::StreamEnd => return,
            0 => encoder.set_level(Compression::new(rng.below(14) as u32)).unwrap(),
            1 => {
                encoder.set_strategy(rng.pick(&[Strategy::Default, Strategy::Default, Strategy::Rle, Strategy::Fixed]))
            }
            _ => {}
        }
    }
}

#[test]
fn a_memory_level_bounds_the_encoder_by_its_formula() {
    let mut rng = Rng::new(3);
    // Far matches of four bytes take the most bits for each token.
    let mut far_matches = Kind::Noise.generate(30_000, 1);
    while far_matches.len() < 70_000 {
        let start = far_matches.len() - 20_000 - rng.below(10_000);
        far_matches.extend_from_within(start..start + 4);
    }
    let data = [far_matches, common::mixed(100_000, 3)].concat();
    let mut packed = Vec::with_capacity(4 * data.len());
    let every_size = (8..=15).flat_map(|bits| (1..=9).map(move |memory_level| (bits, memory_level, None)));
    let with_sweeps = (0..=9).flat_map(|level| [(15, 8, Some(level)), (15, 9, Some(level))]);
    for (window_bits, memory_level, level) in every_size.chain(with_sweeps) {
        let level = Compression::new(level.unwrap_or_else(|| rng.pick(&[0, 1, 6, 6, 9, 13])));
        let new = || Compress::new_gzip(level, window_bits).with_memory_level(memory_level);
        let (limit, original) = ((4 << window_bits) + (512 << memory_level) + 7168, new());
        for is_copy in [false, true] {
            packed.clear();
            let encoder = || if is_copy { original.clone() } else { new() };
            let peak = memory::peak_of(|| compress_erratically(encoder(), &data, &mut rng, &mut packed));
            assert!(peak + size_of::<Compress>() <= limit, "{peak} bytes at {window_bits} bits and {memory_level}");
            let mut unpacked = Vec::new();
            flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
            assert!(unpacked == data);
        }
    }
}

#[test]
fn a_small_bounded_encoder_allocates_nothing_once_it_is_made() {
    let (data, mut packed) = (common::mixed(200_000, 4), vec![0; 300_000]);
    for (window_bits, memory_level, level) in [(9, 1, 6), (9, 2, 1), (12, 5, 6), (15, 8, 0), (14, 8, 1), (15, 7, 6)] {
        let mut encoder =
            Compress::new_with_window_bits(Compression::new(level), false, window_bits).with_memory_level(memory_level);
        let peak = memory::peak_of(|| {
            encoder.set_dictionary(&data).unwrap();
            assert_eq!(encoder.compress(&data, &mut packed, FlushCompress::Finish).unwrap(), Status::StreamEnd);
        });
        assert_eq!(peak, 0, "level {level} at {window_bits} bits and {memory_level}");
    }
}
