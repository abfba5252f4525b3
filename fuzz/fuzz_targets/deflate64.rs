//! On any bytes, in any pieces and on every CPU tier, Deflate64 gives the reference's output and verdict.

#![no_main]

extern crate alloc;

#[allow(dead_code, reason = "it has no ordinary streams")]
mod streams;
#[path = "../../tests/common/data.rs"]
mod test_data;

use arbitrary::Arbitrary;
use kraftflate::{Decompress, Fault};
use kraftflate_fuzz::Damage;
use streams::{self as decode, Dialect, Size, generator, reference};

#[derive(Arbitrary, Debug)]
enum Stream {
    /// Any bytes, perhaps after a stored block that fills most of the window.
    Bytes {
        window_short_by: Option<u8>,
        bytes: Vec<u8>,
    },
    Odd {
        seed: u32,
        most_tokens: u16,
        damage: Damage,
    },
}

impl Stream {
    fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Bytes { window_short_by, bytes } => {
                let history = window_short_by.map(|short| streams::stored_block(u16::MAX - u16::from(short)));
                // Three bytes can stand for 64 KiB.
                [&history.unwrap_or_default(), &bytes[..bytes.len().min(200)]].concat()
            }
            Self::Odd { seed, most_tokens, damage } => {
                let most_tokens = 1 + usize::from(most_tokens % 1024);
                damage.apply(generator::odd_stream_in(Dialect::Deflate64, (*seed).into(), most_tokens).0)
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: (Size, Size, Stream)| {
    // Some of these rooms are large enough to be decoded into directly.
    let (feed, room, packed) = (input.0.get(), 64 + 2 * input.1.get(), input.2.bytes());
    let right = reference::inflate_in(Dialect::Deflate64, &packed);
    kraftflate::on_each_tier(|| {
        let (bytes, verdict) = decode!(kraftflate, with Decompress::new_deflate64(), packed, feed, room);
        assert_eq!(verdict.map_err(|error| (error.fault(), error.offset())), right.1);
        assert!(bytes == right.0);
    });
});
