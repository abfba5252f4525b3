//! The decoder against zlib and against a plain reference, in every loop, on every CPU tier.

mod cases;
mod deflate64;
mod generator;
#[cfg(all(unix, feature = "fast"))]
mod guard_pages;
mod reference;

use super::blocks::Blocks;
use super::mix::Mix;
use super::output::Output;
use super::{Dialect, Inflater, Stop};
use crate::Fault;
use crate::test_data::{Kind, Rng, mixed};
use crate::tier::on_each_tier;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::Range;
use generator::{Bits, Code, odd_stream};
use reference::Outcome;
use std::io::Write;

std::thread_local! {
    /// Keeps this thread's decoders out of the unchecked loop.
    pub(super) static SAFE_TWIN_ONLY: Cell<bool> = const { Cell::new(false) };
}

/// More than any stream here has of input or output.
const WHOLE: usize = 4 << 20;

/// Decodes with at most `feed` bytes of input per call, into `room`, and holds every call to its promises.
fn decode_with(inflater: &mut Inflater, input: &[u8], feed: usize, room: &mut [u8]) -> Outcome {
    let (mut output, mut promised_more) = (Vec::new(), false);
    loop {
        let rest = &input[inflater.total_in() as usize..];
        let piece = &rest[..rest.len().min(feed)];
        let progress = inflater.inflate(piece, room);
        let is_too_far = progress.stop.is_err_and(|error| error.fault() == Fault::DistanceTooFar);
        assert!(progress.written > 0 || is_too_far || !promised_more, "a full output promises a literal or a match");
        output.extend(&room[..progress.written]);
        promised_more = progress.stop == Ok(Stop::OutputFull);
        match progress.stop {
            Ok(Stop::OutputFull) => assert_eq!(progress.written, room.len()),
            Ok(Stop::NeedsInput) if piece.len() < rest.len() => assert_eq!(progress.consumed, piece.len()),
            Ok(Stop::NeedsInput) => return (output, Err((Fault::Truncated, inflater.total_in()))),
            Ok(Stop::Finished) => return (output, Ok(inflater.total_in() as usize)),
            Err(error) => return (output, Err((error.fault(), error.offset()))),
        }
    }
}

fn decode(input: &[u8], feed: usize, room: usize) -> Outcome {
    decode_with(&mut Inflater::new(), input, feed, &mut vec![0; room])
}

/// Runs `check` on each tier, with the unchecked loop and with only its safe twin.
fn in_every_loop(mut check: impl FnMut()) {
    for safe_twin_only in [true, false] {
        SAFE_TWIN_ONLY.set(safe_twin_only);
        on_each_tier(&mut check);
    }
}

fn zlib_packs(plain: &[u8], level: u32) -> Vec<u8> {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::new(level));
    encoder.write_all(plain).unwrap();
    encoder.finish().unwrap()
}

/// The reference's outcome, once zlib has agreed with it: on the bytes, and on whole, cut or corrupt.
fn judged(input: &[u8]) -> Outcome {
    let (bytes, verdict) = reference::inflate(input);
    let (mut zlib, mut theirs) = (flate2::Decompress::new(false), vec![0; bytes.len() + 1]);
    let status = zlib.decompress(input, &mut theirs, flate2::FlushDecompress::None);
    assert!(theirs[..zlib.total_out() as usize] == bytes);
    match verdict {
        Ok(length) => assert_eq!((status.unwrap(), zlib.total_in()), (flate2::Status::StreamEnd, length as u64)),
        Err((Fault::Truncated, _)) => assert_ne!(status.unwrap(), flate2::Status::StreamEnd),
        Err((fault, _)) => assert!(status.is_err(), "zlib misses: {fault}"),
    }
    (bytes, verdict)
}

#[track_caller]
fn assert_same(ours: &Outcome, right: &Outcome, case: impl core::fmt::Debug) {
    assert_eq!((ours.1, ours.0.len()), (right.1, right.0.len()), "{case:?}");
    assert!(ours.0 == right.0, "wrong bytes in {case:?}");
}

#[test]
fn every_kind_of_data_decodes_in_every_loop() {
    for (kind, level) in Kind::ALL.into_iter().zip([6, 1, 9].into_iter().cycle()) {
        let plain = kind.generate(250_000, 1);
        let packed = zlib_packs(&plain, level);
        let right = (plain, Ok(packed.len()));
        for (feed, room) in [(WHOLE, right.0.len()), (8192, 8192), (30_000, 70_000)] {
            in_every_loop(|| assert_same(&decode(&packed, feed, room), &right, (kind, feed, room)));
        }
    }
}

/// Tokens of these `lengths` and `distances`, after up to `literals` literals each, as zlib finds them again.
fn tokens(rng: &mut Rng, literals: usize, lengths: Range<usize>, distances: Range<usize>) -> Vec<u8> {
    let mut plain = Kind::Noise.generate(distances.end, 1);
    while plain.len() < 60_000 {
        (0..rng.below(literals + 1)).for_each(|_| plain.push(rng.skewed(256) as u8));
        let distance = distances.start + rng.below(distances.len());
        for _ in 0..lengths.start + rng.below(lengths.len()) {
            plain.push(plain[plain.len() - distance]);
        }
    }
    plain
}

/// Data for each form of the unchecked loop and each way to copy, with the form that it must get.
fn data_for_every_form() -> Vec<(Mix, Vec<u8>)> {
    let cases = [
        (Mix::Literals, 200, 3..20, 1..5_000),
        (Mix::Literals, 3, 200..3_000, 1..200),
        (Mix::TinyMatches, 2, 4..9, 100..3_000),
        (Mix::ShortMatches, 2, 10..30, 40..600),
        (Mix::LongMatches, 1, 35..60, 70..600),
        (Mix::LongerMatches, 1, 40..170, 300..9_000),
        (Mix::LongestMatches, 1, 100..600, 100..9_000),
        (Mix::CloseMatches, 2, 3..12, 1..9),
        (Mix::CloseMatches, 1, 3..34, 1..20),
    ];
    let rng = &mut Rng::new(1);
    cases.map(|(mix, literals, lengths, distances)| (mix, tokens(rng, literals, lengths, distances))).into()
}

#[test]
fn each_form_is_chosen_for_its_data_and_decodes_it() {
    for (case, (mix, plain)) in data_for_every_form().into_iter().enumerate() {
        let packed = zlib_packs(&plain, 6);
        let mut inflater = Inflater::new();
        inflater.inflate(&packed, &mut [0]);
        let has_vectors = !matches!(crate::tier::best(), crate::tier::Tier::Scalar);
        if has_vectors || mix != Mix::CloseMatches {
            assert_eq!(Mix::of(&inflater.blocks.dynamic, 12), mix, "case {case}");
        }
        let right = (plain, Ok(packed.len()));
        for (feed, room) in [(WHOLE, right.0.len()), (WHOLE, 777), (301, 40_000)] {
            in_every_loop(|| assert_same(&decode(&packed, feed, room), &right, (case, feed, room)));
        }
    }
}

/// So many literals, and then only matches at the furthest distance, which an entry holds whole.
fn furthest_matches_after(literals: usize, dialect: Dialect) -> Vec<u8> {
    let (mut litlen, mut distance) = (vec![0; 258], vec![0; dialect.distance_slots()]);
    let (last_slot, extra_bits) = (distance.len() - 1, distance.len() / 2 - 2);
    (litlen[0], litlen[256], litlen[257], distance[0], distance[last_slot]) = (2, 2, 1, 1, 1);
    let items: Vec<_> = litlen.iter().chain(&distance).map(|&length| (length, 0)).collect();
    let (mut bits, precode) = (Bits::default(), Code::new([&[4; 13][..], &[5; 6]].concat()));
    bits.put(0b101, 3).header(litlen.len(), distance.len(), &precode, &items);
    let (litlen, distance) = (Code::new(litlen), Code::new(distance));
    (0..literals - 6).for_each(|_| _ = bits.symbol(&litlen, 0));
    // After a match that overlaps itself, the loop decides anew whether it has to check distances.
    (0..2).for_each(|_| _ = bits.symbol(&litlen, 257).symbol(&distance, 0));
    (0..100).for_each(|_| _ = bits.symbol(&litlen, 257).symbol(&distance, last_slot).put(usize::MAX, extra_bits));
    bits.symbol(&litlen, 256);
    bits.bytes
}

#[test]
fn the_furthest_whole_match_is_a_fault_until_the_history_reaches_it() {
    for dialect in [Dialect::Deflate, Dialect::Deflate64] {
        for history in dialect.reach() - 40..dialect.reach() + 4 {
            let packed = furthest_matches_after(history, dialect);
            in_every_loop(|| {
                let progress = Inflater::for_dialect(dialect).inflate(&packed, &mut vec![0; 2 * dialect.reach()]);
                let fault = progress.stop.err().map(|error| (error.fault(), progress.written));
                assert_eq!(fault, (history < dialect.reach()).then_some((Fault::DistanceTooFar, history)));
            });
        }
    }
}

#[test]
fn a_run_of_longest_matches_stops_wherever_the_room_or_the_input_does() {
    for period in [1, 3, 31, 32, 33, 64, 65, 128, 129, 257] {
        let plain: Vec<_> = Kind::Noise.generate(period, 1).into_iter().cycle().take(100_000).collect();
        let packed = zlib_packs(&plain, 6);
        let right = (plain, Ok(packed.len()));
        for (feed, room) in [(WHOLE, WHOLE), (WHOLE, 33_000 + period), (40, 1_000), (23, 100_000)] {
            in_every_loop(|| assert_same(&decode(&packed, feed, room), &right, (period, feed, room)));
        }
    }
}

#[test]
fn odd_streams_decode_in_any_pieces_and_take_nothing_after_their_end() {
    for seed in 0..300 {
        let (mut packed, plain) = odd_stream(seed, 2_000);
        let right = (plain, Ok(packed.len()));
        packed.extend([0xA5; 40]);
        assert_same(&judged(&packed), &right, seed);
        let mut rng = Rng::new(seed);
        for (feed, room) in [(WHOLE, right.0.len()), (1 + rng.skewed(3_000), 1 + rng.skewed(100_000))] {
            in_every_loop(|| assert_same(&decode(&packed, feed, room), &right, (seed, feed, room)));
        }
        assert_same(&decode(&packed, 1, 1 + seed as usize % 3 * 150), &right, seed);
    }
}

#[test]
fn a_stream_cut_at_any_byte_gives_all_that_zlib_gives() {
    for seed in 0..40 {
        let (packed, _) = odd_stream(seed, 80);
        for cut in 0..packed.len() {
            let right = judged(&packed[..cut]);
            in_every_loop(|| assert_same(&decode(&packed[..cut], WHOLE, 4096), &right, (seed, cut)));
        }
    }
}

#[test]
fn a_flipped_bit_gets_zlibs_verdict_and_bytes() {
    let mut faults = std::collections::HashSet::new();
    for seed in 0..150 {
        let ((packed, _), mut rng) = (odd_stream(seed, 400), Rng::new(seed));
        for _ in 0..20 {
            let (mut damaged, bit) = (packed.clone(), rng.skewed(8 * packed.len()));
            damaged[bit / 8] ^= 1 << (bit % 8);
            let right = judged(&damaged);
            in_every_loop(|| assert_same(&decode(&damaged, WHOLE, 40_000), &right, (seed, bit)));
            assert_same(&decode(&damaged, 1 + rng.below(9), 1 + rng.below(400)), &right, (seed, bit));
            faults.extend(right.1.err().map(|(fault, _)| fault));
        }
    }
    assert!(faults.len() >= 11, "the flips reach only {faults:?}");
}

#[test]
fn wide_cells_hold_the_same_bytes_and_copy_what_stands_in_the_history() {
    const HISTORY: usize = 32 << 10;
    let forms = data_for_every_form().into_iter().map(|(_, plain)| plain);
    let ordinary = Kind::ALL.map(|kind| kind.generate(100_000, 1)).into_iter().chain(forms);
    let ordinary = ordinary.map(|plain| (zlib_packs(&plain, 6), plain));
    for (case, (packed, plain)) in (0..60).map(|seed| odd_stream(seed, 2_000)).chain(ordinary).enumerate() {
        in_every_loop(|| {
            // The history is replaced in mid-stream by cells that tell which byte they stand for.
            let (mut blocks, mut cells): (Blocks, _) = (Blocks::new(Dialect::Deflate), vec![0_u16; plain.len()]);
            let mut output = Output { buffer: &mut cells, at: 0, limit: plain.len() / 2 };
            let (consumed, _) = blocks.run(&packed, &mut output);
            let first = output.at.saturating_sub(HISTORY);
            output.buffer[first..output.at].iter_mut().zip(256..).for_each(|(cell, marker)| *cell = marker);
            output.limit = plain.len();
            assert_eq!(blocks.run(&packed[consumed..], &mut output).1, Ok(Stop::Finished));
            let resolve = |&cell: &u16| u8::try_from(cell).unwrap_or_else(|_| plain[first + usize::from(cell) - 256]);
            assert!(cells.iter().map(resolve).eq(plain.iter().copied()), "case {case}");
        });
    }
}

#[test]
fn a_reset_decoder_keeps_nothing_from_the_stream_before() {
    let (mut inflater, mut room) = (Inflater::new(), vec![0; 5_000]);
    for seed in 0..400 {
        let (packed, _) = odd_stream(seed, 100);
        let packed = &packed[..packed.len().min(1 + seed as usize)];
        inflater.reset();
        assert_same(&decode_with(&mut inflater, packed, WHOLE, &mut room), &reference::inflate(packed), seed);
    }
}

#[test]
fn decoding_resumes_from_a_checkpoint_at_any_output_byte() {
    let (mut room, mut other) = (vec![0; 700], Inflater::new());
    let ordinary = mixed(100_000, 2);
    for (packed, plain) in (0..30).map(|seed| odd_stream(seed, 500)).chain([(zlib_packs(&ordinary, 6), ordinary)]) {
        let (mut inflater, mut output, mut rng) = (Inflater::new(), Vec::<u8>::new(), Rng::new(3));
        loop {
            let rest = &packed[inflater.total_in() as usize..];
            let progress = inflater.inflate(&rest[..rest.len().min(rng.skewed(200))], &mut room[..rng.skewed(700)]);
            output.extend(&room[..progress.written]);
            match progress.stop.unwrap() {
                Stop::Finished => break,
                Stop::NeedsInput => {}
                Stop::OutputFull => {
                    other.resume(&inflater.checkpoint().unwrap(), inflater.history()).unwrap();
                    core::mem::swap(&mut inflater, &mut other);
                }
            }
        }
        assert!(output == plain);
    }
}

#[test]
fn a_damaged_checkpoint_is_refused_or_harmless() {
    let (mut resumed, mut room, mut refused) = (Inflater::new(), vec![0; 4096], 0);
    for seed in 0..40 {
        let ((packed, plain), mut inflater) = (odd_stream(seed, 100), Inflater::new());
        let consumed = inflater.inflate_lent(&packed, plain.len() / 2).0.consumed;
        let Some(checkpoint) = inflater.checkpoint() else { continue };
        for bit in 0..8 * checkpoint.len().min(40) {
            let mut damaged = checkpoint.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            match resumed.resume(&damaged, inflater.history()) {
                Some(()) => {
                    assert!(resumed.inflate(&packed[consumed..], &mut room).consumed <= packed.len() - consumed)
                }
                None => refused += 1,
            }
        }
        assert_eq!(resumed.resume(&checkpoint[..checkpoint.len() - 1], inflater.history()), None);
    }
    assert!(refused > 0);
}
