//! What each of the levels 1 to 9 does.

use super::Strategy;
use crate::lz77::{Depth, Effort, Key, Lean, Level, Parse, Route, Sampling, TablePlan};

/// A table whose key is so many bytes longer than fits the data, and that takes one key in so many.
const fn fitted(more: u8, one_in: u8, slot_bits: u8) -> TablePlan {
    TablePlan { key: Key::Fitted(more), sampling: Sampling(one_in), slot_bits }
}

/// A table for matches that span more than one number or pixel.
const fn for_columns(slot_bits: u8) -> TablePlan {
    TablePlan { key: Key::InColumns(10), sampling: Sampling(4), slot_bits }
}

const fn chains(short: u8, long: u8, far: u8) -> Route {
    Route::Chains(Depth { short, long, far })
}

/// The longest chunk of the lean sweeps. Beside their scratch space, the greedy parse has 64 KiB for tables and the
/// priced one 40, or 72 with half the chunk.
pub(super) const LEAN_CHUNK: usize = 4 << 10;

const ONE: Level = Level {
    tables: &[fitted(0, 3, 15)],
    parse: Parse::Greedy,
    walk_below: 28,
    route: Route::Stops,
    lean_depth: 1,
    lean: Lean { tables: &[fitted(0, 3, 14)], chunk: LEAN_CHUNK },
};
const TWO: Level = Level { tables: &[fitted(0, 2, 15)], lean: Lean { tables: &[fitted(0, 2, 14)], ..ONE.lean }, ..ONE };
const THREE: Level = Level {
    parse: Parse::Priced { cuts: 6 },
    walk_below: 19,
    route: chains(1, 1, 0),
    lean_depth: 2,
    lean: Lean { tables: &[fitted(0, 2, 13)], ..TWO.lean },
    ..TWO
};
const FOUR: Level = Level {
    tables: &[fitted(0, 1, 15)],
    route: chains(2, 1, 1),
    lean: Lean { tables: &[fitted(0, 1, 13)], ..THREE.lean },
    ..THREE
};
const FIVE: Level = Level {
    tables: &[fitted(0, 1, 15), for_columns(14)],
    walk_below: 21,
    route: chains(3, 2, 2),
    lean_depth: 3,
    lean: Lean { tables: &[fitted(0, 1, 13), for_columns(11)], ..FOUR.lean },
    ..FOUR
};
const SIX: Level = Level { parse: Parse::Priced { cuts: 10 }, route: chains(3, 5, 2), ..FIVE };
const SEVEN: Level = Level {
    tables: &[fitted(0, 1, 16), fitted(3, 2, 15), for_columns(14)],
    route: chains(4, 10, 4),
    lean_depth: 8,
    lean: Lean { tables: &[fitted(0, 1, 13), fitted(3, 2, 13), for_columns(11)], chunk: LEAN_CHUNK / 2 },
    ..SIX
};
const EIGHT: Level = Level {
    tables: &[fitted(0, 1, 16), fitted(3, 1, 15), for_columns(14)],
    parse: Parse::Priced { cuts: 16 },
    route: chains(6, 12, 8),
    lean_depth: 16,
    lean: Lean { tables: &[fitted(0, 1, 13), fitted(3, 1, 13), for_columns(11)], ..SEVEN.lean },
    ..SEVEN
};
const NINE: Level = Level {
    tables: &[fitted(0, 1, 16), fitted(3, 1, 15), fitted(10, 2, 14)],
    route: chains(8, 24, 24),
    lean_depth: 32,
    ..EIGHT
};

static LEVELS: [Level; 9] = [ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT, NINE];

/// `level` is at least 1, and counts as 9 if it is higher.
pub(super) fn effort(level: u32, strategy: Strategy) -> Effort {
    match strategy {
        Strategy::Default | Strategy::Fixed => Effort::Matches(&LEVELS[LEVELS.len().min(level as usize) - 1]),
        Strategy::HuffmanOnly => Effort::Literals,
        Strategy::Rle => Effort::Runs,
    }
}
