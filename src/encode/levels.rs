//! What each of the levels 1 to 9 does.

use super::Strategy;
use crate::lz77::{Depth, Effort, Key, Lean, Level, Parse, Sampling, TablePlan};

const fn table(key: Key, one_in: u8, slot_bits: u8) -> TablePlan {
    TablePlan { key, sampling: Sampling(one_in), slot_bits }
}

/// The one table that every level from 4 up has, or a roomier one.
const MAIN: TablePlan = table(Key::Fitted(0), 1, 15);
const ROOMY: TablePlan = table(Key::Fitted(0), 1, 16);
const LONG: TablePlan = table(Key::IfRepetitive(24), 5, 14);
const DENSER_LONG: TablePlan = table(Key::IfRepetitive(24), 2, 14);

/// The longest chunk of the lean sweeps.
pub(super) const LEAN_CHUNK: usize = 4 << 10;

const fn lean(tables: &'static [TablePlan]) -> Lean {
    Lean { tables, chunk: LEAN_CHUNK }
}

// Beside its scratch space, the greedy parse has 64 KiB for tables and the priced one 40, or 72 with half the chunk.
const SMALL: TablePlan = table(Key::Fitted(0), 1, 13);
const SMALL_LONG: TablePlan = table(Key::IfRepetitive(24), 5, 11);
const LEAN_DEEP: Lean = Lean { tables: &[SMALL, table(Key::Fitted(3), 2, 13), SMALL_LONG], chunk: LEAN_CHUNK / 2 };
const LEAN_DEEPER: Lean =
    Lean { tables: &[SMALL, table(Key::Fitted(3), 1, 13), table(Key::IfRepetitive(24), 2, 11)], chunk: LEAN_CHUNK / 2 };

const fn level(
    tables: &'static [TablePlan],
    parse: Parse,
    walk_below: usize,
    [short, long, lean_depth]: [u8; 3],
    lean: Lean,
) -> Level {
    Level { tables, parse, walk_below, depth: Depth { short, long, far: 4 * long }, lean_depth, lean }
}

const fn cut_to(cuts: usize) -> Parse {
    Parse::Priced { cuts }
}

/// The sweeps' tables and parse; when the walker takes over; its depth on the short key, on the long key, and alone;
/// and the sweeps in little memory.
static LEVELS: [Level; 9] = [
    level(&[table(Key::Fitted(0), 3, 15)], Parse::Greedy, 3, [1, 0, 1], lean(&[table(Key::Fitted(0), 3, 14)])),
    level(&[table(Key::Fitted(0), 2, 15)], Parse::Greedy, 4, [1, 0, 1], lean(&[table(Key::Fitted(0), 2, 14)])),
    level(&[table(Key::Fitted(0), 2, 15)], cut_to(6), 8, [1, 0, 2], lean(&[table(Key::Fitted(0), 2, 13)])),
    level(&[MAIN], cut_to(6), 8, [1, 1, 2], lean(&[SMALL])),
    level(&[MAIN, LONG], cut_to(6), 14, [2, 1, 3], lean(&[SMALL, SMALL_LONG])),
    level(&[MAIN, LONG], cut_to(10), 14, [2, 1, 4], lean(&[SMALL, SMALL_LONG])),
    level(&[ROOMY, table(Key::Fitted(3), 2, 15), LONG], cut_to(10), 14, [4, 1, 8], LEAN_DEEP),
    level(&[ROOMY, table(Key::Fitted(3), 1, 15), DENSER_LONG], cut_to(16), 14, [6, 2, 16], LEAN_DEEPER),
    level(
        &[
            ROOMY,
            table(Key::Fitted(-1), 1, 15),
            table(Key::Fitted(3), 1, 15),
            table(Key::Fitted(10), 2, 14),
            DENSER_LONG,
        ],
        cut_to(16),
        14,
        [8, 4, 32],
        LEAN_DEEPER,
    ),
];

/// `level` is at least 1, and counts as 9 if it is higher.
pub(super) fn effort(level: u32, strategy: Strategy) -> Effort {
    match strategy {
        Strategy::Default | Strategy::Fixed => Effort::Matches(&LEVELS[LEVELS.len().min(level as usize) - 1]),
        Strategy::HuffmanOnly => Effort::Literals,
        Strategy::Rle => Effort::Runs,
    }
}
