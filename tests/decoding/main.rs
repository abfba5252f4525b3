//! What only the decoder offers: its memory, short reads, pauses at blocks and Deflate64.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/memory.rs"]
mod memory;

mod block_decoder;
#[cfg(feature = "std")]
mod deflate64;
mod footprint;
#[cfg(feature = "std")]
mod short_reads;
