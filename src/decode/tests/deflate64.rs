//! Deflate64 against the reference, on streams that use all that it adds.

use super::generator::{Bits, Code, odd_stream_in};
use super::reference::{fixed_lengths, inflate_in};
use super::*;

fn decode64(input: &[u8], feed: usize, room: usize) -> Outcome {
    decode_with(&mut Inflater::for_dialect(Dialect::Deflate64), input, feed, &mut vec![0; room])
}

#[test]
fn odd_streams_decode_in_any_pieces() {
    let mut not_deflate = 0;
    for seed in 0..120 {
        let (mut packed, plain) = odd_stream_in(Dialect::Deflate64, seed, 2_000);
        let right = (plain, Ok(packed.len()));
        packed.extend([0xA5; 40]);
        assert_same(&inflate_in(Dialect::Deflate64, &packed), &right, seed);
        let mut rng = Rng::new(seed);
        for (feed, room) in [(WHOLE, right.0.len()), (1 + rng.skewed(3_000), 1 + rng.skewed(200_000))] {
            in_every_loop(|| assert_same(&decode64(&packed, feed, room), &right, (seed, feed, room)));
        }
        assert_same(&decode64(&packed, 1, 300), &right, seed);
        not_deflate += usize::from(decode(&packed, WHOLE, 100_000) != right);
    }
    assert!(not_deflate > 60);
}

#[test]
fn damaged_streams_get_the_references_verdict() {
    for seed in 0..40 {
        let ((packed, _), mut rng) = (odd_stream_in(Dialect::Deflate64, seed, 200), Rng::new(seed));
        for _ in 0..10 {
            let (mut damaged, at) = (packed.clone(), rng.below(packed.len()));
            if rng.below(3) == 0 {
                damaged.truncate(at)
            } else {
                damaged[at] ^= 1 << rng.below(8)
            }
            let right = inflate_in(Dialect::Deflate64, &damaged);
            in_every_loop(|| assert_same(&decode64(&damaged, WHOLE, 150_000), &right, (seed, at)));
            assert_same(&decode64(&damaged, 1 + rng.below(9), 500), &right, (seed, at));
        }
    }
}

#[test]
fn a_match_reaches_64_kib_back_and_not_before_the_first_byte() {
    let (litlen, distance) = fixed_lengths();
    let (litlen, distance) = (Code::new(litlen), Code::new(distance));
    for history in [40_000, 65_535, 65_536] {
        for (symbol, extra_bits) in [(257, 0), (285, 16)] {
            let mut bits = Bits::default();
            bits.put(0b011, 3).symbol(&litlen, b'b'.into()).symbol(&litlen, b'a'.into());
            bits.symbol(&litlen, 285).put(history - 2 - 3, 16).symbol(&distance, 0).symbol(&litlen, b'c'.into());
            // The farthest distance, with more input after it, so that the table loops meet it.
            bits.symbol(&litlen, symbol).put(0, extra_bits).symbol(&distance, 31).put(0x3FFF, 14).symbol(&litlen, 256);
            let stream = [&bits.bytes[..], &[0; 40]].concat();
            let right = inflate_in(Dialect::Deflate64, &stream);
            assert_eq!(right.1.is_ok(), history >= 65_535);
            for (feed, room) in [(WHOLE, 100_000), (WHOLE, 1_000), (1, 1_000)] {
                in_every_loop(|| assert_same(&decode64(&stream, feed, room), &right, (history, symbol, feed, room)));
            }
        }
    }
}
