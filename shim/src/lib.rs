//! kraftflate under flate2's name.
//!
//! `[patch]` replaces a package only with one of the same name. Patch flate2 with this one,
//! and every crate in the build that depends on flate2 gets kraftflate.

pub use kraftflate::*;
