//! What the library says about itself.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong};

use crate::code::Code;

/// The zlib that this one behaves as. Programs parse it, so it has only digits and dots. The Makefile reads it here.
const VERSION: &std::ffi::CStr = c"1.3.1";

#[unsafe(no_mangle)]
extern "C" fn zlibVersion() -> *const c_char {
    VERSION.as_ptr()
}

/// Only the sizes of `uInt`, `uLong`, a pointer and `z_off_t`: none of the options applies.
#[unsafe(no_mangle)]
extern "C" fn zlibCompileFlags() -> c_ulong {
    let sizes = [size_of::<c_uint>(), size_of::<c_ulong>(), size_of::<usize>(), size_of::<c_long>()];
    sizes.iter().rev().fold(0, |flags, size| flags << 2 | c_ulong::from(size.ilog2() - 1))
}

#[unsafe(no_mangle)]
extern "C" fn zError(code: c_int) -> *const c_char {
    Code::message(code).as_ptr()
}
