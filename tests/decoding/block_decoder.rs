//! Pauses at blocks, priming and the history. The tests in `libz/` compare each call with zlib's.

use kraftflate::blocks::{BlockDecoder, Pause, Reached};
use kraftflate::{Compress, Compression, Fault, FlushCompress};

use crate::common::{Kind, Rng};

/// A stream with a block for each part, at levels 6 and 0 by turns.
fn in_blocks(parts: &[&[u8]]) -> Vec<u8> {
    let (mut encoder, mut packed) = (Compress::new(Compression::default(), false), Vec::with_capacity(1 << 20));
    for (part, level) in parts.iter().zip([6, 6, 0].into_iter().cycle()) {
        encoder.set_level(Compression::new(level)).unwrap();
        encoder.compress_vec(part, &mut packed, FlushCompress::Block).unwrap();
    }
    encoder.compress_vec(&[], &mut packed, FlushCompress::Finish).unwrap();
    packed
}

/// Decodes in random pieces up to the next pause or the end, and moves `input` on.
fn advance(decoder: &mut BlockDecoder, input: &mut &[u8], pause: Pause, rng: &mut Rng) -> (Vec<u8>, Reached) {
    let mut output = Vec::new();
    loop {
        let piece = decoder.decode(&input[..rng.skewed(500).min(input.len())], rng.skewed(900), pause);
        *input = &input[piece.consumed..];
        output.extend(piece.bytes);
        match piece.reached.unwrap() {
            Reached::InputEnd | Reached::OutputEnd => {}
            reached => return (output, reached),
        }
    }
}

#[test]
fn another_decoder_can_start_after_any_block() {
    let (data, rng) = (Kind::Text.generate(60_000, 1), &mut Rng::new(1));
    let parts: Vec<_> = data.chunks(1500).collect();
    let packed = in_blocks(&parts);
    let (mut decoder, mut input, mut offsets_seen) = (BlockDecoder::new(), &packed[..], 0u8);
    for (count, part) in (1..).zip(&parts) {
        let mut next = || advance(&mut decoder, &mut input, Pause::AfterBlocksAndHeaders, rng);
        assert!([next(), next()] == [(vec![], Reached::HeaderEnd), (part.to_vec(), Reached::BlockEnd)]);
        assert!(!decoder.is_in_last_block());

        let (bits, mut other) = (decoder.unused_bits(), BlockDecoder::new());
        let unused = u16::from(packed[packed.len() - input.len() - 1]) >> (8 - bits);
        assert_eq!(decoder.clone().take_unused_bits(), unused.into());
        offsets_seen |= 1 << bits;
        other.set_dictionary(decoder.history());
        assert!(other.prime(unused, bits));
        let rest = advance(&mut other, &mut { input }, Pause::Never, rng);
        assert!(rest == (parts[count..].concat(), Reached::StreamEnd) && other.is_in_last_block());
    }
    assert!(offsets_seen.count_ones() >= 6);
}

#[test]
fn empty_blocks_and_the_last_block_are_paused_after() {
    let (mut decoder, mut input) = (BlockDecoder::new(), &[0, 0, 0, 0xFF, 0xFF, 0b011, 0, 42][..]);
    for (consumed, bits, reached) in [(5, 0, Reached::BlockEnd), (2, 6, Reached::BlockEnd), (0, 0, Reached::StreamEnd)]
    {
        let piece = decoder.decode(input, 0, Pause::AfterBlocks);
        assert_eq!((piece.consumed, piece.reached), (consumed, Ok(reached)));
        assert_eq!(decoder.unused_bits(), bits);
        input = &input[consumed..];
    }
}

#[test]
fn a_match_beyond_a_limited_history_is_a_fault_even_if_it_has_begun() {
    // 300 stored bytes, then a fixed block with one match that reaches the first of them.
    let packed = [&[0, 0x2C, 0x01, 0xD3, 0xFE][..], &Kind::Noise.generate(300, 2), &[0x1B, 0x0D, 0x2B, 0x00]].concat();
    for done in [300, 310] {
        for (history, verdict) in [(300, Ok(Reached::StreamEnd)), (299, Err(Fault::DistanceTooFar))] {
            let mut decoder = BlockDecoder::new();
            let at = decoder.decode(&packed, done, Pause::Never).consumed;
            decoder.limit_history(history);
            assert_eq!(decoder.decode(&packed[at..], 0, Pause::Never).reached, Ok(Reached::OutputEnd));
            let reached = decoder.decode(&packed[at..], 1000, Pause::Never).reached;
            assert_eq!(reached.map_err(|error| error.fault()), verdict);
        }
    }
}

#[test]
fn priming_is_refused_beyond_32_bits_and_within_a_stored_block() {
    let mut decoder = BlockDecoder::new();
    assert_eq!([17, 16, 16, 1].map(|count| decoder.prime(0, count)), [false, true, true, false]);
    decoder.reset();
    assert_eq!(decoder.decode(&[1, 2, 0, !2, !0, b'a'], 9, Pause::Never).bytes, b"a");
    assert!(!decoder.prime(0, 8));
}
