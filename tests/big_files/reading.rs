//! `parallel::Reader` at its real sizes, over sources that misbehave. Its unit tests put seams everywhere.

use std::cell::Cell;
use std::io::{self, BufRead, ErrorKind, Read};
use std::sync::LazyLock;

use kraftflate::parallel::{Reader, Watched};
use kraftflate::{Compression, Format, bgzf, bufread, compress_to_vec, seek};

use crate::common::{Kind, mixed};
use crate::live::burst;
use crate::support::{Broken, Counted, Fickle, MIB, fault_of, gzip, persist, read_all, to_bgzf};

static DATA: LazyLock<Vec<u8>> =
    LazyLock::new(|| [Kind::Text.generate(9 * MIB, 1), mixed(5 * MIB, 1), Kind::Dna.generate(6 * MIB, 1)].concat());
static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| gzip(&DATA, 1));

const THREADS: [usize; 4] = [1, 2, 3, 8];

#[test]
fn gzip_and_zlib_decode_alike_on_any_number_of_threads() {
    let zlib = compress_to_vec(Format::Zlib, &DATA, Compression::fast());
    for (file, threads) in [&FILE, &zlib].into_iter().flat_map(|file| THREADS.map(|threads| (file, threads))) {
        let mut reader = Reader::new(&file[..]).threads(threads);
        assert!(read_all(&mut reader) == *DATA, "{threads} threads");
        assert_eq!((reader.total_in(), reader.members()), (file.len() as u64, 1));
    }
}

#[test]
fn a_late_fault_comes_after_all_that_precedes_it() {
    let outcome = |reader: &mut dyn Read| {
        let mut data = Vec::new();
        (fault_of(&reader.read_to_end(&mut data).unwrap_err()), data)
    };
    let (middle, mut flipped, mut holed) = (FILE.len() / 2, FILE.clone(), FILE.clone());
    flipped[middle] ^= 1;
    holed[middle..][..100_000].fill(0);
    for file in [&FILE[..middle], &flipped, &holed] {
        let expected = outcome(&mut bufread::AutoDecoder::new(file));
        assert!(THREADS.iter().all(|&threads| outcome(&mut Reader::new(file).threads(threads)) == expected));
    }
}

#[test]
fn a_sources_errors_lose_nothing_and_come_after_its_data() {
    let half = &FILE[..FILE.len() / 2];
    let mut expected = Vec::new();
    bufread::AutoDecoder::new(half).read_to_end(&mut expected).unwrap_err();
    for threads in THREADS {
        let (mut reader, mut data) = (Reader::new(Fickle::new(&FILE[..])).threads(threads), Vec::new());
        persist(|| reader.read_to_end(&mut data));
        assert!(data == *DATA);

        data.clear();
        let mut reader = Reader::new(half.chain(Broken(ErrorKind::ConnectionReset))).threads(threads);
        assert_eq!(reader.read_to_end(&mut data).unwrap_err().kind(), ErrorKind::ConnectionReset);
        assert!(data == expected);
    }
}

#[test]
fn all_that_a_silent_source_has_given_is_delivered() {
    let (blocks, mut data) = (to_bgzf(&DATA, 1), vec![0; DATA.len()]);
    for threads in THREADS {
        for (file, is_bgzf) in [(&*FILE, false), (&blocks, true)] {
            let (source, end) = burst(&file[..file.len() - 1]);
            let mut reader: Box<dyn Read> = match Watched::new(source) {
                source if is_bgzf => Box::new(bgzf::Reader::live(source).threads(threads)),
                source => Box::new(Reader::live(source).threads(threads)),
            };
            reader.read_exact(&mut data).unwrap();
            assert!(data == *DATA);
            // Had the reader waited, the source would have given up, and its error would come here.
            let _ = end.send(());
            assert_eq!(fault_of(&reader.read(&mut [0]).unwrap_err()), (kraftflate::Fault::Truncated, file.len() - 1));
        }
    }
}

#[test]
fn a_slow_consumer_holds_up_the_reading() {
    let (file, count) = (FILE.repeat(4), Cell::new(0));
    let mut reader = Reader::new(Counted(&file[..], &count)).threads(2);
    while let length @ 1.. = reader.fill_buf().unwrap().len() {
        reader.consume(length);
        assert!(count.get() - reader.total_in() as usize <= 4 * MIB);
    }
}

#[test]
fn what_follows_the_members_can_be_left_to_the_caller() {
    let (file, rest) = (FILE.repeat(2), Kind::Text.generate(3 * MIB, 2));
    for threads in THREADS {
        let mut reader = Reader::new(file.chain(&rest[..])).threads(threads).leaving_rest();
        assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 2 * DATA.len() as u64);
        assert_eq!((reader.total_in(), reader.members()), (file.len() as u64, 2));
        let (unread, source) = reader.into_parts();
        assert!(read_all(unread.chain(source)) == rest);
    }
}

#[test]
fn an_index_is_the_same_on_any_number_of_threads() {
    let (file, span) = ([&FILE[..], &gzip(b"", 6), &FILE].concat(), 250_000);
    let index = seek::Index::build_with_span(&file[..], span).unwrap();
    for threads in [2, 8] {
        assert!(seek::Builder::new().span(span).threads(threads).build(&file[..]).unwrap() == index);
    }
    assert!(read_all(seek::Reader::new(io::Cursor::new(file), index).unwrap()) == DATA.repeat(2));
}
