//! Data and settings, derived from the fuzzer's bytes.

use std::sync::OnceLock;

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
pub struct Size(u16, u8);

impl Size {
    pub fn get(&self) -> usize {
        usize::from(self.0) >> (self.1 % 16)
    }
}

/// How far apart in a sample the pieces of two seeds start.
const SEED_STEP: usize = 61;

/// Enough data of a kind for any piece. It is made once, since that takes longer than to compress it.
fn sample(kind: u8) -> &'static [u8] {
    static SAMPLES: [OnceLock<Vec<u8>>; Kind::ALL.len()] = [const { OnceLock::new() }; _];
    let kind = usize::from(kind) % Kind::ALL.len();
    SAMPLES[kind].get_or_init(|| Kind::ALL[kind].generate((SEED_STEP << u8::BITS) + (1 << u16::BITS), 1))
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
                    data.extend(&sample(*kind)[SEED_STEP * usize::from(*seed)..][..size.get().min(room)]);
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
pub struct Level(u8);

impl Level {
    /// From 0 to 13. A dense level takes a hundred times as long, so it comes up less often.
    pub fn get(self) -> u32 {
        u32::from(match self.0 {
            240.. => 10 + self.0 % 4,
            _ => self.0 % 10,
        })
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
    length: u8,
    memory: u8,
}

impl Settings {
    pub fn format(self) -> Format {
        [Format::Raw, Format::Zlib, Format::Gzip][usize::from(self.format % 3)]
    }

    /// Mostly 15.
    pub fn window_bits(self) -> u8 {
        (8 + self.window % 16).min(15)
    }

    /// None half of the time, and otherwise often zlib's default.
    pub fn memory_level(self) -> Option<u8> {
        (self.memory % 24).checked_sub(12).map(|level| if level < 9 { level + 1 } else { 8 })
    }

    /// A bound on the input. It is mostly low, so that the runs that fill blocks and slide the window do not take
    /// all the time.
    pub fn most_input(self) -> usize {
        let most = if self.level.get() < 10 { 400_000 } else { 50_000 };
        if self.length >= 224 { most } else { most / 50 }
    }

    pub fn encoder(self) -> Compress {
        let level = Compression::new(self.level.get());
        let mut encoder = match self.format() {
            Format::Gzip => Compress::new_gzip(level, self.window_bits()),
            format => Compress::new_with_window_bits(level, format == Format::Zlib, self.window_bits()),
        };
        if let Some(level) = self.memory_level() {
            encoder = encoder.with_memory_level(level);
        }
        encoder.set_strategy(self.strategy.get());
        encoder
    }
}
