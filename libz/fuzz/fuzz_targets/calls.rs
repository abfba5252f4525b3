//! Any sequence of calls through zlib's C interface: all but the compressed bytes is as with the system's zlib.

#![no_main]

#[path = "../../tests/calls/scenes/mod.rs"]
mod scenes;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[scene, seed], script)) = input.split_first_chunk() else { return };
    if let Err(difference) = scenes::compare(scenes::ALL[usize::from(scene) % scenes::ALL.len()], script, seed.into()) {
        panic!("{difference}");
    }
});
