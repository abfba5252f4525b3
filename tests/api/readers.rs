//! What is special to the `read` and `bufread` adapters.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read, Write};

use kraftflate::wrapper::{Auto, MultiGzip};
use kraftflate::{Cause, Compression, CrcReader, Decompress, Fault, Format, GzBuilder, bufread, read};

use crate::common::{Kind, mixed};
use crate::support::adapters::{decode_as, fault_in, read_all};
use crate::support::{FORMATS, Outcome, Pace, hex, pack, unanimous, zlib};

/// A peer that sends these pieces and then waits for a reply, so that reading on would deadlock.
/// An empty piece is the end of the input.
struct Peer(VecDeque<Vec<u8>>);

impl Peer {
    fn sending(pieces: &[&[u8]]) -> Peer {
        Peer(pieces.iter().map(|piece| piece.to_vec()).collect())
    }
}

impl Read for Peer {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let piece = self.0.pop_front().expect("the source was read once too often");
        output[..piece.len()].copy_from_slice(&piece);
        Ok(piece.len())
    }
}

/// The decoders that read `format`, each over its own source.
fn decoders<R: Read + 'static>(format: Format, source: impl Fn() -> R) -> Vec<Box<dyn Read>> {
    let buffered = || BufReader::new(source());
    let mut decoders: Vec<Box<dyn Read>> = match format {
        Format::Raw => {
            vec![Box::new(read::DeflateDecoder::new(source())), Box::new(bufread::DeflateDecoder::new(buffered()))]
        }
        Format::Zlib => {
            vec![Box::new(read::ZlibDecoder::new(source())), Box::new(bufread::ZlibDecoder::new(buffered()))]
        }
        _ => vec![Box::new(read::GzDecoder::new(source())), Box::new(bufread::GzDecoder::new(buffered()))],
    };
    decoders.push(Box::new(read::AutoDecoder::new(source())));
    decoders
}

/// The outcome on which all decoders of several members agree.
fn decode_members(packed: &[u8]) -> Outcome {
    let decode = |pace: &Pace| [decode_as::<MultiGzip>, decode_as::<Auto>].map(|decode| decode(packed, pace, u64::MAX));
    unanimous(Pace::all(1).iter().flat_map(decode).flatten().collect())
}

#[test]
fn all_that_has_arrived_is_handed_over_before_the_source_is_read_again() {
    let message = [Kind::Text.generate(300, 1), vec![0; 3000]].concat();
    for format in FORMATS {
        for flush in [flate2::FlushCompress::Partial, flate2::FlushCompress::Sync, flate2::FlushCompress::Finish] {
            let packed = zlib::write(&mut zlib::encoder(format, 6), &message, flush);
            // Cut short too, so that the input ends inside a long match.
            for arrived in (packed.len() - 20..=packed.len()).map(|length| &packed[..length]) {
                let expected = zlib::read(&mut zlib::decoder(format), arrived).0;
                for room in [1, 100, expected.len()] {
                    for mut decoder in decoders(format, || Peer::sending(&[arrived])) {
                        let mut received = vec![0; expected.len()];
                        received.chunks_mut(room).for_each(|piece| decoder.read_exact(piece).unwrap());
                        assert!(received == expected);
                    }
                }
            }
        }
    }
}

#[test]
fn the_end_of_a_single_stream_is_reported_without_reading_on() {
    for format in FORMATS {
        for decoder in decoders(format, || Peer::sending(&[&pack(format, b"request")])).into_iter().take(2) {
            assert_eq!(read_all(decoder, &Pace::BYTEWISE), (b"request".to_vec(), Ok(())));
        }
    }
}

#[test]
fn a_source_that_has_ended_is_not_read_again() {
    for format in FORMATS {
        let packed = pack(format, b"abcabcabc");
        for length in 1..=packed.len() {
            for decoder in decoders(format, || Peer::sending(&[&packed[..length], b""])) {
                assert_eq!(read_all(decoder, &Pace::WHOLE).1.is_ok(), length == packed.len());
            }
        }
    }
    let encoder = read::GzEncoder::new(Peer::sending(&[b"abc", b""]), Compression::default());
    assert_eq!(read_all(encoder, &Pace::BYTEWISE).0, pack(Format::Gzip, b"abc"));
}

#[test]
fn junk_after_a_member_is_judged_as_it_comes() {
    let packed = pack(Format::Gzip, b"abc");
    for junk in [&b"x"[..], b"\0x", b"\x1F\x9D"] {
        let (data, result) = read_all(read::MultiGzDecoder::new(Peer::sending(&[&packed, junk])), &Pace::WHOLE);
        let error = result.unwrap_err();
        assert_eq!((&data[..], error.cause(), error.offset()), (&b"abc"[..], Cause::TrailingData, packed.len() as u64));
        assert_eq!(decode_members(&[&packed, junk].concat()), (data, result));
    }
}

#[test]
fn only_the_auto_decoders_skip_zero_padding() {
    let members = [pack(Format::Gzip, b"abc"), pack(Format::Gzip, b"def")].concat();
    for zeros in [1, 2, 512, 40_000] {
        let padded = [members.clone(), vec![0; zeros]].concat();
        let verdict = |outcomes| {
            let (data, result): Outcome = unanimous(outcomes);
            assert_eq!(data, b"abcdef");
            result.map_err(|error| (error.fault(), error.offset()))
        };
        let refused = Err((Fault::TrailingData, members.len() as u64));
        for pace in [Pace::WHOLE, Pace::BYTEWISE] {
            assert_eq!(verdict(decode_as::<Auto>(&padded, &pace, u64::MAX)), Ok(()));
            assert_eq!(verdict(decode_as::<MultiGzip>(&padded, &pace, u64::MAX)), refused);
            // As with gzip, zeros end the file, so a member after them is not skipped in silence.
            assert_eq!(verdict(decode_as::<Auto>(&[&padded[..], &members].concat(), &pace, u64::MAX)), refused);
        }
    }
}

#[test]
fn a_refusal_of_zero_padding_says_so_and_names_the_decoder_that_accepts_it() {
    for (rest, is_padding) in [(&[0; 512][..], true), (b"\0", true), (b"junk", false), (b"\0\0junk", false)] {
        let file = [&pack(Format::Gzip, b"abc"), rest].concat();
        for message in [
            read::MultiGzDecoder::new(&file[..]).verify().unwrap_err().to_string(),
            kraftflate::write::MultiGzDecoder::new(Vec::new()).write_all(&file).unwrap_err().to_string(),
            kraftflate::decompress_to_vec(Format::Gzip, &file).unwrap_err().to_string(),
            kraftflate::decompress_to_slice(Format::Gzip, &file, &mut [0; 3]).unwrap_err().to_string(),
        ] {
            assert_eq!(
                [message.contains("zero padding"), message.contains("AutoDecoder")],
                [is_padding; 2],
                "{message}"
            );
        }
    }
}

#[test]
fn after_exactly_the_data_a_buffered_source_stands_past_the_trailer() {
    let file = [&pack(Format::Gzip, b"abc")[..], b"next"].concat();
    let mut decoder = bufread::GzDecoder::new(&file[..]);
    decoder.read_exact(&mut [0; 3]).unwrap();
    assert_eq!(decoder.into_inner(), b"next");
}

#[test]
fn an_empty_read_returns_zero_and_touches_nothing() {
    for format in FORMATS {
        for mut decoder in decoders(format, || Cursor::new(pack(format, b"abc"))) {
            for expected in [&b"a"[..], b"b", b"c", b""] {
                let mut byte = [0];
                assert_eq!(decoder.read(&mut []).unwrap(), 0);
                assert_eq!(decoder.read(&mut byte).map(|size| &byte[..size]).unwrap(), expected);
            }
        }
    }
    assert_eq!(read::ZlibDecoder::new(Peer::sending(&[])).read(&mut []).unwrap(), 0);
    assert_eq!(read::GzEncoder::new(Peer::sending(&[]), Compression::fast()).read(&mut []).unwrap(), 0);
}

#[test]
fn the_multi_decoders_read_every_member_and_the_single_one_stops() {
    let parts = [vec![], mixed(70_000, 2), vec![], vec![], b"last".to_vec(), vec![]];
    let members = parts.each_ref().map(|data| pack(Format::Gzip, data));
    assert!(decode_members(&members.concat()) == (parts.concat(), Ok(())));
    assert!(read_all(read::GzDecoder::new(&members[1..].concat()[..]), &Pace::WHOLE) == (parts[1].clone(), Ok(())));
}

#[test]
fn a_fault_in_a_later_member_has_its_offset_in_the_file() {
    let member = pack(Format::Gzip, b"abc");
    for (second, fault, offset) in
        [("1f", Fault::Truncated, 1), ("1f8b08000000000000ff07", Fault::ReservedBlockType, 10)]
    {
        let error = decode_members(&[member.clone(), hex(second)].concat()).1.unwrap_err();
        assert_eq!((error.fault(), error.offset()), (fault, member.len() as u64 + offset));
    }
}

#[test]
fn a_member_cannot_refer_to_the_one_before() {
    let packed = [pack(Format::Gzip, b"aaaa"), hex("1f8b08000000000000ff030200")].concat();
    assert_eq!(decode_members(&packed).1.unwrap_err().fault(), Fault::DistanceTooFar);
}

#[test]
fn the_header_is_that_of_the_member_being_read() {
    let mut packed = Vec::new();
    for name in ["a", "b"] {
        GzBuilder::new().filename(name).write(&mut packed, Compression::fast()).write_all(b"x").unwrap();
    }
    let mut decoder = read::MultiGzDecoder::new(&packed[..]);
    for name in ["a", "a", "b", "b"] {
        assert_eq!(decoder.header().unwrap().filename(), Some(name.as_bytes()));
        let _ = decoder.read(&mut [0; 9]).unwrap();
    }
}

#[test]
fn bufread_leaves_what_follows_the_stream() {
    let streams = FORMATS.map(|format| (format, pack(format, &mixed(9000, 3))));
    for (format, packed) in streams.into_iter().chain([(Format::Raw, hex("73747276717573f7e0e50200"))]) {
        let file = [&packed[..], b"the rest of the file"].concat();
        let mut decoder = bufread::ZlibDecoder::new_with_decompress(&file[..], Decompress::for_format(format));
        assert_eq!(decoder.verify().unwrap(), zlib::unpack(format, &packed).len() as u64);
        assert_eq!(decoder.total_in(), packed.len() as u64);
        assert_eq!(decoder.into_inner(), b"the rest of the file");
    }
}

#[test]
fn verify_finds_the_bad_checksum_that_an_early_stop_misses() {
    let mut packed = pack(Format::Gzip, &[7; 10_000]);
    let crc = packed.len() - 8;
    packed[crc] ^= 1;
    let mut decoder = read::GzDecoder::new(&packed[..]);
    decoder.read_exact(&mut [0; 10_000]).unwrap();
    for _ in 0..2 {
        assert_eq!(fault_in(decoder.verify().unwrap_err()).cause(), Cause::Checksum);
    }
}

#[test]
fn a_loop_that_skips_errors_ends_wherever_it_does_with_flate2() {
    let mut bad_size = pack(Format::Gzip, b"line\n");
    *bad_size.last_mut().unwrap() = 1;
    for packed in [&b""[..], b"not gzip at all", &bad_size] {
        let results = |decoder: Box<dyn Read + '_>| {
            Vec::from_iter(BufReader::new(decoder).lines().take(9).map(|line| line.map_err(|error| error.kind())))
        };
        assert_eq!(
            results(Box::new(read::GzDecoder::new(packed))),
            results(Box::new(flate2::read::GzDecoder::new(packed)))
        );
    }
}

#[test]
fn a_cut_stream_goes_on_when_its_source_grows() {
    let packed = pack(Format::Zlib, b"a growing file");
    let mut decoder = read::ZlibDecoder::new(Peer::sending(&[&packed[..8], b"", &packed[8..]]));
    let mut data = Vec::new();
    assert_eq!(decoder.read_to_end(&mut data).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    decoder.read_to_end(&mut data).unwrap();
    assert_eq!(data, b"a growing file");
}

#[test]
fn an_error_of_the_source_is_passed_on_as_it_is() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::new(ErrorKind::InvalidInput, "broken"))
        }
    }
    for mut decoder in FORMATS.into_iter().flat_map(|format| decoders(format, || Broken)) {
        let error = decoder.read(&mut [0]).unwrap_err();
        assert_eq!((error.to_string(), kraftflate::DecompressError::from_io(&error)), ("broken".into(), None));
    }
}

#[test]
fn reset_drops_the_old_stream_and_what_was_buffered() {
    let [old, new] = [4, 5].map(|seed| mixed(5000, seed));
    let [old_packed, new_packed] = [&old, &new].map(|data| pack(Format::Gzip, data));
    let mut encoder = read::GzEncoder::new(&old[..], Compression::default());
    encoder.read_exact(&mut [0; 20]).unwrap();
    encoder.reset(&new);
    assert!(read_all(encoder, &Pace::WHOLE).0 == new_packed);
    for first in [&old_packed[..], b"not gzip"] {
        let mut decoder = read::GzDecoder::new_with_buf(first, vec![0; 100]);
        let _ = decoder.read(&mut [0; 20]);
        decoder.reset(&new_packed);
        assert!(read_all(&mut decoder, &Pace::WHOLE) == (new.clone(), Ok(())));
        assert_eq!((decoder.total_in(), decoder.total_out()), (new_packed.len() as u64, 5000));
    }
}

#[test]
fn writes_pass_through_to_a_source_that_is_also_a_sink() {
    let mut socket = VecDeque::new();
    read::ZlibDecoder::new(&mut socket).write_all(b"a").unwrap();
    read::GzEncoder::new(&mut socket, Compression::fast()).write_all(b"b").unwrap();
    bufread::DeflateDecoder::new(&mut socket).write_all(b"c").unwrap();
    bufread::ZlibEncoder::new(&mut socket, Compression::fast()).write_all(b"d").unwrap();
    assert_eq!(socket, b"abcd");
}

#[test]
fn the_crc_reader_counts_what_is_read_or_consumed() {
    let mut reader = CrcReader::new(&b"123456789 and more"[..]);
    reader.read_exact(&mut [0; 4]).unwrap();
    reader.fill_buf().unwrap();
    reader.consume(5);
    assert_eq!((reader.crc().sum(), reader.crc().amount()), (0xCBF4_3926, 9));
    assert_eq!(reader.into_inner(), b" and more");
}
