//! What each of the levels 10 to 13 does.

use self::Pass::{Biased, Code, Entropy, Guess};
use crate::format::symbols::MAX_STORED;
use crate::lz77::dense::{MAX_PIECE, Rung};

pub(in crate::encode) const FIRST_LEVEL: u32 = 10;

/// A first guess that overrates matches: a kind of match that is priced too low soon shows its real worth, but one
/// that is priced too high is never tried.
pub(super) const HOPEFUL: usize = 4;

pub(super) struct Effort {
    /// How many bytes are planned together: whole stored blocks, so that noise wastes none.
    pub(super) piece: usize,
    pub(super) ladder: &'static [Rung],
    /// Each round cuts the piece into blocks anew, and then gives each block these passes.
    pub(super) rounds: &'static [&'static [Pass]],
    pub(super) splitting: Splitting,
    /// How many attempts are made at a shorter header.
    pub(super) polishes: usize,
}

/// Where a pass over a block takes its prices from.
#[derive(Clone, Copy)]
pub(super) enum Pass {
    /// The counts of the pass before.
    Entropy,
    /// The code of the pass before.
    Code,
    /// The counts of the best pass, with matches dearer by so many bits. Prices that feed on their own choices
    /// settle near where they started; this starts them somewhere else.
    Biased(i8),
    /// The block's own bytes, with a shortest match for so many of them, for the same reason.
    Guess(usize),
    /// The fixed code.
    Fixed,
}

#[derive(Clone, Copy)]
pub(super) struct Splitting {
    /// Cuts are first sought at up to this many places in a piece.
    pub(super) places: usize,
    /// Whether more cuts are proposed, and moved again after they are chosen.
    pub(super) finely: bool,
}

/// Rungs from pairs of key length and depth.
const fn ladder<const N: usize>(pairs: [(u8, u8); N]) -> [Rung; N] {
    let (mut rungs, mut index) = ([Rung { key_bytes: 0, depth: 0 }; N], 0);
    while index < N {
        rungs[index] = Rung { key_bytes: pairs[index].0, depth: pairs[index].1 };
        index += 1;
    }
    rungs
}

static LEVELS: [Effort; 4] = [
    Effort {
        piece: 2 * MAX_STORED,
        ladder: &ladder([(3, 1), (4, 1), (6, 2), (12, 1), (24, 1)]),
        rounds: &[&[]],
        splitting: Splitting { places: 32, finely: false },
        polishes: 1,
    },
    Effort {
        piece: 4 * MAX_STORED,
        ladder: &ladder([(3, 2), (4, 2), (6, 3), (11, 3), (22, 3)]),
        rounds: &[&[Code]],
        splitting: Splitting { places: 64, finely: false },
        polishes: 2,
    },
    Effort {
        piece: 4 * MAX_STORED,
        ladder: &ladder([(3, 2), (4, 3), (6, 4), (10, 4), (20, 4), (40, 2)]),
        rounds: &[&[Entropy], &[Entropy, Code]],
        splitting: Splitting { places: 64, finely: false },
        polishes: 3,
    },
    Effort {
        piece: MAX_PIECE,
        ladder: &ladder([(3, 4), (4, 6), (5, 4), (6, 4), (8, 6), (12, 6), (16, 6), (24, 8), (48, 8)]),
        rounds: &[
            &[Entropy, Guess(HOPEFUL), Entropy, Entropy, Entropy],
            &[Biased(3), Entropy, Entropy, Biased(-2), Entropy],
            &[Entropy, Code, Code],
        ],
        splitting: Splitting { places: 256, finely: true },
        polishes: 7,
    },
];

impl Effort {
    /// A level above the last counts as that.
    pub(super) fn at(level: u32) -> &'static Effort {
        &LEVELS[((level - FIRST_LEVEL) as usize).min(LEVELS.len() - 1)]
    }
}
