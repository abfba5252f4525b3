//! A `z_stream` with an allocator that keeps books, and calls on it that check what every call must keep to.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_uint, c_void};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::api::*;

/// Hands out odd addresses of dirty memory, since `zalloc` promises no better.
#[derive(Default)]
pub struct Pool {
    live: RefCell<Vec<*mut c_void>>,
    /// The size of each request so far.
    pub requests: RefCell<Vec<usize>>,
    /// Requests fail from the one with this index on.
    pub fails_from: Cell<Option<usize>>,
    /// zlib itself needs aligned memory, whatever its manual says.
    offset: usize,
}

unsafe extern "C" fn allocate(pool: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void {
    let (pool, size) = (unsafe { &*pool.cast::<Pool>() }, items as usize * size as usize);
    // The test's own books must not come from the stream's memory, and do not: no heap is current in a callback.
    pool.requests.borrow_mut().push(size);
    if pool.fails_from.get().is_some_and(|first| pool.requests.borrow().len() > first) {
        return std::ptr::null_mut();
    }
    let block = unsafe { libc::memset(libc::malloc(size + pool.offset), 0xDB, size + pool.offset) };
    pool.live.borrow_mut().push(block);
    block.wrapping_byte_add(pool.offset)
}

unsafe extern "C" fn free(pool: *mut c_void, address: *mut c_void) {
    let pool = unsafe { &*pool.cast::<Pool>() };
    let index = pool.live.borrow().iter().position(|&block| block.wrapping_byte_add(pool.offset) == address);
    unsafe { libc::free(pool.live.borrow_mut().swap_remove(index.expect("freed a block that is not live"))) };
}

impl Drop for Pool {
    fn drop(&mut self) {
        assert!(self.live.borrow().is_empty() || std::thread::panicking(), "a stream leaked memory");
    }
}

pub struct Stream {
    raw: Box<ZStream>,
    pub pool: Rc<Pool>,
}

/// What one call did.
pub struct Step {
    pub code: c_int,
    pub taken: usize,
    pub output: Vec<u8>,
}

impl Stream {
    pub fn new(z: &Api) -> Stream {
        let offset = std::ptr::eq(z, &OURS).into();
        let pool = Rc::new(Pool { offset, live: <_>::default(), requests: <_>::default(), fails_from: None.into() });
        let opaque = Rc::as_ptr(&pool).cast_mut().cast();
        Stream { raw: Box::new(ZStream { zalloc: Some(allocate), zfree: Some(free), opaque, ..<_>::default() }), pool }
    }

    /// One that leaves the memory to the library.
    pub fn with_malloc() -> Stream {
        Stream { raw: <_>::default(), pool: <_>::default() }
    }

    /// Room for a copy, which shares the allocator.
    pub fn sibling(&self) -> Stream {
        Stream { raw: <_>::default(), pool: self.pool.clone() }
    }

    pub fn at(&mut self) -> *mut ZStream {
        &mut *self.raw
    }

    /// Runs `call` on fresh buffers, and checks that pointers and counts agree and that the spare room is untouched.
    pub fn step(&mut self, input: &[u8], room: usize, call: impl FnOnce(*mut ZStream) -> c_int) -> Step {
        const UNTOUCHED: u8 = 0xA5;
        let (input, mut output) = (input.to_vec(), vec![UNTOUCHED; room + 64]);
        (self.next_in, self.avail_in) = (input.as_ptr(), input.len() as c_uint);
        (self.next_out, self.avail_out) = (output.as_mut_ptr(), room as c_uint);
        let code = call(self.at());
        let (taken, written) = (input.len() - self.avail_in as usize, room - self.avail_out as usize);
        assert_eq!((self.next_in, self.next_out), (input[taken..].as_ptr(), output[written..].as_mut_ptr()));
        assert!(output[written..].iter().fold(true, |all, &byte| all & (byte == UNTOUCHED)), "spare room changed");
        (self.avail_in, self.avail_out) = (0, 0);
        output.truncate(written);
        Step { code, taken, output }
    }

    /// The fields that both directions report alike.
    pub fn fields(&self) -> String {
        format!("total_in {} adler {:x} msg {:?}", self.total_in, self.adler, text(self.msg))
    }
}

impl Deref for Stream {
    type Target = ZStream;

    fn deref(&self) -> &ZStream {
        &self.raw
    }
}

impl DerefMut for Stream {
    fn deref_mut(&mut self) -> &mut ZStream {
        &mut self.raw
    }
}
