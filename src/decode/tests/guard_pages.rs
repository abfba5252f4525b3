//! Runs the unchecked loop with its buffers right against unmapped pages, where one stray byte is a crash.

use super::*;
use core::ptr::null_mut;

/// A multiple of the page size on every system.
const GUARD: usize = 64 << 10;
const SIZE: usize = 1 << 20;

/// [`SIZE`] bytes between two guards.
struct Fenced(*mut u8);

impl Fenced {
    fn new() -> Self {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: this makes a new mapping, and opens only a part of it.
        unsafe {
            let start = libc::mmap(null_mut(), SIZE + 2 * GUARD, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(start, libc::MAP_FAILED);
            assert_eq!(libc::mprotect(start.byte_add(GUARD), SIZE, libc::PROT_READ | libc::PROT_WRITE), 0);
            Self(start.cast())
        }
    }

    /// `length` bytes that touch the guard after them, or else the one before.
    fn slice(&mut self, length: usize, at_end: bool) -> &mut [u8] {
        // SAFETY: these are the open bytes of the mapping, which `self` owns.
        let all = unsafe { core::slice::from_raw_parts_mut(self.0.add(GUARD), SIZE) };
        if at_end { &mut all[SIZE - length..] } else { &mut all[..length] }
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        // SAFETY: `new` made this mapping, and nothing borrows it any more.
        unsafe { libc::munmap(self.0.cast(), SIZE + 2 * GUARD) };
    }
}

#[test]
fn no_loop_touches_a_byte_outside_the_callers_buffers() {
    let (mut inputs, mut outputs, mut rng) = (Fenced::new(), Fenced::new(), Rng::new(1));
    let forms = data_for_every_form().into_iter().map(|(_, plain)| plain);
    let ordinary = Kind::ALL.map(|kind| kind.generate(60_000, 1)).into_iter().chain(forms);
    let ordinary = ordinary.map(|plain| zlib_packs(&plain, 6));
    for (case, mut packed) in (0..60).map(|seed| odd_stream(seed, 1_500).0).chain(ordinary).enumerate() {
        for damage in 0..3 {
            let (bytes, _) = reference::inflate(&packed);
            // Only this much room is decoded into directly. It ends inside the output as often as that is long enough.
            let least_room = 32 << 10;
            for at_end in [false, true, true, true] {
                let room = least_room + rng.below(bytes.len().clamp(least_room, SIZE) - least_room + 1);
                let (input, output) = (inputs.slice(packed.len(), at_end), outputs.slice(room, at_end));
                input.copy_from_slice(&packed);
                on_each_tier(|| {
                    let written = Inflater::new().inflate(input, output).written;
                    assert!(output[..written] == bytes[..bytes.len().min(room)], "case {case}, damage {damage}");
                });
            }
            let at = rng.below(packed.len());
            if damage == 0 { packed.truncate(at + 1) } else { packed[at] ^= 1 << rng.below(8) }
        }
    }
}
