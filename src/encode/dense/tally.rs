//! What a run of steps holds, and what it costs as a block.

use super::polish::Polisher;
use crate::encode::code::BlockCode;
use crate::format::symbols::MAX_STORED;
use crate::lz77::Counts;
use crate::lz77::dense::Step;
use alloc::boxed::Box;

/// The symbols of some steps, and how many bytes they cover.
#[derive(Clone)]
pub(super) struct Tally {
    pub(super) counts: Counts,
    pub(super) bytes: usize,
}

impl Tally {
    pub(super) const EMPTY: Tally = Tally { counts: Counts::ZERO, bytes: 0 };

    pub(super) fn of(steps: &[Step]) -> Tally {
        let mut tally = Tally::EMPTY;
        tally.add(steps);
        tally
    }

    /// About what `bytes` come to as literals.
    pub(super) fn sample_literals(bytes: &[u8]) -> Tally {
        // A prime, so that it seldom keeps step with the records of a table.
        const ONE_IN: usize = 11;
        let mut counts = Counts::ZERO;
        bytes.iter().step_by(ONE_IN).for_each(|&byte| counts.0[usize::from(byte)] += ONE_IN as u32);
        Tally { counts, bytes: bytes.len() }
    }

    /// The counts of at most `bytes` of such data.
    pub(super) fn scaled_to(&self, bytes: usize) -> Counts {
        let divisor = self.bytes.div_ceil(bytes) as u32;
        Counts(self.counts.0.map(|count| count.div_ceil(divisor)))
    }

    pub(super) fn add(&mut self, steps: &[Step]) {
        self.bytes += Step::count(steps, &mut self.counts);
    }

    pub(super) fn with(&self, more: &Tally) -> Tally {
        let mut counts = self.counts.clone();
        counts.add(&more.counts);
        Tally { counts, bytes: self.bytes + more.bytes }
    }

    pub(super) fn without(&self, part: &Tally) -> Tally {
        let counts = Counts(core::array::from_fn(|symbol| self.counts.0[symbol] - part.counts.0[symbol]));
        Tally { counts, bytes: self.bytes - part.bytes }
    }

    /// As one block of the cheapest type, with no search for a shorter header.
    pub(super) fn least_bits(&self) -> u64 {
        let dynamic = BlockCode::optimal(&self.counts).block_bits(&self.counts);
        dynamic.min(BlockCode::fixed().block_bits(&self.counts)).min(self.stored_bits())
    }

    /// At the worst alignment.
    fn stored_bits(&self) -> u64 {
        8 * (self.bytes + 5 * self.bytes.div_ceil(MAX_STORED)) as u64 + 2
    }
}

/// A tally with the best code found for it.
#[derive(Clone)]
pub(super) struct Priced {
    pub(super) tally: Tally,
    pub(super) code: BlockCode,
    /// The whole block in `code`.
    pub(super) coded_bits: u64,
}

impl Priced {
    /// Boxed, since an unoptimised build takes stack for every move.
    pub(super) fn new(tally: Tally, polisher: &mut Polisher, polishes: usize) -> Box<Priced> {
        let (dynamic, fixed) = (polisher.polish(&tally.counts, polishes), BlockCode::fixed());
        let code =
            if dynamic.block_bits(&tally.counts) < fixed.block_bits(&tally.counts) { dynamic } else { fixed.clone() };
        Box::new(Priced { coded_bits: code.block_bits(&tally.counts), tally, code })
    }

    pub(super) fn is_better_stored(&self) -> bool {
        self.tally.stored_bits() < self.coded_bits
    }
}
