//! kraftflate beside zlib, with criterion: on generated data, or on the files of the folder that `CORPUS` names.

use std::hint::black_box;
use std::{env, fs};

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

#[path = "../tests/common/mod.rs"]
mod common;

fn inputs() -> Vec<(String, Vec<u8>)> {
    let Some(folder) = env::var_os("CORPUS") else {
        return common::Kind::ALL.map(|kind| (format!("{kind:?}"), kind.generate(1 << 20, 1))).into();
    };
    let entries = fs::read_dir(folder).expect("CORPUS names a folder").map(|entry| entry.expect("a readable folder"));
    let files = entries.filter(|entry| entry.path().is_file());
    files
        .map(|file| (file.file_name().display().to_string(), fs::read(file.path()).expect("a readable file")))
        .collect()
}

/// Both crates have one API. flate2 is built on the real zlib here.
macro_rules! bench_with {
    ($api:ident, $name:literal, $group:ident, $plain:ident, $stream:ident) => {{
        use $api::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
        let mut room = vec![0; 2 * $plain.len() + 64];
        for level in [1, 6, 9] {
            let mut encoder = Compress::new(Compression::new(level), true);
            $group.bench_function(BenchmarkId::new(format!("compress {level}"), $name), |bencher| {
                bencher.iter(|| {
                    encoder.reset();
                    let status = encoder.compress(black_box(&$plain), &mut room, FlushCompress::Finish);
                    assert_eq!(status.unwrap(), Status::StreamEnd);
                })
            });
        }
        let mut decoder = Decompress::new(true);
        $group.bench_function(BenchmarkId::new("decompress", $name), |bencher| {
            bencher.iter(|| {
                decoder.reset(true);
                let status = decoder.decompress(black_box(&$stream), &mut room, FlushDecompress::Finish);
                assert_eq!(status.unwrap(), Status::StreamEnd);
            })
        });
    }};
}

fn codec(criterion: &mut Criterion) {
    for (name, plain) in inputs() {
        let mut stream = Vec::with_capacity(2 * plain.len() + 64);
        let mut zlib = flate2::Compress::new(flate2::Compression::default(), true);
        zlib.compress_vec(&plain, &mut stream, flate2::FlushCompress::Finish).unwrap();

        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(plain.len() as u64)).sample_size(10);
        bench_with!(kraftflate, "kraftflate", group, plain, stream);
        bench_with!(flate2, "zlib", group, plain, stream);
        group.finish();
    }
}

criterion_group!(benches, codec);
criterion_main!(benches);
