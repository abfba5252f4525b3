//! What the test programs share.

mod data;

#[allow(unused_imports, reason = "each test program uses its own part")]
pub use data::{Kind, Rng, mixed};
