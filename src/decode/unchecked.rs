//! The table loop on raw pointers: the decoder's only `unsafe`. Its safe twin is [`super::checked`].
//!
//! It checks the buffers once per *round* of a few steps, against margins that cover the most a round can touch.
//! That rests on what [`Entry`]'s constructors can make, and on nothing in the input: at most two literals, and an
//! offset no greater than [`IDLE_SOURCE`]. Lengths are checked here, and so are offsets into the history, until
//! there is a whole window of it.

use super::copy::{self, CHUNK, Chunks, OVERSHOOT};
use super::dialect::Dialect;
use super::entry::{Entry, IDLE_SOURCE, NARROW, WIDE};
use super::output::{Cell, Output};
use super::table::{Mix, TOKEN_BITS, Tables, View};
use super::token::{Codes, MAX_TOKEN_BITS};
use crate::bits::{BitReader, HeldBits};
use crate::format::symbols::MAX_MATCH;
use crate::tier::{self, Tier, dispatch};
use core::hint::assert_unchecked;
use core::ops::ControlFlow::{self, Break, Continue};

/// How much buffer the loop needs beyond its last cell of output.
const MARGIN: usize = OVERSHOOT;

/// The steps that share one refill: of any kind, or of literals alone.
const MIXED_STEPS: u32 = 2;
const LITERAL_STEPS: u32 = 4;
/// A round refills at most twice: it moves up to 7 bytes, and then reads 8.
const ROUND_INPUT: usize = 7 + 8;

/// The most output of a round, apart from one match that is checked by itself.
const fn round_output(width: usize) -> usize {
    MIXED_STEPS as usize * (2 + width)
}

/// Whether a refill covers `bits`, and leaves enough true bits for the look-up that comes before the next one.
const fn fits_a_refill(bits: u32) -> bool {
    bits <= BitReader::REFILL_BITS && bits + TOKEN_BITS <= u64::BITS
}
const _: () = assert!(fits_a_refill(MIXED_STEPS * (TOKEN_BITS + 14)) && fits_a_refill(LITERAL_STEPS * TOKEN_BITS));
const _: () = assert!(fits_a_refill(MAX_TOKEN_BITS));
const _: () = assert!(IDLE_SOURCE + WIDE <= MARGIN && OVERSHOOT <= MARGIN);

/// Decodes as far as its margins allow. Returns whether it may have stopped for lack of them, and not at the end of the
/// block or a fault.
pub(super) fn run<C: Cell>(block: Block, reader: &mut BitReader, output: &mut Output<C>) -> bool {
    #[cfg(test)]
    if super::tests::SAFE_TWIN_ONLY.get() {
        return true;
    }
    let end = output.buffer.len().min(output.limit + MARGIN);
    let is_at_an_edge = |reader: &BitReader, at| {
        reader.rest().len() < ROUND_INPUT || at + round_output(WIDE) + MAX_MATCH + MARGIN >= end
    };
    if is_at_an_edge(reader, output.at) {
        return true;
    }
    let run = match (block.tables.mix, output.at < block.dialect.reach()) {
        (Mix::Literals, _) => run_as::<C, NARROW, true, true>,
        (Mix::ShortMatches, true) => run_as::<C, NARROW, false, true>,
        (Mix::ShortMatches, false) => run_as::<C, NARROW, false, false>,
        (Mix::LongMatches, true) => run_as::<C, WIDE, false, true>,
        (Mix::LongMatches, false) => run_as::<C, WIDE, false, false>,
    };
    output.at = run(tier::best(), block, reader, &mut output.buffer[..end], output.at);
    is_at_an_edge(reader, output.at)
}

/// A block's tables, and what they were built from.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) codes: &'a Codes,
    pub(super) dialect: Dialect,
}

impl Block<'_> {
    /// The entry for a codeword that is too long for its table; still a miss if the symbol has none.
    #[cold]
    fn unlisted_litlen(&self, input: u64) -> Entry {
        let (symbol, bits) = self.codes.litlen.decode(input);
        Entry::litlen(symbol, bits, self.dialect)
    }

    #[cold]
    fn unlisted_distance(&self, input: u64) -> Entry {
        let (slot, bits) = self.codes.distance.decode(input);
        Entry::distance(slot, bits, self.dialect)
    }
}

fn run_as<C: Cell, const WIDTH: usize, const LITERALS: bool, const NEAR: bool>(
    tier: Tier,
    block: Block,
    reader: &mut BitReader,
    buffer: &mut [C],
    at: usize,
) -> usize {
    dispatch!(tier, rounds::<C, WIDTH, LITERALS, NEAR>(&block, reader, buffer, at))
}

/// Every step copies `WIDTH` cells, the tables' width. With `LITERALS`, runs of literals skip the copy.
/// Only `NEAR` the start of the output can a distance be too far, so only then is that checked.
#[inline(always)]
fn rounds<C: Cell, const WIDTH: usize, const LITERALS: bool, const NEAR: bool>(
    block: &Block,
    reader: &mut BitReader,
    buffer: &mut [C],
    at: usize,
) -> usize {
    const { assert!(WIDTH <= WIDE) };
    assert!(NEAR || at >= block.dialect.reach());
    let input = reader.rest();
    let last_out = buffer.len().checked_sub(MARGIN + round_output(WIDTH)).filter(|&last| at <= last);
    let (Some(last_in), Some(last_out)) = (input.len().checked_sub(ROUND_INPUT), last_out) else {
        return at;
    };
    let (HeldBits { bits, count }, base) = (reader.held(), buffer.as_mut_ptr());
    let (tokens, distances) = block.tables.views();
    // SAFETY: the three offsets were just found to be in their slices. So the first refill has its 8 bytes, and each
    // round starts with the check of its margins.
    unsafe {
        let mut cursor = Cursor::<C, NEAR> {
            block,
            tokens,
            distances,
            next: input.as_ptr(),
            last_in: input.as_ptr().add(last_in),
            bits,
            count: count.into(),
            selector: 0,
            base,
            out: base.add(at),
            last_out: base.add(last_out),
        };
        cursor.refill();
        cursor.selector = cursor.bits;
        while cursor.round::<WIDTH, LITERALS>().is_continue() {}
        let held = HeldBits { bits: cursor.bits, count: cursor.count as u32 };
        reader.advance(cursor.next.offset_from_unsigned(input.as_ptr()), held);
        cursor.out.offset_from_unsigned(base)
    }
}

struct Cursor<'a, C, const NEAR: bool> {
    block: &'a Block<'a>,
    tokens: View<'a>,
    distances: View<'a>,
    next: *const u8,
    /// The last values of `next` and `out` at which a round may start.
    last_in: *const u8,
    last_out: *mut C,
    bits: u64,
    count: u64,
    /// `bits` as they were before the last refill, so that the next look-up need not wait for it.
    selector: u64,
    base: *mut C,
    out: *mut C,
}

/// Marks the way out of the loop as unlikely, which keeps its needs out of the registers.
#[cold]
#[inline(always)]
fn leave<T>() -> ControlFlow<(), T> {
    Break(())
}

impl<C: Cell, const NEAR: bool> Cursor<'_, C, NEAR> {
    /// # Safety
    /// The pointers are as [`rounds`] set them, and as earlier rounds left them.
    #[inline(always)]
    unsafe fn round<const WIDTH: usize, const LITERALS: bool>(&mut self) -> ControlFlow<()> {
        if self.next > self.last_in {
            return leave();
        }
        // SAFETY: `ROUND_INPUT` bytes remain, for this refill and one more.
        unsafe { self.refill() };
        if self.out > self.last_out {
            return leave();
        }
        // SAFETY: `round_output(WIDTH) + MARGIN` bytes remain, and no path below takes more steps or refills than counted.
        unsafe {
            if LITERALS {
                if (0..LITERAL_STEPS).all(|_| self.literals()) {
                    return Continue(());
                }
                self.refill();
                if self.whole_entry::<WIDTH>()? {
                    return Continue(());
                }
            } else {
                let mut steps = 0;
                while self.whole_entry::<WIDTH>()? {
                    steps += 1;
                    if steps == MIXED_STEPS {
                        return Continue(());
                    }
                }
                self.refill();
            }
            self.unfinished_entry()
        }
    }

    /// As [`BitReader::refill`].
    ///
    /// # Safety
    /// 8 bytes of input remain.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        // SAFETY: the caller has 8 bytes, and the count is below 64, so at most 7 are taken.
        unsafe {
            self.bits |= u64::from_le_bytes(self.next.cast::<[u8; 8]>().read()) << self.count;
            self.next = self.next.add((self.count as usize / 8) ^ 7);
        }
        self.count |= u64::from(BitReader::REFILL_BITS);
    }

    #[inline(always)]
    fn skip(&mut self, count: u32) {
        self.bits >>= count;
        self.count -= u64::from(count);
        self.selector = self.bits;
    }

    /// Whether `offset` from `start` is before the buffer. The signed difference is right wherever the buffer lies.
    #[inline(always)]
    fn is_too_far(&self, start: *mut C, offset: isize) -> bool {
        NEAR && (start.wrapping_offset(offset).addr().wrapping_sub(self.base.addr()) as isize) < 0
    }

    /// Stores both of an entry's literals, and returns the place after those that count.
    ///
    /// # Safety
    /// 2 bytes of the buffer remain.
    #[inline(always)]
    unsafe fn put_literals(&mut self, entry: &Entry) -> *mut C {
        // SAFETY: the caller has 2 bytes, and no entry has more literals.
        unsafe {
            self.out.cast::<[C; 2]>().write([entry.literals[0].into(), entry.literals[1].into()]);
            self.out.add(entry.literal_count.into())
        }
    }

    /// Takes the next entry if it has only literals.
    ///
    /// # Safety
    /// 2 bytes of the buffer remain.
    #[inline(always)]
    unsafe fn literals(&mut self) -> bool {
        let (entry, bits) = self.tokens.get(self.selector);
        if entry.length != 0 {
            return false;
        }
        self.skip(bits);
        // SAFETY: the caller has 2 bytes.
        self.out = unsafe { self.put_literals(entry) };
        true
    }

    /// Takes the next entry if one copy finishes it, with no branch on whether it has literals or a match.
    ///
    /// # Safety
    /// `2 + WIDTH + MARGIN` bytes of the buffer remain.
    #[inline(always)]
    unsafe fn whole_entry<const WIDTH: usize>(&mut self) -> ControlFlow<(), bool> {
        let (entry, bits) = self.tokens.get(self.selector);
        let length = usize::from(entry.length);
        if length > WIDTH {
            return Continue(false);
        }
        // SAFETY: no entry takes 64 bits. The copy's source is not too far back, so it starts in the buffer; its
        // end is within `IDLE_SOURCE + WIDTH` of `start`, as the destination's is.
        unsafe {
            assert_unchecked(bits < u64::BITS);
            let (start, offset) = (self.out.add(entry.literal_count.into()), entry.offset(self.bits, bits));
            if self.is_too_far(start, offset) {
                return leave();
            }
            self.skip(bits);
            self.put_literals(entry);
            start.copy_from(start.offset(offset), WIDTH);
            self.out = start.add(length);
        }
        Continue(true)
    }

    /// Takes a token that needs a second look-up, or that the tables miss. Its bits have just been refilled.
    ///
    /// # Safety
    /// 2 bytes of the buffer remain.
    #[inline(always)]
    unsafe fn unfinished_entry(&mut self) -> ControlFlow<()> {
        let mut entry = *self.tokens.get(self.selector).0;
        if entry.bits() == 0 {
            entry = self.block.unlisted_litlen(self.bits);
            if entry.length == 0 {
                self.skip(entry.bits().into());
                // SAFETY: the caller has 2 bytes.
                self.out = unsafe { self.put_literals(&entry) };
                return Continue(());
            }
        }
        let bits = u32::from(entry.bits());
        let rest = self.bits >> bits;
        let (&(mut distance), mut more) = self.distances.get(rest);
        if more == 0 {
            distance = self.block.unlisted_distance(rest);
            more = distance.bits().into();
        }
        let (length, offset) = (entry.value(self.bits, bits), distance.offset(rest, more));
        let start = self.out.wrapping_add(entry.literal_count.into());
        if bits == 0 || more == 0 || self.is_too_far(start, offset) {
            return leave();
        }
        if (length * size_of::<C>()) as isize > self.last_out.addr().wrapping_sub(start.addr()) as isize {
            return leave();
        }
        self.skip(bits);
        self.skip(more);
        // SAFETY: the match was just found to start in the buffer and to end by `last_out`, and more than `OVERSHOOT`
        // bytes follow that.
        unsafe {
            self.put_literals(&entry);
            copy::any_match(CheckedMatch(start.cast()), length * size_of::<C>(), offset * size_of::<C>() as isize);
            self.out = start.add(length);
        }
        Continue(())
    }
}

/// The start of a match that is in the buffer from its source to [`OVERSHOOT`] past its end, which is all that
/// [`copy::any_match`] touches. It goes to no other function.
struct CheckedMatch(*mut u8);

impl Chunks for CheckedMatch {
    #[inline(always)]
    fn copy(&mut self, from: isize, to: isize) {
        // SAFETY: both chunks are in the buffer; see the type.
        unsafe { self.0.offset(to).copy_from(self.0.offset(from), CHUNK) }
    }

    #[inline(always)]
    fn chunk(&mut self, at: isize) -> &mut [u8; CHUNK] {
        // SAFETY: the chunk is in the buffer, which `rounds` borrows exclusively; see the type.
        unsafe { &mut *self.0.offset(at).cast() }
    }
}
