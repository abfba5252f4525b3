//! Decoding from the middle of a stream, for the parallel reader.

use super::halt::Progress;
use super::inflater::Inflater;
use super::output::{Cell, Output};
use super::place::{Place, State};
use crate::bits::HeldBits;
use alloc::vec::Vec;

impl Inflater {
    /// Expects a block at `bit`, which lies in the byte `first`. The input goes on at the next whole byte, and all
    /// offsets count as `bit` does.
    pub(crate) fn start_at(&mut self, bit: u64, first: u8) {
        self.reset();
        let count = (bit.wrapping_neg() % 8) as u32;
        self.blocks.place.total_in = bit.div_ceil(8);
        self.blocks.place.held = HeldBits { bits: u64::from(first) >> (8 - count), count };
    }

    /// Decodes at most `room` cells into `buffer`, after the history that it holds up to `at`. The decoder's own
    /// window takes no part. It may scribble on all of `buffer` from `at` on.
    pub(crate) fn inflate_after<C: Cell>(
        &mut self,
        input: &[u8],
        buffer: &mut [C],
        at: usize,
        room: usize,
    ) -> Progress {
        let mut output = Output { buffer, at, limit: at + room };
        let (consumed, stop) = self.blocks.run(input, &mut output);
        Progress { consumed, written: output.at - at, stop }
    }

    /// The bit at which the open block started, if it is a dynamic one.
    pub(crate) fn dynamic_block(&self) -> Option<u64> {
        let Place { state, fixed_codes, block_start, .. } = self.blocks.place;
        let has_codes = matches!(state, State::DynamicHeader | State::Tokens | State::Match { .. });
        (has_codes && !fixed_codes).then_some(block_start)
    }

    /// The [`checkpoint`](Self::checkpoint) of a decoder that had started its stream at the offset `start`, and the
    /// offset of its next byte. It holds no whole byte, so it does not show in what pieces the input came.
    pub(crate) fn checkpoint_since(&mut self, start: u64) -> Option<(Vec<u8>, u64)> {
        let place = self.blocks.place;
        let (offset, count) = (place.total_in - u64::from(place.held.count / 8), place.held.count % 8);
        let held = HeldBits { bits: place.held.bits % (1 << count), count };
        self.blocks.place = Place { total_in: offset - start, held, ..place };
        let checkpoint = self.checkpoint();
        self.blocks.place = place;
        Some((checkpoint?, offset))
    }
}
