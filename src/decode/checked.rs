//! The table loop in safe code. It checks every step, so it runs to the very end of the input and of the room.
//!
//! It finishes what the unchecked loop leaves at those ends, and stands in for it without the `fast` feature.

use super::entry::{NARROW, Step};
use super::output::{Cell, Output, copy_exactly};
use super::table::Tables;
use crate::bits::BitReader;

/// Decodes until a token is not whole in the input, the tables or the room.
pub(super) fn run<C: Cell>(tables: &Tables, source: &mut BitReader, output: &mut Output<C>) {
    let view = tables.view();
    let (mut reader, buffer, mut at, limit) = (*source, &mut *output.buffer, output.at, output.limit);
    reader.refill();
    let mut next = view.token(reader.peek());
    loop {
        let (entry, step) = next;
        let mut bits = step.bits();
        let (mut length, mut offset) = (entry.length as usize, entry.offset(reader.peek(), bits));
        if step.is_unfinished() {
            let rest = reader.peek() >> bits;
            let distance = view.distance(rest);
            if step == Step::MISS || distance.step == Step::MISS {
                break;
            }
            let more = distance.step.bits();
            (length, offset, bits) = (entry.value(reader.peek(), bits), distance.offset(rest, more), bits + more);
        }
        let start = at + entry.literal_count as usize;
        if bits > reader.available() || start + length > limit || start as isize + offset < 0 {
            break;
        }
        let Some(literals) = buffer.get_mut(at..at + 2) else { break };
        (literals[0], literals[1]) = (entry.literals[0].into(), entry.literals[1].into());
        reader.skip(bits);
        next = view.token(reader.peek());
        reader.refill();
        if length > 0 {
            let distance = -offset as usize;
            if length <= NARROW && length <= distance && start + NARROW <= buffer.len() {
                buffer.copy_within(start - distance..start - distance + NARROW, start);
            } else {
                copy_exactly(buffer, start, length, distance);
            }
        }
        at = start + length;
    }
    (*source, output.at) = (reader, at);
}
