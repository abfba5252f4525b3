//! What each of the levels 1 to 9 does.

use super::Strategy;
use crate::lz77::{Effort, Key, Parse, Plan, Sampling, TablePlan};

const fn table(key: Key, one_in: u8, slot_bits: u8) -> TablePlan {
    TablePlan { key, sampling: Sampling(one_in), slot_bits }
}

const fn greedy(tables: &'static [TablePlan; 1]) -> Effort {
    Effort { plan: Plan::Tables(tables), parse: Parse::Greedy }
}

const fn priced(cuts: usize, tables: &'static [TablePlan]) -> Effort {
    Effort { plan: Plan::Tables(tables), parse: Parse::Priced { cuts } }
}

/// The one table that every level from 4 up has, or a roomier one.
const MAIN: TablePlan = table(Key::Fitted(0), 1, 15);
const ROOMY: TablePlan = table(Key::Fitted(0), 1, 16);
const BRIEF: TablePlan = table(Key::IfBrief(6), 1, 15);
const LONG: TablePlan = table(Key::IfRepetitive(24), 5, 14);
const DENSER_LONG: TablePlan = table(Key::IfRepetitive(24), 2, 14);

const LEVELS: [Effort; 9] = [
    greedy(&[table(Key::Fitted(0), 3, 15)]),
    greedy(&[table(Key::Fitted(0), 2, 15)]),
    priced(6, &[table(Key::Fitted(0), 2, 15)]),
    priced(6, &[MAIN, BRIEF]),
    priced(6, &[MAIN, BRIEF, LONG]),
    priced(10, &[MAIN, BRIEF, LONG]),
    priced(10, &[ROOMY, table(Key::Fitted(3), 2, 15), BRIEF, LONG]),
    priced(16, &[ROOMY, table(Key::Fitted(3), 1, 15), DENSER_LONG]),
    priced(
        16,
        &[
            ROOMY,
            table(Key::Fitted(-1), 1, 15),
            table(Key::Fitted(3), 1, 15),
            table(Key::Fitted(10), 2, 14),
            DENSER_LONG,
        ],
    ),
];

/// `level` is at least 1, and counts as 9 if it is higher.
pub(super) fn effort(level: u32, strategy: Strategy) -> Effort {
    match strategy {
        Strategy::Default | Strategy::Fixed => LEVELS[LEVELS.len().min(level as usize) - 1],
        Strategy::HuffmanOnly => Effort { plan: Plan::Tables(&[]), parse: Parse::Greedy },
        Strategy::Rle => Effort { plan: Plan::Runs, parse: Parse::Priced { cuts: 6 } },
    }
}
