//! How much memory the dense levels take.

#[allow(dead_code, reason = "only a little of it is needed")]
mod common;
#[path = "common/memory.rs"]
mod memory;

use std::io::{Write, sink};

use common::{Kind, Rng};
use kraftflate::{Compression, write::DeflateEncoder};

fn peak(level: u32, input: &[u8]) -> usize {
    memory::peak_of(|| {
        let mut encoder = DeflateEncoder::new(sink(), Compression::new(level));
        encoder.write_all(input).unwrap();
        encoder.finish().unwrap();
    })
}

#[test]
fn the_densest_level_streams_in_64_mib_with_the_most_matches_and_the_most_literals() {
    let mut rng = Rng::new(1);
    let mut input: Vec<u8> = (0..550_000).map(|_| rng.below(2) as u8).collect();
    input.extend((0..1_100_000).map(|_| rng.below(200) as u8));
    let peak = peak(13, &input);
    assert!(peak <= 64 << 20, "{peak} bytes");
}

#[test]
fn a_short_message_takes_little() {
    let peak = peak(13, &Kind::Text.generate(256, 1));
    assert!(peak <= 256 << 10, "{peak} bytes");
}
