//! Reads of a few bytes, for which the adapters decode ahead.

use std::io::{BufReader, Read};

use kraftflate::{Cause, Compression, DecompressError, Format, bufread, compress_to_vec};

use crate::common::{Rng, mixed};

#[test]
fn the_totals_are_exact_and_what_follows_the_stream_stays_unread() {
    for (length, most) in [(0, 1), (5, 1), (8_192, 1), (70_000, 1), (70_000, 16), (300_000, 20_000)] {
        let (data, mut rng) = (mixed(length, 1), Rng::new(1));
        let packed = compress_to_vec(Format::Gzip, &data, Compression::fast());
        let file = [&packed[..], b"the rest"].concat();
        for capacity in [7, 1 << 20] {
            let mut decoder = bufread::GzDecoder::new(BufReader::with_capacity(capacity, &file[..]));
            let (mut back, mut piece) = (Vec::<u8>::new(), vec![0; most]);
            while let count @ 1.. = decoder.read(&mut piece[..1 + rng.skewed(most)]).unwrap() {
                back.extend(&piece[..count]);
                assert_eq!(decoder.total_out(), back.len() as u64);
            }
            assert!(back == data);
            assert_eq!(decoder.total_in(), packed.len() as u64);
            assert_eq!(std::io::read_to_string(decoder.into_inner()).unwrap(), "the rest");
        }
    }
}

#[test]
fn a_limit_that_is_set_between_reads_counts_the_bytes_read() {
    for length in [3_000, 100_000] {
        let data = mixed(length, 2);
        let packed = compress_to_vec(Format::Zlib, &data, Compression::fast());
        for (first, then) in [(u64::MAX, 10), (u64::MAX, 500), (20, 500), (u64::MAX, 2_999)] {
            let (mut decoder, mut back) = (bufread::ZlibDecoder::new(&packed[..]).with_limit(first), vec![0; 10]);
            decoder.read_exact(&mut back).unwrap();
            let mut decoder = decoder.with_limit(then);
            let error = decoder.read_to_end(&mut back).unwrap_err();
            assert_eq!(DecompressError::from_io(&error).unwrap().cause(), Cause::Limit);
            assert!(back == data[..then as usize]);
            assert_eq!(decoder.total_out(), then);
        }
    }
}

#[test]
fn a_reset_drops_what_was_decoded_ahead() {
    let [first, second] = [b"first", b"other"].map(|text| compress_to_vec(Format::Raw, text, Compression::fast()));
    let mut decoder = bufread::DeflateDecoder::new(&first[..]);
    decoder.read_exact(&mut [0]).unwrap();
    decoder.reset(&second[..]);
    assert_eq!(std::io::read_to_string(decoder).unwrap(), "other");
}
