//! The global allocator, and the heap of one stream that it hands requests to.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{c_uint, c_void};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::arena::Arena;

pub type AllocFn = unsafe extern "C" fn(opaque: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void;
pub type FreeFn = unsafe extern "C" fn(opaque: *mut c_void, address: *mut c_void);

/// A stream's callbacks as they were at its start. Some programs swap them later, and each block must go back whence
/// it came.
#[derive(Clone, Copy)]
pub struct Callbacks {
    pub alloc: AllocFn,
    pub free: FreeFn,
    pub opaque: *mut c_void,
}

/// Never inlined, so that it has one address.
#[inline(never)]
unsafe extern "C" fn default_alloc(_: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void {
    // SAFETY: `malloc` takes any size.
    unsafe { libc::malloc((items as usize).saturating_mul(size as usize)) }
}

unsafe extern "C" fn default_free(_: *mut c_void, address: *mut c_void) {
    // SAFETY: the caller has the block from `default_alloc`.
    unsafe { libc::free(address) }
}

impl Callbacks {
    pub const DEFAULT: Callbacks = Callbacks { alloc: default_alloc, free: default_free, opaque: ptr::null_mut() };

    /// A stream that is started again still has the callbacks that its first start filled in.
    pub fn is_default(self) -> bool {
        ptr::fn_addr_eq(self.alloc, Callbacks::DEFAULT.alloc)
    }

    pub(super) fn take(self, size: usize) -> Option<NonNull<u8>> {
        let size = size.try_into().ok()?;
        // SAFETY: zlib's manual lets us call it. It may use zlib itself, or jump out, so no heap is current meanwhile.
        NonNull::new(with_current(ptr::null(), || unsafe { (self.alloc)(self.opaque, 1, size) }).cast())
    }

    /// # Safety
    /// `block` is from [`take`](Self::take), and is not used again.
    pub(super) unsafe fn release(self, block: NonNull<u8>) {
        // SAFETY: the caller's promise.
        with_current(ptr::null(), || unsafe { (self.free)(self.opaque, block.as_ptr().cast()) });
    }
}

const RESERVE_SIZE: u32 = 2 << 20;

/// Rust code cannot be told that an allocation failed, so after a failure it runs on in this memory to the end of the
/// call. It is more than any stream holds, and costs only addresses until it is used.
static RESERVE: ReserveBytes = ReserveBytes(UnsafeCell::new(MaybeUninit::uninit()));
static RESERVE_ARENA: Mutex<Arena> = Mutex::new(Arena::new(RESERVE_SIZE));

struct ReserveBytes(UnsafeCell<MaybeUninit<[u8; RESERVE_SIZE as usize]>>);

// SAFETY: only the holder of `RESERVE_ARENA` uses the bytes.
unsafe impl Sync for ReserveBytes {}

/// Where one stream's blocks come from: the arena that it took at its start, then its `zalloc`, then the reserve.
pub(super) struct Heap {
    pub(super) callbacks: Callbacks,
    arena_start: *mut u8,
    arena: RefCell<Arena>,
    /// Held from a failure of `zalloc` to the end of that call.
    reserve: RefCell<Option<MutexGuard<'static, Arena>>>,
}

impl Heap {
    /// # Safety
    /// The arena's bytes are valid, and unused by others, for as long as the heap lives.
    pub(super) unsafe fn new(callbacks: Callbacks, arena_start: *mut u8, arena_size: u32) -> Heap {
        Heap { callbacks, arena_start, arena: Arena::new(arena_size).into(), reserve: None.into() }
    }

    /// Runs `work` with all that it allocates coming from here.
    ///
    /// # Safety
    /// The heap neither moves nor ends while any of that lives.
    pub(super) unsafe fn serve<R>(&self, work: impl FnOnce() -> R) -> R {
        with_current(self, work)
    }

    pub(super) fn has_failed(&self) -> bool {
        self.reserve.borrow().is_some()
    }

    /// Lets other streams have the reserve. Blocks that were not freed stay taken.
    pub(super) fn recover(&self) {
        self.reserve.take();
    }

    fn take(&self, size: usize) -> Option<NonNull<u8>> {
        if let Some(offset) = self.arena.borrow_mut().take(size) {
            return NonNull::new(self.arena_start.wrapping_add(offset));
        }
        if !self.has_failed()
            && let Some(block) = self.callbacks.take(size)
        {
            return Some(block);
        }
        let mut reserve = self.reserve.borrow_mut();
        let arena = reserve.get_or_insert_with(|| RESERVE_ARENA.lock().unwrap_or_else(PoisonError::into_inner));
        NonNull::new(RESERVE.0.get().cast::<u8>().wrapping_add(arena.take(size)?))
    }

    /// # Safety
    /// `block` is from [`take`](Self::take), and is not used again.
    unsafe fn release(&self, block: NonNull<u8>) {
        let release = |arena: &mut Arena, start: usize| arena.release(block.addr().get().wrapping_sub(start));
        let is_released = release(&mut self.arena.borrow_mut(), self.arena_start.addr())
            || self.reserve.borrow_mut().as_mut().is_some_and(|arena| release(arena, RESERVE.0.get().addr()));
        if !is_released {
            // SAFETY: the block is from neither arena, so it is from the callbacks.
            unsafe { self.callbacks.release(block) }
        }
    }
}

thread_local! {
    /// The heap of the stream that this thread is working on, or null.
    static CURRENT: Cell<*const Heap> = const { Cell::new(ptr::null()) };
}

fn with_current<R>(heap: *const Heap, work: impl FnOnce() -> R) -> R {
    let outer = CURRENT.replace(heap);
    let result = work();
    CURRENT.set(outer);
    result
}

/// Stands right before each allocation, so that it can be freed at any time.
#[derive(Clone, Copy)]
struct Origin {
    /// Null for `malloc`.
    heap: *const Heap,
    block: NonNull<u8>,
}

struct Router;

#[global_allocator]
static ROUTER: Router = Router;

// SAFETY: each block has room for an `Origin`, padding to any alignment, and the layout's size, and is ours alone
// until it is released. `Heap::serve`'s caller keeps a heap in place while it has blocks.
unsafe impl GlobalAlloc for Router {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // `zalloc` promises no alignment.
        let size = size_of::<Origin>() + (layout.align() - 1) + layout.size();
        let heap = CURRENT.get();
        // SAFETY: see above.
        unsafe {
            let from_heap = heap.as_ref().and_then(|from| Some(Origin { heap, block: from.take(size)? }));
            let from_malloc = || Some(Origin { heap: ptr::null(), block: NonNull::new(libc::malloc(size).cast())? });
            let Some(origin) = from_heap.or_else(from_malloc) else { return ptr::null_mut() };
            let start = align_up(origin.block.as_ptr().add(size_of::<Origin>()), layout.align());
            start.cast::<Origin>().sub(1).write_unaligned(origin);
            start
        }
    }

    unsafe fn dealloc(&self, start: *mut u8, _: Layout) {
        // SAFETY: `start` is from `alloc`, which wrote its origin.
        unsafe {
            let Origin { heap, block } = start.cast::<Origin>().sub(1).read_unaligned();
            match heap.as_ref() {
                Some(heap) => heap.release(block),
                None => libc::free(block.as_ptr().cast()),
            }
        }
    }
}

pub(super) fn align_up(pointer: *mut u8, alignment: usize) -> *mut u8 {
    pointer.map_addr(|address| address.next_multiple_of(alignment))
}
