//! The public prefix-code toolkit, against known values and brute force.

#[allow(dead_code, reason = "only the random numbers are needed")]
mod common;

use common::Rng;
use kraftflate::huffman::*;

const ORDERS: [BitOrder; 2] = [BitOrder::MsbFirst, BitOrder::LsbFirst];

fn total_bits(counts: &[u64], lengths: &[u8]) -> u128 {
    counts.iter().zip(lengths).map(|(&count, &length)| u128::from(count) * u128::from(length)).sum()
}

fn random_counts(rng: &mut Rng, symbols: usize) -> Vec<u64> {
    let end = 2 << rng.below(20);
    (0..symbols).map(|_| 1 + rng.skewed(end) as u64).collect()
}

fn fibonacci(terms: usize) -> Vec<u64> {
    std::iter::successors(Some((1u64, 1u64)), |&(a, b)| Some((b, a.saturating_add(b))))
        .map(|(a, _)| a)
        .take(terms)
        .collect()
}

/// The fewest bits for descending counts, by trying all ascending lengths from `shortest` on that fit in `space`
/// codewords of `limit` bits.
fn brute_force(counts: &[u64], shortest: u8, limit: u8, space: u64) -> Option<u128> {
    let Some((&count, rest)) = counts.split_first() else { return Some(0) };
    let with = |length| {
        let rest = brute_force(rest, length, limit, space.checked_sub(1 << (limit - length))?)?;
        Some(u128::from(count) * u128::from(length) + rest)
    };
    (shortest..=limit).filter_map(with).min()
}

#[test]
fn the_textbook_counts_take_224_bits_against_300() {
    let counts = [5, 9, 12, 13, 16, 45];
    assert_eq!(optimal_lengths(&counts), [4, 4, 3, 3, 3, 1]);
    assert_eq!((total_bits(&counts, &optimal_lengths(&counts)), total_bits(&counts, &[3; 6])), (224, 300));
}

#[test]
fn powers_of_a_half_are_coded_at_their_entropy() {
    let counts = counts_from_probabilities(&[0.5, 0.25, 0.125, 0.125]).unwrap();
    let lengths = optimal_lengths(&counts);
    assert_eq!(
        (expected_length(&counts, &lengths), entropy(&counts), redundancy(&counts, &lengths)),
        (1.75, 1.75, 0.0)
    );
}

#[test]
fn tuples_bring_a_skewed_coin_close_to_its_entropy() {
    let coin = counts_from_probabilities(&[0.99, 0.01]).unwrap();
    assert_eq!(expected_length(&coin, &optimal_lengths(&coin)), 1.0);
    assert!((entropy(&coin) - 0.081).abs() < 0.0005);
    for k in 1..=10 {
        let chance = |tuple: u32| 0.01f64.powi(tuple.count_ones() as i32) * 0.99f64.powi(k - tuple.count_ones() as i32);
        let counts = counts_from_probabilities(&(0..1 << k).map(chance).collect::<Vec<_>>()).unwrap();
        let excess = expected_length(&counts, &optimal_lengths(&counts)) / f64::from(k) - entropy(&coin);
        assert!((0.0..1.0 / f64::from(k)).contains(&excess), "{k}: {excess}");
    }
}

#[test]
fn equal_counts_get_equal_lengths_up_to_a_million_symbols() {
    for k in [1, 2, 3, 8, 20] {
        assert!(optimal_lengths(&vec![u64::MAX; 1 << k]).iter().all(|&length| length == k));
    }
}

#[test]
fn an_inverse_square_law_is_no_longer_than_elias_gamma() {
    let counts = counts_from_probabilities(&(1..=16).map(|n| 1.0 / f64::from(n * n)).collect::<Vec<_>>()).unwrap();
    let gamma: Vec<_> = (1..=16u8).map(|n| 2 * n.ilog2() as u8 + 1).collect();
    assert!(total_bits(&counts, &optimal_lengths(&counts)) <= total_bits(&counts, &gamma));
}

#[test]
fn an_optimal_code_is_within_one_bit_of_the_entropy() {
    let mut rng = Rng::new(1);
    for symbols in 2..300 {
        let counts = random_counts(&mut rng, symbols);
        assert!((-1e-12..1.0).contains(&redundancy(&counts, &optimal_lengths(&counts))), "{counts:?}");
    }
    assert_eq!((entropy(&[0, 0]), expected_length(&[1, 1], &[1])), (0.0, f64::INFINITY));
}

#[test]
fn limited_lengths_are_as_short_as_brute_force_finds() {
    let mut rng = Rng::new(2);
    for case in 0..1000 {
        let counts = random_counts(&mut rng, 2 + case % 11);
        let mut descending = counts.clone();
        descending.sort_by(|a, b| b.cmp(a));
        for limit in 1..=8 {
            let lengths = limited_lengths(&counts, limit).ok();
            let bits = lengths.as_ref().map(|lengths| total_bits(&counts, lengths));
            assert_eq!(bits, brute_force(&descending, 1, limit, 1 << limit), "{counts:?} within {limit}");
            assert!(lengths.is_none_or(|lengths| Kraft::of(&lengths) == Kraft::Complete && lengths.iter().all(|&l| l <= limit)));
        }
    }
}

#[test]
fn fibonacci_counts_meet_every_limit_and_pay_for_each_bit_of_it() {
    let counts = fibonacci(93);
    assert_eq!(optimal_lengths(&counts)[..3], [92, 92, 91]);
    let mut tighter = u128::MAX;
    for limit in 7..=92 {
        let lengths = limited_lengths(&counts, limit).unwrap();
        assert_eq!((lengths[0], Kraft::of(&lengths)), (limit, Kraft::Complete));
        assert!(total_bits(&counts, &lengths) < tighter);
        tighter = total_bits(&counts, &lengths);
    }
}

#[test]
fn a_large_skewed_alphabet_fits_a_tight_limit() {
    let lengths = limited_lengths(&random_counts(&mut Rng::new(3), 200_000), 18).unwrap();
    assert_eq!((lengths.iter().max(), Kraft::of(&lengths)), (Some(&18), Kraft::Complete));
}

#[test]
fn of_equal_counts_the_lower_symbol_gets_the_longer_codeword() {
    assert_eq!(optimal_lengths(&[7, 7, 0, 7]), [2, 2, 0, 1]);
    assert_eq!(optimal_lengths(&[2, 1, 1, 2]), [2, 2, 2, 2]);
}

#[test]
fn a_lone_symbol_gets_one_bit_and_an_unused_one_none() {
    assert_eq!(optimal_lengths(&[0, 9, 0]), [0, 1, 0]);
    assert_eq!(optimal_lengths(&[0, 0]), [0, 0]);
    assert_eq!(Code::optimal(&[0, 9, 0]).to_string(), "1: 0\n");
    assert_eq!(Code::optimal(&[]).decode(&[0], 1, BitOrder::MsbFirst), Err(Error::BadBits { offset: 0 }));
}

#[test]
fn what_cannot_make_a_code_is_refused() {
    assert_eq!(limited_lengths(&[1; 5], 2), Err(Error::LimitTooLow { symbols: 5, limit: 2 }));
    assert_eq!(limited_lengths(&[1], 0), Err(Error::LimitTooLow { symbols: 1, limit: 0 }));
    assert_eq!(Code::from_lengths(&[1, 1, 1]), Err(Error::OverSubscribed));
    assert_eq!(Code::from_lengths(&[1, 128]), Err(Error::TooLong { symbol: 1 }));
    for bad in [-0.1, f64::NAN, f64::INFINITY] {
        assert_eq!(counts_from_probabilities(&[0.5, bad]), Err(Error::BadProbability { symbol: 1 }));
    }
    assert_eq!(counts_from_probabilities(&[1.0, 0.0, 1e-300]), Ok(vec![1 << 63, 0, 1]));
}

#[test]
fn the_kraft_check_sees_one_codeword_in_2_to_the_255() {
    let mut lengths: Vec<u8> = (1..=255).collect();
    for verdict in [Kraft::Incomplete, Kraft::Complete, Kraft::OverSubscribed] {
        assert_eq!(Kraft::of(&lengths), verdict);
        lengths.push(255);
    }
}

#[test]
fn codewords_are_those_of_the_example_in_rfc_1951() {
    let code = Code::from_lengths(&[3, 3, 3, 3, 3, 2, 4, 4]).unwrap();
    assert_eq!(code.to_string(), "0: 010\n1: 011\n2: 100\n3: 101\n4: 110\n5: 00\n6: 1110\n7: 1111\n");
    assert_eq!(code.encode([6, 1, 2], BitOrder::MsbFirst), Ok((vec![0b1110_0111, 0], 10)));
    assert_eq!(code.encode([1, 5, 6, 7], BitOrder::LsbFirst), Ok((vec![0b1110_0110, 0b0001_1110], 13)));
}

#[test]
fn symbols_come_back_in_both_bit_orders() {
    let mut rng = Rng::new(4);
    let longest = Code::from_lengths(&(1..=Code::MAX_LENGTH).collect::<Vec<_>>()).unwrap();
    let random = [1, 2, 17, 300, 20_000].map(|symbols| Code::optimal(&random_counts(&mut rng, symbols)));
    for code in random.into_iter().chain([longest]) {
        let symbols: Vec<_> = (0..3000).map(|_| rng.below(code.lengths().len())).collect();
        for order in ORDERS {
            let (bytes, bits) = code.encode(symbols.iter().copied(), order).unwrap();
            assert_eq!(code.decode(&bytes, bits, order).as_ref(), Ok(&symbols));
        }
    }
}

#[test]
fn bad_symbols_and_bad_or_cut_bits_are_errors() {
    let code = Code::from_lengths(&[1, 0, 3]).unwrap();
    let decode = |bytes: &[u8], bits| code.decode(bytes, bits, BitOrder::MsbFirst);
    assert_eq!(decode(&[0b0100_1010], 7), Err(Error::BadBits { offset: 4 }));
    assert_eq!(decode(&[0b0100_1010], 6), Err(Error::Truncated { offset: 4 }));
    assert_eq!(decode(&[0], u64::MAX), Err(Error::Truncated { offset: 8 }));
    for symbol in [1, 3] {
        assert_eq!(code.encode([0, symbol], BitOrder::LsbFirst), Err(Error::NoCodeword { symbol }));
    }
}
