//! Bits in DEFLATE's order: each byte fills from its lowest bit.

mod reader;
mod writer;

pub(crate) use reader::{BitReader, HeldBits, low_bits};
pub(crate) use writer::{BitCursor, BitWriter};
