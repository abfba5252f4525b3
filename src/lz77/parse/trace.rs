//! Follows the chosen steps from the chunk's start, and writes their tokens.

use super::choose::Steps;
use super::grid::Best;
use super::{Chunk, Row};
use crate::lz77::token::{self, Tokens};
use crate::tier::{Tier, dispatch};

/// Returns how far past the chunk's start the last token ends.
#[cfg_attr(not(vectors), expect(unused_variables, reason = "only the kernel needs `spare`"))]
pub(super) fn tokens(
    tier: Tier,
    chunk: Chunk,
    best: &Best,
    steps: Steps,
    spare: &mut [Row],
    tokens: &mut Tokens,
) -> usize {
    dispatch!(tier,
        simd => kernel::follow(simd, tier, chunk, best, steps, spare.as_flattened_mut(), tokens),
        else follow(chunk, best, &steps, tokens))
}

fn follow(chunk: Chunk, best: &Best, steps: &Steps, tokens: &mut Tokens) -> usize {
    let mut at = chunk.covered;
    tokens.append(chunk.shape.len + 1, |room| {
        let mut count = 0;
        while at < chunk.shape.len {
            let step = steps.at(chunk.shape, at);
            if step == 1 {
                room[count] = token::literal(chunk.bytes[at]);
                count += 1;
            } else {
                (room[count], room[count + 1]) = (token::length(step), token::distance(best.distance(at)));
                count += 2;
            }
            at += step;
        }
        count
    });
    at
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u16x32};

    use super::*;
    use crate::format::symbols::MIN_MATCH;
    use crate::lz77::parse::{CHUNK, LANES, transpose};
    use crate::lz77::token::{DISTANCE_MARK, Draft, LENGTH_MARK};
    use crate::tier::vector::{load, store};

    /// A bit for each position at which a token starts.
    struct Starts([u16; CHUNK / 16]);

    impl Starts {
        #[inline(always)]
        fn has(&self, at: usize) -> bool {
            self.0[at % CHUNK / 16] >> (at % 16) & 1 != 0
        }

        #[inline(always)]
        fn set(&mut self, at: usize) {
            self.0[at % CHUNK / 16] |= 1 << (at % 16);
        }

        #[inline(always)]
        fn clear(&mut self, from: usize, to: usize) {
            for word in from / 16..to.div_ceil(16) {
                let below = |at: usize| (1u32 << at.saturating_sub(16 * word).min(16)) - 1;
                self.0[word % (CHUNK / 16)] &= (below(from) | !below(to)) as u16;
            }
        }

        /// The `count` bits from `at`, which is a multiple of `count`.
        #[inline(always)]
        fn bits(&self, at: usize, count: usize) -> u64 {
            let pair = self.0.as_chunks::<2>().0[at % CHUNK / 32];
            u64::from(u32::from(pair[0]) | u32::from(pair[1]) << 16) >> (at % 32) & ((1 << count) - 1)
        }
    }

    /// Walks all parts at once, mends the seams between them, and packs what lies on the path.
    #[inline(always)]
    pub(super) fn follow<S: Simd>(
        simd: S,
        tier: Tier,
        chunk: Chunk,
        best: &Best,
        Steps(rows): Steps,
        spare: &mut [u16],
        tokens: &mut Tokens,
    ) -> usize {
        let mut starts = Starts([0; CHUNK / 16]);
        let exits = walk_parts(simd, rows, &mut starts);
        transpose::by_position(simd, rows, spare);
        let (steps, drafts) = (&*spare, rows.as_flattened_mut());
        let end = join_parts(chunk, steps, &exits, &mut starts);
        let count = draft(simd, chunk, &starts, steps, best, drafts);
        tokens.append_drafts(tier, drafts, count);
        // A match at the very last position has no next one to hold its distance.
        let last = chunk.shape.len - 1;
        if last + 1 == chunk.shape.cells() && starts.has(last) && steps[last] > 1 {
            tokens.push(token::distance(best.distance(last)));
        }
        end
    }

    /// Walks every part from its first row, and returns the row at which each walk leaves.
    #[inline(always)]
    fn walk_parts<S: Simd>(simd: S, steps: &[Row], starts: &mut Starts) -> Row {
        let (mut next, mut row) = (u16x32::splat(simd, 0), u16x32::splat(simd, 0));
        let words_per_part = steps.len() / 16;
        for (word, band) in steps.as_chunks::<16>().0.iter().enumerate() {
            let mut bits = u16x32::splat(simd, 0);
            for (bit, steps) in band.iter().enumerate() {
                let arrived = next.simd_eq(row);
                next = arrived.select(row + u16x32::load_array_ref(simd, steps), next);
                bits = arrived.select(bits | 1 << bit, bits);
                row += 1;
            }
            for (lane, bits) in bits.to_array().into_iter().enumerate() {
                starts.0[(lane * words_per_part + word) % (CHUNK / 16)] = bits;
            }
        }
        next.to_array()
    }

    /// A match may run into the next part, whose walk then began too early. Walks on from the match's end until the two
    /// meet, which is nearly always at once. Returns where the last token ends.
    fn join_parts(chunk: Chunk, steps: &[u16], exits: &Row, starts: &mut Starts) -> usize {
        let (rows, len) = (chunk.shape.rows, chunk.shape.len);
        let mut at = chunk.covered;
        for (first, &exit) in (0..len).step_by(rows).zip(exits) {
            let (mut settled, end) = (first, first + rows);
            loop {
                starts.clear(settled, at.min(end));
                if at >= end {
                    break;
                } else if starts.has(at) {
                    at = first + usize::from(exit);
                    break;
                }
                starts.set(at);
                (settled, at) = (at + 1, at + usize::from(steps[at]));
            }
        }
        if len < chunk.shape.cells() {
            // The input ends here, so no match crosses; what follows are literals of the padding.
            starts.clear(len, chunk.shape.cells().min(len + 2 * LANES));
            return len;
        }
        at
    }

    /// Gives each position its draft, a match's distance going to its second position, and packs those on the path.
    #[inline(always)]
    fn draft<S: Simd>(
        simd: S,
        chunk: Chunk,
        starts: &Starts,
        steps: &[u16],
        best: &Best,
        drafts: &mut [Draft],
    ) -> usize {
        let (width, mut count, mut match_before) = (S::u16s::LEN, 0, 0);
        for first in (0..chunk.shape.len).step_by(2 * width) {
            let (low, high) = load::<S, S::u8s>(simd, chunk.bytes, first).widen();
            for (at, bytes) in [(first, low), (first + width, high)] {
                let step: S::u16s = load(simd, steps, at);
                let (is_match, started) = (step.simd_ne(1), starts.bits(at, width));
                let matches = started & is_match.to_bitmask();
                let kept = (started | matches << 1 | match_before) & ((1 << width) - 1);
                match_before = matches >> (width - 1);
                let head = is_match.select(step + (LENGTH_MARK - MIN_MATCH as u16), bytes);
                let distance = best.offsets_before(simd, at) | DISTANCE_MARK;
                let all = S::mask16s::from_bitmask(simd, started).select(head, distance);
                store(all.compress(S::mask16s::from_bitmask(simd, kept)), drafts, count);
                count += kept.count_ones() as usize;
            }
        }
        count
    }
}
