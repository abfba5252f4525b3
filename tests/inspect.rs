//! The inspector, on streams that zlib wrote.

#![cfg(feature = "std")]

#[path = "common/data.rs"]
mod data;

use flate2::{Compress, Compression, FlushCompress};
use kraftflate::inspect::{Block, BlockKind, Event, Inspector, Meaning};
use kraftflate::{DecompressError, Fault, Format};
use std::io::{self, BufReader, Read};

fn pack(format: Format, level: u32, plain: &[u8]) -> Vec<u8> {
    let mut encoder = match format {
        Format::Gzip => Compress::new_gzip(Compression::new(level), 15),
        _ => Compress::new_with_window_bits(Compression::new(level), format == Format::Zlib, 14),
    };
    let mut packed = Vec::with_capacity(2 * plain.len() + 100);
    encoder.compress_vec(plain, &mut packed, FlushCompress::Finish).unwrap();
    packed
}

/// The events and the fault, which must not depend on how the reader cuts its input.
fn inspect(packed: &[u8]) -> (Vec<Event>, Option<(Fault, u64)>) {
    let [whole, bytewise] = [1 << 20, 1].map(|capacity| {
        let mut items: Vec<_> = Inspector::new(BufReader::with_capacity(capacity, packed)).collect();
        let error =
            items.pop_if(|item| item.is_err()).map(|item| DecompressError::from_io(&item.unwrap_err()).unwrap());
        (items.into_iter().map(Result::unwrap).collect(), error.map(|error| (error.fault(), error.offset())))
    });
    assert!(format!("{whole:?}") == format!("{bytewise:?}"));
    whole
}

fn blocks(events: &[Event]) -> Vec<&Block> {
    events.iter().filter_map(|event| if let Event::Block(block) = event { Some(&**block) } else { None }).collect()
}

#[test]
fn blocks_account_for_every_bit_and_byte() {
    let plain = data::mixed(300_000, 1);
    for (format, level, trailer) in
        [(Format::Gzip, 6, 8), (Format::Zlib, 1, 4), (Format::Raw, 9, 0), (Format::Gzip, 0, 8)]
    {
        let packed = pack(format, level, &plain);
        let (events, fault) = inspect(&packed);
        let [Event::MemberStart(start), .., Event::MemberEnd(end)] = &events[..] else { panic!("{fault:?}") };
        assert_eq!((fault, start.format, start.gzip_header.is_some()), (None, format, format == Format::Gzip));
        assert_eq!(start.zlib_window, (format == Format::Zlib).then_some(1 << 14));
        assert_eq!((end.offset, end.uncompressed_bytes), (packed.len() as u64, plain.len() as u64));

        let (mut bit, blocks) = (8 * start.header_bytes, blocks(&events));
        for (index, block) in blocks.iter().enumerate() {
            assert_eq!(
                (block.bit_offset(), block.is_last(), block.is_complete()),
                (bit, index + 1 == blocks.len(), true)
            );
            assert!(block.entropy_bits() <= block.bits().symbols() as f64);
            bit += block.total_bits();
        }
        assert_eq!(bit.div_ceil(8) + trailer, end.offset);
        assert_eq!(blocks.iter().map(|block| block.uncompressed_bytes()).sum::<u64>(), end.uncompressed_bytes);
    }
}

#[test]
fn a_known_block_has_its_known_costs() {
    // "a", "a", a match of 18 at distance 1, and the end, in the fixed code.
    let (events, _) = inspect(&[0x4B, 0x4C, 0xC4, 0x04, 0x00]);
    let block = blocks(&events)[0];
    assert_eq!(
        (block.kind(), block.literals(), block.matches(), block.uncompressed_bytes()),
        (BlockKind::Fixed, 2, 1, 20)
    );
    let bits = block.bits();
    assert_eq!([bits.header, bits.literals, bits.length_codes, bits.length_extra], [3, 16, 7, 1]);
    assert_eq!([bits.distance_codes, bits.distance_extra, bits.end_of_block, bits.stored], [5, 0, 7, 0]);
    assert_eq!(block.entropy_bits(), 6.0);

    let used = block.litlen_symbols().chain(block.distance_symbols()).filter(|symbol| symbol.count > 0);
    let meanings = [Meaning::Literal(b'a'), Meaning::EndOfBlock, Meaning::Lengths(17..=18), Meaning::Distances(1..=1)];
    assert!(used.map(|symbol| symbol.meaning).eq(meanings));
    let codewords: Vec<_> = block.litlen_symbols().map(|symbol| (symbol.code_bits, symbol.codeword)).collect();
    assert_eq!([0, 144, 256, 287].map(|symbol| codewords[symbol]), [(8, 0x30), (9, 0x190), (7, 0), (8, 0xC7)]);
    let last_lengths = [Meaning::Lengths(227..=257), Meaning::Lengths(258..=258), Meaning::Reserved, Meaning::Reserved];
    assert!(block.litlen_symbols().skip(284).map(|symbol| symbol.meaning).eq(last_lengths));
    assert_eq!(block.distance_symbols().nth(29).unwrap().meaning, Meaning::Distances(24_577..=32_768));
}

#[test]
fn each_member_has_its_own_offsets_and_checksum() {
    let (first, second) = (pack(Format::Gzip, 6, b""), pack(Format::Gzip, 6, b"123456789"));
    let (events, fault) = inspect(&[&first[..], &second].concat());
    let [_, _, _, Event::MemberStart(start), Event::Block(block), Event::MemberEnd(end)] = &events[..] else {
        panic!("{fault:?}")
    };
    assert_eq!((start.offset, block.bit_offset()), (first.len() as u64, 8 * (first.len() as u64 + 10)));
    assert_eq!((end.uncompressed_bytes, end.checksum), (9, Some(0xCBF4_3926)));

    let (events, _) = inspect(&pack(Format::Zlib, 6, b"123456789"));
    assert!(matches!(events.last(), Some(Event::MemberEnd(end)) if end.checksum == Some(0x091E_01DE)));
}

#[test]
fn a_cut_stream_is_reported_up_to_the_cut() {
    for level in [0, 6] {
        let packed = pack(Format::Gzip, level, &data::Kind::Text.generate(5_000, 1));
        let (events, fault) = inspect(&packed[..1_000]);
        let mut delivered = Vec::new();
        flate2::read::GzDecoder::new(&packed[..1_000]).read_to_end(&mut delivered).unwrap_err();
        let [_, Event::Block(block)] = &events[..] else { panic!("{events:?}") };
        assert_eq!((block.is_complete(), block.uncompressed_bytes()), (false, delivered.len() as u64));
        assert_eq!(fault, Some((Fault::Truncated, 1_000)));
    }
    assert_eq!(inspect(b"").1, Some((Fault::Truncated, 0)));
}

#[test]
fn a_bad_checksum_comes_after_the_blocks_and_in_place_of_the_end() {
    let mut packed = pack(Format::Zlib, 6, b"some text");
    *packed.last_mut().unwrap() ^= 1;
    let (events, fault) = inspect(&packed);
    assert!(matches!(events[..], [Event::MemberStart(_), Event::Block(_)]));
    assert!(matches!(fault, Some((Fault::DataChecksum { .. }, _))));
}

#[test]
fn trailing_data_comes_after_the_end() {
    for format in [Format::Gzip, Format::Zlib, Format::Raw] {
        let packed = pack(format, 6, b"some text");
        let (events, fault) = inspect(&[&packed[..], b"junk"].concat());
        assert!(matches!(events.last(), Some(Event::MemberEnd(_))));
        assert_eq!(fault, Some((Fault::TrailingData, packed.len() as u64)));
    }
}

#[test]
fn blocks_are_reported_without_waiting_for_the_end_of_the_input() {
    struct EmptyBlocksForever;
    impl Read for EmptyBlocksForever {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            [0, 0, 0, 0xFF, 0xFF].as_slice().read(buffer)
        }
    }
    let mut inspector = Inspector::with_format(BufReader::new(EmptyBlocksForever), Format::Raw);
    assert!(matches!(inspector.nth(1_000), Some(Ok(Event::Block(block))) if block.bit_offset() == 999 * 40));
}
