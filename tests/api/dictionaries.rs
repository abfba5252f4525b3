//! Preset dictionaries.

use kraftflate::{Cause, Compress, Compression, Decompress, Fault, FlushCompress, FlushDecompress, Format};

use crate::common::{Kind, mixed};
use crate::support::{Pace, levels, pack, slices, zlib};

/// Decodes with zlib, giving it `dictionary` when the format wants it.
pub fn unpack_with(format: Format, packed: &[u8], dictionary: &[u8]) -> Vec<u8> {
    let mut decoder = zlib::decoder(format);
    if format == Format::Zlib {
        assert_eq!(zlib::read(&mut decoder, packed), (vec![], None));
    }
    decoder.set_dictionary(dictionary).unwrap();
    let rest = &packed[if format == Format::Zlib { 6 } else { 0 }..];
    let (data, status) = zlib::read(&mut decoder, rest);
    assert_eq!(status, Some(flate2::Status::StreamEnd));
    data
}

#[test]
fn a_dictionary_is_history_only_even_before_a_stored_block() {
    for level in levels() {
        for (format, size) in [(Format::Raw, 1), (Format::Zlib, 300), (Format::Raw, 32_768), (Format::Zlib, 100_000)] {
            let dictionary = mixed(size, 1);
            for data in [vec![], Kind::Noise.generate(3000, 2), dictionary[size.saturating_sub(5000)..].repeat(2)] {
                let mut encoder = Compress::for_format(format, level);
                assert_eq!(encoder.set_dictionary(&dictionary), Ok(adler::adler32_slice(&dictionary)));
                let packed = slices::finish(&mut encoder, &data);
                assert!(unpack_with(format, &packed, &dictionary) == data, "{level:?}, {size} bytes");
            }
        }
    }
}

#[test]
fn matches_reach_into_the_dictionary() {
    let dictionary = Kind::Text.generate(5000, 3);
    for level in levels().skip(1) {
        let mut encoder = Compress::new(level, false);
        encoder.set_dictionary(&dictionary).unwrap();
        let size = slices::finish(&mut encoder, &dictionary[3000..4000]).len();
        assert!(size < 250, "{size} bytes at {level:?}");
    }
}

#[test]
fn a_zlib_stream_asks_for_its_dictionary_and_takes_no_other() {
    let (dictionary, data) = (Kind::Text.generate(40_000, 4), Kind::Text.generate(3000, 5));
    let mut encoder = zlib::encoder(Format::Zlib, 6);
    let id = encoder.set_dictionary(&dictionary).unwrap();
    let packed = zlib::write(&mut encoder, &data, flate2::FlushCompress::Finish);
    let error = crate::support::decode_every_way(Format::Zlib, &packed).1.unwrap_err();
    assert_eq!((error.needs_dictionary(), error.cause(), error.offset()), (Some(id), Cause::DictionaryNeeded, 2));
    for pace in Pace::all(6) {
        let mut decoder = Decompress::new(true);
        assert_eq!(decoder.set_dictionary(&dictionary).unwrap_err().fault(), Fault::UnexpectedDictionary);
        assert_eq!(slices::read(&mut decoder, &packed, &pace).1, Err(error));
        assert_eq!(decoder.set_dictionary(b"another"), Err(error));
        assert_eq!((decoder.set_dictionary(&dictionary), decoder.total_in()), (Ok(id), 6));
        assert_eq!(slices::read(&mut decoder, &packed[6..], &pace), (data.clone(), Ok(())));
    }
}

#[test]
fn a_raw_stream_takes_a_dictionary_after_any_flush() {
    for level in levels() {
        let (mut encoder, mut ours, mut theirs) =
            (Compress::new(level, false), Decompress::new(false), zlib::decoder(Format::Raw));
        for (seed, flush) in
            (0..).zip([FlushCompress::Sync, FlushCompress::Partial, FlushCompress::Full, FlushCompress::Finish])
        {
            let (dictionary, message) = (Kind::Text.generate(9000, seed), Kind::Text.generate(2000, seed + 9));
            encoder.set_dictionary(&dictionary).unwrap();
            ours.set_dictionary(&dictionary).unwrap();
            theirs.set_dictionary(&dictionary).unwrap();
            let packed = slices::write(&mut encoder, &message, flush, &Pace::WHOLE);
            assert!(zlib::read(&mut theirs, &packed).0 == message, "{level:?}");
            assert!(slices::read(&mut ours, &packed, &Pace::WHOLE).0 == message, "{level:?}");
        }
    }
}

#[test]
fn a_dictionary_is_refused_where_no_decoder_could_follow() {
    let level = Compression::default();
    assert!(Compress::new_gzip(level, 15).set_dictionary(b"words").is_err());
    assert!(Decompress::new_gzip(15).set_dictionary(b"words").is_err());
    for (format, flush) in [(Format::Zlib, FlushCompress::Sync), (Format::Raw, FlushCompress::None)] {
        let mut encoder = Compress::for_format(format, level);
        let start = slices::write(&mut encoder, b"some ", flush, &Pace::WHOLE);
        assert!(encoder.set_dictionary(b"words").is_err());
        assert_eq!(zlib::unpack(format, &[start, slices::finish(&mut encoder, b"words")].concat()), b"some words");
    }
}

#[test]
fn a_reset_forgets_the_dictionary_and_the_last_stream() {
    let mut encoder = zlib::encoder(Format::Raw, 6);
    encoder.set_dictionary(b"a secret").unwrap();
    let probe = zlib::write(&mut encoder, b"a secret", flate2::FlushCompress::Finish);
    let mut decoder = Decompress::new(false);
    decoder.set_dictionary(b"a secret").unwrap();
    slices::read(&mut decoder, &pack(Format::Raw, b"a secret"), &Pace::WHOLE).1.unwrap();
    decoder.reset(false);
    assert_eq!(slices::read(&mut decoder, &probe, &Pace::WHOLE).1.unwrap_err().fault(), Fault::DistanceTooFar);
}

#[test]
fn a_match_waits_for_room_and_so_for_its_dictionary() {
    let (first, dictionary) = (Kind::Text.generate(100, 1), Kind::Noise.generate(5000, 2));
    let mut encoder = Compress::new(Compression::default(), false);
    let mut packed = slices::write(&mut encoder, &first, FlushCompress::Sync, &Pace::WHOLE);
    encoder.set_dictionary(&dictionary).unwrap();
    packed.extend(slices::write(&mut encoder, &dictionary[..300], FlushCompress::Finish, &Pace::WHOLE));

    let (mut decoder, mut room) = (Decompress::new(false), vec![0; first.len()]);
    decoder.decompress(&packed, &mut room, FlushDecompress::None).unwrap();
    assert_eq!(room, first);
    decoder.set_dictionary(&dictionary).unwrap();
    let rest = &packed[decoder.total_in() as usize..];
    assert_eq!(slices::read(&mut decoder, rest, &Pace::WHOLE), (dictionary[..300].to_vec(), Ok(())));
}
