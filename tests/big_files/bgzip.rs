//! BGZF and `.gzi` against the real bgzip, in both directions.
//!
//! Without bgzip these are skipped, unless `KRAFTFLATE_REQUIRE_BGZIP` is set.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::process::Command;

use kraftflate::Compression;
use kraftflate::bgzf::{Index, Reader, Writer};

use crate::common::mixed;
use crate::support::{MIB, read_all};

/// Runs `check` in a new folder on data of several sizes.
fn for_each_size(check: impl Fn(&Path, &[u8])) {
    if let Err(error) = Command::new("bgzip").arg("--version").output() {
        assert!(std::env::var_os("KRAFTFLATE_REQUIRE_BGZIP").is_none(), "cannot run bgzip: {error}");
        return eprintln!("skipped: cannot run bgzip: {error}");
    }
    for size in [0, 1, 65_280, 2 * 65_280, 3 * MIB] {
        check(tempfile::tempdir().unwrap().path(), &mixed(size, 1));
    }
}

/// Returns bgzip's output. A warning, such as that of a missing EOF block, counts as a failure.
fn bgzip(folder: &Path, arguments: &str) -> Vec<u8> {
    let output = Command::new("bgzip").args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && message.is_empty(), "bgzip {arguments}: {message}");
    output.stdout
}

/// Offsets and lengths at the start, in the middle and at the end.
fn ranges(size: usize) -> Vec<(usize, usize)> {
    if size == 0 { vec![(0, 0)] } else { vec![(0, size.min(10)), (size / 2, size.div_ceil(3)), (size - 1, 1)] }
}

#[test]
fn bgzip_reads_our_file_and_seeks_with_our_index() {
    for_each_size(|folder, data| {
        let file = File::create(folder.join("data.gz")).unwrap();
        let mut writer = Writer::new(file, Compression::default()).indexed();
        writer.write_all(data).unwrap();
        writer.try_finish().unwrap();
        writer.index().unwrap().write_to(File::create(folder.join("data.gz.gzi")).unwrap()).unwrap();

        assert!(bgzip(folder, "-dc -@ 2 data.gz") == data);
        for (offset, length) in ranges(data.len()) {
            assert!(bgzip(folder, &format!("-b {offset} -s {length} data.gz")) == data[offset..][..length]);
        }
        bgzip(folder, "--reindex -I theirs.gzi data.gz");
        let theirs = Index::read_from(File::open(folder.join("theirs.gzi")).unwrap()).unwrap();
        assert_eq!(Some(&theirs), writer.index());
    });
}

#[test]
fn we_read_bgzips_file_and_seek_with_its_index() {
    for_each_size(|folder, data| {
        fs::write(folder.join("data"), data).unwrap();
        bgzip(folder, "--index data");
        let open = |name| File::open(folder.join(name)).unwrap();
        let theirs = Index::read_from(open("data.gz.gzi")).unwrap();

        let mut reader = Reader::new(open("data.gz"));
        assert!(read_all(&mut reader) == data && reader.ended_with_eof_block());
        for (offset, length) in ranges(data.len()) {
            reader.seek_uncompressed(&theirs, offset as u64).unwrap();
            assert!(read_all(reader.by_ref().take(length as u64)) == data[offset..][..length]);
        }
        assert_eq!(Index::build(open("data.gz")).unwrap(), theirs);
    });
}
