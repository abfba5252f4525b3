//! The exports, and all that reads or writes through C's pointers.
//!
//! # Safety
//! Every export has the contract that `zlib.h` gives it: a pointer is null, or valid for what the manual says of it,
//! and one thread at a time uses a stream. Each `unsafe` block here rests on that.

#![allow(non_snake_case, reason = "the names are zlib's")]

mod back;
mod checksum;
mod deflate;
mod gz;
mod handle;
mod header;
mod inflate;
mod one_call;
mod stream;
mod version;

use std::ffi::c_uint;
use std::slice;

pub use back::CallersWindow;
pub use handle::describe_errno;
pub use header::{HeaderSink, HeaderSource};

use crate::call::Room;

/// The bytes at `start`, or none if that is null.
///
/// # Safety
/// Unless it is null, `length` bytes can be read there, and do not change.
unsafe fn bytes<'a>(start: *const u8, length: usize) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if start.is_null() { &[] } else { unsafe { slice::from_raw_parts(start, length.min(isize::MAX as usize)) } }
}

/// The room at `start`, or none if that is null.
///
/// # Safety
/// Unless it is null, `length` bytes can be written there, and nothing else uses them.
unsafe fn room<'a>(start: *mut u8, length: usize) -> Room<'a> {
    if start.is_null() {
        return Room::default();
    }
    // SAFETY: the caller's promise.
    Room::Callers(unsafe { slice::from_raw_parts_mut(start.cast(), length.min(isize::MAX as usize)) })
}

/// Gives the caller the `history`, its length, or both.
///
/// # Safety
/// `dictionary` is null or has room for a whole window.
unsafe fn give_dictionary(history: &[u8], dictionary: *mut u8, length: Option<&mut c_uint>) {
    // SAFETY: the caller's promise.
    unsafe { room(dictionary, history.len()) }.put(history);
    give(length, history.len() as c_uint);
}

/// Stores a result that the caller may not want.
fn give<T>(place: Option<&mut T>, value: T) {
    if let Some(place) = place {
        *place = value;
    }
}
