//! The exports that code a whole buffer. On Unix a `uLong` is as wide as a `size_t`, so each `_z` form has a twin.

use std::ffi::{c_int, c_ulong};

use kraftflate::Format;

use super::{bytes, room};
use crate::call::Call;
use crate::code::Code;
use crate::deflate::DEFAULT_LEVEL;
use crate::one_call;

const _: () = assert!(size_of::<c_ulong>() == size_of::<usize>());

/// Runs `work` from `source` into `target`, and leaves in the two lengths how much of each was used.
///
/// # Safety
/// Each pointer is null or valid, the buffers for their lengths. The lengths may be one variable.
unsafe fn between(
    (target, target_length): (*mut u8, *mut usize),
    (source, source_length): (*const u8, *mut usize),
    work: impl FnOnce(&mut Call) -> Result<(), Code>,
) -> Code {
    if target_length.is_null() || source_length.is_null() {
        return Code::StreamError;
    }
    // SAFETY: the caller's promise.
    unsafe {
        let mut call = Call::new(bytes(source, *source_length), room(target, *target_length));
        call.lacks_buffer = (source.is_null() && *source_length > 0) || (target.is_null() && *target_length > 0);
        let before = (call.input.len(), call.output.len());
        let code = work(&mut call).into();
        (*source_length, *target_length) = (before.0 - call.input.len(), before.1 - call.output.len());
        code
    }
}

/// Exports one function under both of its names.
macro_rules! twins {
    ($(fn $name:ident, $twin:ident $parameters:tt -> $result:ty $body:block)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name $parameters -> $result $body

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $twin $parameters -> $result $body
    )*};
}

twins! {
    fn compressBound, compressBound_z(length: usize) -> usize {
        kraftflate::compress_bound(Format::Zlib, length)
    }

    fn compress, compress_z(target: *mut u8, room: *mut usize, source: *const u8, length: usize) -> Code {
        // SAFETY: the manual's contract.
        unsafe { compress2(target, room, source, length, DEFAULT_LEVEL) }
    }

    fn compress2, compress2_z(target: *mut u8, room: *mut usize, source: *const u8, length: usize, level: c_int) -> Code {
        // SAFETY: the manual's contract.
        unsafe { between((target, room), (source, &mut { length }), |call| one_call::compress(call, level)) }
    }

    fn uncompress, uncompress_z(target: *mut u8, room: *mut usize, source: *const u8, length: usize) -> Code {
        // SAFETY: the manual's contract.
        unsafe { uncompress2(target, room, source, &mut { length }) }
    }

    fn uncompress2, uncompress2_z(target: *mut u8, room: *mut usize, source: *const u8, length: *mut usize) -> Code {
        // SAFETY: the manual's contract.
        unsafe { between((target, room), (source, length), one_call::uncompress) }
    }
}
