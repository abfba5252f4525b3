//! What each of the levels 1 to 9 does.

use super::Strategy;
use crate::lz77::{Effort, Probe, Sampling};

const fn probe(key_bytes: u8, one_in: u8) -> Probe {
    Probe { key_bytes, sampling: Sampling(one_in) }
}

const LEVELS: [Effort; 9] = [
    Effort { probes: &[probe(4, 3)], runs: false, cuts: 6 },
    Effort { probes: &[probe(4, 2)], runs: false, cuts: 6 },
    Effort { probes: &[probe(5, 2)], runs: false, cuts: 10 },
    Effort { probes: &[probe(5, 1)], runs: false, cuts: 6 },
    Effort { probes: &[probe(5, 1)], runs: false, cuts: 10 },
    Effort { probes: &[probe(4, 1), probe(7, 2)], runs: false, cuts: 10 },
    Effort { probes: &[probe(4, 1), probe(7, 1)], runs: false, cuts: 16 },
    Effort { probes: &[probe(3, 1), probe(5, 1), probe(9, 1)], runs: false, cuts: 16 },
    Effort { probes: &[probe(3, 1), probe(4, 1), probe(6, 1), probe(12, 1)], runs: false, cuts: 16 },
];

pub(super) fn effort(level: u32, strategy: Strategy) -> Effort {
    match strategy {
        Strategy::Default => LEVELS[(level as usize).min(LEVELS.len()) - 1],
        Strategy::HuffmanOnly | Strategy::Rle => Effort { probes: &[], runs: strategy == Strategy::Rle, cuts: 6 },
    }
}
