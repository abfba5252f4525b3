//! Bytes to tokens: finds matches and chooses among them. It knows prices, not bits.

mod counts;

pub(crate) use counts::{Counts, DISTANCES, SYMBOLS};
