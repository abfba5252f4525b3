//! Every CPU tier gives the same bytes and the same fault as the build that has no `unsafe`.

#![no_main]

extern crate alloc;

mod streams;
#[path = "../../tests/common/data.rs"]
mod test_data;

use kraftflate::{Fault, Format};
use streams::{self as decode, Size, Stream};

libfuzzer_sys::fuzz_target!(|input: (Size, Size, Stream)| {
    // Room for 32 KiB or more is decoded into directly, so many of these put the caller's buffer under the loops.
    let (feed, room, packed) = (input.0.get(), 64 + 2 * input.1.get(), input.2.bytes(Format::Raw));
    let (bytes, verdict) = decode!(kraftflate_safe, Raw, packed, 1 << 20, 1 << 16);
    let safe = (bytes, verdict.map_err(|error| error.to_string()));
    kraftflate::on_each_tier(|| {
        let (bytes, verdict) = decode!(kraftflate, Raw, packed, feed, room);
        assert!((bytes, verdict.map_err(|error| error.to_string())) == safe);
    });
});
