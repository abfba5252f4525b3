//! Cuts that depend on the bytes just before them and not on their offset, so that they survive an insertion.

use std::iter;

/// A cut costs a block header and a fresh look at the history, so none comes sooner than this after the last.
const MIN_PIECE: usize = 8 * 1024;

/// Data with no cut of its own, such as a run of one byte, is cut after this much.
pub(super) const MAX_PIECE: usize = 256 * 1024;

/// One position in 32 Ki has a hash below this.
const CUT_BELOW: u64 = 1 << (64 - 15);

/// Each byte shifts the hash left by one, so it depends on this many bytes.
const HASHED_BYTES: usize = u64::BITS as usize;

/// A fixed, random-looking number for each byte value.
static SCATTER: [u64; 256] = {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut table = [0; 256];
    let mut state = 1u64;
    let mut byte = 0;
    while byte < table.len() {
        state = (state ^ state >> 29).wrapping_mul(GOLDEN_RATIO);
        table[byte] = state;
        byte += 1;
    }
    table
};

/// The offsets after `start` at which the content offers a cut. `start` is at least [`HASHED_BYTES`].
fn offers(input: &[u8], start: usize) -> impl Iterator<Item = usize> {
    let roll = |hash: u64, byte: &u8| (hash << 1).wrapping_add(SCATTER[usize::from(*byte)]);
    let (mut hash, mut rest) = (input[start - HASHED_BYTES..start].iter().fold(0, roll), input[start..].iter());
    iter::from_fn(move || {
        rest.find(|byte| {
            hash = roll(hash, byte);
            hash < CUT_BELOW
        })?;
        Some(input.len() - rest.len())
    })
}

/// The length of the piece that starts `input`, or `None` if it goes on beyond it.
fn first_piece(input: &[u8]) -> Option<usize> {
    let input = &input[..input.len().min(MAX_PIECE)];
    if input.len() < MIN_PIECE {
        return None;
    }
    offers(input, MIN_PIECE).next().or((input.len() == MAX_PIECE).then_some(MAX_PIECE))
}

/// Where the whole pieces of `input` end.
pub(super) fn cuts(input: &[u8]) -> impl Iterator<Item = usize> {
    iter::successors(Some(0), |&cut| Some(cut + first_piece(&input[cut..])?)).skip(1)
}

/// The last of the [`cuts`], or 0 if there is none. Most data need not be scanned from its start.
pub(super) fn last_cut(input: &[u8]) -> usize {
    let known = certain_cut(input).unwrap_or(0);
    known + cuts(&input[known..]).last().unwrap_or(0)
}

/// Searches backwards. An offer is taken, whatever the earlier cuts were, if the offer before it is too far back to
/// make its piece too short, and too near for a cut to have been forced between them.
fn certain_cut(input: &[u8]) -> Option<usize> {
    let mut later = None;
    for end in (HASHED_BYTES + MIN_PIECE..=input.len()).rev().step_by(MIN_PIECE) {
        // The offers within one step are too close to each other.
        let mut offers = offers(&input[..end], end - MIN_PIECE);
        let Some(first) = offers.next() else { continue };
        let last = offers.last().unwrap_or(first);
        if later.is_some_and(|later| (MIN_PIECE + 1..=MAX_PIECE - MIN_PIECE).contains(&(later - last))) {
            return later;
        }
        later = Some(first);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::{Kind, Rng};

    #[test]
    fn a_run_of_any_byte_is_cut_as_seldom_as_possible() {
        for byte in 0..=u8::MAX {
            let run = std::vec![byte; MAX_PIECE];
            assert_eq!(first_piece(&run), Some(MAX_PIECE));
            assert_eq!(first_piece(&run[1..]), None);
        }
    }

    #[test]
    fn the_last_cut_is_the_one_that_a_scan_from_the_start_makes() {
        let (mut rng, mut data) = (Rng::new(1), std::vec::Vec::new());
        // Runs force cuts, and repeats crowd the offers together or leave none.
        while data.len() < 12 << 20 {
            data.extend(Kind::Noise.generate(rng.below(150_000), rng.next()));
            let (period, length) = (rng.pick(&[1, 1, 7000, MIN_PIECE, MIN_PIECE + 1]), rng.skewed(2 * MAX_PIECE));
            data.extend(Kind::Noise.generate(period, rng.next()).iter().cycle().take(length));
        }
        let (all, mut certain) = (cuts(&data).collect::<std::vec::Vec<_>>(), 0);
        for _ in 0..500 {
            let start = rng.pick(&all[..all.len() / 2]);
            let input = &data[start..][..MAX_PIECE + rng.below(MAX_PIECE)];
            assert_eq!(Some(&(start + last_cut(input))), all.iter().rfind(|&&cut| cut <= start + input.len()));
            certain += usize::from(certain_cut(input).is_some());
        }
        assert!((250..500).contains(&certain), "{certain} were found without a whole scan");
    }
}
