//! On any bytes, in any pieces, the decoder gives zlib's verdict and zlib's output, and the reference's fault.

#![no_main]

extern crate alloc;

mod streams;
#[path = "../../tests/common/data.rs"]
mod test_data;

use flate2::Status;
use kraftflate::{Fault, Format};
use kraftflate_fuzz::zlib;
use streams::{self as decode, Size, Stream, reference};

libfuzzer_sys::fuzz_target!(|input: (u8, Size, Size, Stream)| {
    let (format, feed, room, stream) = (input.0, input.1.get(), input.2.get(), input.3);
    let format = [Format::Raw, Format::Raw, Format::Zlib, Format::Gzip][usize::from(format % 4)];
    let packed = stream.bytes(format);
    let (bytes, verdict) = match format {
        Format::Gzip => decode!(kraftflate, Gzip, packed, feed, room),
        Format::Zlib => decode!(kraftflate, Zlib, packed, feed, room),
        _ => decode!(kraftflate, Raw, packed, feed, room),
    };
    let verdict = verdict.map_err(|error| (error.fault(), error.offset()));

    let mut judge = zlib::decoder(format);
    let (their_bytes, status) = zlib::read(&mut judge, &packed);
    assert!(bytes == their_bytes);
    match verdict {
        Ok(length) => assert_eq!((status, judge.total_in()), (Some(Status::StreamEnd), length as u64)),
        Err((Fault::Truncated, _)) if format == Format::Raw => assert_eq!(status, Some(Status::BufError)),
        // Wrappers are judged in other steps than zlib's, so a header that is both cut and bad may be called either.
        Err(_) if format != Format::Raw => assert_ne!(status, Some(Status::StreamEnd)),
        Err(_) => assert_eq!(status, None),
    }
    if format == Format::Raw && bytes.len() < 50_000 {
        assert_eq!(verdict, reference::inflate(&packed).1);
    }
});
