//! Any bytes as zlib or gzip: every interface, at every pace, gives zlib's verdict and zlib's bytes.

#![no_main]

use kraftflate::Format;
use kraftflate_fuzz::{Pace, adapters, slices, unanimous, zlib};
use libfuzzer_sys::Corpus;

/// Decoding a byte at a time is slow. This is also below the limit on a name, which zlib does not have.
const MOST_BYTES: usize = 5000;

libfuzzer_sys::fuzz_target!(|packed: &[u8]| -> Corpus {
    // A gzip member starts with an odd byte, and a zlib stream with an even one.
    let format = if packed.first().is_some_and(|byte| byte % 2 == 1) { Format::Gzip } else { Format::Zlib };
    let mut judge = zlib::decoder(format);
    let (expected, status) = zlib::read(&mut judge, packed);
    let longer = packed.len().max(expected.len());
    if longer > MOST_BYTES {
        return Corpus::Reject;
    }
    // The interfaces differ, by design, in what they make of bytes after the end.
    let has_ended = status == Some(flate2::Status::StreamEnd);
    let stream = if has_ended { &packed[..judge.total_in() as usize] } else { packed };

    // Every call gets a new buffer of the pace's size, so none is larger than it need be.
    let mut outcomes = Vec::new();
    for pace in [longer + 300, 1, 2 + packed.len() % 31].map(Pace::Steady) {
        outcomes.extend(slices::decode_every_way(format, stream, &pace));
        outcomes.extend(adapters::decode_every_way(format, stream, &pace));
    }
    let (data, result) = unanimous(outcomes);
    assert!(data == expected && result.is_ok() == has_ended, "{result:?}, but zlib gives {status:?}");
    Corpus::Keep
});
