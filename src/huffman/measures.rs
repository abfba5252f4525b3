//! How close a code comes to the best that its counts allow. All results are in bits per symbol, and are 0 if no
//! symbol is used.

/// The Shannon entropy of `counts`, in bits per symbol: no prefix code has a lower [`expected_length`].
///
/// ```
/// assert_eq!(kraftflate::huffman::entropy(&[4, 2, 1, 1]), 1.75);
/// ```
pub fn entropy(counts: &[u64]) -> f64 {
    mean(counts, |_, share| -libm::log2(share))
}

/// The mean codeword length, in bits per symbol, if symbols occur as often as `counts` says.
///
/// It is infinite if a symbol that occurs has no codeword.
pub fn expected_length(counts: &[u64], lengths: &[u8]) -> f64 {
    mean(counts, |symbol, _| {
        lengths.get(symbol).filter(|&&length| length > 0).map_or(f64::INFINITY, |&length| length.into())
    })
}

/// The [`expected_length`] less the [`entropy`]. For optimal lengths and two symbols or more, it is below one bit.
pub fn redundancy(counts: &[u64], lengths: &[u8]) -> f64 {
    expected_length(counts, lengths) - entropy(counts)
}

/// The mean over all occurrences of `bits`, which is given a symbol and its share of the total.
fn mean(counts: &[u64], bits: impl Fn(usize, f64) -> f64) -> f64 {
    let total = counts.iter().map(|&count| u128::from(count)).sum::<u128>() as f64;
    let shares = counts
        .iter()
        .enumerate()
        .filter(|&(_, &count)| count > 0)
        .map(|(symbol, &count)| (symbol, count as f64 / total));
    shares.fold(0.0, |sum, (symbol, share)| sum + share * bits(symbol, share))
}
