//! Keeps an unoptimised build from overflowing a small stack.
//!
//! Without optimisation every temporary of every vector operation has a stack slot of its own, and one of the
//! encoder's loops takes over 300 KiB. Not inlining does not cure that, since the operations themselves are inlined.

/// Runs `work`, which is vector code, where there is stack enough for it.
#[cfg(not(all(unoptimised, feature = "std")))]
#[inline(always)]
pub(crate) fn with_room(work: impl FnOnce() + Send) {
    work();
}

/// Runs `work`, which is vector code, on a thread with a large stack, and waits for it.
#[cfg(all(unoptimised, feature = "std"))]
pub(crate) fn with_room(work: impl FnOnce() + Send) {
    let mut work = Some(work);
    let mut run_once = || work.take().map(|work| work());
    std::thread::scope(|scope| {
        drop(std::thread::Builder::new().stack_size(4 << 20).spawn_scoped(scope, &mut run_once))
    });
    // Where no thread can be started, the caller's stack has to do.
    run_once();
}
