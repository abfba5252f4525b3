//! Seeking in ordinary gzip files.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom};

use kraftflate::seek::{Index, IndexError, Reader};
use kraftflate::{Compression, Fault, parallel};

use crate::common::{Kind, Rng, mixed};
use crate::support::{Counted, MIB, fault_of, gunzip, gzip, read_all, to_bgzf};

const SPAN: usize = 10_000;

fn index_of(file: &[u8]) -> Index {
    Index::build_with_span(file, SPAN).unwrap()
}

fn saved(index: &Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write_to(&mut bytes).unwrap();
    bytes
}

fn refusal<T>(result: io::Result<T>) -> IndexError {
    let error = result.err().expect("a refusal");
    assert_eq!(error.kind(), ErrorKind::InvalidData);
    IndexError::from_io(&error).unwrap()
}

/// Reads `file` whole and at random places, through an index that has been saved and loaded.
fn assert_seekable(file: &[u8], data: &[u8]) {
    let index = Index::read_from(&saved(&index_of(file))[..]).unwrap();
    assert_eq!((index.uncompressed_size(), index.span()), (data.len() as u64, SPAN));
    let (mut reader, mut rng) = (Reader::new(Cursor::new(file), index).unwrap(), Rng::new(1));
    assert!(read_all(&mut reader) == data);
    for _ in 0..50 {
        let start = rng.below(data.len() + 1);
        let expected = &data[start..data.len().min(start + rng.skewed(3 * SPAN))];
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        assert!(read_all(reader.by_ref().take(expected.len() as u64)) == expected, "at {start}");
    }
}

#[test]
fn every_kind_of_data_and_block_is_seekable() {
    for kind in Kind::ALL {
        let data = kind.generate(200_000, 2);
        [0, 1, 6].into_iter().for_each(|level| assert_seekable(&gzip(&data, level), &data));
    }
}

#[test]
fn members_may_be_empty_end_on_a_checkpoint_or_be_padded() {
    let data = mixed(300_000, 3);
    let ends = [0, 0, 1, SPAN, SPAN, SPAN, 2 * SPAN + 1, 5 * SPAN - 1, 20 * SPAN, data.len(), data.len()];
    let file: Vec<_> = ends.windows(2).flat_map(|member| gzip(&data[member[0]..member[1]], 6)).collect();
    assert_seekable(&file, &data);
    assert_seekable(&[file, vec![0; 100_000]].concat(), &data);
    assert_seekable(&to_bgzf(&data, 6), &data);
    assert_seekable(&gzip(b"", 6), b"");
}

/// A gzip file whose one block holds all of `data`, which is ASCII, as literals in the fixed code.
fn one_giant_block(data: &[u8]) -> Vec<u8> {
    let mut file = gzip(b"", 6)[..10].to_vec();
    // A final block of type 1, then 8 bits for each literal, and 7 zeros to end it.
    let mut low_bits = 0b011;
    for byte in data {
        let code = (0x30 + byte).reverse_bits();
        file.push(code << 3 | low_bits);
        low_bits = code >> 5;
    }
    file.extend([low_bits, 0]);
    file.extend([crc32fast::hash(data), data.len() as u32].map(u32::to_le_bytes).as_flattened());
    file
}

#[test]
fn a_read_inside_a_giant_block_takes_only_one_span_of_it() {
    let data = Kind::Text.generate(8 * MIB, 4);
    let (file, bytes_read) = (one_giant_block(&data), Cell::new(0));
    let index = Index::build(&file[..]).unwrap();
    let mut reader = Reader::new(Counted(Cursor::new(&file), &bytes_read), index).unwrap();
    for offset in [7 * MIB - 100, 3 * MIB, 0, 8 * MIB - 100] {
        bytes_read.set(0);
        reader.seek(SeekFrom::Start(offset as u64)).unwrap();
        assert_eq!(read_all(reader.by_ref().take(100)), data[offset..][..100]);
        assert!(bytes_read.get() <= MIB + 65_536, "{} bytes read at {offset}", bytes_read.get());
    }
}

#[test]
fn the_index_does_not_depend_on_the_sizes_of_reads() {
    struct Trickle<'a>(&'a [u8], Rng);
    impl Read for Trickle<'_> {
        fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
            match self.1.skewed(9000).min(output.len()) {
                0 => Err(ErrorKind::Interrupted.into()),
                length => self.0.read(&mut output[..length]),
            }
        }
    }
    let data = mixed(200_000, 5);
    let file = [gzip(&data[..70_000], 6), gzip(&data[70_000..], 1)].concat();
    for seed in 0..10 {
        let index = Index::build_with_span(Trickle(&file, Rng::new(seed)), SPAN).unwrap();
        assert!(read_all(Reader::new(Cursor::new(&file), index).unwrap()) == data);
    }
}

#[test]
fn seeking_behaves_as_in_a_file() {
    let file = gzip(b"0123456789", 6);
    let mut reader = Reader::new(Cursor::new(&file), index_of(&file)).unwrap();
    assert_eq!(reader.seek(SeekFrom::End(-3)).unwrap(), 7);
    assert_eq!(reader.seek(SeekFrom::Current(-8)).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(reader.seek(SeekFrom::Current(-2)).unwrap(), 5);
    assert_eq!(read_all(&mut reader), b"56789");
    assert_eq!(reader.seek(SeekFrom::Start(u64::MAX)).unwrap(), u64::MAX);
    assert_eq!(reader.fill_buf().unwrap(), b"");
}

#[test]
fn a_bad_file_is_not_indexed() {
    let data = Kind::Text.generate(300, 6);
    let member = gzip(&data, 6);
    let fault = |file: &[u8]| fault_of(&Index::build(file).unwrap_err());
    let size = member.len();
    (0..size).for_each(|cut| assert_eq!(fault(&member[..cut]), (Fault::Truncated, cut)));
    assert_eq!(fault(b"plain text"), (Fault::NotGzip, 0));
    assert_eq!(fault(&[&member[..], b"junk"].concat()), (Fault::TrailingData, size));
    assert_eq!(fault(&[&member[..], b"\0\0junk"].concat()), (Fault::TrailingData, size));
    assert_eq!(fault(&[&member[..], &member[..10], &[0b111]].concat()), (Fault::ReservedBlockType, size + 10));

    let wrong_crc = [&member[..], &member[..size - 8], &[0; 8]].concat();
    assert_eq!(fault(&wrong_crc), (Fault::DataChecksum { stored: 0, computed: crc32fast::hash(&data) }, 2 * size - 8));
    for span in [0, 1023, (1 << 28) + 1] {
        assert_eq!(Index::build_with_span(&member[..], span).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}

#[test]
fn trailing_data_is_passed_over_on_request() {
    let member = gzip(b"the data", 6);
    for rest in [vec![], vec![0; 9], b"junk".repeat(50_000), b"\0\0junk".to_vec()] {
        let file = [&member[..], &rest].concat();
        let (index, trailing_data) = Index::build_ignoring_trailing_data(&file[..]).unwrap();
        assert_eq!(trailing_data, rest.contains(&b'j').then_some(member.len() as u64));
        assert_eq!(read_all(Reader::new(Cursor::new(file), index).unwrap()), b"the data");
    }
}

#[test]
fn a_saved_index_that_is_cut_extended_or_altered_is_refused() {
    let bytes = saved(&index_of(&gzip(&Kind::Runs.generate(3 * SPAN, 7), 6)));
    for at in 0..bytes.len() {
        let mut altered = bytes.clone();
        altered[at] ^= 2;
        let expected = match at {
            0..8 => IndexError::NotAnIndex,
            8..12 => IndexError::UnknownVersion(1 ^ 2 << (8 * (at - 8))),
            _ => IndexError::Damaged,
        };
        assert_eq!(refusal(Index::read_from(&altered[..])), expected);
        assert_eq!(refusal(Index::read_from(&bytes[..at])), if at < 8 { expected } else { IndexError::Damaged });
    }
    assert_eq!(refusal(Index::read_from(bytes.chain(&[0][..]))), IndexError::Damaged);
    assert_eq!(refusal(Index::read_from(io::repeat(b'x'))), IndexError::NotAnIndex);
}

#[test]
fn an_altered_index_with_a_mended_checksum_gives_no_wrong_byte() {
    let data = Kind::Markup.generate(3000, 8);
    let file = gzip(&data, 6);
    let bytes = saved(&Index::build_with_span(&file[..], 1024).unwrap());
    for bit in 0..8 * (bytes.len() - 4) {
        let mut altered = bytes[..bytes.len() - 4].to_vec();
        altered[bit / 8] ^= 1 << (bit % 8);
        altered.extend(crc32fast::hash(&altered).to_le_bytes());
        let mut decoded = Vec::new();
        let opened = Index::read_from(&altered[..]).and_then(|index| Reader::new(Cursor::new(&file), index));
        let result = opened.and_then(|mut reader| reader.read_to_end(&mut decoded));
        assert!(data.starts_with(&decoded) && (result.is_err() || decoded == data), "bit {bit}");
    }
}

#[test]
fn the_index_of_another_file_is_refused() {
    let data = Kind::Noise.generate(10 * SPAN, 9);
    let file = gzip(&data, 0);
    let mut edited = data.clone();
    edited[5 * SPAN + 1] ^= 1;
    let same_size = gzip(&edited, 0);
    assert_eq!(same_size.len(), file.len());
    for other in [same_size, gzip(&data[1..], 0), file.repeat(2), Vec::new()] {
        assert_eq!(refusal(Reader::new(Cursor::new(other), index_of(&file))), IndexError::OtherFile);
    }
}

#[test]
fn a_change_in_the_middle_of_the_file_fails_its_span_only() {
    let data = Kind::Noise.generate(10 * SPAN, 10);
    let mut file = gzip(&data, 0);
    let index = index_of(&file);
    file[5 * SPAN + 1000] ^= 1;

    let (mut reader, mut decoded) = (Reader::new(Cursor::new(file), index).unwrap(), Vec::new());
    assert_eq!(refusal(reader.read_to_end(&mut decoded)), IndexError::OtherFile);
    assert!(decoded == data[..5 * SPAN]);
    reader.seek(SeekFrom::Start(6 * SPAN as u64)).unwrap();
    assert!(read_all(reader) == data[6 * SPAN..]);
}

/// Its checkpoints lie in a dynamic block, in a match and in a stored block.
#[test]
fn an_index_saved_as_version_1_is_still_read() {
    let (file, bytes) = (include_bytes!("saved/version1.gz"), include_bytes!("saved/version1.gz.kfi"));
    let index = Index::read_from(&bytes[..]).unwrap();
    assert_eq!((index.span(), index.uncompressed_size()), (1024, 3200));
    assert_eq!(saved(&index), bytes);
    assert_eq!(read_all(Reader::new(Cursor::new(file), index).unwrap()), gunzip(file));
}

#[test]
#[ignore = "compresses and decodes over 4 GiB"]
fn offsets_beyond_4_gib_are_reached_in_a_parallel_writers_member() {
    const ZEROS: u64 = (1 << 32) + 12_345;
    let end = mixed(3 * MIB, 11);
    let mut writer = parallel::Builder::new(Compression::fast()).gzip(Vec::new());
    writer.copy_from(io::repeat(0).take(ZEROS).chain(&end[..])).unwrap();
    let file = writer.finish().unwrap();

    let index = Index::read_from(&saved(&Index::build(&file[..]).unwrap())[..]).unwrap();
    let mut reader = Reader::new(Cursor::new(file), index).unwrap();
    assert_eq!(reader.seek(SeekFrom::End(-(end.len() as i64))).unwrap(), ZEROS);
    assert!(read_all(reader) == end);
}
