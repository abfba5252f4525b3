//! Seeded data of several kinds. It is the same on every target.

#![allow(dead_code, reason = "each test program uses its own part")]

extern crate alloc;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// The SplitMix64 generator.
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Rng {
        Rng(seed)
    }

    #[allow(clippy::should_implement_trait, reason = "it never ends, so an Option would only be in the way")]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A uniform number in `0..end`.
    pub fn below(&mut self, end: usize) -> usize {
        (self.next() % end as u64) as usize
    }

    /// A number in `0..end`, with each order of magnitude about as likely as any other.
    pub fn skewed(&mut self, end: usize) -> usize {
        let bits = 1 + self.below(end.ilog2() as usize + 1);
        self.below(end.min(1 << bits))
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// A kind of data, each of which takes a compressor down different paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Sentences over a vocabulary with a few common words and many rare ones.
    Text,
    /// Tags around such words: long matches.
    Markup,
    /// Comma-separated numbers and names.
    Table,
    /// Fixed-size binary records: short matches at regular distances.
    Records,
    /// Four letters at random.
    Dna,
    /// Small differences, as in the filtered rows of an image.
    Pixels,
    /// Runs of one byte.
    Runs,
    /// Short patterns, each repeated many times.
    Periodic,
    Zeros,
    /// Incompressible bytes.
    Noise,
}

impl Kind {
    pub const ALL: [Kind; 10] = [
        Kind::Text,
        Kind::Markup,
        Kind::Table,
        Kind::Records,
        Kind::Dna,
        Kind::Pixels,
        Kind::Runs,
        Kind::Periodic,
        Kind::Zeros,
        Kind::Noise,
    ];

    /// Exactly `length` bytes of this kind.
    pub fn generate(self, length: usize, seed: u64) -> Vec<u8> {
        let mut rng = Rng::new(seed);
        let mut data = Vec::with_capacity(length);
        while data.len() < length {
            self.append_piece(&mut data, &mut rng);
        }
        data.truncate(length);
        data
    }

    fn append_piece(self, data: &mut Vec<u8>, rng: &mut Rng) {
        match self {
            Kind::Text => data.extend((word(rng) + rng.pick(&[" ", " ", " ", " ", " ", ", ", ".\n"])).bytes()),
            Kind::Markup => {
                let (tag, class) = (rng.pick(&["li", "td", "span"]), rng.pick(&["entry", "entry selected", "note"]));
                let link = format!("<a href=\"/library/{0}.html\">{0}</a>", word(rng));
                data.extend(format!("    <{tag} class=\"{class}\">{link}</{tag}>\n").bytes());
            }
            Kind::Table => {
                let (id, price) = (data.len() / 16, rng.skewed(100_000));
                data.extend(
                    format!("{id},{},{}.{:02},{}\n", word(rng), price / 100, price % 100, rng.below(2)).bytes(),
                );
            }
            Kind::Records => {
                let fields = [data.len() / 16, rng.skewed(1 << 12), 0x40_0000 + 8 * rng.skewed(1 << 16), rng.below(3)];
                data.extend(fields.iter().flat_map(|&field| (field as u32).to_le_bytes()));
            }
            Kind::Dna => data.extend(rng.next().to_le_bytes().map(|byte| b"ACGT"[usize::from(byte % 4)])),
            Kind::Pixels => {
                let spread = 1 + rng.skewed(24);
                data.extend((0..48).map(|_| (rng.below(spread) as u8).wrapping_sub(rng.below(spread) as u8)));
            }
            Kind::Runs => data.resize(data.len() + 1 + rng.skewed(1000), rng.next() as u8),
            Kind::Periodic => {
                let pattern: Vec<u8> = (0..2 + rng.skewed(40)).map(|_| rng.next() as u8).collect();
                data.extend(pattern.iter().cycle().take(rng.below(5000)));
            }
            Kind::Zeros => data.extend([0; 256]),
            Kind::Noise => data.extend(rng.next().to_le_bytes()),
        }
    }
}

/// Exactly `length` bytes: stretches of every kind, and copies of earlier stretches from near and far.
pub fn mixed(length: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng::new(seed);
    let mut data = Vec::with_capacity(length);
    while data.len() < length {
        let size = (1 + rng.skewed(40_000)).min(length - data.len());
        if !data.is_empty() && rng.below(4) == 0 {
            let start = data.len() - 1 - rng.below(data.len().min(40_000));
            data.extend_from_within(start..data.len().min(start + size));
        } else {
            data.extend(rng.pick(&Kind::ALL).generate(size, rng.next()));
        }
    }
    data
}

fn word(rng: &mut Rng) -> String {
    const LETTERS: &[u8] = b"eeeetttaaaoooiiinnsshhrrddllcumwfgypbvk";
    let rank = rng.skewed(4096);
    let mut spelling = Rng::new(rank as u64);
    let length = 2 + spelling.below(2 + (rank + 1).ilog2() as usize);
    (0..length).map(|_| char::from(spelling.pick(LETTERS))).collect()
}
