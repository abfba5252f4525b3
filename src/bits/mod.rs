//! Bits in DEFLATE's order: each byte fills from its lowest bit.

mod writer;

pub(crate) use writer::{BitCursor, BitWriter};
