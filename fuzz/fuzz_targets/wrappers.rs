//! Any bytes as zlib or gzip: every interface, at every pace, gives zlib's verdict and zlib's bytes.

#![no_main]

use kraftflate::Format;
use kraftflate_fuzz::{decode_every_way, zlib};
use libfuzzer_sys::Corpus;

/// Decoding a byte at a time is slow. This is also below the limit on a name, which zlib does not have.
const MOST_BYTES: usize = 5000;

libfuzzer_sys::fuzz_target!(|packed: &[u8]| -> Corpus {
    for format in [Format::Zlib, Format::Gzip] {
        let mut judge = zlib::decoder(format);
        let (expected, status) = zlib::read(&mut judge, packed);
        if packed.len().max(expected.len()) > MOST_BYTES {
            return Corpus::Reject;
        }
        // The interfaces differ, by design, in what they make of bytes after the end.
        let has_ended = status == Some(flate2::Status::StreamEnd);
        let stream = if has_ended { &packed[..judge.total_in() as usize] } else { packed };
        let (data, result) = decode_every_way(format, stream);
        assert!(data == expected && result.is_ok() == has_ended, "{result:?}, but zlib gives {status:?}");
    }
    Corpus::Keep
});
