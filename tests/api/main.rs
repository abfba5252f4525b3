//! The public API of the serial codec, judged by real zlib.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/memory.rs"]
mod memory;
mod support;

mod dictionaries;
mod faults;
mod flushes;
mod headers;
mod one_call;
#[cfg(feature = "std")]
mod readers;
mod regular_data;
mod resources;
mod round_trips;
mod same_bytes;
mod settings;
mod splicing;
#[cfg(feature = "std")]
mod writers;
