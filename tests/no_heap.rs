//! [`SliceDecoder`] under an allocator that panics. A program of its own, since it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;

use kraftflate::{Format, SliceDecoder, decompress_to_slice};

mod common;

thread_local! {
    static HAS_HEAP: Cell<bool> = const { Cell::new(true) };
}

/// An allocator must not unwind. A panic in a C function ends the program instead.
extern "C" fn demand_heap() {
    assert!(HAS_HEAP.replace(true), "the decoder allocated");
}

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

// SAFETY: each call that returns goes to the system's allocator unchanged, with the caller's promises.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        demand_heap();
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn without_heap<T>(work: impl FnOnce() -> T) -> T {
    HAS_HEAP.set(false);
    let result = work();
    HAS_HEAP.set(true);
    result
}

/// `data` as zlib writes it in each format. The gzip file has two members, with every optional field.
fn streams(data: &[u8], level: u32) -> [(Format, Vec<u8>); 3] {
    let level = flate2::Compression::new(level);
    let mut raw = flate2::write::DeflateEncoder::new(Vec::new(), level);
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), level);
    raw.write_all(data).and(zlib.write_all(data)).unwrap();
    let member = |part: &[u8]| {
        let header = flate2::GzBuilder::new().filename("kernel").comment("a comment").extra([1; 300]);
        let mut gzip = header.write(Vec::new(), level);
        gzip.write_all(part).and(gzip.finish()).unwrap()
    };
    let (first, second) = data.split_at(data.len() / 3);
    let gzip = [member(first), member(second)].concat();
    [(Format::Raw, raw.finish().unwrap()), (Format::Zlib, zlib.finish().unwrap()), (Format::Gzip, gzip)]
}

#[test]
fn whole_streams_decode_with_no_heap() {
    let mut decoder = without_heap(SliceDecoder::new);
    for (length, level) in [(0, 6), (40, 6), (3_000, 6), (500_000, 0), (500_000, 1), (500_000, 9)] {
        let data = common::mixed(length, 1);
        for (format, packed) in streams(&data, level) {
            let mut back = vec![0; length];
            assert_eq!(without_heap(|| decoder.decompress(format, &packed, &mut back)), Ok(length));
            assert!(back == data);
        }
    }
}

#[test]
fn faults_are_those_of_the_ordinary_decoder() {
    let (mut decoder, mut rng, mut faults) = (SliceDecoder::new(), common::Rng::new(1), 0);
    for (format, packed) in streams(&common::mixed(20_000, 2), 6) {
        for _ in 0..200 {
            let (mut damaged, mut room) = (packed.clone(), vec![0; 20_000]);
            match rng.below(4) {
                0 => damaged.truncate(rng.below(packed.len())),
                1 => room.truncate(rng.below(20_000)),
                2 => damaged.push(1),
                _ => damaged[rng.skewed(packed.len())] ^= 1 << rng.below(8),
            }
            let verdict = without_heap(|| decoder.decompress(format, &damaged, &mut room));
            assert_eq!(verdict, decompress_to_slice(format, &damaged, &mut room));
            faults += usize::from(verdict.is_err());
        }
    }
    assert!(faults > 400);
}

#[test]
fn the_state_and_the_stack_are_as_small_as_stated() {
    assert!(size_of::<SliceDecoder>() < 16 << 10);
    let mut decoder = const { SliceDecoder::new() };
    let (data, mut back) = (common::mixed(200_000, 3), vec![0; 200_000]);
    for (format, packed) in streams(&data, 6) {
        // No system offers a smaller stack, and the thread itself uses a part of it.
        let thread = std::thread::Builder::new().stack_size(16 << 10);
        let decode = || decoder.decompress(format, &packed, &mut back);
        assert_eq!(
            std::thread::scope(|scope| thread.spawn_scoped(scope, decode).unwrap().join().unwrap()),
            Ok(200_000)
        );
    }
}
