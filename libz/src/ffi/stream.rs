//! `z_stream`: finds its state, lends its buffers to a call, and books what the call did.

use std::ffi::{c_char, c_int, c_uint, c_ulong, c_void};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};

use super::{bytes, room};
use crate::call::Call;
use crate::code::{Code, require};
use crate::memory::{AllocFn, Callbacks, FreeFn, Label, Owned, State};

/// Only C makes one, so its pointers are as the manual demands.
#[repr(C)]
pub struct ZStream {
    pub(super) next_in: *const u8,
    pub(super) avail_in: c_uint,
    total_in: c_ulong,
    next_out: *mut u8,
    avail_out: c_uint,
    total_out: c_ulong,
    pub(super) msg: *const c_char,
    state: *mut Label,
    zalloc: Option<AllocFn>,
    zfree: Option<FreeFn>,
    opaque: *mut c_void,
    data_type: c_int,
    adler: c_ulong,
    reserved: c_ulong,
}

/// A `z_streamp`, which may be null.
#[repr(transparent)]
pub struct Stream<'a>(Option<&'a mut ZStream>);

/// The first character of the version that the caller was compiled against, if it gives one.
pub type Version<'a> = Option<&'a u8>;

pub fn check_version(version: Version, stream_size: c_int) -> Result<(), Code> {
    if version == Some(&b'1') && stream_size == size_of::<ZStream>() as c_int {
        Ok(())
    } else {
        Err(Code::VersionError)
    }
}

impl ZStream {
    fn address(&self) -> *const c_void {
        ptr::from_ref(self).cast()
    }

    fn callbacks(&self) -> Result<Callbacks, Code> {
        let (alloc, free) = self.zalloc.zip(self.zfree).ok_or(Code::StreamError)?;
        Ok(Callbacks { alloc, free, opaque: self.opaque })
    }

    /// The state, if it is of this kind and the stream has not been moved or overwritten.
    fn state<T: State>(&self) -> Result<ManuallyDrop<Owned<T>>, Code> {
        self.callbacks()?;
        let label = NonNull::new(self.state).ok_or(Code::StreamError)?;
        // SAFETY: only `start` and `copy` set the pointer, and `end` clears it.
        unsafe {
            require(label.as_ref().kind == T::KIND && (T::MAY_MOVE || label.as_ref().stream == self.address()))?;
            Ok(Owned::from_raw(label))
        }
    }

    /// Stores the fields that `call` has set.
    fn book(&mut self, call: &Call) {
        if call.clears_totals {
            (self.total_in, self.total_out) = (0, 0);
        }
        self.total_in = self.total_in.wrapping_add(call.other_input as c_ulong);
        if call.clears_message {
            self.msg = ptr::null();
        }
        if let Some(message) = call.message {
            self.msg = message.as_ptr();
        }
        if let Some(adler) = call.adler {
            self.adler = adler.into();
        }
        if let Some(data_type) = call.data_type {
            self.data_type = data_type;
        }
    }
}

/// Which buffers a function uses. The fields of the others may hold anything.
#[derive(Clone, Copy, PartialEq)]
pub enum Buffers {
    None,
    Input,
    Both,
}

impl<'a> Stream<'a> {
    pub(super) fn new(stream: Option<&'a mut ZStream>) -> Stream<'a> {
        Stream(stream)
    }

    fn get(&mut self) -> Result<&mut ZStream, Code> {
        self.0.as_deref_mut().ok_or(Code::StreamError)
    }

    /// Gives the stream the state that `make` builds, in memory from the stream's callbacks or from `malloc`.
    pub fn start<T: State>(&mut self, make: impl FnOnce(Callbacks) -> Result<Owned<T>, Code>) -> Result<(), Code> {
        let stream = self.get()?;
        if stream.zalloc.is_none() {
            (stream.zalloc, stream.opaque) = (Some(Callbacks::DEFAULT.alloc), ptr::null_mut());
        }
        stream.zfree.get_or_insert(Callbacks::DEFAULT.free);
        (stream.msg, stream.state) = (ptr::null(), ptr::null_mut());
        stream.state = make(stream.callbacks()?)?.into_raw(stream.address());
        Ok(())
    }

    /// Frees the state, and returns what `last_look` saw in it, unless it had run out of memory.
    pub fn end<T: State, R>(&mut self, last_look: impl FnOnce(&T) -> R) -> Result<Option<R>, Code> {
        let stream = self.get()?;
        let state = ManuallyDrop::into_inner(stream.state::<T>()?);
        stream.state = ptr::null_mut();
        Ok(state.get().ok().map(last_look))
    }

    pub fn look<T: State, R>(&mut self, look: impl FnOnce(&T) -> R) -> Result<R, Code> {
        self.get()?.state::<T>()?.get().map(look)
    }

    /// Runs `work`, which uses no buffer of the stream's.
    pub fn change<T: State>(&mut self, work: impl FnOnce(&mut T, &mut Call) -> Result<(), Code>) -> Code {
        self.run(Buffers::None, |state, call| work(state, call).into())
    }

    /// As [`change`](Self::change), for work that cannot be refused.
    pub fn apply<T: State>(&mut self, work: impl FnOnce(&mut T, &mut Call)) -> Code {
        self.run(Buffers::None, |state, call| {
            work(state, call);
            Code::Ok
        })
    }

    /// Runs `work` on the state, and moves the stream's pointers and totals by what it has used.
    pub fn run<T: State>(&mut self, buffers: Buffers, work: impl FnOnce(&mut T, &mut Call) -> Code) -> Code {
        let Some(stream) = self.0.as_deref_mut() else { return Code::StreamError };
        let Ok(mut state) = stream.state::<T>() else { return Code::StreamError };
        let mut call = Call::default();
        if buffers != Buffers::None {
            // SAFETY: the manual's contract for these fields.
            call.input = unsafe { bytes(stream.next_in, stream.avail_in as usize) };
            call.lacks_buffer = stream.next_in.is_null() && stream.avail_in != 0;
        }
        if buffers == Buffers::Both {
            // SAFETY: likewise.
            call.output = unsafe { room(stream.next_out, stream.avail_out as usize) };
            call.lacks_buffer |= stream.next_out.is_null();
        }
        let before = (call.input.len(), call.output.len());
        let code = state.run(|state| work(state, &mut call)).unwrap_or_else(|code| code);
        let (taken, written) = (before.0 - call.input.len(), before.1 - call.output.len());
        // Callers such as git set the totals themselves, so they are added to.
        if taken > 0 {
            (stream.next_in, stream.avail_in) = (call.input.as_ptr(), call.input.len() as c_uint);
            // zlib leaves the header out of the total when it asks for a dictionary.
            stream.total_in = stream.total_in.wrapping_add(if code == Code::NeedDict { 0 } else { taken as c_ulong });
        }
        if written > 0 {
            (stream.next_out, stream.avail_out) = (stream.next_out.wrapping_add(written), call.output.len() as c_uint);
            stream.total_out = stream.total_out.wrapping_add(written as c_ulong);
        }
        stream.book(&call);
        code
    }

    /// Runs `work` on the state, and leaves the stream alone.
    pub(super) fn with_state<T: State, R: Copy>(&mut self, work: impl FnOnce(&mut T) -> R) -> Result<R, Code> {
        self.get()?.state::<T>()?.run(work)
    }
}

/// Makes `target` a copy of `source`, with a state of its own.
///
/// # Safety
/// Each is null or points to a `z_stream`.
pub unsafe fn copy<T: State>(
    target: *mut ZStream,
    source: *const ZStream,
    copy_state: impl FnOnce(&T, Callbacks) -> Result<Owned<T>, Code>,
) -> Result<(), Code> {
    require(!target.is_null())?;
    // SAFETY: the caller's promise. `source` is not used once `target` is written, so they may be the same.
    unsafe {
        let source = source.as_ref().ok_or(Code::StreamError)?;
        let state = copy_state(source.state::<T>()?.get()?, source.callbacks()?)?;
        target.write(ZStream { state: state.into_raw(target.cast()), ..*source });
    }
    Ok(())
}
