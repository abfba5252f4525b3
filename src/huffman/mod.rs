//! Counts to optimal code lengths to canonical codes.

pub(crate) mod small;
mod tree;
