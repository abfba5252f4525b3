//! `compress2` and `uncompress2`.

use std::ffi::c_int;

use crate::call::Call;
use crate::code::{Code, Flush};
use crate::deflate::{DEFAULT_MEMORY_LEVEL, Deflate, Effort, MAX_WINDOW_BITS, Settings};
use crate::inflate::{Inflate, Wrapping};
use crate::memory::Callbacks;

pub fn compress(call: &mut Call, level: c_int) -> Result<(), Code> {
    let settings = Settings::new(Effort::new(level, 0)?, MAX_WINDOW_BITS, DEFAULT_MEMORY_LEVEL)?;
    match Deflate::new(Callbacks::DEFAULT, settings)?.run(|state| state.deflate(call, Flush::Finish))? {
        Code::StreamEnd => Ok(()),
        Code::Ok => Err(Code::BufError),
        code => Err(code),
    }
}

pub fn uncompress(call: &mut Call) -> Result<(), Code> {
    let had_room = !call.output.is_full();
    match Inflate::new(Callbacks::DEFAULT, Wrapping::ZLIB)?.run(|state| state.inflate(call, Flush::Finish))? {
        Code::StreamEnd => Ok(()),
        Code::BufError if call.output.is_full() && (had_room || !call.input.is_empty()) => Err(Code::BufError),
        // The input is cut short, or wants a dictionary that cannot be given.
        Code::BufError | Code::NeedDict => Err(Code::DataError),
        code => Err(code),
    }
}
