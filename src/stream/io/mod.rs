//! The adapters between the codec and `std::io`. Each is written once, for any [`wrapper`].

mod buffered;
pub mod bufread;
mod crc;
pub mod read;
pub(crate) mod sink;
pub mod wrapper;
pub mod write;

pub use crc::{CrcReader, CrcWriter};
