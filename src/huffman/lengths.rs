//! Optimal code lengths for alphabets of any size.

use alloc::{vec, vec::Vec};

use super::Error;
use super::codeword::MAX_LENGTH;
use super::tree::{END_MARKS, List, Tree, Weight};

/// The code lengths that give these counts the fewest bits.
///
/// An unused symbol gets 0, and a lone symbol 1. It takes O(n log n) time, and O(n) if the counts ascend.
///
/// # Panics
///
/// If 2<sup>32</sup> symbols or more are used.
pub fn optimal_lengths(counts: &[u64]) -> Vec<u8> {
    // Counts of 64 bits can skew a tree by 93 levels, and the number of symbols adds at most 32.
    limited_lengths(counts, MAX_LENGTH).expect("any alphabet fits the longest codewords")
}

/// As [`optimal_lengths`], among the codes with no codeword over `limit` bits.
///
/// ```
/// use kraftflate::huffman::{limited_lengths, optimal_lengths};
///
/// assert_eq!(optimal_lengths(&[1, 2, 4, 8, 16]), [4, 4, 3, 2, 1]);
/// assert_eq!(limited_lengths(&[1, 2, 4, 8, 16], 3), Ok(vec![3, 3, 3, 3, 1]));
/// assert!(limited_lengths(&[1, 2, 4, 8, 16], 2).is_err());
/// ```
///
/// # Errors
///
/// [`Error::LimitTooLow`] if the used symbols outnumber the codewords of `limit` bits.
///
/// # Panics
///
/// If 2<sup>32</sup> symbols or more are used.
pub fn limited_lengths(counts: &[u64], limit: u8) -> Result<Vec<u8>, Error> {
    let mut used: Vec<(u64, usize)> = counts.iter().copied().zip(0..).filter(|&(count, _)| count > 0).collect();
    assert!(u32::try_from(used.len()).is_ok(), "too many symbols");
    let mut lengths = vec![0; counts.len()];
    match used[..] {
        [] => {}
        _ if u32::from(limit) < used.len().max(2).next_power_of_two().ilog2() => {
            return Err(Error::LimitTooLow { symbols: used.len(), limit });
        }
        [(_, lone)] => lengths[lone] = 1,
        _ => {
            if !used.is_sorted() {
                used.sort_unstable();
            }
            let leaves: Vec<u128> = used.iter().map(|&(count, _)| count.into()).chain([u128::END; END_MARKS]).collect();
            let (mut nodes, mut taken) = (vec![u128::END; used.len()], vec![0; used.len()]);
            let tree = Tree::new(&leaves, &mut nodes, &mut taken);
            let mut room = tree.is_deeper_than(limit).then(|| {
                let depths = usize::from(limit);
                (vec![List::default(); depths], vec![0; depths * used.len()], vec![u128::END; 2 * leaves.len()])
            });
            let limited = room.as_mut().map(|(lists, taken, weights)| tree.package_merge::<u32>(lists, taken, weights));
            tree.assign_lengths(limited, |length, leaves| {
                used[leaves].iter().for_each(|&(_, symbol)| lengths[symbol] = length);
            });
        }
    }
    Ok(lengths)
}

/// Counts in the proportions of `probabilities`, which need not sum to one.
///
/// Only a probability of zero gives a count of zero, so every possible symbol gets a codeword.
///
/// ```
/// use kraftflate::huffman::{counts_from_probabilities, optimal_lengths};
///
/// let counts = counts_from_probabilities(&[0.5, 0.25, 0.125, 0.125])?;
/// assert_eq!(optimal_lengths(&counts), [1, 2, 3, 3]);
/// # Ok::<(), kraftflate::huffman::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::BadProbability`] if one is negative or not finite.
pub fn counts_from_probabilities(probabilities: &[f64]) -> Result<Vec<u64>, Error> {
    const LARGEST_COUNT: f64 = (1u64 << 63) as f64;
    if let Some(symbol) = probabilities.iter().position(|probability| !(0.0..f64::INFINITY).contains(probability)) {
        return Err(Error::BadProbability { symbol });
    }
    let largest = probabilities.iter().copied().fold(0.0, f64::max);
    let count = |&probability: &f64| ((probability / largest * LARGEST_COUNT) as u64).max((probability > 0.0).into());
    Ok(probabilities.iter().map(count).collect())
}
