//! Cut, corrupt and oversized streams.

use kraftflate::{Cause, Decompress, Fault, FlushDecompress, Format};

use crate::common::{Kind, Rng};
use crate::support::{FORMATS, Pace, decode_every_way, hex, pack, slices, zlib};

/// The fault in `packed`, and its offset.
#[track_caller]
pub fn fault_of(format: Format, packed: &[u8]) -> (Fault, u64) {
    let error = decode_every_way(format, packed).1.unwrap_err();
    (error.fault(), error.offset())
}

/// A stored block, a fixed one and a dynamic one.
fn three_blocks(format: Format) -> Vec<u8> {
    let mut encoder = zlib::encoder(format, 6);
    let stored = zlib::write(&mut encoder, &Kind::Noise.generate(100, 1), flate2::FlushCompress::Sync);
    let fixed = zlib::write(&mut encoder, b"abcabcabcabc", flate2::FlushCompress::Partial);
    [stored, fixed, zlib::write(&mut encoder, &Kind::Dna.generate(200, 1), flate2::FlushCompress::Finish)].concat()
}

#[test]
fn a_stream_cut_at_any_byte_delivers_what_zlib_does_and_then_says_so() {
    for format in FORMATS {
        let packed = three_blocks(format);
        for length in 0..packed.len() {
            let (data, result) = decode_every_way(format, &packed[..length]);
            assert_eq!(data, zlib::read(&mut zlib::decoder(format), &packed[..length]).0);
            assert_eq!(result.map_err(|error| (error.cause(), error.offset())), Err((Cause::Truncated, length as u64)));
        }
    }
}

#[test]
fn a_flipped_bit_in_any_byte_gets_the_verdict_and_the_bytes_of_zlib() {
    let mut rng = Rng::new(2);
    for format in FORMATS {
        let packed = three_blocks(format);
        for at in 0..packed.len() {
            let mut damaged = packed.clone();
            damaged[at] ^= 1 << rng.below(8);
            let (data, result) = decode_every_way(format, &damaged);
            let (expected, status) = zlib::read(&mut zlib::decoder(format), &damaged);
            assert_eq!(data, expected, "{format:?}, byte {at}");
            assert_eq!(result.is_ok(), status == Some(flate2::Status::StreamEnd), "{format:?}, byte {at}");
        }
    }
}

#[test]
fn a_fault_in_the_body_is_named_with_its_offset_in_the_whole_stream() {
    let bodies = [
        ("07", Fault::ReservedBlockType),
        ("f5000000", Fault::TooManyCodes),
        ("051e0000", Fault::TooManyCodes),
        ("1b030000", Fault::BadLiteralLengthSymbol),
        ("1b070000", Fault::BadLiteralLengthSymbol),
        ("033e0000", Fault::BadDistanceSymbol),
        ("037e0000", Fault::BadDistanceSymbol),
        ("03020000", Fault::DistanceTooFar),
    ];
    for (body, fault) in bodies {
        let body = hex(&format!("000000ffff{body}"));
        let (raw_fault, offset) = fault_of(Format::Raw, &body);
        assert!(raw_fault == fault && (5..7).contains(&offset), "{raw_fault:?} at {offset}, not {fault:?}");
        for (format, header) in [(Format::Zlib, 2), (Format::Gzip, 10)] {
            let packed = [&pack(format, b"")[..header], &body].concat();
            assert_eq!(fault_of(format, &packed), (fault, offset + header as u64));
        }
    }
}

#[test]
fn a_wrong_trailer_is_named_after_all_the_data() {
    let cases = [
        (Format::Zlib, 4, Fault::DataChecksum { stored: 0x081E_01DE, computed: 0x091E_01DE }),
        (Format::Gzip, 8, Fault::DataChecksum { stored: 0xCBF4_3927, computed: 0xCBF4_3926 }),
        (Format::Gzip, 4, Fault::DataSize { stored: 8, computed: 9 }),
    ];
    for (format, from_end, fault) in cases {
        let mut packed = pack(format, b"123456789");
        let at = packed.len() - from_end;
        packed[at] ^= 1;
        assert_eq!(decode_every_way(format, &packed).0, b"123456789");
        assert_eq!(fault_of(format, &packed), (fault, at as u64));
        assert_eq!(fault.cause(), Cause::Checksum);
    }
}

#[test]
fn an_error_names_the_fault_and_its_offset_and_repeats_until_a_reset() {
    let mut decoder = Decompress::new(true);
    for input in [&hex("789c07")[..], &[], &pack(Format::Zlib, b"")] {
        let error = decoder.decompress(input, &mut [0; 9], FlushDecompress::None).unwrap_err();
        assert_eq!(error.to_string(), "invalid block type at byte 2");
    }
    decoder.reset(true);
    assert_eq!(slices::read(&mut decoder, &pack(Format::Zlib, b"a"), &Pace::WHOLE), (b"a".to_vec(), Ok(())));
}

#[test]
fn a_limit_delivers_exactly_that_much_and_fails_only_if_there_is_more() {
    let data = Kind::Runs.generate(140_000, 3);
    for format in FORMATS {
        let packed = pack(format, &data);
        for limit in [0, 1, 70_000, data.len() - 1, data.len(), data.len() + 1] {
            let expected = if limit < data.len() { Err(Fault::OutputLimit) } else { Ok(()) };
            for pace in [Pace::WHOLE, Pace::random(limit)] {
                let mut decoder = Decompress::for_format(format);
                decoder.set_limit(limit as u64);
                let outcomes = [("Decompress".to_owned(), slices::read(&mut decoder, &packed, &pace))];
                #[cfg(feature = "std")]
                let outcomes =
                    crate::support::adapters::decode_as::<kraftflate::wrapper::Auto>(&packed, &pace, limit as u64)
                        .into_iter()
                        .chain(outcomes);
                for (way, (output, result)) in outcomes {
                    assert_eq!(result.map_err(|error| error.fault()), expected, "{way}, limit {limit}");
                    assert!(output == data[..limit.min(data.len())], "{way}, limit {limit}");
                }
            }
        }
    }
}

#[cfg(feature = "std")]
#[test]
fn the_adapters_fail_with_the_error_kinds_of_flate2() {
    use std::io::{self, ErrorKind, Write};

    macro_rules! kinds {
        ($library:ident, $decoder:ident, $packed:expr) => {{
            let read = io::copy(&mut $library::read::$decoder::new($packed), &mut io::sink()).map(drop);
            let mut writer = $library::write::$decoder::new(io::sink());
            let written = writer.write_all($packed).and_then(|()| writer.try_finish());
            [read, written].map(|result| result.map_err(|error| error.kind()))
        }};
    }

    for format in FORMATS {
        let packed = three_blocks(format);
        let cut = (0..packed.len()).map(|length| packed[..length].to_vec());
        let flipped =
            (0..packed.len()).map(|at| [&packed[..at], &[packed[at] ^ 1 << (at % 8)], &packed[at + 1..]].concat());
        for damaged in cut.chain(flipped) {
            let (ours, mut theirs) = match format {
                Format::Raw => {
                    (kinds!(kraftflate, DeflateDecoder, &damaged[..]), kinds!(flate2, DeflateDecoder, &damaged[..]))
                }
                Format::Zlib => {
                    (kinds!(kraftflate, ZlibDecoder, &damaged[..]), kinds!(flate2, ZlibDecoder, &damaged[..]))
                }
                _ => (kinds!(kraftflate, MultiGzDecoder, &damaged[..]), kinds!(flate2, MultiGzDecoder, &damaged[..])),
            };
            // flate2's writer calls a cut gzip trailer corrupt, where its reader calls it cut.
            if format == Format::Gzip && theirs == [Err(ErrorKind::UnexpectedEof), Err(ErrorKind::InvalidInput)] {
                theirs[1] = theirs[0];
            }
            assert_eq!(ours, theirs, "{format:?}: {damaged:02x?}");
        }
    }
}
