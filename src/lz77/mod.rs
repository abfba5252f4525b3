//! Bytes to tokens: finds matches and chooses among them. It knows prices, not bits.
//!
//! Levels 1 to 9 have two matchers. The work of the [`sweeps`] follows the bytes, and that of the [`walk`]er follows
//! the tokens. [`Matcher`] picks one for each chunk. The densest levels have sweeps of their own, in [`dense`].

mod column;
mod compare;
mod counts;
pub(crate) mod dense;
mod effort;
mod find;
mod greedy;
mod matcher;
mod parse;
mod prices;
mod search;
mod sweeps;
mod texture;
pub(crate) mod token;
mod walk;
mod window;

pub(crate) use counts::{Counts, FIXED_LENGTHS, SYMBOLS};
pub(crate) use effort::{Effort, Lean, Level, Parse, Room};
pub(crate) use find::Sampling;
pub(crate) use matcher::Matcher;
pub(crate) use search::{Key, TablePlan};
pub(crate) use token::{DISTANCES, Token, Tokens};
pub(crate) use walk::{Depth, Route};
pub(crate) use window::Window;
