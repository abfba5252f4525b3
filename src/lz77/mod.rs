//! Bytes to tokens: finds matches and chooses among them. It knows prices, not bits.
//!
//! Nothing here decides one position at a time. A chunk of input passes through short loops, *sweeps*, that have
//! almost no unpredictable branches: those of [`find`] file matches in a grid, and those of [`parse`] turn the grid
//! into the cheapest tokens, or those of [`greedy`] take them as they come. [`Matcher`] runs them.
//! The densest levels have sweeps of their own, in [`dense`].

mod column;
mod compare;
mod counts;
pub(crate) mod dense;
mod find;
mod greedy;
mod matcher;
mod parse;
mod prices;
mod search;
mod texture;
pub(crate) mod token;
mod window;

pub(crate) use counts::{Counts, DISTANCES, FIXED_LENGTHS, SYMBOLS};
pub(crate) use find::Sampling;
pub(crate) use matcher::{Effort, Matcher, Parse};
pub(crate) use search::{Key, Plan, TablePlan};
pub(crate) use token::{Token, Tokens};
pub(crate) use window::Window;
