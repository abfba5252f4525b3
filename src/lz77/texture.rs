//! Fits the tables' keys to the data.
//!
//! A table remembers one place per key. A key that is too short is crowded out by chance repeats, and one that is too
//! long misses the short matches that machine code is made of.

use core::ops::RangeInclusive;

use super::find::Sampling;
use super::{Counts, DISTANCES};
use crate::format::symbols::*;

/// So many bytes are searched for columns of these widths.
const COLUMNS_SAMPLE: usize = 256;
const COLUMN_WIDTHS: [usize; 2] = [4, 8];
const LONGEST_KEY: u8 = 16;
/// Text uses fewer byte values than this, and has little to gain from three-byte matches.
const BINARY_ALPHABET: usize = 128;

/// What the data is like, as far as finding matches goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Texture {
    /// The best length for a single table's key.
    pub(super) key_bytes: u8,
    /// A shorter key has proved useless, and is not tried again for this many revisions.
    hold: u8,
    /// The data is an array of numbers or pixels, most of which match the one before in part.
    pub(super) has_columns: bool,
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
        Texture { key_bytes: key_bytes.max(sampling.shortest_key()), hold: 0, has_columns: false }
    }

    /// Looks for columns in the bytes `ahead`. The tokens alone would never show them, since a key that is too long
    /// for them finds nothing.
    pub(super) fn with_columns(self, ahead: &[u8], sampling: Sampling) -> Texture {
        let sample = &ahead[..ahead.len().min(COLUMNS_SAMPLE)];
        let enough = COLUMNS_SAMPLE / if self.has_columns { 32 } else { 16 };
        let lengths = COLUMN_WIDTHS.map(|width| partial_matches(sample, width));
        let has_columns = lengths.iter().any(|[shortest, longer]| shortest + longer >= enough);
        // Sampling misses the few keys that a column has, so it gives way even where a longer key would do.
        let needs_shortest =
            lengths.iter().any(|[shortest, _]| *shortest >= enough) || has_columns && sampling != Sampling::ALL;
        let key_bytes = if needs_shortest { MIN_MATCH as u8 } else { self.key_bytes.max(sampling.shortest_key()) };
        Texture { key_bytes, has_columns, ..self }
    }
}

/// How many matches at `distance` have three bytes, and how many four to seven.
fn partial_matches(bytes: &[u8], distance: usize) -> [usize; 2] {
    let (mut len, mut counts) = (0, [0; 2]);
    for (here, there) in bytes.iter().skip(distance).zip(bytes) {
        let ended = len * usize::from(here != there);
        counts = [counts[0] + usize::from(ended == MIN_MATCH), counts[1] + usize::from((4..8).contains(&ended))];
        len = (len + 1) * usize::from(here == there);
    }
    counts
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
        let same_key = Texture { hold: texture.hold.saturating_sub(1), ..texture };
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
        let may_shorten = sparse && texture.hold == 0 && key > sampling.shortest_key();
        let with_key = |key_bytes| Texture { key_bytes, ..same_key };
        match (key, short) {
            // The shortest matches are hardly used.
            (3, Some(..32)) => with_key(4),
            (4, Some(..9)) => Texture { hold: 4, ..with_key(5) },
            (4 | 5, _) if !is_binary && self.is_shortsighted(key) => Texture { hold: 16, ..with_key(key + 1) },
            _ if crowded => with_key(LONGEST_KEY.min(key + 1)),
            // They are used so much that still shorter ones must be going unfound.
            (4, Some(22..)) if may_shorten && is_binary => with_key(3),
            (5, Some(16..)) | (6.., _) if may_shorten => with_key(key - 1),
            _ => same_key,
        }
    }

    /// Whether the matches are short and come from some hundreds of bytes back. Then the key has only some hundreds
    /// of values, as where bases alternate with their qualities, and hides the rest of the window.
    fn is_shortsighted(&self, key: u8) -> bool {
        let slots = &self.counts.0[DISTANCES..];
        let (all, such) =
            (slots.iter().sum::<u32>(), slots[distance_slot(33)..=distance_slot(2048)].iter().sum::<u32>());
        100 * such >= 70 * all && self.percent_of_matches(MIN_MATCH..=usize::from(key) + 2) >= Some(65)
    }

    /// The share of the matches that have such a length, if there are enough to tell.
    fn percent_of_matches(&self, lengths: RangeInclusive<usize>) -> Option<usize> {
        let slots = &self.counts.0[FIRST_LENGTH_SYMBOL..LITLEN_SYMBOLS];
        let (all, such) =
            (slots.iter().sum::<u32>(), &slots[length_slot(*lengths.start())..=length_slot(*lengths.end())]);
        (all >= 32).then(|| (100 * such.iter().sum::<u32>() / all) as usize)
    }
}
