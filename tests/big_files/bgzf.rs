//! BGZF: writing, reading, offsets, indexes and shares.

use std::cell::Cell;
use std::io::{BufRead, Cursor, ErrorKind, Read, Write};
use std::ops::Range;

use kraftflate::bgzf::{EOF_BLOCK, HEADER_SIZE, Index, Reader, VirtualOffset, Writer, blocks_in, is_bgzf};
use kraftflate::{Compression, Fault};

use crate::common::{Kind, Rng, mixed};
use crate::support::{
    Broken, Counted, Fickle, MIB, fault_of, gunzip, gzip, persist, read_all, to_bgzf, write_in_pieces,
};

const BLOCK_DATA: usize = 65_280;

/// The blocks of a file whose headers are as bgzip's, found from its start.
fn blocks(file: &[u8]) -> Vec<Range<usize>> {
    let block_at = |start: usize| {
        Some(start..start + 1 + usize::from(u16::from_le_bytes(*file.get(start + 16..)?.first_chunk()?)))
    };
    std::iter::successors(block_at(0), |block| block_at(block.end)).collect()
}

/// A block made by zlib, with `subfields` before the one that holds its size.
fn foreign_block(data: &[u8], subfields: &[u8]) -> Vec<u8> {
    let builder = flate2::GzBuilder::new().extra([subfields, b"BC\x02\x00??"].concat());
    let mut block = read_all(builder.buf_read(data, flate2::Compression::default()));
    let stated = (block.len() - 1) as u16;
    block[16 + subfields.len()..][..2].copy_from_slice(&stated.to_le_bytes());
    block
}

#[test]
fn the_output_is_full_blocks_and_the_eof_block_and_plain_gzip() {
    for size in [0, 1, BLOCK_DATA, BLOCK_DATA + 1, 8 * BLOCK_DATA, 20 * BLOCK_DATA + 7] {
        let data = mixed(size, 1);
        let file = to_bgzf(&data, 6);
        assert!(is_bgzf(&file[..HEADER_SIZE]) && file.ends_with(&EOF_BLOCK));
        let decoded: Vec<_> = blocks(&file).into_iter().map(|block| gunzip(&file[block])).collect();
        assert!(decoded.iter().eq(data.chunks(BLOCK_DATA).chain([&[][..]])), "{size} bytes");
    }
    assert!(!is_bgzf(&gzip(b"an ordinary member", 6)) && !is_bgzf(b""));
}

#[test]
fn noise_fits_its_blocks_at_every_level() {
    let data = Kind::Noise.generate(BLOCK_DATA + 10, 2);
    (0..=13).for_each(|level| assert!(read_all(Reader::new(&to_bgzf(&data, level)[..])) == data, "level {level}"));
}

#[test]
fn neither_direction_depends_on_threads_or_on_how_the_bytes_come_and_go() {
    let data = mixed(6 * MIB, 3);
    let expected = to_bgzf(&data, 1);
    for threads in [1, 2, 5] {
        let mut writer = Writer::new(Fickle::new(Vec::new()), Compression::new(1)).threads(threads);
        write_in_pieces(&mut writer, &data, &mut Rng::new(3));
        persist(|| writer.try_finish());
        assert!(writer.get_ref().0 == expected, "{threads} threads");

        let (mut reader, mut decoded) = (Reader::new(Fickle::new(&expected[..])).threads(threads), Vec::new());
        persist(|| reader.read_to_end(&mut decoded));
        assert!(decoded == data && reader.ended_with_eof_block(), "{threads} threads");
    }
}

#[test]
fn any_legal_block_is_read() {
    let (largest, small) = (mixed(65_536, 4), b"with another subfield");
    let file = [foreign_block(&largest, b""), EOF_BLOCK.repeat(5000), foreign_block(small, b"XY\x06\x00BC\x02\x00!!")]
        .concat();
    let mut reader = Reader::new(&file[..]);
    assert!(read_all(&mut reader) == [&largest[..], small].concat());
    assert!(!reader.ended_with_eof_block());
    assert_eq!(blocks_in(Cursor::new(&file), 0..u64::MAX).unwrap().map(Result::unwrap).count(), 5002);
}

#[test]
fn a_flushed_block_is_handed_over_before_the_source_is_read_again() {
    let data = mixed(3 * MIB, 5);
    let mut writer = Writer::new(Vec::new(), Compression::fast());
    writer.write_all(&data).unwrap();
    writer.flush().unwrap();
    let sent = writer.abandon();

    let more_reads = Cell::new(0);
    let mut reader = Reader::new(sent.chain(Counted(&EOF_BLOCK[..], &more_reads))).threads(1);
    let mut received = vec![0; data.len()];
    reader.read_exact(&mut received).unwrap();
    assert_eq!(reader.read(&mut []).unwrap(), 0);
    assert!(received == data && more_reads.get() == 0);
}

#[test]
fn an_error_of_the_source_comes_after_the_data_before_it() {
    let data = mixed(4 * MIB, 6);
    let (file, mut decoded) = (to_bgzf(&data, 1), Vec::new());
    let error = Reader::new(file.chain(Broken(ErrorKind::TimedOut))).threads(3).read_to_end(&mut decoded).unwrap_err();
    assert!(error.kind() == ErrorKind::TimedOut && decoded == data);
}

#[test]
fn a_file_cut_anywhere_gives_its_whole_blocks_and_tells_of_the_cut() {
    let file = [foreign_block(b"first,", b""), foreign_block(b"second", b""), EOF_BLOCK.to_vec()].concat();
    let ends: Vec<_> = blocks(&file).iter().map(|block| block.end).collect();
    for cut in 0..file.len() {
        let (mut reader, mut decoded) = (Reader::new(&file[..cut]), Vec::new());
        match reader.read_to_end(&mut decoded) {
            Ok(_) => assert!((cut == 0 || ends.contains(&cut)) && !reader.ended_with_eof_block()),
            Err(error) => assert_eq!(fault_of(&error), (Fault::Truncated, cut)),
        }
        assert_eq!(decoded, b"first,second"[..6 * ends.partition_point(|&end| end <= cut)]);
    }
}

#[test]
fn no_flipped_bit_gives_a_wrong_byte() {
    let data = Kind::Text.generate(600, 7);
    let file = [foreign_block(&data[..300], b""), foreign_block(&data[300..], b""), EOF_BLOCK.to_vec()].concat();
    for bit in 0..8 * file.len() {
        let (mut damaged, mut decoded) = (file.clone(), Vec::new());
        damaged[bit / 8] ^= 1 << (bit % 8);
        let result = Reader::new(&damaged[..]).read_to_end(&mut decoded);
        assert!(data.starts_with(&decoded) && (result.is_err() || decoded == data), "bit {bit}");
    }
}

#[test]
fn after_a_fault_the_rest_starts_at_the_faulty_block() {
    let data = mixed(8 * MIB, 8);
    let sound = to_bgzf(&data, 1);
    let (number, Range { start, end }) = (50, blocks(&sound)[50].clone());
    let altered = |at: usize, bytes: &[u8]| [&sound[..at], bytes, &sound[at + bytes.len()..]].concat();
    let computed = crc32fast::hash(&data[number * BLOCK_DATA..][..BLOCK_DATA]);
    let cases = [
        (altered(end - 8, &[0; 4]), Fault::DataChecksum { stored: 0, computed }, end - 8),
        (altered(end - 4, &[0xFF; 4]), Fault::BgzfBlockSize, start),
        (altered(end - 4, &[1, 0]), Fault::BgzfBlockSize, start),
        (altered(start + 16, &[5, 0]), Fault::BgzfBlockSize, start),
        (altered(start + HEADER_SIZE, &[0b111]), Fault::ReservedBlockType, start + HEADER_SIZE),
        ([&sound[..start], &gzip(b"an ordinary member", 6)].concat(), Fault::NotBgzf, start),
        ([&sound[..start], b"j"].concat(), Fault::NotGzip, start),
    ];
    for (file, fault, offset) in cases {
        for threads in [1, 3] {
            let (mut reader, mut decoded) = (Reader::new(&file[..]).threads(threads), Vec::new());
            assert_eq!(fault_of(&reader.read_to_end(&mut decoded).unwrap_err()), (fault, offset));
            assert_eq!(fault_of(&reader.fill_buf().unwrap_err()), (fault, offset));
            assert!(decoded == data[..number * BLOCK_DATA]);
            let (rest_offset, rest) = reader.into_rest().unwrap();
            assert!(rest_offset == start as u64 && read_all(rest) == file[start..], "{fault:?}");
        }
    }
}

#[test]
fn writer_index_and_reader_agree_on_virtual_offsets_and_seeking_finds_them() {
    let (data, mut rng) = (mixed(5 * MIB, 9), Rng::new(9));
    let mut places: Vec<_> = (0..30).map(|_| rng.below(data.len())).chain([0, 1, BLOCK_DATA, data.len() - 1]).collect();
    places.sort();
    let mut writer = Writer::new(Vec::new(), Compression::fast()).threads(2).indexed();
    let (mut marks, mut done) = (Vec::new(), 0);
    for (count, place) in places.into_iter().enumerate() {
        writer.write_all(&data[done..place]).unwrap();
        if count % 7 == 6 {
            writer.flush().unwrap();
        }
        marks.push((place, writer.virtual_offset().unwrap()));
        done = place;
    }
    writer.write_all(&data[done..]).unwrap();
    writer.try_finish().unwrap();
    let (file, index) = (writer.get_ref(), writer.index().unwrap());
    assert_eq!(*index, Index::build(&file[..]).unwrap());

    let mut reader = Reader::new(Cursor::new(file)).threads(2);
    for &(place, offset) in marks.iter().rev() {
        assert_eq!(index.virtual_offset(place as u64), Some(offset));
        reader.seek_uncompressed(index, place as u64).unwrap();
        assert_eq!(reader.virtual_offset(), Some(offset));
        reader.seek_virtual(offset).unwrap();
        let length = rng.skewed(4 * MIB).min(data.len() - place);
        assert!(read_all(reader.by_ref().take(length as u64)) == data[place..][..length], "at {place}");
    }
    reader.seek_uncompressed(index, u64::MAX).unwrap();
    assert_eq!(reader.fill_buf().unwrap(), b"");
}

#[test]
fn asking_for_virtual_offsets_does_not_change_the_file() {
    let data = mixed(MIB, 10);
    let mut writer = Writer::new(Vec::new(), Compression::fast());
    for record in data.chunks(50_000) {
        writer.write_all(record).unwrap();
        writer.virtual_offset().unwrap();
    }
    assert!(writer.finish().unwrap() == to_bgzf(&data, 1));
}

#[test]
fn a_virtual_offset_is_48_and_16_bits_and_must_lie_in_a_block() {
    let offset = VirtualOffset::new(0x1234_5678_9ABC, 0xDEF0).unwrap();
    assert_eq!(u64::from(offset), 0x1234_5678_9ABC_DEF0);
    assert_eq!((offset.block_offset(), offset.within_block()), (0x1234_5678_9ABC, 0xDEF0));
    assert_eq!(VirtualOffset::new(1 << 48, 0), None);

    let mut reader = Reader::new(Cursor::new([to_bgzf(b"five!", 6), to_bgzf(b"more", 6)].concat()));
    assert_eq!(reader.seek_virtual(6.into()).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(fault_of(&reader.seek_virtual(VirtualOffset::new(3, 1).unwrap()).unwrap_err()), (Fault::NotGzip, 3));
    reader.seek_virtual(5.into()).unwrap();
    assert_eq!(read_all(reader), b"more");
}

#[test]
fn a_seek_reads_little_more_than_its_block() {
    let (file, bytes_read) = (to_bgzf(&Kind::Text.generate(4 * MIB, 11), 1), Cell::new(0));
    let mut reader = Reader::new(Counted(Cursor::new(&file), &bytes_read));
    reader.seek_uncompressed(&Index::build(&file[..]).unwrap(), MIB as u64).unwrap();
    reader.read_exact(&mut [0; 100]).unwrap();
    assert!(bytes_read.get() < 65_536, "{}", bytes_read.get());
}

#[test]
fn a_gzi_index_is_a_count_and_pairs_and_anything_else_is_refused() {
    let gzi = |words: &[u64]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let (saved, mut again) = (gzi(&[2, 100, 65_280, 250, 70_000]), Vec::new());
    let index = Index::read_from(&saved[..]).unwrap();
    assert_eq!(index.virtual_offset(65_279), VirtualOffset::new(0, 65_279));
    assert_eq!(index.virtual_offset(70_001), VirtualOffset::new(250, 1));
    assert_eq!(index.virtual_offset(70_000 + 65_536), None);
    index.write_to(&mut again).unwrap();
    assert_eq!(again, saved);

    assert_eq!(Index::read_from(&gzi(&[u64::MAX])[..]).unwrap(), Index::default(), "bgzip's index of an empty file");
    let misfits =
        [gzi(&[u64::MAX, 1, 1]), gzi(&[1 << 60, 1, 1]), gzi(&[2, 9, 9, 8, 10]), gzi(&[2, 9, 9, 10, 8]), gzi(&[0, 1])];
    for bad in misfits.iter().map(Vec::as_slice).chain((0..saved.len()).map(|cut| &saved[..cut])) {
        assert_eq!(Index::read_from(bad).unwrap_err().kind(), ErrorKind::InvalidData);
    }
}

/// Ten bytes from `offset`, by way of a saved index.
fn excerpt(file: &[u8], gzi: &[u8], offset: usize) -> std::io::Result<Vec<u8>> {
    let (mut reader, mut bytes) = (Reader::new(Cursor::new(file)), Vec::new());
    reader.seek_uncompressed(&Index::read_from(gzi)?, offset as u64)?;
    reader.take(10).read_to_end(&mut bytes).map(|_| bytes)
}

/// Data, its file of five short blocks, and the saved index.
fn indexed_sample() -> (Vec<u8>, Vec<u8>, Vec<u8>) {
    let (data, mut gzi) = (Kind::Text.generate(1500, 18), Vec::new());
    let file: Vec<_> = data.chunks(300).flat_map(|data| foreign_block(data, b"")).chain(EOF_BLOCK).collect();
    Index::build(&file[..]).unwrap().write_to(&mut gzi).unwrap();
    (data, file, gzi)
}

#[test]
fn no_flipped_bit_in_an_index_gives_data_from_the_wrong_place() {
    let (data, file, gzi) = indexed_sample();
    for offset in (0..1490).step_by(149) {
        assert_eq!(excerpt(&file, &gzi, offset).unwrap(), data[offset..][..10]);
        for bit in 0..8 * gzi.len() {
            let mut damaged = gzi.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            match excerpt(&file, &damaged, offset) {
                Ok(bytes) => assert_eq!(bytes, data[offset..][..10], "bit {bit}, offset {offset}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::InvalidData, "bit {bit}: {error}"),
            }
        }
    }
}

#[test]
fn an_index_is_refused_if_its_file_was_cut_but_not_if_it_has_grown() {
    let (data, file, gzi) = indexed_sample();
    for cut in 0..file.len() - EOF_BLOCK.len() {
        for offset in [0, 1300] {
            assert_eq!(excerpt(&file[..cut], &gzi, offset).unwrap_err().kind(), ErrorKind::InvalidData, "{cut}");
        }
    }
    assert_eq!(excerpt(&file.repeat(2), &gzi, 2000).unwrap(), data[500..510]);
}

#[test]
fn a_virtual_offset_past_the_end_of_the_file_is_a_cut() {
    let file = to_bgzf(b"short", 6);
    let (mut reader, end) = (Reader::new(Cursor::new(&file)), file.len() as u64);
    let error = reader.seek_virtual(VirtualOffset::new(end + 1, 0).unwrap()).unwrap_err();
    assert_eq!(fault_of(&error), (Fault::Truncated, file.len()));
    reader.seek_virtual(VirtualOffset::new(end, 0).unwrap()).unwrap();
    assert_eq!(read_all(reader), b"");
}

#[test]
fn blocks_are_indexed_up_to_whatever_follows_them() {
    let (_, file, _) = indexed_sample();
    let index = Index::build(&file[..]).unwrap();
    assert_eq!(Index::build(file.chain(&[0; 100_000][..])).unwrap(), index);
    for (rest, fault) in [(gzip(b"an ordinary member", 6), Fault::NotBgzf), (b"\0\0x".to_vec(), Fault::NotGzip)] {
        assert_eq!(fault_of(&Index::build(file.chain(&rest[..])).unwrap_err()), (fault, file.len()));
        let (partial, tail) = Index::build_with_tail(file.chain(&rest[..])).unwrap();
        assert!(partial == index && tail.follows_eof_block && tail.offset == file.len() as u64);
        assert_eq!(read_all(tail.bytes), rest);
    }
}

/// Checks `blocks_in` on ranges that start at and around every block, and at random.
fn assert_every_range_finds_its_blocks(file: &[u8]) {
    let (all, mut rng) = (blocks(file), Rng::new(12));
    let near_blocks = all.iter().flat_map(|block| [block.start, block.start + 1, block.end - 1]);
    let starts: Vec<_> = near_blocks.chain((0..40).map(|_| rng.below(file.len() + 100))).collect();
    for start in starts {
        let range = start..start + rng.skewed(300_000);
        let found = blocks_in(Cursor::new(file), range.start as u64..range.end as u64).unwrap().map(Result::unwrap);
        let expected = all.iter().filter(|block| range.contains(&block.start));
        assert!(found.eq(expected.map(|block| block.start as u64..block.end as u64)), "{range:?}");
    }
}

#[test]
fn a_range_finds_exactly_the_blocks_that_start_in_it() {
    assert_every_range_finds_its_blocks(&to_bgzf(&mixed(2 * MIB, 13), 6));
}

#[test]
fn a_bgzf_file_stored_inside_another_is_not_taken_for_its_blocks() {
    let inner: Vec<_> = Kind::Text.generate(MIB, 14).chunks(3000).flat_map(|data| foreign_block(data, b"")).collect();
    assert_every_range_finds_its_blocks(&to_bgzf(&inner, 0));
}

#[test]
fn a_false_trail_of_headers_through_the_whole_file_is_not_followed() {
    // Every stored block holds a header that states the outer blocks' size, and so points at the next false one.
    let outer_size = blocks(&to_bgzf(&[0; BLOCK_DATA], 0))[0].end;
    let mut decoy = vec![0; BLOCK_DATA];
    decoy[1000..][..HEADER_SIZE].copy_from_slice(&EOF_BLOCK[..HEADER_SIZE]);
    decoy[1016..][..2].copy_from_slice(&(outer_size as u16 - 1).to_le_bytes());
    assert_every_range_finds_its_blocks(&to_bgzf(&decoy.repeat(20), 0));
}

#[test]
fn finding_a_share_reads_only_near_its_start() {
    let (file, bytes_read) = (to_bgzf(&Kind::Noise.generate(4 * MIB, 15), 1), Cell::new(0));
    let mut found = blocks_in(Counted(Cursor::new(&file), &bytes_read), 3 * MIB as u64..u64::MAX).unwrap();
    assert!(found.next().unwrap().is_ok() && bytes_read.get() < 140_000, "{}", bytes_read.get());
}

#[test]
fn shares_of_any_size_add_up_to_the_data() {
    let data = mixed(3 * MIB, 16);
    let file = to_bgzf(&data, 1);
    for share in [5000, 65_536, 1_000_000, usize::MAX / 2] {
        let (mut reader, mut joined) = (Reader::new(Cursor::new(&file)).threads(2), Vec::new());
        for start in (0..file.len()).step_by(share) {
            reader.seek_share(start as u64..(start + share) as u64).unwrap();
            reader.read_to_end(&mut joined).unwrap();
        }
        assert!(joined == data, "shares of {share}");
    }
}

#[test]
fn a_share_of_ordinary_gzip_is_an_error() {
    let file = gzip(&Kind::Noise.generate(MIB, 17), 1);
    let error = Reader::new(Cursor::new(file)).seek_share(700_000..800_000).unwrap_err();
    assert_eq!(fault_of(&error), (Fault::NotBgzf, 0));
}
