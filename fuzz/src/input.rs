//! Data and settings, derived from the fuzzer's bytes.

use arbitrary::Arbitrary;
use kraftflate::{Compress, Compression, FlushCompress, Format};

use crate::common::Kind;

/// A recipe for data. A few of the fuzzer's bytes can fill several blocks and slide the window.
#[derive(Arbitrary, Debug)]
pub struct Content(Vec<Piece>);

#[derive(Arbitrary, Debug)]
enum Piece {
    Bytes(Vec<u8>),
    Generated {
        kind: u8,
        seed: u8,
        size: Size,
    },
    /// Repeats earlier data, as a match does, from as much as twice the window back.
    Repeat {
        distance: Size,
        size: Size,
    },
}

/// Up to 65,535, and more often small, since short runs are quick.
#[derive(Arbitrary, Debug)]
struct Size(u16, u8);

impl Size {
    fn get(&self) -> usize {
        usize::from(self.0) >> (self.1 % 16)
    }
}

impl Content {
    /// Appends this content, but lets `data` grow to no more than `most` bytes. Returns the new bytes.
    pub fn append_to<'a>(&self, data: &'a mut Vec<u8>, most: usize) -> &'a [u8] {
        let start = data.len();
        for piece in &self.0 {
            let room = most.saturating_sub(data.len());
            match piece {
                Piece::Bytes(bytes) => data.extend(bytes.iter().take(room)),
                Piece::Generated { kind, seed, size } => {
                    let kind = Kind::ALL[usize::from(*kind) % Kind::ALL.len()];
                    data.extend(kind.generate(size.get().min(room), (*seed).into()));
                }
                Piece::Repeat { distance, size } => {
                    let from = data.len().saturating_sub(distance.get() + 1);
                    let end = if data.is_empty() { 0 } else { data.len() + size.get().min(room) };
                    while data.len() < end {
                        data.extend_from_within(from..data.len().min(from + end - data.len()));
                    }
                }
            }
        }
        &data[start..]
    }

    pub fn to_vec(&self, most: usize) -> Vec<u8> {
        self.append_to(&mut Vec::new(), most).to_vec()
    }
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Level(#[arbitrary(with = |bytes: &mut arbitrary::Unstructured| bytes.int_in_range(0..=13))] pub u32);

impl Level {
    /// As much input as this level gets through in a short run.
    pub fn most_input(self) -> usize {
        if self.0 < 10 { 400_000 } else { 50_000 }
    }
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Flush(u8);

impl Flush {
    /// Any flush but `Finish`.
    pub fn get(self) -> FlushCompress {
        [FlushCompress::None, FlushCompress::Partial, FlushCompress::Sync, FlushCompress::Full][usize::from(self.0 % 4)]
    }
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Strategy(u8);

impl Strategy {
    /// One of the choices for the default, Huffman only and run-length strategies; mostly the first.
    pub fn choose<T>(self, [default, huffman_only, rle]: [T; 3]) -> T {
        match self.0 % 8 {
            6 => huffman_only,
            7 => rle,
            _ => default,
        }
    }

    pub fn get(self) -> kraftflate::Strategy {
        self.choose([kraftflate::Strategy::Default, kraftflate::Strategy::HuffmanOnly, kraftflate::Strategy::Rle])
    }
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Settings {
    pub level: Level,
    pub strategy: Strategy,
    format: u8,
    window: u8,
}

impl Settings {
    pub fn format(self) -> Format {
        [Format::Raw, Format::Zlib, Format::Gzip][usize::from(self.format % 3)]
    }

    /// Mostly 15.
    pub fn window_bits(self) -> u8 {
        (9 + self.window % 16).min(15)
    }

    pub fn encoder(self) -> Compress {
        let level = Compression::new(self.level.0);
        let mut encoder = match self.format() {
            Format::Gzip => Compress::new_gzip(level, self.window_bits()),
            format => Compress::new_with_window_bits(level, format == Format::Zlib, self.window_bits()),
        };
        encoder.set_strategy(self.strategy.get());
        encoder
    }
}
