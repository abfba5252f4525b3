//! What only the decoder offers: its memory, short reads and Deflate64.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/memory.rs"]
mod memory;

#[cfg(feature = "std")]
mod deflate64;
mod footprint;
#[cfg(feature = "std")]
mod short_reads;
