//! Fits the tables' keys to the data.
//!
//! A table remembers one place per key. A key that is too short is crowded out by chance repeats, and one that is too
//! long misses the short matches that machine code is made of.

use core::ops::RangeInclusive;

use super::Counts;
use super::find::Sampling;
use crate::format::symbols::*;

const LONGEST_KEY: u8 = 16;
/// Text uses fewer byte values than this, and has little to gain from three-byte matches.
const BINARY_ALPHABET: usize = 128;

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
    /// A first guess, from the first chunk.
    pub(super) fn guess(chunk: &[u8], sampling: Sampling) -> Texture {
        let mut seen = [false; 256];
        chunk.iter().take(2048).for_each(|&byte| seen[usize::from(byte)] = true);
        let key_bytes = match seen.iter().filter(|&&seen| seen).count() {
            1..8 => 6,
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
#[derive(Clone)]
pub(super) struct Evidence {
    pub(super) counts: Counts,
    pub(super) bytes: usize,
    /// How many candidates the first table gave.
    pub(super) candidates: usize,
}

impl Evidence {
    pub(super) const NONE: Evidence = Evidence { counts: Counts::ZERO, bytes: 0, candidates: 0 };

    /// The texture to go on with. `backed` says that another table has a longer key, which makes a short one safer.
    /// `is_settled` says that there is enough history to judge a key by.
    ///
    /// Each threshold leaves a gap before its reverse, since a change costs time. They were fitted on prose, markup,
    /// tables, databases, machine code, images and genomes.
    pub(super) fn revise(&self, texture: Texture, sampling: Sampling, backed: bool, is_settled: bool) -> Texture {
        let repetitive = self
            .percent_of_matches(19..=MAX_MATCH)
            .map_or(texture.repetitive, |long| long >= if texture.repetitive { 22 } else { 30 });
        let same_key = Texture { repetitive, hold: texture.hold.saturating_sub(1), ..texture };
        if !is_settled {
            return same_key;
        }

        // Sampling finds only a share of the candidates and of the shortest matches.
        let unsampled = |percent: usize| percent * (usize::from(sampling.0) + 1) / 2;
        let key = texture.key_bytes;
        let candidates = unsampled(100 * self.candidates / self.bytes);
        let short = self.percent_of_matches(MIN_MATCH..=usize::from(key).max(4)).map(unsampled);
        let short = short.map(|percent| if backed { percent * 8 / 5 } else { percent });
        let is_binary = alphabet(&self.counts) >= BINARY_ALPHABET;
        let crowded = candidates > [56, 45, 52][usize::from(key).min(5) - MIN_MATCH];
        let sparse = candidates < if key > 6 { 16 } else { 32 };
        let may_shorten = sparse && texture.hold == 0 && key > shortest_key(sampling);
        let with_key = |key_bytes| Texture { key_bytes, ..same_key };
        match (key, short) {
            // The shortest matches are hardly used.
            (3, Some(..32)) => with_key(4),
            (4 | 5, _) if repetitive && !is_binary && sampling != Sampling::ALL => with_key(5),
            (4, Some(..9)) => Texture { hold: 4, ..with_key(5) },
            _ if crowded => with_key(LONGEST_KEY.min(key + 1)),
            // They are used so much that still shorter ones must be going unfound.
            (4, Some(22..)) if may_shorten && is_binary => with_key(3),
            (5, Some(16..)) | (6.., _) if may_shorten => with_key(key - 1),
            _ => same_key,
        }
    }

    /// The share of the matches that have such a length, if there are enough to tell.
    fn percent_of_matches(&self, lengths: RangeInclusive<usize>) -> Option<usize> {
        let slots = &self.counts.0[FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS];
        let (all, such) =
            (slots.iter().sum::<u32>(), &slots[length_slot(*lengths.start())..=length_slot(*lengths.end())]);
        (all >= 32).then(|| (100 * such.iter().sum::<u32>() / all) as usize)
    }
}
