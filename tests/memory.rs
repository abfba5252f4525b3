//! How much an encoder of levels 0 to 9 allocates. A program of its own, since it replaces the allocator.

use kraftflate::{Compress, Compression, FlushCompress, Status};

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
