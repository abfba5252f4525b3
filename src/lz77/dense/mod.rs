//! The dense levels' way from bytes to tokens: find nearly every useful match once, then take the cheapest path
//! through them as often as the prices change.

mod banded;
mod find;
mod ladder;
mod matches;
mod measure;
mod parse;
mod prices;
mod sift;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use find::{Finder, MAX_PIECE};
pub(crate) use ladder::Rung;
pub(crate) use matches::Matches;
pub(crate) use parse::Parser;
pub(crate) use prices::{Prices, entropy_bits};
pub(crate) use step::Step;
