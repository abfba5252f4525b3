//! The table loop in safe code. It checks every step, so it runs to the very end of the input and of the room.
//!
//! It finishes what the unchecked loop leaves at those ends, and stands in for it without the `fast` feature.

use super::copy::{self, CHUNK, Chunks};
use super::entry::{Entry, NARROW};
use super::fast::MARGIN;
use super::table::Tables;
use crate::bits::BitReader;
use fearless_simd::Simd;

/// Decodes into `buffer` from `at`, short of its last [`MARGIN`] bytes. Returns the new end of the output.
#[inline(always)]
pub(super) fn run<S: Simd>(
    simd: S,
    tables: &Tables,
    source: &mut BitReader,
    buffer: &mut [u8],
    mut at: usize,
) -> usize {
    let (tokens, distances) = (tables.tokens.view(), tables.distances.view());
    let limit = buffer.len() - MARGIN;
    let mut reader = *source;
    reader.refill();
    let mut next = tokens.get(reader.peek());
    loop {
        let (entry, mut bits) = next;
        let (mut length, mut offset) = (usize::from(entry.length), entry.offset(reader.peek(), bits));
        if entry.length == Entry::UNFINISHED {
            let rest = reader.peek() >> bits;
            let (distance, more) = distances.get(rest);
            if bits == 0 || more == 0 {
                break;
            }
            (length, offset, bits) =
                (entry.unfinished_length(reader.peek(), bits), distance.offset(rest, more), bits + more);
        }
        let start = at + usize::from(entry.literal_count);
        if bits > reader.available() || start + length > limit || start as isize + offset < 0 {
            break;
        }
        reader.skip(bits);
        next = tokens.get(reader.peek());
        reader.refill();
        buffer[at..at + 2].copy_from_slice(&entry.literals);
        let mut output = Slice { buffer, start };
        if usize::from(entry.length) <= NARROW {
            output.copy(offset, 0);
        } else {
            copy::any_match(simd, output, length, offset);
        }
        at = start + length;
    }
    *source = reader;
    at
}

struct Slice<'a> {
    buffer: &'a mut [u8],
    start: usize,
}

impl Chunks for Slice<'_> {
    #[inline(always)]
    fn copy(&mut self, from: isize, to: isize) {
        let from = self.start.wrapping_add_signed(from);
        self.buffer.copy_within(from..from + CHUNK, self.start.wrapping_add_signed(to));
    }

    #[inline(always)]
    fn chunk(&mut self, at: isize) -> &mut [u8; CHUNK] {
        self.buffer[self.start.wrapping_add_signed(at)..].first_chunk_mut().expect("the margin holds a chunk")
    }
}
