//! flate2's API. [`Compress`] and [`Decompress`] put the wrappers around the raw codec, and all else drives those two.

mod compress;
mod compression;
mod control;
mod decompress;
#[cfg(feature = "std")]
pub(crate) mod io;
mod one_call;
mod unwrapper;

use core::mem::MaybeUninit;

pub use compress::Compress;
pub use compression::Compression;
pub use control::{CompressError, FlushCompress, FlushDecompress, Status};
pub use decompress::Decompress;
pub use one_call::{
    SliceDecoder, compress_bound, compress_to_slice, compress_to_vec, decompress_to_slice, decompress_to_vec,
    decompress_to_vec_with_limit,
};

fn checked_window_bits(window_bits: u8) -> u8 {
    // zlib stops at 9, but a WebSocket peer may choose 8 (RFC 7692, 7.1.2).
    assert!((8..=15).contains(&window_bits), "window_bits must be within 8 ..= 15");
    window_bits
}

/// Writes `bytes` to the front of `output`, and leaves `output` at what follows them.
fn fill(output: &mut &mut [u8], bytes: &[u8]) {
    output.split_off_mut(..bytes.len()).expect("the caller counts the room").copy_from_slice(bytes);
}

/// [`fill`] for memory that need not be initialised.
fn fill_uninit(output: &mut &mut [MaybeUninit<u8>], bytes: &[u8]) {
    let front = output.split_off_mut(..bytes.len()).expect("the caller counts the room");
    front.iter_mut().zip(bytes).for_each(|(place, &byte)| *place = MaybeUninit::new(byte));
}
