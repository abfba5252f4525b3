//! Tokens to blocks to bits, and the resumable encoder that drives it all.

mod code;
mod deflater;
mod header;

pub use deflater::Strategy;
pub(crate) use deflater::{Deflater, Flush, MAX_LEVEL, Settings, bound};
