//! Tokens to blocks to bits, and the resumable encoder that drives it all.

mod block;
mod budget;
mod chunks;
mod code;
mod coder;
mod deflater;
mod dense;
mod emit;
mod header;
mod levels;
#[cfg(test)]
mod tests;

pub use deflater::Strategy;
pub(crate) use deflater::{Deflater, Flush, Settings, bound};
