#[path = "../../tests/common/data.rs"]
mod data;

use kraftflate::huffman::{self as library, Code};

use self::data::{Kind, Rng, mixed};
use crate::{CODERS, adaptive, arithmetic, deflate, digits, huffman, n_ary, table};

/// Counts that grow as Fibonacci's numbers give the deepest tree: here, 19 levels.
fn steep() -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(count, next)| Some((next, count + next)));
    (0..20).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect()
}

fn samples() -> Vec<Vec<u8>> {
    let mut samples = vec![vec![], vec![0], vec![255; 1000], vec![1, 2], (0..=255).collect(), steep()];
    samples.extend(Kind::ALL.map(|kind| kind.generate(20_000, 1)));
    samples.extend((0..300).map(|size| mixed(size, size as u64)));
    samples
}

fn entropy_in_bits(data: &[u8]) -> f64 {
    library::entropy(&table::count(data)) * data.len() as f64
}

/// How many bits or digits a code with these lengths spends.
fn cost(counts: &[u64], lengths: &[u8]) -> u64 {
    counts.iter().zip(lengths).map(|(&count, &length)| count * u64::from(length)).sum()
}

#[test]
fn every_coder_gives_the_data_back() {
    for (number, data) in samples().iter().enumerate() {
        for coder in CODERS {
            let coded = (coder.encode)(data);
            assert!((coder.decode)(&coded) == *data, "{}, sample {number}", coder.name);
            assert!((coder.table_size)(&coded) <= coded.len(), "{}, sample {number}", coder.name);
        }
        for base in [2, 4, 7, 16, 255] {
            assert!(n_ary::decode(&n_ary::encode(data, base), base) == *data, "base {base}, sample {number}");
        }
    }
}

#[test]
fn huffman_is_within_a_bit_of_the_entropy() {
    for data in samples() {
        let mut coded = &huffman::encode(&data, Code::MAX_LENGTH)[..];
        table::read(&mut coded);
        let bits = table::read_number(&mut coded);
        assert_eq!(coded.len() as u64, bits.div_ceil(8));
        let excess = bits as f64 - entropy_in_bits(&data);
        assert!((-1e-6..=data.len() as f64).contains(&excess), "{excess} bits over, on {} bytes", data.len());
    }
}

#[test]
fn the_limit_shortens_the_longest_codewords() {
    let longest = |limit| table::read(&mut &huffman::encode(&steep(), limit)[..]).into_iter().max();
    assert_eq!((longest(Code::MAX_LENGTH), longest(15)), (Some(19), Some(15)));
}

#[test]
fn arithmetic_coding_is_within_two_bytes_of_the_entropy() {
    for data in samples() {
        let coded = arithmetic::encode(&data);
        let excess = (coded.len() - table::size(&coded)) as f64 - entropy_in_bits(&data) / 8.0;
        assert!((0.0..2.0).contains(&excess), "{excess} bytes over, on {} bytes", data.len());
    }
}

/// Tries every length for every symbol. A codeword of `length` digits takes `1 / base^length` of all there are, and
/// by Kraft's inequality a prefix code exists if they take no more than the whole.
fn least_cost(counts: &[u64], base: u64, room: u64) -> Option<u64> {
    let [count, others @ ..] = counts else { return Some(0) };
    let with_length = |length: u32| {
        let room = room.checked_sub(base.pow(LONGEST - length))?;
        Some(count * u64::from(length) + least_cost(others, base, room)?)
    };
    (1..=LONGEST).filter_map(with_length).min()
}

/// No optimal code for seven symbols has a longer codeword.
const LONGEST: u32 = 6;

#[test]
fn n_ary_codes_are_as_short_as_brute_force_finds() {
    let mut rng = Rng::new(1);
    for base in 2..=5 {
        for symbols in 1..=7 {
            for _ in 0..8 {
                let counts: Vec<u64> = (0..symbols).map(|_| 1 + rng.skewed(100) as u64).collect();
                let ours = cost(&counts, &n_ary::optimal_lengths(&counts, base));
                let least = least_cost(&counts, base.into(), u64::from(base).pow(LONGEST));
                assert_eq!(Some(ours), least, "base {base}, {counts:?}");
            }
        }
    }
}

#[test]
fn a_dummy_saves_the_root_a_branch() {
    // Without it three of the four would be joined, for lengths of 2, 2, 2 and 1.
    assert_eq!(n_ary::optimal_lengths(&[1, 2, 3, 4], 3), [2, 2, 1, 1]);
}

#[test]
fn a_byte_holds_five_ternary_digits() {
    assert_eq!(digits::pack(&[2, 2, 2, 2, 2, 0, 1], 3), [242, 3]);
}

#[test]
fn the_adaptive_tree_is_a_huffman_tree_after_every_symbol() {
    for kind in Kind::ALL {
        let (mut tree, mut counts) = (adaptive::Tree::new(), [0; adaptive::ESCAPE + 1]);
        counts[adaptive::ESCAPE] = 1;
        for byte in kind.generate(600, 1) {
            tree.count(byte.into());
            counts[usize::from(byte)] += 1;
            let length = |symbol| tree.codeword(symbol).map_or(0, |bits| bits.len() as u8);
            let lengths: Vec<u8> = (0..counts.len()).map(length).collect();
            assert_eq!(cost(&counts, &lengths), cost(&counts, &library::optimal_lengths(&counts)), "{kind:?}");
        }
    }
}

#[test]
fn matches_take_deflate_below_the_entropy() {
    let data = Kind::Markup.generate(20_000, 1);
    assert!((8 * deflate::encode(&data).len()) < entropy_in_bits(&data) as usize / 2);
}
