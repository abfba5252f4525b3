//! Copies of an encoder, ends of blocks, priming and the history.

use kraftflate::{Compress, Compression, Crc, FlushCompress, Format, GzBuilder};

use crate::common::{Kind, mixed};
use crate::support::{FORMATS, Pace, main_levels, slices, zlib};

fn write(encoder: &mut Compress, data: &[u8], flush: FlushCompress) -> Vec<u8> {
    slices::write(encoder, data, flush, &Pace::WHOLE)
}

#[test]
fn a_copy_goes_on_as_the_original_does() {
    let data = mixed(150_000, 1);
    let (front, back) = data.split_at(90_001);
    for (format, level) in FORMATS.into_iter().cycle().zip(main_levels()) {
        let mut encoder = Compress::for_format(format, level);
        let start = write(&mut encoder, front, FlushCompress::None);
        let rest = slices::finish(&mut encoder.clone(), back);
        assert!(rest == slices::finish(&mut encoder, back));
        assert!(zlib::unpack(format, &[start, rest].concat()) == data);
    }
}

#[test]
fn another_encoder_continues_from_the_end_of_a_block() {
    let data = Kind::Text.generate(3000, 2);
    let mut offsets_seen = 0u8;
    for (cut, level) in (1000..1060).zip(main_levels().cycle()) {
        let mut first = Compress::new(level, false);
        let mut packed = write(&mut first, &data[..cut], FlushCompress::Block);
        assert_eq!((first.pending_bytes(), first.history()), (0, &data[..cut]));
        let count = first.pending_bits();
        offsets_seen |= 1 << count;
        let mut second = Compress::new(level, false);
        second.set_dictionary(first.history()).unwrap();
        // The bits that wait come out at the bottom of the next byte. Priming ignores those above them.
        second.prime(slices::finish(&mut first, &[])[0].into(), count).unwrap();
        packed.extend(slices::finish(&mut second, &data[cut..]));
        assert!(zlib::unpack(Format::Raw, &packed) == data, "cut at {cut}");
        assert!(second.prime(0, 1).is_err());
    }
    assert_eq!(offsets_seen, u8::MAX);
}

#[test]
fn the_history_is_the_window_of_input_since_the_last_full_flush() {
    let data = mixed(200_000, 3);
    for (window_bits, level) in [15, 9, 12].into_iter().cycle().zip(main_levels()) {
        let mut encoder = Compress::new_with_window_bits(level, false, window_bits);
        write(&mut encoder, &data, FlushCompress::None);
        assert!(encoder.history() == &data[data.len() - (1 << window_bits)..]);
        write(&mut encoder, b"old", FlushCompress::Full);
        write(&mut encoder, b"new", FlushCompress::None);
        assert_eq!(encoder.history(), b"new");
    }
}

#[test]
fn a_gzip_encoder_takes_a_header_until_it_begins_and_tells_its_checksum() {
    let mut encoder = Compress::for_format(Format::Gzip, Compression::default());
    encoder.set_gzip_header(GzBuilder::new().filename("a").text(true).header_crc(true)).unwrap();
    let mut packed = write(&mut encoder, b"Hello", FlushCompress::None);
    let mut crc = Crc::new();
    crc.update(b"Hello");
    assert_eq!(encoder.checksum(), Some(crc.sum()));
    assert!(encoder.set_gzip_header(GzBuilder::new()).is_err());
    packed.extend(slices::finish(&mut encoder, &[]));
    assert_eq!((packed[3], zlib::unpack(Format::Gzip, &packed)), (0b1011, b"Hello".to_vec()));
}

#[test]
#[cfg(feature = "std")]
fn the_fixed_strategy_finds_matches_and_writes_no_dynamic_block() {
    use kraftflate::Strategy;
    use kraftflate::inspect::{BlockKind, Event, Inspector};

    let data = [Kind::Markup.generate(100_000, 4), Kind::Noise.generate(20_000, 4)].concat();
    for level in main_levels().skip(1) {
        let mut encoder = Compress::for_format(Format::Gzip, level);
        encoder.set_strategy(Strategy::Fixed);
        let packed = slices::finish(&mut encoder, &data);
        assert!(packed.len() < data.len() / 2 && zlib::unpack(Format::Gzip, &packed) == data);
        let is_dynamic = |event| matches!(event, Event::Block(block) if block.kind() == BlockKind::Dynamic);
        assert!(!Inspector::new(&packed[..]).map(Result::unwrap).any(is_dynamic), "{level:?}");
    }
}
