//! The parallel writer.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read, Write};

use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};
use kraftflate::parallel::{Builder, Writer};
use kraftflate::{Compression, GzBuilder};

use crate::common::{Kind, Rng, mixed};
use crate::support::{Broken, Counted, Fickle, MIB, gunzip, persist, read_all, write_in_pieces};

fn fast(threads: usize) -> Builder {
    Builder::new(Compression::fast()).threads(threads)
}

pub fn compress(mut writer: Writer<Vec<u8>>, data: &[u8]) -> Vec<u8> {
    writer.write_all(data).unwrap();
    writer.finish().unwrap()
}

#[test]
fn zlib_reads_each_format_as_one_stream_at_sizes_around_a_chunk() {
    let data = mixed(2 * MIB + 12_345, 1);
    for size in [0, 1, MIB - 1, MIB, MIB + 1, data.len()] {
        let data = &data[..size];
        let [gzip, zlib, raw] =
            [Builder::gzip, Builder::zlib, Builder::raw].map(|make| compress(make(fast(2), Vec::new()), data));
        let (mut gzip, mut zlib, mut raw) = (&gzip[..], &zlib[..], &raw[..]);
        assert!(read_all(GzDecoder::new(&mut gzip)) == data, "gzip, {size} bytes");
        assert!(read_all(ZlibDecoder::new(&mut zlib)) == data, "zlib, {size} bytes");
        assert!(read_all(DeflateDecoder::new(&mut raw)) == data, "raw, {size} bytes");
        assert_eq!([gzip.len(), zlib.len(), raw.len()], [0; 3], "bytes after the stream");
    }
}

#[test]
fn every_level_gives_the_same_bytes_on_one_thread_and_on_two() {
    // Zeros are quick at the dense levels. The mixed data lies across the end of the first chunk.
    let data = [vec![0; MIB - 50_000], mixed(100_000, 2)].concat();
    for level in 0..=13 {
        let [one, two] = [1, 2]
            .map(|threads| compress(Builder::new(Compression::new(level)).threads(threads).gzip(Vec::new()), &data));
        assert!(one == two, "level {level}");
        assert!(gunzip(&one) == data, "level {level}");
    }
}

#[test]
fn the_bytes_depend_neither_on_threads_nor_on_how_input_and_output_are_split() {
    let mut rng = Rng::new(3);
    for (size, rsyncable) in [(2 * MIB, false), (7 * MIB + 1, false), (5 * MIB + 1, true)] {
        let data = mixed(size, 3);
        let builder = Builder::new(Compression::default()).rsyncable(rsyncable);
        let expected = compress(builder.threads(1).zlib(Vec::new()), &data);
        for threads in [0, 1, 2, 5] {
            let mut writer = builder.threads(threads).zlib(Fickle::new(Vec::new()));
            let (written, copied) = data.split_at(rng.below(size));
            write_in_pieces(&mut writer, written, &mut rng);
            let mut source = Fickle::new(copied);
            persist(|| writer.copy_from(&mut source));
            persist(|| writer.try_finish());
            assert!(writer.get_ref().0 == expected, "{size} bytes on {threads} threads");
        }
    }
}

#[test]
fn a_chunk_finds_matches_in_the_one_before() {
    let data = Kind::Noise.generate(20_000, 4).repeat(200);
    let at_most_the_first_copy_and_matches = 20_000 + data.len() / 100;
    let size = compress(Builder::new(Compression::default()).raw(Vec::new()), &data).len();
    assert!(size < at_most_the_first_copy_and_matches, "{size}");
}

/// One kind alone may be further off either way, since a fresh encoder can settle on other keys and prices.
#[test]
fn over_all_kinds_of_data_the_size_is_within_three_thousandths_of_the_serial_encoders() {
    let samples = Kind::ALL.map(|kind| (kind, kind.generate(2 * MIB, 5)));
    for level in [1, 6, 9].map(Compression::new) {
        let (mut serial_total, mut parallel_total) = (0, 0);
        for (kind, data) in &samples {
            let serial = read_all(kraftflate::bufread::GzEncoder::new(&data[..], level)).len();
            let parallel = compress(Builder::new(level).gzip(Vec::new()), data).len();
            assert!(parallel <= serial + serial / 100 + 50, "{kind:?} at {level:?}: {parallel} against {serial}");
            (serial_total, parallel_total) = (serial_total + serial, parallel_total + parallel);
        }
        assert!(
            parallel_total <= serial_total + 3 * serial_total / 1000,
            "{level:?}: {parallel_total} against {serial_total}"
        );
    }
}

#[test]
fn the_header_is_the_callers() {
    let header = GzBuilder::new().filename("notes.txt").comment("draft").mtime(1_000_000);
    let file = compress(fast(1).gzip_with(header, Vec::new()), b"text");
    let decoder = GzDecoder::new(&file[..]);
    let header = decoder.header().unwrap();
    assert_eq!(header.filename(), Some(&b"notes.txt"[..]));
    assert_eq!((header.comment(), header.mtime()), (Some(&b"draft"[..]), 1_000_000));
}

#[test]
fn a_flush_makes_all_input_so_far_decodable_and_a_second_adds_nothing() {
    let data = mixed(3 * MIB, 6);
    for rsyncable in [false, true] {
        let mut writer = fast(3).rsyncable(rsyncable).gzip(Vec::new());
        let mut done = 0;
        for end in [0, 5, 40_000, 2 * MIB + 40_000, data.len()] {
            writer.write_all(&data[done..end]).unwrap();
            writer.flush().unwrap();
            done = end;
            let flushed = writer.get_ref().clone();
            writer.flush().unwrap();
            assert_eq!(writer.get_ref().len(), flushed.len());

            let mut decoded = Vec::new();
            let error = GzDecoder::new(&flushed[..]).read_to_end(&mut decoded).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
            assert!(decoded == data[..end], "flushed at {end}");
        }
        assert!(gunzip(&writer.finish().unwrap()) == data);
    }
}

#[test]
fn a_sink_that_takes_nothing_bounds_the_input_taken() {
    for (threads, chunks) in [(1, 1), (2, 4), (4, 8)] {
        let taken = Cell::new(0);
        let mut writer = fast(threads).raw(Broken(ErrorKind::WouldBlock));
        for _ in 0..50 {
            let error = writer.copy_from(Counted(io::repeat(7), &taken)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::WouldBlock);
        }
        assert!(taken.get() <= chunks * MIB, "{} bytes on {threads} threads", taken.get());
    }
}

#[test]
fn a_failed_sink_fails_every_later_call() {
    for threads in [1, 3] {
        let mut writer = fast(threads).gzip(Broken(ErrorKind::StorageFull));
        assert_eq!(writer.copy_from(io::repeat(0)).unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(writer.write(b"more").unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(writer.try_finish().unwrap_err().kind(), ErrorKind::StorageFull);
    }
}

#[test]
fn a_full_sink_is_write_zero() {
    let mut room = [0; 5];
    assert_eq!(fast(1).gzip(&mut room[..]).finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn dropping_finishes_the_stream_and_abandoning_does_not() {
    let data = mixed(3 * MIB, 7);
    let mut dropped = Vec::new();
    fast(2).gzip(&mut dropped).write_all(&data).unwrap();
    assert!(gunzip(&dropped) == data);

    let mut writer = fast(2).gzip(Vec::new());
    let error = writer.copy_from(data.chain(Broken(ErrorKind::ConnectionReset))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ConnectionReset);
    assert!(io::copy(&mut GzDecoder::new(&writer.abandon()[..]), &mut io::sink()).is_err());
}

#[test]
fn a_finished_stream_takes_no_input_and_ends_once() {
    let mut writer = fast(1).gzip(Vec::new());
    assert_eq!(writer.copy_from(&b"all"[..]).unwrap(), 3);
    writer.try_finish().unwrap();
    let finished = writer.get_ref().clone();
    assert!(writer.write(b"more").is_err());
    writer.flush().unwrap();
    assert_eq!(writer.finish().unwrap(), finished);
}

#[test]
fn the_writers_and_readers_can_move_to_another_thread() {
    fn is_send<T: Send>() {}
    const _: [fn(); 4] = [
        is_send::<Writer<Vec<u8>>>,
        is_send::<kraftflate::bgzf::Writer<Vec<u8>>>,
        is_send::<kraftflate::bgzf::Reader<io::Empty>>,
        is_send::<kraftflate::seek::Reader<io::Empty>>,
    ];
    let mut writer = fast(2).gzip(Vec::new());
    writer.write_all(&[1; 2 * MIB]).unwrap();
    let small_stack = std::thread::Builder::new().stack_size(64 * 1024);
    let file = small_stack.spawn(move || compress(writer, &[1; 10])).unwrap().join().unwrap();
    assert!(gunzip(&file) == vec![1; 2 * MIB + 10]);
}
