//! Streams at the corners of the format, each with its known outcome.

use super::generator::{Bits, Code};
use super::reference::{DISTANCES, fixed_lengths};
use super::*;

#[track_caller]
fn assert_outcome(stream: &[u8], bytes: &[u8], verdict: Result<usize, (Fault, u64)>) {
    let right = (bytes.to_vec(), verdict);
    assert_same(&judged(stream), &right, "the reference");
    for (feed, room) in [(WHOLE, bytes.len().max(1)), (WHOLE, 100_000), (1, 1)] {
        in_every_loop(|| assert_same(&decode(stream, feed, room), &right, (feed, room)));
    }
}

fn hex(text: &str) -> Vec<u8> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap()).collect()
}

fn fixed_codes() -> (Code, Code) {
    let (litlen, distance) = fixed_lengths();
    (Code::new(litlen), Code::new(distance))
}

/// A last, fixed block that starts with `count` letters.
fn letters(count: usize) -> Bits {
    let (mut bits, (litlen, _)) = (Bits::default(), fixed_codes());
    bits.put(0b011, 3);
    (0..count).for_each(|_| _ = bits.symbol(&litlen, b'a'.into()));
    bits
}

/// A dynamic header whose precode has every symbol.
fn header<'a>(bits: &'a mut Bits, litlens: usize, distances: usize, items: &[(usize, usize)]) -> &'a mut Bits {
    bits.put(0b100, 3).header(litlens, distances, &Code::new([&[4; 13][..], &[5; 6]].concat()), items)
}

const NO_LITERALS: [(usize, usize); 2] = [(18, 127), (18, 107)];

#[test]
fn a_block_needs_no_distance_code() {
    assert_outcome(&hex("05c0070600000080400fff37a0ca"), b"", Ok(14));
}

#[test]
fn a_repeat_runs_on_into_the_distance_lengths() {
    assert_outcome(&hex("edfdb5b56ddbb66ddbfa6f758c9ec46888"), b"\xff", Ok(17));
}

#[test]
fn a_flushed_stream_is_delivered_at_once() {
    assert_outcome(&hex("f248cdc9c907000000ffff"), b"Hello", Err((Fault::Truncated, 11)));
}

#[test]
fn faults_of_a_block_are_reported_at_its_start() {
    assert_outcome(&hex("000100feff4107"), b"A", Err((Fault::ReservedBlockType, 6)));
    assert_outcome(&hex("000100feff41000100ffff"), b"A", Err((Fault::StoredLength, 6)));
}

#[test]
fn each_fault_of_a_dynamic_header_is_named() {
    let after_literals = |items: &[(usize, usize)]| [&NO_LITERALS, items].concat();
    for (litlens, distances, items, fault) in [
        (287, 1, vec![], Fault::TooManyCodes),
        (257, 31, vec![], Fault::TooManyCodes),
        (257, 1, vec![(16, 0)], Fault::BadRepeat),
        (257, 1, after_literals(&[(1, 0), (17, 0)]), Fault::BadRepeat),
        (258, 1, after_literals(&[(0, 0), (1, 0), (1, 0)]), Fault::NoEndOfBlock),
        (257, 1, after_literals(&[(2, 0), (1, 0)]), Fault::BadLiteralLengthCode),
        (259, 1, after_literals(&[(1, 0); 4]), Fault::BadLiteralLengthCode),
        (257, 2, after_literals(&[(1, 0), (2, 0), (2, 0)]), Fault::BadDistanceCode),
        (257, 3, after_literals(&[(1, 0); 4]), Fault::BadDistanceCode),
    ] {
        assert_outcome(&header(&mut Bits::default(), litlens, distances, &items).bytes, b"", Err((fault, 0)));
    }
}

#[test]
fn a_lone_precode_is_a_fault_and_an_empty_one_reads_as_zeros() {
    for (length, fault) in [(1, Fault::BadPrecode), (0, Fault::NoEndOfBlock)] {
        let (mut bits, precode) = (Bits::default(), Code::new([&[length][..], &[0; 18]].concat()));
        bits.put(0b101, 3).header(257, 1, &precode, &[]).bytes.extend([0xFF; 33]);
        assert_outcome(&bits.bytes, b"", Err((fault, 0)));
    }
}

#[test]
fn symbols_beyond_the_alphabets_are_faults_after_the_bytes_before_them() {
    let (litlen, distance) = fixed_codes();
    for (symbol, slot, fault) in [
        (286, 0, Fault::BadLiteralLengthSymbol),
        (287, 0, Fault::BadLiteralLengthSymbol),
        (257, 30, Fault::BadDistanceSymbol),
        (257, 31, Fault::BadDistanceSymbol),
    ] {
        let mut bits = letters(100);
        bits.symbol(&litlen, symbol).symbol(&distance, slot).bytes.extend([0; 40]);
        assert_outcome(&bits.bytes, &[b'a'; 100], Err((fault, 100)));
    }
}

#[test]
fn a_match_reaches_the_first_byte_and_no_further() {
    let (litlen, distance) = fixed_codes();
    for reach in [2, 33, 1000, 32_767, 32_768] {
        let slot = DISTANCES.iter().rposition(|&(least, _)| least <= reach).unwrap();
        let stream = |history| {
            let (mut bits, (least, extra_bits)) = (letters(history), DISTANCES[slot]);
            bits.symbol(&litlen, 257).symbol(&distance, slot).put(reach - least, extra_bits).symbol(&litlen, 256);
            ([&bits.bytes[..], &[0; 40]].concat(), bits.bytes.len())
        };
        let (whole, length) = stream(reach);
        assert_outcome(&whole, &vec![b'a'; reach + 3], Ok(length));
        let short = reach - 1;
        assert_outcome(&stream(short).0, &vec![b'a'; short], Err((Fault::DistanceTooFar, short as u64)));
    }
}

#[test]
fn a_dictionary_is_history_and_not_output() {
    let (litlen, distance) = fixed_codes();
    let mut bits = letters(1);
    bits.symbol(&litlen, 258).symbol(&distance, 3).symbol(&litlen, 256);
    for room in [1, 100, 100_000] {
        let mut inflater = Inflater::new();
        inflater.set_dictionary(b"xyz");
        assert_eq!(decode_with(&mut inflater, &bits.bytes, WHOLE, &mut vec![0; room]).0, b"axyza");
    }
}

#[test]
fn empty_blocks_end_at_their_own_last_bit() {
    for fixed_blocks in 0..4 {
        let mut bits = Bits::default();
        (0..fixed_blocks).for_each(|_| _ = bits.put(0b010, 10));
        let stream = [&bits.put(0, 3).bytes[..], &hex("0000ffff0208000000ffff0300")].concat();
        (0..stream.len()).for_each(|cut| assert_outcome(&stream[..cut], b"", Err((Fault::Truncated, cut as u64))));
        assert_outcome(&[&stream[..], &[0; 9]].concat(), b"", Ok(stream.len()));
    }
}

#[test]
fn a_million_empty_blocks_decode_to_nothing() {
    let kinds: [fn(&mut Bits) -> &mut Bits; 3] = [
        |bits| bits.put(0, 8).put(0, 16).put(0xFFFF, 16),
        |bits| bits.put(0b010, 10),
        |bits| header(bits, 257, 1, &[&NO_LITERALS[..], &[(1, 0), (0, 0)]].concat()).put(0, 1),
    ];
    for empty_block in kinds {
        // Eight of anything end at a byte boundary.
        let mut eight = Bits::default();
        (0..8).for_each(|_| _ = empty_block(&mut eight));
        let stream = [eight.bytes.repeat(125_000), hex("0300")].concat();
        assert_eq!(decode(&stream, WHOLE, 0), (vec![], Ok(stream.len())));
    }
}
