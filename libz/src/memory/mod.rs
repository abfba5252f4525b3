//! Gives each stream all its memory through the caller's `zalloc`, and turns a failure into `Z_MEM_ERROR`.
//!
//! The codec uses `Vec` and `Box`. While it works for a stream, the global allocator serves those from that stream's
//! heap. So a program that frees its pool without ending the stream, as nginx does, leaks nothing.

mod arena;
mod heap;

use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};

pub use heap::{AllocFn, Callbacks, FreeFn};
use heap::{Heap, align_up};

use crate::code::Code;

/// Tells the states apart, and from other memory.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Kind(pub [u8; 4]);

/// The state behind a `z_stream`.
pub trait State: Sized {
    const KIND: Kind;
    /// Whether zlib lets the `z_stream` move to another address.
    const MAY_MOVE: bool = false;

    /// What is left once memory has run out. It must hold no allocation that was made after its start.
    /// With `None`, the stream can only be ended.
    fn without_memory(self) -> Option<Self> {
        None
    }
}

/// The front of every state, whatever its kind.
#[repr(C)]
pub struct Label {
    pub kind: Kind,
    /// The `z_stream` that the state belongs to.
    pub stream: *const c_void,
}

#[repr(C)]
struct Home<T> {
    label: Label,
    /// What `zalloc` returned: padding, this, and the arena.
    block: NonNull<u8>,
    heap: Heap,
    state: Option<T>,
}

/// A box whose content, with all that it allocates, lives in memory from a pair of callbacks.
pub struct Owned<T: State>(NonNull<Home<T>>);

impl<T: State> Owned<T> {
    /// Takes `budget` bytes at once, or what the state itself needs if that is more. The callbacks are asked again
    /// only for what does not fit.
    pub fn new(callbacks: Callbacks, budget: u32, make: impl FnOnce() -> T) -> Result<Owned<T>, Code> {
        let front = (size_of::<Home<T>>() + align_of::<Home<T>>() - 1) as u32;
        let block = callbacks.take(budget.max(front) as usize).ok_or(Code::MemError)?;
        let home = align_up(block.as_ptr(), align_of::<Home<T>>()).cast::<Home<T>>();
        // SAFETY: the block holds the padding, the home and the arena, and lives until the drop, which frees the state
        // first.
        unsafe {
            let heap = Heap::new(callbacks, home.add(1).cast(), budget.saturating_sub(front));
            home.write(Home { label: Label { kind: T::KIND, stream: ptr::null() }, block, heap, state: None });
            let mut owned = Owned(NonNull::new_unchecked(home));
            owned.serve(|state| *state = Some(make()), |_| None)?;
            Ok(owned)
        }
    }

    pub fn get(&self) -> Result<&T, Code> {
        // SAFETY: the home lives as long as `self`.
        unsafe { (*self.0.as_ptr()).state.as_ref().ok_or(Code::MemError) }
    }

    /// Lets `work` change the state. What it returns must hold no allocation.
    pub fn run<R: Copy>(&mut self, work: impl FnOnce(&mut T) -> R) -> Result<R, Code> {
        self.serve(|state| state.as_mut().map(work), T::without_memory)?.ok_or(Code::MemError)
    }

    fn serve<R>(&mut self, work: impl FnOnce(&mut Option<T>) -> R, salvage: fn(T) -> Option<T>) -> Result<R, Code> {
        let home = self.0.as_ptr();
        // SAFETY: the home lives as long as `self` and never moves, and only the state keeps allocations.
        let (heap, state, result) = unsafe {
            let (heap, state) = (&(*home).heap, &mut (*home).state);
            let result = heap.serve(|| work(state));
            (heap, state, result)
        };
        if heap.has_failed() {
            *state = state.take().and_then(salvage);
            heap.recover();
            return Err(Code::MemError);
        }
        Ok(result)
    }

    /// Hands the state over to `stream`.
    pub fn into_raw(self, stream: *const c_void) -> *mut Label {
        let label = ManuallyDrop::new(self).0.as_ptr().cast::<Label>();
        // SAFETY: the label is the home's first field.
        unsafe { (*label).stream = stream };
        label
    }

    /// # Safety
    /// `label` is from [`into_raw`](Self::into_raw) for this kind, and has not been dropped since.
    pub unsafe fn from_raw(label: NonNull<Label>) -> ManuallyDrop<Owned<T>> {
        ManuallyDrop::new(Owned(label.cast()))
    }
}

impl<T: State> Drop for Owned<T> {
    fn drop(&mut self) {
        let home = self.0.as_ptr();
        // SAFETY: nothing refers to the home or its block once the state is gone.
        unsafe {
            (*home).state = None;
            // A pool keeps the bytes readable, and a stale copy of the `z_stream` must not pass for a live one.
            (*home).label.kind = Kind([0; 4]);
            (*home).heap.callbacks.release((*home).block);
        }
    }
}
