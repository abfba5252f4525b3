//! What the fuzz targets share: inputs that the fuzzer can steer, and the tests' ways to drive and judge the codec.

#[path = "../../tests/common/data.rs"]
mod common;
mod damage;
mod input;
#[path = "../../tests/api/support/mod.rs"]
mod support;

pub use damage::Damage;
pub use input::{Content, Flush, Level, Settings, Size, Strategy};
pub use support::*;
