//! Decodes an ordinary gzip or zlib stream on several threads, by the method of pugz and rapidgzip.
//!
//! | File | Job |
//! |---|---|
//! | `input.rs` | holds the compressed bytes, for all threads |
//! | `markers.rs`, `piece.rs` | decoded data, with stand-ins for a window that is not known yet |
//! | `cursor.rs` | decodes members into a piece |
//! | `plan.rs`, `find.rs`, `guess.rs` | whether to guess, where a block starts, and decoding from there |
//! | `chain.rs` | accepts a guess only if the true cursor arrives at its very bit |
//! | `survey.rs` | checkpoints for an index |

mod chain;
mod cursor;
mod find;
mod guess;
mod input;
mod markers;
mod piece;
mod plan;
mod reader;
mod survey;

pub use reader::Reader;

#[cfg(test)]
mod tests;
