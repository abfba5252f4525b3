//! The decoder's exports.

use std::ffi::{c_int, c_long, c_uint, c_ulong};
use std::ptr::NonNull;

use super::header::GzHeader;
use super::stream::{self, Buffers, Stream, Version, ZStream, check_version};
use super::{HeaderSink, bytes, give_dictionary};
use crate::code::{Code, Flush, require};
use crate::deflate::MAX_WINDOW_BITS;
use crate::inflate::{Inflate, NO_MARK, Wrapping};

#[unsafe(no_mangle)]
extern "C" fn inflateInit_(stream: Stream, version: Version, stream_size: c_int) -> Code {
    inflateInit2_(stream, MAX_WINDOW_BITS, version, stream_size)
}

#[unsafe(no_mangle)]
extern "C" fn inflateInit2_(mut stream: Stream, window_bits: c_int, version: Version, stream_size: c_int) -> Code {
    let make = |callbacks| Inflate::new(callbacks, Wrapping::new(window_bits)?);
    match check_version(version, stream_size).and_then(|()| stream.start(make)) {
        Ok(()) => stream.apply(|state: &mut Inflate, call| state.announce(call)),
        Err(code) => code,
    }
}

/// Any number will do as `flush`. OpenSSH passes the encoder's.
#[unsafe(no_mangle)]
extern "C" fn inflate(mut stream: Stream, flush: c_int) -> Code {
    let flush = Flush::from_number(flush).unwrap_or(Flush::None);
    stream.run(Buffers::Both, |state: &mut Inflate, call| state.inflate(call, flush))
}

#[unsafe(no_mangle)]
extern "C" fn inflateEnd(mut stream: Stream) -> Code {
    stream.end(|_: &Inflate| ()).map(drop).into()
}

#[unsafe(no_mangle)]
extern "C" fn inflateReset(mut stream: Stream) -> Code {
    stream.apply(Inflate::reset)
}

#[unsafe(no_mangle)]
extern "C" fn inflateReset2(mut stream: Stream, window_bits: c_int) -> Code {
    stream
        .change(|state: &mut Inflate, call| Wrapping::new(window_bits).map(|wrapping| state.reset_for(call, wrapping)))
}

#[unsafe(no_mangle)]
extern "C" fn inflateResetKeep(mut stream: Stream) -> Code {
    stream.apply(Inflate::reset_keeping_history)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn inflateCopy(target: *mut ZStream, source: *const ZStream) -> Code {
    // SAFETY: the manual's contract.
    unsafe { stream::copy(target, source, Inflate::copy) }.into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn inflateSetDictionary(mut stream: Stream, dictionary: *const u8, length: c_uint) -> Code {
    stream.change(|state: &mut Inflate, _| {
        require(!dictionary.is_null() || length == 0)?;
        // SAFETY: the manual's contract.
        state.set_dictionary(unsafe { bytes(dictionary, length as usize) })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn inflateGetDictionary(mut stream: Stream, room: *mut u8, length: Option<&mut c_uint>) -> Code {
    // SAFETY: the manual's contract.
    stream.look(|state: &Inflate| unsafe { give_dictionary(state.dictionary(), room, length) }).into()
}

#[unsafe(no_mangle)]
extern "C" fn inflateGetHeader(mut stream: Stream, header: Option<NonNull<GzHeader>>) -> Code {
    stream.change(|state: &mut Inflate, _| state.set_header(|| header.map(HeaderSink::new)))
}

#[unsafe(no_mangle)]
extern "C" fn inflatePrime(mut stream: Stream, count: c_int, bits: c_int) -> Code {
    match count {
        ..0 => stream.apply(|state: &mut Inflate, _| state.drop_unused_bits()),
        0 => stream.look(|_: &Inflate| ()).into(),
        1..=16 => stream.change(|state: &mut Inflate, _| state.prime(bits as u16, count as u8)),
        _ => Code::StreamError,
    }
}

#[unsafe(no_mangle)]
extern "C" fn inflateSync(mut stream: Stream) -> Code {
    stream.run(Buffers::Input, |state: &mut Inflate, call| state.sync(call).into())
}

#[unsafe(no_mangle)]
extern "C" fn inflateSyncPoint(mut stream: Stream) -> c_int {
    stream.look(Inflate::is_at_sync_point).map_or(Code::StreamError as c_int, c_int::from)
}

#[unsafe(no_mangle)]
extern "C" fn inflateMark(mut stream: Stream) -> c_long {
    stream.look(Inflate::mark).unwrap_or(NO_MARK)
}

#[unsafe(no_mangle)]
extern "C" fn inflateValidate(mut stream: Stream, validates: c_int) -> Code {
    stream.apply(|state: &mut Inflate, _| state.set_validation(validates != 0))
}

/// Asks to read zeros for a distance that is too far. zlib refuses too, unless it was built for debugging.
#[unsafe(no_mangle)]
extern "C" fn inflateUndermine(mut stream: Stream, _subvert: c_int) -> Code {
    stream.change(|_: &mut Inflate, _| Err(Code::DataError))
}

#[unsafe(no_mangle)]
extern "C" fn inflateCodesUsed(mut stream: Stream) -> c_ulong {
    stream.look(Inflate::table_entries).map_or(c_ulong::MAX, |entries| entries as c_ulong)
}
