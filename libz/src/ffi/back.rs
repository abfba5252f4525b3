//! `inflateBack`: the decoder between two callbacks.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr;

use kraftflate::blocks::Reached;

use super::stream::{Stream, Version, ZStream, check_version};
use super::{bytes, room};
use crate::call::Call;
use crate::code::{Code, require};
use crate::inflate::{FIRST_MEMORY, InflateBack};
use crate::memory::Owned;

type InFn = unsafe extern "C" fn(context: *mut c_void, start: *mut *const u8) -> c_uint;
type OutFn = unsafe extern "C" fn(context: *mut c_void, start: *mut u8, length: c_uint) -> c_int;

/// The buffer that `inflateBackInit` was given, which stays valid until `inflateBackEnd`.
#[derive(Clone, Copy)]
pub struct CallersWindow {
    start: *mut u8,
    size: usize,
}

impl CallersWindow {
    pub fn size(self) -> usize {
        self.size
    }
}

#[unsafe(no_mangle)]
extern "C" fn inflateBackInit_(
    mut stream: Stream,
    window_bits: c_int,
    window: *mut u8,
    version: Version,
    stream_size: c_int,
) -> Code {
    let make = |callbacks| {
        require(!window.is_null() && (8..=15).contains(&window_bits))?;
        Owned::new(callbacks, FIRST_MEMORY, || {
            InflateBack::new(CallersWindow { start: window, size: 1 << window_bits })
        })
    };
    check_version(version, stream_size).and_then(|()| stream.start(make)).into()
}

#[unsafe(no_mangle)]
extern "C" fn inflateBackEnd(mut stream: Stream) -> Code {
    stream.end(|_: &InflateBack| ()).map(drop).into()
}

/// The callbacks may use the `z_stream` or jump out, so while they run nothing is borrowed and nothing needs a drop.
#[unsafe(no_mangle)]
unsafe extern "C" fn inflateBack(
    stream: *mut ZStream,
    read: Option<InFn>,
    read_context: *mut c_void,
    write: Option<OutFn>,
    write_context: *mut c_void,
) -> Code {
    let (Some(read), Some(write)) = (read, write) else { return Code::StreamError };
    // SAFETY: the manual's contract for the stream, the window and the callbacks. `filled` stays within the window.
    unsafe {
        let borrowed = move || Stream::new(stream.as_mut());
        let Ok(window) = borrowed().with_state(InflateBack::restart) else { return Code::StreamError };
        let (mut next, mut filled) = ((*stream).next_in, 0);
        let mut available = if next.is_null() { 0 } else { (*stream).avail_in };
        (*stream).msg = ptr::null();
        let mut code = loop {
            let output = room(window.start.add(filled), window.size - filled);
            let mut call = Call::new(bytes(next, available as usize), output);
            let stop = borrowed().with_state(|state: &mut InflateBack| state.decode(&mut call));
            next = next.wrapping_add(available as usize - call.input.len());
            (available, filled) = (call.input.len() as c_uint, window.size - call.output.len());
            match stop {
                Ok(Ok(Reached::StreamEnd)) => break Code::StreamEnd,
                Ok(Ok(Reached::InputEnd)) => {
                    available = read(read_context, &mut next);
                    if available == 0 || next.is_null() {
                        next = ptr::null();
                        break Code::BufError;
                    }
                }
                Ok(Ok(_)) => {
                    if write(write_context, window.start, std::mem::take(&mut filled) as c_uint) != 0 {
                        break Code::BufError;
                    }
                }
                Ok(Err(message)) => {
                    (*stream).msg = message.as_ptr();
                    break Code::DataError;
                }
                Err(code) => break code,
            }
        };
        if filled > 0 && write(write_context, window.start, filled as c_uint) != 0 && code == Code::StreamEnd {
            code = Code::BufError;
        }
        ((*stream).next_in, (*stream).avail_in) = (next, available);
        code
    }
}
