//! Huffman coding with digits of any base: each step joins the `base` lightest trees, rather than two.
//!
//! It is the best prefix code for a channel of such digits. On a channel of bits it mostly loses, because a length is
//! rounded to a whole digit, and a digit is worth more than a bit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{digits, table};

/// Of a tree's shape, only the depth of each leaf matters, and that is kept outside.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Tree {
    weight: u64,
    leaves: Vec<usize>,
}

/// How many digits each symbol gets. An unused one gets none.
pub fn optimal_lengths(counts: &[u64], base: u8) -> Vec<u8> {
    let base = usize::from(base);
    let used = (0..counts.len()).filter(|&symbol| counts[symbol] > 0);
    let mut lightest_first: BinaryHeap<_> =
        used.map(|symbol| Reverse(Tree { weight: counts[symbol], leaves: vec![symbol] })).collect();

    // Each step leaves `base - 1` trees fewer. If that does not end at exactly one, the last step is short of trees,
    // and wastes the root's branches, which are the shortest codewords. Dummies move the waste to the longest.
    while lightest_first.len() < base || (lightest_first.len() - 1) % (base - 1) != 0 {
        lightest_first.push(Reverse(Tree::default()));
    }

    let mut lengths = vec![0; counts.len()];
    while lightest_first.len() > 1 {
        let mut joined = Tree::default();
        for _ in 0..base {
            let Reverse(tree) = lightest_first.pop().expect("the dummies make every step whole");
            joined.weight += tree.weight;
            joined.leaves.extend(tree.leaves);
        }
        for &symbol in &joined.leaves {
            lengths[symbol] += 1;
        }
        lightest_first.push(Reverse(joined));
    }
    lengths
}

/// The used bytes with their codewords, which count up from the shortest to the longest, as DEFLATE's do.
fn canonical_code(lengths: &[u8], base: u8) -> Vec<(u8, Vec<u8>)> {
    let mut used: Vec<(u8, u8)> = lengths.iter().copied().zip(0..=u8::MAX).filter(|&(length, _)| length > 0).collect();
    used.sort();

    let (mut code, mut codeword) = (Vec::new(), Vec::new());
    for (length, byte) in used {
        codeword.resize(length.into(), 0);
        code.push((byte, codeword.clone()));
        add_one(&mut codeword, base);
    }
    code
}

fn add_one(digits: &mut [u8], base: u8) {
    for digit in digits.iter_mut().rev() {
        *digit = (*digit + 1) % base;
        if *digit != 0 {
            break;
        }
    }
}

pub fn encode(data: &[u8], base: u8) -> Vec<u8> {
    let lengths = optimal_lengths(&table::count(data), base);
    let mut codewords = vec![Vec::new(); 256];
    for (byte, codeword) in canonical_code(&lengths, base) {
        codewords[usize::from(byte)] = codeword;
    }
    let digits: Vec<u8> = data.iter().flat_map(|&byte| &codewords[usize::from(byte)]).copied().collect();

    let mut bytes = table::write(&lengths);
    table::write_number(data.len() as u64, &mut bytes);
    bytes.extend(digits::pack(&digits, base));
    bytes
}

pub fn decode(mut bytes: &[u8], base: u8) -> Vec<u8> {
    let lengths = table::read(&mut bytes).map(|length| length as u8);
    let size = table::read_number(&mut bytes);
    let code = canonical_code(&lengths, base);

    let mut rest = &digits::unpack(bytes, base)[..];
    let mut data = Vec::new();
    for _ in 0..size {
        // The codewords stand as in a dictionary, where the digits would come just after the one they start with.
        let (byte, codeword) = &code[code.partition_point(|(_, codeword)| &codeword[..] <= rest) - 1];
        data.push(*byte);
        rest = &rest[codeword.len()..];
    }
    data
}
