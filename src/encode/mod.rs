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
mod settings;
#[cfg(test)]
mod tests;

pub(crate) use deflater::{Deflater, Flush, bound};
pub(crate) use settings::Settings;
pub use settings::Strategy;
