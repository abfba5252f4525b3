//! kraftflate behind zlib's C interface. `zlib.h` is the manual of every export.
//!
//! | Module | Holds |
//! |---|---|
//! | `deflate`, `inflate`, `one_call`, `gz` | zlib's rules, in safe code over slices |
//! | `memory` | the allocator that takes each stream's memory from its `zalloc` |
//! | `ffi` | the exports, which turn C's pointers into slices |

#![deny(unsafe_code)]

mod call;
mod code;
mod deflate;
mod gz;
mod inflate;
mod one_call;

#[allow(unsafe_code)]
mod ffi;
#[allow(unsafe_code)]
mod memory;
