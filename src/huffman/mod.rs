//! Prefix codes for any alphabet: optimal lengths, canonical codewords, coding, and how good a code is.
//!
//! Symbols are the indexes of a slice of counts. The trees are built by the code that the encoder runs on every
//! block. Ties are settled the same way everywhere: of two symbols, the one with the lower count, and then the
//! lower index, never gets the shorter codeword.
//!
//! ```
//! use kraftflate::huffman::{BitOrder, Code};
//!
//! let code = Code::optimal(&[5, 9, 12, 13, 16, 45]);
//! assert_eq!(code.lengths(), [4, 4, 3, 3, 3, 1]);
//! assert_eq!(code.codeword(2).unwrap().to_string(), "100");
//!
//! let (bytes, bits) = code.encode([5, 2, 0], BitOrder::MsbFirst)?;
//! assert_eq!((&bytes[..], bits), (&[0b0_100_1110][..], 8));
//! assert_eq!(code.decode(&bytes, bits, BitOrder::MsbFirst)?, [5, 2, 0]);
//! # Ok::<(), kraftflate::huffman::Error>(())
//! ```

mod code;
mod codeword;
mod coding;
mod error;
mod lengths;
mod measures;
pub(crate) mod small;
mod table;
mod tree;

pub use code::{Code, Kraft};
pub use codeword::Codeword;
pub use coding::BitOrder;
pub use error::Error;
pub use lengths::{counts_from_probabilities, limited_lengths, optimal_lengths};
pub use measures::{entropy, expected_length, redundancy};
