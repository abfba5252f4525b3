//! Tiny pieces, so that small streams have seams everywhere. One thread's `AutoDecoder` is the oracle.

mod futile;

use std::io::{self, Read, Write};
use std::vec::Vec;

use flate2::{Compress, Compression, FlushCompress};

use super::Reader;
use super::find::first_block;
use crate::decode::Inflater;
use crate::test_data::{Kind, Rng, mixed};
use crate::{Crc, DecompressError, Fault, bufread};

const GZIP_HEADER: [u8; 10] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3];

/// zlib's raw DEFLATE, with a block ended after every `block` bytes or so.
fn deflate(mut encoder: Compress, data: &[u8], block: usize, rng: &mut Rng) -> Vec<u8> {
    let mut stream = Vec::with_capacity(2 * data.len() + 100);
    for part in data.chunks(block) {
        // A partial flush leaves the next block at any bit.
        let flush = rng.pick(&[FlushCompress::Partial, FlushCompress::Partial, FlushCompress::Sync]);
        encoder.compress_vec(part, &mut stream, flush).unwrap();
    }
    encoder.compress_vec(&[], &mut stream, FlushCompress::Finish).unwrap();
    stream
}

fn member_of(stream: &[u8], data: &[u8]) -> Vec<u8> {
    let mut crc = Crc::new();
    crc.update(data);
    [&GZIP_HEADER[..], stream, &crc.sum().to_le_bytes(), &crc.amount().to_le_bytes()].concat()
}

fn gzip(data: &[u8], block: usize, rng: &mut Rng) -> Vec<u8> {
    member_of(&deflate(Compress::new(Compression::default(), false), data, block, rng), data)
}

fn outcome(mut reader: impl Read) -> (Vec<u8>, Option<DecompressError>) {
    let mut data = Vec::new();
    let fault_of = |error: io::Error| DecompressError::from_io(&error).unwrap();
    let fault = reader.read_to_end(&mut data).err().map(fault_of);
    (data, fault)
}

/// Returns how much of the data came from guesses.
#[track_caller]
fn compare(file: &[u8], threads: usize, stride: usize, piece: usize) -> usize {
    let mut reader = Reader::with_tiny_pieces(file, stride, piece).threads(threads);
    let ((data, fault), (expected, expected_fault)) = (outcome(&mut reader), outcome(bufread::AutoDecoder::new(file)));
    let case = std::format!("{threads} threads, a stride of {stride}, pieces of {piece}");
    assert_eq!((data.len(), fault), (expected.len(), expected_fault), "{case}");
    assert!(data == expected, "{case}");
    assert_eq!(outcome(&mut reader), (Vec::new(), fault), "the end lasts, with {case}");
    reader.chain.guessed_bytes
}

#[test]
fn most_of_every_compressible_kind_comes_from_guesses() {
    let mut rng = Rng::new(1);
    for kind in [Kind::Text, Kind::Markup, Kind::Table, Kind::Records, Kind::Dna, Kind::Pixels] {
        let data = kind.generate(600_000, 1);
        let zlib = deflate(Compress::new(Compression::default(), true), &data, 3000, &mut rng);
        for file in [gzip(&data, 3000, &mut rng), zlib] {
            for (threads, stride) in [(1, 4000), (4, 4000), (5, file.len() / 12)] {
                let guessed = compare(&file, threads, stride, 200_000);
                assert!(guessed > data.len() * 7 / 10, "{kind:?} on {threads} threads: {guessed}");
            }
            compare(&file, 2, 9000, 200_000);
        }
    }
}

#[test]
fn guesses_run_through_members_of_any_size() {
    let mut rng = Rng::new(2);
    for largest in [300, 5000, 100_000] {
        let (mut file, mut size) = (Vec::new(), 0);
        while size < 1_500_000 {
            let data = Kind::Text.generate(rng.below(largest), rng.next());
            let mut encoder = flate2::GzBuilder::new().filename("name").write(&mut file, Compression::default());
            encoder.write_all(&data).unwrap();
            size += data.len();
        }
        assert!(compare(&file, 4, 20_000, 200_000) > size / 3, "members up to {largest} bytes");
        compare(&file, 2, 3000, 5000);
    }
}

#[test]
fn any_damage_gives_one_threads_bytes_and_fault() {
    let mut rng = Rng::new(3);
    for round in 0..400 {
        let mut file = Vec::new();
        for _ in 0..rng.pick(&[1, 1, 2, 9]) {
            let data = mixed(rng.skewed(120_000), rng.next());
            file.extend(gzip(&data, 500 + rng.skewed(8000), &mut rng));
        }
        let at = 2 + rng.below(file.len() - 2);
        match round % 6 {
            0 => file.truncate(at),
            1 | 2 => file[at] ^= 1 << rng.below(8),
            3 => file.extend(rng.pick(&[&[0; 3000][..], &[0x1F], &[0x1F, 0x8B], &[0x1F, 0], &[0, 0, 1], &[7]])),
            4 => _ = file.drain(at..file.len().min(at + rng.skewed(5000))),
            _ => {}
        }
        compare(&file, rng.pick(&[1, 1, 2, 3, 4]), 100 + rng.skewed(8000), 1 + rng.skewed(100_000).max(300));
    }
}

#[test]
fn every_wrong_trailer_is_found_at_its_own_member() {
    let mut rng = Rng::new(4);
    let members: Vec<_> = (0..30).map(|seed| gzip(&Kind::Text.generate(4000, seed), 1000, &mut rng)).collect();
    for damaged in 0..members.len() {
        let mut members = members.clone();
        let at = members[damaged].len() - rng.pick(&[1, 8]);
        members[damaged][at] ^= 1;
        compare(&members.concat(), 1, 6000, 100_000);
    }
}

#[test]
fn a_guess_that_copies_from_before_the_member_is_refused() {
    let mut rng = Rng::new(5);
    // Only the last part refers to the dictionary, which the member does not have.
    let dictionary = Kind::Noise.generate(200, 5);
    let data = [Kind::Text.generate(20_000, 5), dictionary.clone(), Kind::Text.generate(60_000, 6)].concat();
    let mut encoder = Compress::new(Compression::default(), false);
    encoder.set_dictionary(&dictionary).unwrap();
    let file = member_of(&deflate(encoder, &data, 1000, &mut rng), &data);
    assert_eq!(outcome(Reader::new(&file[..])).1.unwrap().fault(), Fault::DistanceTooFar);
    assert!(compare(&file, 1, 2000, 100_000) > 0);
}

#[test]
fn the_blocks_of_a_file_stored_in_another_are_not_believed() {
    let mut rng = Rng::new(6);
    let inner = gzip(&Kind::Text.generate(300_000, 6), 2000, &mut rng);
    assert!(first_block(&inner[5000..], false, &mut Inflater::new()).is_some());
    let outer = member_of(&deflate(Compress::new(Compression::none(), false), &inner, 50_000, &mut rng), &inner);
    for threads in [1, 2, 4] {
        assert_eq!(compare(&outer, threads, 3000, 100_000), 0);
    }
}

#[test]
fn a_block_is_found_at_every_bit_and_none_in_noise() {
    let stream =
        deflate(Compress::new(Compression::default(), false), &Kind::Text.generate(900, 7), 900, &mut Rng::new(7));
    let mut inflater = Inflater::new();
    for start in 0..200 {
        let mut bytes = std::vec![0; start / 8 + stream.len() + 1];
        for (at, &byte) in (start / 8..).zip(&stream) {
            let [low, high] = (u16::from(byte) << (start % 8)).to_le_bytes();
            (bytes[at], bytes[at + 1]) = (bytes[at] | low, high);
        }
        assert_eq!(first_block(&bytes, false, &mut inflater), Some(start));
    }
    assert_eq!(first_block(&Kind::Noise.generate(1 << 20, 7), true, &mut inflater), None);
}

#[test]
fn a_faulty_start_is_one_threads_fault() {
    let asks_for_a_dictionary = [0x78, 0xBB, 1, 2, 3, 4];
    for file in [&asks_for_a_dictionary[..], &GZIP_HEADER, &[0x1F, 0x8B, 7], &[0x1F, 0x8B, 8, 0xE0], &[0x78, 0x9C, 7]] {
        (0..=file.len()).for_each(|length| _ = compare(&file[..length], 1, 100, 100));
    }
    assert_eq!(outcome(Reader::new(&b"plain text"[..])).1, Some(DecompressError::new(Fault::NotGzip, 0)));
}
