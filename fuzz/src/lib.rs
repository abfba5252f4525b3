//! What the fuzz targets share: inputs that the fuzzer can steer, and the tests' ways to drive and judge the codec.

#[path = "../../tests/common/data.rs"]
mod common;
mod input;
#[path = "../../tests/api/support/mod.rs"]
mod support;

pub use input::{Content, Flush, Level, Settings, Strategy};
pub use support::*;
