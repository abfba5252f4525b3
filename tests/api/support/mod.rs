//! Drives the codec through each of its interfaces, so that one test covers them all.

#[cfg(feature = "std")]
pub mod adapters;
mod pace;
pub mod slices;
pub mod zlib;

use kraftflate::{Compression, DecompressError, Format};
pub use pace::Pace;

pub const FORMATS: [Format; 3] = [Format::Raw, Format::Zlib, Format::Gzip];

/// What a stream decodes to, and how it ends.
pub type Outcome = (Vec<u8>, Result<(), DecompressError>);

pub fn levels() -> impl Iterator<Item = Compression> + Clone {
    (0..=13).map(Compression::new)
}

/// Storing, the fastest level, the default, the last everyday level and the first dense one.
pub fn main_levels() -> impl Iterator<Item = Compression> + Clone {
    [0, 1, 6, 9, 10].into_iter().map(Compression::new)
}

pub fn hex(digits: &str) -> Vec<u8> {
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

pub fn pack(format: Format, data: &[u8]) -> Vec<u8> {
    kraftflate::compress_to_vec(format, data, Compression::default())
}

/// Decodes one stream through every interface at every pace, and returns the outcome on which all agree.
#[track_caller]
pub fn decode_every_way(format: Format, packed: &[u8]) -> Outcome {
    let mut outcomes = Vec::new();
    for pace in Pace::all(packed.len()) {
        outcomes.extend(slices::decode_every_way(format, packed, &pace));
        #[cfg(feature = "std")]
        outcomes.extend(adapters::decode_every_way(format, packed, &pace));
    }
    unanimous(outcomes)
}

/// Encodes through every interface at every pace, and returns the stream on which all agree.
#[track_caller]
pub fn encode_every_way(format: Format, level: Compression, data: &[u8]) -> Vec<u8> {
    let mut streams = vec![("one call".to_owned(), kraftflate::compress_to_vec(format, data, level))];
    for pace in Pace::all(data.len()) {
        streams.extend(slices::encode_every_way(format, level, data, &pace));
        #[cfg(feature = "std")]
        streams.extend(adapters::encode_every_way(format, level, data, &pace));
    }
    unanimous(streams)
}

/// The result that every named way gave.
#[track_caller]
pub fn unanimous<T: PartialEq>(mut results: Vec<(String, T)>) -> T {
    let (first_way, first) = results.swap_remove(0);
    let others: Vec<_> = results.iter().filter(|(_, result)| *result != first).map(|(way, _)| way).collect();
    assert!(others.is_empty(), "{first_way} differs from {others:#?}");
    first
}
