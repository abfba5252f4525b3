//! One edge of a path through a piece.

use crate::format::symbols::{DISTANCE_SLOTS, FIRST_LENGTH_SYMBOL, length_slot};
use crate::lz77::{Counts, DISTANCES};

/// A literal or a match, with all that its price depends on. A match's exact distance is looked up only when the
/// path is final.
///
/// Bits 0..9: bytes covered. Bits 9..14: distance slot. Bits 16..25: literal or length symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step(u32);

/// The low bits of a [`Step`], which the parser carries below each cost.
pub(super) type Choice = u16;
pub(super) const LENGTH_BITS: u32 = 9;
pub(super) const CHOICE_BITS: u32 = LENGTH_BITS + 5;
/// A literal covers one byte, and has a slot that no distance has.
pub(super) const LITERAL: Choice = choice(DISTANCE_SLOTS, 1);

pub(super) const fn choice(distance_slot: usize, length: usize) -> Choice {
    (distance_slot << LENGTH_BITS | length) as Choice
}

impl Step {
    pub(crate) fn literal(byte: u8) -> Step {
        Step::new(LITERAL, byte)
    }

    /// `last_byte` is the last that the step covers.
    #[inline(always)]
    pub(super) fn new(choice: Choice, last_byte: u8) -> Step {
        let length_symbol = FIRST_LENGTH_SYMBOL + length_slot(Step(choice.into()).length());
        let symbol = core::hint::select_unpredictable(choice == LITERAL, last_byte.into(), length_symbol);
        Step((symbol as u32) << 16 | u32::from(choice))
    }

    #[inline(always)]
    pub(crate) fn length(self) -> usize {
        self.0 as usize % (1 << LENGTH_BITS)
    }

    #[inline(always)]
    pub(super) fn slot(self) -> usize {
        (self.0 as usize % (1 << CHOICE_BITS)) >> LENGTH_BITS
    }

    /// The step's two places in [`Counts`]. A literal's second is padding, which must cost nothing.
    #[inline(always)]
    pub(crate) fn symbols(self) -> [usize; 2] {
        [self.0 as usize >> 16, DISTANCES + self.slot()]
    }

    /// Adds the symbols of `steps` to `counts`, and returns how many bytes they cover.
    pub(crate) fn count(steps: &[Step], counts: &mut Counts) -> usize {
        let mut bytes = 0;
        // Spread out, so that a run of literals does not wait on one counter.
        let mut slots = [[0; 32]; 4];
        for (index, step) in steps.iter().enumerate() {
            counts.0[step.symbols()[0]] += 1;
            slots[index % 4][step.slot()] += 1;
            bytes += step.length();
        }
        for (slot, count) in counts.0[DISTANCES..][..DISTANCE_SLOTS].iter_mut().enumerate() {
            *count += slots.iter().map(|slots| slots[slot]).sum::<u32>();
        }
        bytes
    }
}
