//! The encoder's exports.

use std::ffi::{c_int, c_uint, c_ulong};

use super::stream::{self, Buffers, Stream, Version, ZStream, check_version};
use super::{HeaderSource, bytes, give, give_dictionary};
use crate::code::{Code, Flush, require};
use crate::deflate::{DEFAULT_MEMORY_LEVEL, Deflate, Effort, MAX_WINDOW_BITS, Settings, raw_bound_at_any_setting};

/// The only compression method.
const DEFLATED: c_int = 8;

#[unsafe(no_mangle)]
extern "C" fn deflateInit_(stream: Stream, level: c_int, version: Version, stream_size: c_int) -> Code {
    deflateInit2_(stream, level, DEFLATED, MAX_WINDOW_BITS, DEFAULT_MEMORY_LEVEL, 0, version, stream_size)
}

#[unsafe(no_mangle)]
extern "C" fn deflateInit2_(
    mut stream: Stream,
    level: c_int,
    method: c_int,
    window_bits: c_int,
    memory_level: c_int,
    strategy: c_int,
    version: Version,
    stream_size: c_int,
) -> Code {
    let make = |callbacks| {
        require(method == DEFLATED)?;
        Deflate::new(callbacks, Settings::new(Effort::new(level, strategy)?, window_bits, memory_level)?)
    };
    match check_version(version, stream_size).and_then(|()| stream.start(make)) {
        Ok(()) => stream.apply(|state: &mut Deflate, call| state.announce(call)),
        Err(code) => code,
    }
}

#[unsafe(no_mangle)]
extern "C" fn deflate(mut stream: Stream, flush: c_int) -> Code {
    match Flush::from_number(flush) {
        None | Some(Flush::Trees) => Code::StreamError,
        Some(flush) => stream.run(Buffers::Both, |state: &mut Deflate, call| state.deflate(call, flush)),
    }
}

#[unsafe(no_mangle)]
extern "C" fn deflateEnd(mut stream: Stream) -> Code {
    match stream.end(Deflate::is_in_mid_stream) {
        Ok(Some(false)) => Code::Ok,
        Ok(_) => Code::DataError,
        Err(code) => code,
    }
}

#[unsafe(no_mangle)]
extern "C" fn deflateReset(mut stream: Stream) -> Code {
    stream.apply(Deflate::reset)
}

#[unsafe(no_mangle)]
extern "C" fn deflateResetKeep(mut stream: Stream) -> Code {
    stream.apply(Deflate::reset_keeping_history)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn deflateCopy(target: *mut ZStream, source: *const ZStream) -> Code {
    // SAFETY: the manual's contract.
    unsafe { stream::copy(target, source, Deflate::copy) }.into()
}

#[unsafe(no_mangle)]
extern "C" fn deflateParams(mut stream: Stream, level: c_int, strategy: c_int) -> Code {
    let Ok(effort) = Effort::new(level, strategy) else { return Code::StreamError };
    // Before the first `deflate`, the buffers' fields need not be set.
    let buffers = if stream.look(|state: &Deflate| state.must_flush_for(effort)) == Ok(true) {
        Buffers::Both
    } else {
        Buffers::None
    };
    stream.run(buffers, |state: &mut Deflate, call| state.set_effort(call, effort).into())
}

/// The chain's length says how hard to search. The other numbers cut zlib's search short in ways that ours lacks.
#[unsafe(no_mangle)]
extern "C" fn deflateTune(mut stream: Stream, _good: c_int, _lazy: c_int, _nice: c_int, chain: c_int) -> Code {
    stream.apply(|state: &mut Deflate, _| state.tune(chain))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn deflateSetDictionary(mut stream: Stream, dictionary: *const u8, length: c_uint) -> Code {
    stream.change(|state: &mut Deflate, call| {
        require(!dictionary.is_null())?;
        // SAFETY: the manual's contract.
        state.set_dictionary(call, unsafe { bytes(dictionary, length as usize) })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn deflateGetDictionary(mut stream: Stream, room: *mut u8, length: Option<&mut c_uint>) -> Code {
    // SAFETY: the manual's contract.
    stream.look(|state: &Deflate| unsafe { give_dictionary(state.codec().history(), room, length) }).into()
}

#[unsafe(no_mangle)]
extern "C" fn deflateSetHeader(mut stream: Stream, header: Option<HeaderSource>) -> Code {
    stream.change(|state: &mut Deflate, _| state.set_header(header))
}

#[unsafe(no_mangle)]
extern "C" fn deflatePrime(mut stream: Stream, count: c_int, bits: c_int) -> Code {
    stream.change(|state: &mut Deflate, _| match count {
        0..=16 => state.prime(bits as u16, count as u8),
        _ => Err(Code::BufError),
    })
}

#[unsafe(no_mangle)]
extern "C" fn deflatePending(mut stream: Stream, bytes: Option<&mut c_uint>, bits: Option<&mut c_int>) -> Code {
    let report = |state: &Deflate| {
        give(bytes, state.codec().pending_bytes() as c_uint);
        give(bits, state.codec().pending_bits().into());
    };
    stream.look(report).into()
}

#[unsafe(no_mangle)]
extern "C" fn deflateUsed(mut stream: Stream, bits: Option<&mut c_int>) -> Code {
    stream.look(|state: &Deflate| give(bits, state.codec().bits_before_padding().into())).into()
}

#[unsafe(no_mangle)]
extern "C" fn deflateBound_z(mut stream: Stream, length: usize) -> usize {
    const GZIP_WRAPPER: usize = 10 + 8;
    let for_any_stream = |_| raw_bound_at_any_setting(length).saturating_add(GZIP_WRAPPER);
    stream.look(|state: &Deflate| state.bound(length)).unwrap_or_else(for_any_stream)
}

#[unsafe(no_mangle)]
extern "C" fn deflateBound(stream: Stream, length: c_ulong) -> c_ulong {
    deflateBound_z(stream, length as usize) as c_ulong
}
