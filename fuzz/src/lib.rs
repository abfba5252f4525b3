//! What the fuzz targets share: inputs that the fuzzer can steer, and the ways to drive and judge the codec.

#[path = "../../tests/common/data.rs"]
mod common;
#[path = "../../tests/api/support/pace.rs"]
mod pace;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/api/support/slices.rs"]
pub mod slices;
#[path = "../../tests/api/support/zlib.rs"]
pub mod zlib;

mod input;

pub use input::{Content, Flush, Level, Settings, Strategy};
pub use pace::Pace;

/// What a stream decodes to, and how it ends.
pub type Outcome = (Vec<u8>, Result<(), kraftflate::DecompressError>);
