//! Fits the tables' keys to the data.
//!
//! A table remembers one place per key. A key that is too short is crowded out by chance repeats, and one that is too
//! long misses the short matches that machine code is made of.

use super::Counts;
use super::find::Sampling;
use crate::format::symbols::{END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LITLEN_SYMBOLS, MIN_MATCH, WINDOW, length_slot};

const LONGEST_KEY: u8 = 8;
/// Text uses fewer byte values than this, and has little to gain from three-byte matches.
const BINARY_ALPHABET: usize = 128;

/// When to leave a key length. The figures were fitted on text, markup, tables, machine code, images and genomes.
struct Limits {
    /// Go longer if fewer percent of the matches are as short as the key.
    useless_below: usize,
    /// Go longer if more percent of the positions are candidates.
    crowded_above: usize,
    /// Go shorter if this many percent of the matches are as short as the key, and candidates are sparse.
    shorten_from: usize,
}

/// For keys of 3, 4, 5 and more bytes.
const LIMITS: [Limits; 4] = [
    Limits { useless_below: 14, crowded_above: 54, shorten_from: 100 },
    Limits { useless_below: 9, crowded_above: 45, shorten_from: 22 },
    Limits { useless_below: 0, crowded_above: 50, shorten_from: 16 },
    Limits { useless_below: 0, crowded_above: 50, shorten_from: 0 },
];
const SPARSE_PERCENT: usize = 32;

/// What the data is like, as far as finding matches goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Texture {
    /// The best length for a single table's key.
    pub(super) key_bytes: u8,
    /// Matches are long, so that a much longer key finds better ones.
    pub(super) repetitive: bool,
    /// A shorter key has proved useless, and is not tried again for this many revisions.
    hold: u8,
}

impl Texture {
    /// A first guess, from the counts of some bytes.
    pub(super) fn guess(counts: &Counts, sampling: Sampling) -> Texture {
        let key_bytes = match alphabet(counts) {
            0..8 => 6,
            8..32 => 5,
            32..BINARY_ALPHABET => 4,
            _ => 3,
        };
        Texture { key_bytes: key_bytes.max(shortest_key(sampling)), repetitive: false, hold: 0 }
    }
}

/// Three bytes leave too little to sample by.
fn shortest_key(sampling: Sampling) -> u8 {
    MIN_MATCH as u8 + u8::from(sampling != Sampling::ALL)
}

fn alphabet(counts: &Counts) -> usize {
    counts.0[..END_OF_BLOCK].iter().filter(|&&count| count > 0).count()
}

/// What came of parsing with one texture.
pub(super) struct Evidence {
    pub(super) counts: Counts,
    pub(super) bytes: usize,
    /// How many candidates the first table gave.
    pub(super) candidates: usize,
}

impl Evidence {
    pub(super) const NONE: Evidence = Evidence { counts: Counts::ZERO, bytes: 0, candidates: 0 };

    /// The texture to go on with. Each threshold leaves a gap before its reverse, since a change costs time.
    pub(super) fn revise(&self, texture: Texture, sampling: Sampling, history: usize) -> Texture {
        let longer_than = |length: usize| {
            self.counts.0[FIRST_LENGTH_SYMBOL + length_slot(length + 1)..LITLEN_SYMBOLS].iter().sum::<u32>() as usize
        };
        let matches = longer_than(MIN_MATCH - 1);
        if matches < 32 {
            return texture;
        }
        let long_percent = 100 * longer_than(18) / matches;
        let repetitive = long_percent >= if texture.repetitive { 22 } else { 30 } as usize;
        let Texture { key_bytes, hold, .. } = texture;
        let same_key = Texture { key_bytes, repetitive, hold: hold.saturating_sub(1) };
        if history < WINDOW / 2 {
            return same_key;
        }

        // Sampling finds only a share of the shortest matches, and of the candidates.
        let thinning = usize::from(sampling.0) + 1;
        let shortest_percent = 50 * thinning * (matches - longer_than(key_bytes.into())) / matches;
        let candidate_percent = 50 * thinning * self.candidates / self.bytes;
        let limits = &LIMITS[usize::from(key_bytes).min(6) - MIN_MATCH];
        let suits_shorter =
            key_bytes > shortest_key(sampling) && (key_bytes > 4 || alphabet(&self.counts) >= BINARY_ALPHABET);
        if shortest_percent < limits.useless_below {
            Texture { key_bytes: key_bytes + 1, hold: 4 as u8, ..same_key }
        } else if candidate_percent > limits.crowded_above {
            Texture { key_bytes: LONGEST_KEY.min(key_bytes + 1), ..same_key }
        } else if suits_shorter
            && hold == 0
            && shortest_percent >= limits.shorten_from
            && candidate_percent < SPARSE_PERCENT
        {
            Texture { key_bytes: key_bytes - 1, ..same_key }
        } else {
            same_key
        }
    }
}
