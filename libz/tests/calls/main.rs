//! The same calls on this package and on the system's zlib. `SEEDS=100000` plays more of them.

mod memory;
mod scenes;

use scenes::api::OURS;
use scenes::{Scene, compare, deflating, files, functions, inflating};

/// Plays `scene` with many seeds. Each of the `landmarks` must turn up, so that no scene passes by doing little.
fn agree(scene: Scene, seeds: u64, landmarks: &[&str]) {
    let seeds = std::env::var("SEEDS").map_or(seeds, |seeds| seeds.parse().unwrap());
    let (mut missing, mut differences) = (landmarks.to_vec(), Vec::new());
    for seed in 0..seeds {
        match compare(scene, &[], seed) {
            Ok(notes) => missing.retain(|landmark| !notes.iter().any(|note| note.contains(landmark))),
            Err(difference) => differences.push(difference),
        }
    }
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(8)].join("\n")
    );
    assert!(missing.is_empty(), "never seen: {missing:?}");
}

#[test]
fn inflate_does_as_zlib_does() {
    let landmarks = [
        "fields: (1,",
        "fields: (2,",
        "sync: ",
        "header: Ok",
        "too far back",
        "incorrect data check",
        "incorrect length check",
        "header crc mismatch",
        "invalid stored block lengths",
        "invalid distance code",
        "invalid code lengths set",
        "invalid window size",
    ];
    agree(inflating::inflate, 4000, &landmarks);
}

#[test]
fn inflate_back_does_as_zlib_does() {
    agree(inflating::inflate_back, 600, &["inflateBack: (1,", "inflateBack: (-3,", "inflateBack: (-5,", "too far"]);
}

#[test]
fn deflate_does_as_zlib_does() {
    agree(deflating::deflate, 600, &["finish: (1, (1, true), 0,", "one call: (1,", "buffer error", "deflateEnd: -3"]);
}

#[test]
fn files_are_read_as_zlib_reads_them() {
    agree(files::read, 600, &["gzungetc", "unexpected end of file", "incorrect data check"]);
}

#[test]
fn gzdirect_does_not_undo_a_seek() {
    assert_eq!(files::byte_after_seek_and_gzdirect(&OURS, b"abcdef", 3), b'd'.into());
    assert_eq!(files::byte_after_seek_and_gzdirect(&OURS, b"abcdef", 6), -1);
}

#[test]
fn files_are_written_as_zlib_writes_them() {
    agree(files::write, 300, &["gzclose: (0, [(1,", "flushed: ([(-5,"]);
}

#[test]
fn whole_buffers_are_coded_as_by_zlib() {
    agree(functions::one_call, 400, &["too little room: -5", "(-3,"]);
}

#[test]
fn checksums_are_zlibs() {
    agree(functions::checksums, 200, &[]);
}

#[test]
fn bad_arguments_get_zlibs_answers() {
    agree(functions::refusals, 1, &["No space left"]);
}
