//! Canonical codes: the lengths alone decide the codewords.

use alloc::{vec, vec::Vec};
use core::fmt;

use super::codeword::{self, Codeword};
use super::table::DecodeTable;
use super::{Error, limited_lengths, optimal_lengths};

/// How code lengths fill the space of codewords, by Kraft's inequality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kraft {
    /// Every string of bits starts with a codeword.
    Complete,
    /// Some strings of bits start with none.
    Incomplete,
    /// There is no prefix code with these lengths.
    OverSubscribed,
}

impl Kraft {
    /// Judges `lengths` exactly, however long they are. A length of 0 is an unused symbol.
    ///
    /// ```
    /// use kraftflate::huffman::Kraft;
    ///
    /// assert_eq!(Kraft::of(&[1, 2, 0, 2]), Kraft::Complete);
    /// assert_eq!(Kraft::of(&[1, 2]), Kraft::Incomplete);
    /// assert_eq!(Kraft::of(&[1, 1, 200]), Kraft::OverSubscribed);
    /// ```
    pub fn of(lengths: &[u8]) -> Kraft {
        // Once this saturates, no slice is long enough to bring it back to zero.
        let mut free = 1u128;
        for &count in &count_lengths(lengths)[1..] {
            let Some(left) = free.saturating_mul(2).checked_sub(count as u128) else { return Kraft::OverSubscribed };
            free = left;
        }
        if free == 0 { Kraft::Complete } else { Kraft::Incomplete }
    }
}

fn count_lengths(lengths: &[u8]) -> [usize; 256] {
    let mut counts = [0; 256];
    lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
    counts
}

/// A canonical prefix code, as DEFLATE, JPEG and HPACK use: codewords count up in order of length, then symbol.
///
/// It prints as a codebook, with a line for each symbol that has a codeword.
///
/// ```
/// let code = kraftflate::huffman::Code::from_lengths(&[2, 1, 0, 2])?;
/// assert_eq!(code.to_string(), "0: 10\n1: 0\n3: 11\n");
/// # Ok::<(), kraftflate::huffman::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Code {
    lengths: Vec<u8>,
    bits: Vec<u128>,
    pub(super) table: DecodeTable,
}

impl Code {
    /// The longest codeword that a `Code` can hold. No optimal code has a longer one.
    pub const MAX_LENGTH: u8 = codeword::MAX_LENGTH;

    /// The code of [`optimal_lengths`].
    pub fn optimal(counts: &[u64]) -> Code {
        Code::of_valid_lengths(optimal_lengths(counts))
    }

    /// The code of [`limited_lengths`].
    ///
    /// # Errors
    ///
    /// [`Error::LimitTooLow`] if the used symbols outnumber the codewords of `limit` bits.
    pub fn limited(counts: &[u64], limit: u8) -> Result<Code, Error> {
        limited_lengths(counts, limit).map(Code::of_valid_lengths)
    }

    /// The code with these lengths, where 0 is an unused symbol. It may be [incomplete](Kraft).
    ///
    /// # Errors
    ///
    /// [`Error::OverSubscribed`] or [`Error::TooLong`].
    pub fn from_lengths(lengths: &[u8]) -> Result<Code, Error> {
        if let Some(symbol) = lengths.iter().position(|&length| length > Code::MAX_LENGTH) {
            return Err(Error::TooLong { symbol });
        }
        if Kraft::of(lengths) == Kraft::OverSubscribed {
            return Err(Error::OverSubscribed);
        }
        Ok(Code::of_valid_lengths(lengths.into()))
    }

    fn of_valid_lengths(lengths: Vec<u8>) -> Code {
        let counts = count_lengths(&lengths);
        let mut next = vec![0; usize::from(Code::MAX_LENGTH) + 1];
        for length in 2..next.len() {
            next[length] = 2 * (next[length - 1] + counts[length - 1] as u128);
        }
        let mut bits = vec![0; lengths.len()];
        for (bits, &length) in bits.iter_mut().zip(&lengths).filter(|&(_, &length)| length > 0) {
            *bits = next[usize::from(length)];
            next[usize::from(length)] += 1;
        }
        let mut code = Code { lengths, bits, table: DecodeTable::default() };
        code.table = DecodeTable::new(code.codewords());
        code
    }

    /// Each symbol's length, or 0 if it has no codeword.
    pub fn lengths(&self) -> &[u8] {
        &self.lengths
    }

    /// `None` if `symbol` is unused, or outside the alphabet.
    pub fn codeword(&self, symbol: usize) -> Option<Codeword> {
        let length = *self.lengths.get(symbol)?;
        (length > 0).then(|| Codeword { bits: self.bits[symbol], length })
    }

    /// Each symbol that has a codeword, in order, with that codeword.
    pub fn codewords(&self) -> impl Iterator<Item = (usize, Codeword)> {
        (0..self.lengths.len()).filter_map(|symbol| Some((symbol, self.codeword(symbol)?)))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.codewords().try_for_each(|(symbol, codeword)| writeln!(f, "{symbol}: {codeword}"))
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code").field("lengths", &self.lengths).finish_non_exhaustive()
    }
}
