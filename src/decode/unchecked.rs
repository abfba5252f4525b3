//! The table loop on raw pointers: the decoder's only `unsafe`. Its safe twin is `checked`.
//!
//! It checks the buffers once per *round* of a few steps, against margins that cover the most a round can touch.
//! That rests on what [`Entry`]'s constructors can make, and on nothing in the input: at most two literals, a whole
//! match of at most [`WIDE`], and an offset no greater than [`IDLE_SOURCE`]. Other lengths are checked here. So is
//! every offset into the history, until that is as long as the dialect's furthest distance.

use super::copy::{self, Around, CHUNK, Copier, OVERSHOOT, SECOND_GROUP, Shuffler, THIRD_GROUP};
use super::dialect::Dialect;
use super::entry::{Entry, IDLE_SOURCE, NARROW, Step, TINY, WIDE};
use super::form::{Form, Plain};
use super::mix::Mix;
use super::output::{Cell, Output};
use super::table::{DISTANCE_BITS, TOKEN_BITS, Tables, View};
use super::token::{Codes, MAX_TOKEN_BITS};
use crate::bits::{BitReader, HeldBits, low_bits};
use crate::format::symbols::MAX_MATCH;
use crate::tier::{self, Tier, dispatch};
use core::ops::ControlFlow::{self, Break, Continue};

/// The steps that share one refill: of any kind, or of literals alone.
const MIXED_STEPS: u32 = 2;
const LITERAL_STEPS: u32 = 4;
/// A round refills at most twice without a check: it moves up to 7 bytes, and then reads 8.
const ROUND_INPUT: usize = 7 + 8;
/// The cells that a round can touch, from its start or from the end of a match that is checked by itself.
const MARGIN: usize = MIXED_STEPS as usize * (2 + WIDE) + IDLE_SOURCE;

/// Whether a refill covers `bits`, and leaves enough true bits for the look-ups that come before the next one.
const fn fits_a_refill(bits: u32, look_ups: u32) -> bool {
    bits <= BitReader::REFILL_BITS && bits + look_ups <= u64::BITS
}
const _: () = {
    let (whole_match, both_tables) = (TOKEN_BITS + 14, TOKEN_BITS + 5 + DISTANCE_BITS + 14);
    assert!(fits_a_refill(MIXED_STEPS * whole_match, TOKEN_BITS));
    assert!(fits_a_refill(LITERAL_STEPS * TOKEN_BITS, TOKEN_BITS));
    // An unfinished entry needs no refill after one step of literals.
    assert!(fits_a_refill(TOKEN_BITS + both_tables, TOKEN_BITS));
    assert!(fits_a_refill(MAX_TOKEN_BITS, TOKEN_BITS));
    assert!(OVERSHOOT <= MARGIN);
};

/// A block's tables, and what they were built from.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) codes: &'a Codes,
    pub(super) dialect: Dialect,
}

/// Decodes as far as its margins allow. Returns whether the checked loop may get further.
pub(super) fn run<C: Cell>(block: Block, reader: &mut BitReader, output: &mut Output<C>) -> bool {
    #[cfg(test)]
    if super::tests::SAFE_TWIN_ONLY.get() {
        return true;
    }
    // A round starts only where its output stays within the limit.
    let round_output = MIXED_STEPS as usize * (2 + block.tables.mix.width().max(2));
    let end = output.buffer.len().min(output.limit + MARGIN - round_output);
    if reader.rest().len() < ROUND_INPUT || output.at + MARGIN > end {
        return true;
    }
    let (tier, job) = (tier::best(), Job { block, reader, buffer: &mut output.buffer[..end], at: output.at });
    output.at = match block.tables.mix {
        Mix::Literals | Mix::LongerMatches | Mix::LongestMatches => job.run_plain::<0>(tier),
        Mix::TinyMatches => job.run_plain::<TINY>(tier),
        Mix::ShortMatches => job.run_plain::<NARROW>(tier),
        Mix::LongMatches => job.run_plain::<WIDE>(tier),
        Mix::CloseMatches if size_of::<C>() > 1 => return true,
        Mix::CloseMatches => {
            dispatch!(tier, simd => job.run(copy::Vectors(simd), super::recent::Recent::new(simd)), else return true)
        }
    };
    reader.rest().len() < ROUND_INPUT || output.at + MAX_MATCH + MARGIN >= end
}

/// One run of the loop, which starts at the cell `at`.
struct Job<'a, 'input, C> {
    block: Block<'a>,
    reader: &'a mut BitReader<'input>,
    buffer: &'a mut [C],
    at: usize,
}

impl<C: Cell> Job<'_, '_, C> {
    fn run_plain<const WIDTH: usize>(self, tier: Tier) -> usize {
        dispatch!(tier, simd => self.run(copy::Vectors(simd), Plain::<WIDTH>), else self.run(copy::Scalar, Plain::<WIDTH>))
    }

    /// Returns the cell at which it stopped.
    #[inline(always)]
    fn run<F: Form>(self, shuffler: impl Shuffler, form: F) -> usize {
        let Self { block, reader, buffer, at } = self;
        let input = reader.rest();
        let last_at = buffer.len().checked_sub(MARGIN).filter(|&last| (F::LOOK_BACK..=last).contains(&at));
        let (Some(last_in), Some(last_at)) = (input.len().checked_sub(ROUND_INPUT), last_at) else {
            return at;
        };
        let (HeldBits { bits, count }, base) = (reader.held(), buffer.as_mut_ptr());
        let view = block.tables.view();
        // SAFETY: the offsets were just found to be in their slices. So the first refill has its 8 bytes, the form has
        // what it looks back on, and each round starts with the check of its margins.
        unsafe {
            let mut cursor = Cursor {
                shuffler,
                form,
                codes: block.codes,
                dialect: block.dialect,
                view,
                next: input.as_ptr(),
                last_in: input.as_ptr().add(last_in),
                bits,
                count: count.into(),
                selector: 0,
                first_source: base.add(F::LOOK_BACK),
                least_copy: match block.tables.mix {
                    Mix::LongerMatches => SECOND_GROUP,
                    Mix::LongestMatches => THIRD_GROUP,
                    _ => 0,
                },
                out: base.add(at),
                last_out: base.add(last_at),
            };
            cursor.refill();
            cursor.selector = cursor.bits;
            cursor.form.catch_up(Checked(cursor.out.cast()));
            while cursor.through_unfinished_entry().is_continue() {}
            let held = HeldBits { bits: cursor.bits, count: cursor.count as u32 };
            reader.advance(cursor.next.offset_from_unsigned(input.as_ptr()), held);
            cursor.out.offset_from_unsigned(base)
        }
    }
}

/// The loop's state. Nothing in the loop is a call, which would push this out of the registers.
struct Cursor<'a, C, R, F> {
    shuffler: R,
    form: F,
    codes: &'a Codes,
    dialect: Dialect,
    view: View<'a>,
    next: *const u8,
    /// The last values of `next` and `out` at which a round may start.
    last_in: *const u8,
    last_out: *mut C,
    bits: u64,
    count: u64,
    /// `bits` as they were before the last refill, so that the next look-up need not wait for it.
    selector: u64,
    first_source: *mut C,
    /// Where entries hold no whole match, each is copied as if it had at least this length.
    least_copy: usize,
    out: *mut C,
}

/// The result of a look-up.
type Found<'a> = (&'a Entry, Step);

/// Marks a path as unlikely, which keeps its needs out of the registers.
#[cold]
#[inline(always)]
fn rarely() {}

#[inline(always)]
fn leave<T>() -> ControlFlow<(), T> {
    rarely();
    Break(())
}

impl<'a, C: Cell, R: Shuffler, F: Form> Cursor<'a, C, R, F> {
    /// Runs rounds up to an entry that they cannot finish, and takes that too.
    ///
    /// # Safety
    /// The pointers are as [`Job::run`] set them, and as earlier rounds left them.
    #[inline(always)]
    unsafe fn through_unfinished_entry(&mut self) -> ControlFlow<()> {
        let may_be_too_far = F::WIDTH > 0 && self.is_too_far(self.out, -(self.dialect.reach() as isize));
        // SAFETY: no entry reaches further back than its dialect does. The last round has checked the margins.
        unsafe {
            let (entry, step) = if may_be_too_far { self.rounds::<true>()? } else { self.rounds::<false>()? };
            self.unfinished_entry(entry, step)?;
            self.form.catch_up(Checked(self.out.cast()));
        }
        Continue(())
    }

    /// Returns the unfinished entry at which they stop, with the bits for it and its distance refilled.
    ///
    /// # Safety
    /// As above; and without `MAY_BE_TOO_FAR` no whole match is.
    #[inline(always)]
    unsafe fn rounds<const MAY_BE_TOO_FAR: bool>(&mut self) -> ControlFlow<(), Found<'a>> {
        loop {
            self.refill_within_margin()?;
            if self.out > self.last_out {
                return leave();
            }
            // SAFETY: `MARGIN` cells remain, and the input for one more refill. No path takes more steps than counted.
            unsafe {
                let found = if F::WIDTH == 0 {
                    if let Some(found) = self.literals().or_else(|| self.literals()) {
                        return Continue(found);
                    }
                    self.literals().or_else(|| self.literals())
                } else {
                    if let Some(found) = self.whole_entry::<MAY_BE_TOO_FAR>()? {
                        rarely();
                        return Continue(found);
                    }
                    self.whole_entry::<MAY_BE_TOO_FAR>()?
                };
                if let Some(found) = found {
                    rarely();
                    self.refill();
                    return Continue(found);
                }
            }
        }
    }

    /// Refills if a round's input remains.
    #[inline(always)]
    fn refill_within_margin(&mut self) -> ControlFlow<()> {
        if self.next > self.last_in {
            return leave();
        }
        // SAFETY: `ROUND_INPUT` bytes remain.
        unsafe { self.refill() };
        Continue(())
    }

    /// As [`BitReader::refill`].
    ///
    /// # Safety
    /// 8 bytes of input remain.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        // SAFETY: the caller has 8 bytes, and the count is below 64, so at most 7 are taken.
        unsafe {
            self.bits |= u64::from_le_bytes(*self.next.cast()) << self.count;
            self.next = self.next.add((self.count as usize / 8) ^ 7);
        }
        self.count |= BitReader::REFILL_BITS as u64;
    }

    #[inline(always)]
    fn skip(&mut self, count: u32) {
        self.bits >>= count;
        self.count -= count as u64;
        self.selector = self.bits;
    }

    /// Whether `offset` from `start` is too far back. The signed difference is right wherever the buffer lies.
    #[inline(always)]
    fn is_too_far(&self, start: *mut C, offset: isize) -> bool {
        (start.wrapping_offset(offset).addr().wrapping_sub(self.first_source.addr()) as isize) < 0
    }

    /// Stores both of an entry's literals, and moves past those that count.
    ///
    /// # Safety
    /// 2 cells of the buffer remain.
    #[inline(always)]
    unsafe fn put_literals(&mut self, entry: &Entry) {
        let count = entry.literal_count as usize;
        // SAFETY: the caller has 2 cells, and no entry has more literals.
        unsafe {
            *self.out.cast() = C::pair(entry.literals);
            self.out = self.out.add(count);
        }
    }

    /// # Safety
    /// `offset` is not too far, and the caller makes only copies that end in the buffer.
    #[inline(always)]
    unsafe fn copier(&self, offset: isize) -> Copier<Checked> {
        Copier { output: Checked(self.out.cast()), offset: offset * size_of::<C>() as isize }
    }

    /// Takes the next entry if it has only literals, in tables that hold no whole match. Else returns it.
    ///
    /// # Safety
    /// 2 cells of the buffer remain.
    #[inline(always)]
    unsafe fn literals(&mut self) -> Option<Found<'a>> {
        let (entry, step) = self.view.token(self.selector);
        if step.is_unfinished() {
            return Some((entry, step));
        }
        self.skip(step.bits());
        // SAFETY: the caller has 2 cells.
        unsafe { self.put_literals(entry) };
        None
    }

    /// Takes the next entry if one copy finishes it, with no branch on whether it has literals or a match.
    /// Else returns it.
    ///
    /// # Safety
    /// `2 + IDLE_SOURCE + WIDE` cells of the buffer remain, and without `MAY_BE_TOO_FAR` its match is not.
    #[inline(always)]
    unsafe fn whole_entry<const MAY_BE_TOO_FAR: bool>(&mut self) -> ControlFlow<(), Option<Found<'a>>> {
        let (entry, step) = self.view.token(self.selector);
        if step.is_unfinished() {
            return Continue(Some((entry, step)));
        }
        let (length, offset) = (entry.length as usize, entry.offset(self.bits, step.bits()));
        if MAY_BE_TOO_FAR && self.is_too_far(self.out.wrapping_add(entry.literal_count as usize), offset) {
            return leave();
        }
        self.skip(step.bits());
        // SAFETY: the source is not too far back, nor more than `IDLE_SOURCE` ahead, and no form touches more than
        // `WIDE` cells of it or of the destination.
        unsafe {
            self.form.note_literals(entry);
            self.put_literals(entry);
            self.form.copy(self.copier(offset), length, size_of::<C>());
            self.out = self.out.add(length);
        }
        Continue(None)
    }

    /// Takes a token that needs a second look-up, or that the tables miss.
    ///
    /// # Safety
    /// 2 cells of the buffer remain.
    #[inline(always)]
    unsafe fn unfinished_entry(&mut self, entry: &Entry, mut step: Step) -> ControlFlow<()> {
        let (unlisted, unlisted_distance);
        let mut entry = entry;
        if step == Step::MISS {
            rarely();
            self.refill_within_margin()?;
            let (symbol, bits) = self.codes.litlen.decode(self.bits);
            unlisted = Entry::litlen(symbol, bits, self.dialect);
            (entry, step) = (&unlisted, unlisted.step);
            if step == Step::MISS {
                return leave();
            }
            if !step.is_unfinished() {
                self.skip(step.bits());
                // SAFETY: the caller has 2 cells.
                unsafe { self.put_literals(entry) };
                return Continue(());
            }
        }
        let mut rest = self.bits >> step.bits();
        let mut distance = self.view.distance(rest);
        let mut more = distance.step;
        if more.is_unfinished() {
            rarely();
            self.refill_within_margin()?;
            rest = self.bits >> step.bits();
            let (slot, bits) = self.codes.distance.decode(rest);
            unlisted_distance = Entry::distance(slot, bits, self.dialect);
            (distance, more) = (&unlisted_distance, unlisted_distance.step);
            if more.is_unfinished() {
                return leave();
            }
        }
        let (mut length, offset) = (entry.value(self.bits, step.bits()), distance.offset(rest, more.bits()));
        let start = self.out.wrapping_add(entry.literal_count as usize);
        if self.is_too_far(start, offset) {
            return leave();
        }
        let copied = if F::WIDTH == 0 { length.max(self.least_copy) } else { length };
        if !self.has_room(start, copied) {
            return leave();
        }
        let token = self.bits;
        self.skip(step.bits());
        self.skip(more.bits());
        // SAFETY: the copy was just found to start in the buffer and to end by `last_out`, and at least `OVERSHOOT`
        // bytes follow that.
        unsafe {
            self.put_literals(entry);
            let mut copier = self.copier(offset);
            if length as isize + offset > 0 {
                if length == MAX_MATCH && entry.literal_count == 0 {
                    length = self.take_run(token, step.bits() + more.bits());
                }
                copier.overlapping(self.shuffler, length * size_of::<C>());
            } else {
                copier.apart(copied * size_of::<C>());
            }
            self.out = self.out.add(length);
        }
        Continue(())
    }

    #[inline(always)]
    fn has_room(&self, start: *mut C, length: usize) -> bool {
        self.last_out.addr().wrapping_sub(start.wrapping_add(length).addr()) as isize >= 0
    }

    /// A long run is one longest match over and over. After the first, which is the low `bits` of `token`, this takes
    /// as many more as there is room for, and returns the length of them all.
    #[inline(always)]
    fn take_run(&mut self, token: u64, bits: u32) -> usize {
        let mut length = MAX_MATCH;
        while self.has_room(self.out, length + MAX_MATCH) && self.refill_within_margin().is_continue() {
            if low_bits(self.bits ^ token, bits) != 0 {
                break;
            }
            self.skip(bits);
            length += MAX_MATCH;
        }
        length
    }
}

/// A place in the buffer, around which the loop has checked all that a [`Copier`] or a [`Form`] touches. It goes nowhere else.
struct Checked(*mut u8);

// The offsets wrap only because an unoptimised build checks the other kind, with a call each.
impl Around for Checked {
    #[inline(always)]
    fn bytes<const N: usize>(&mut self, at: isize) -> &mut [u8; N] {
        // SAFETY: the bytes are in the buffer, which the job borrows exclusively; see the type.
        unsafe { &mut *self.0.wrapping_offset(at).cast() }
    }

    #[inline(always)]
    fn copy<const N: usize>(&mut self, from: isize, to: isize) {
        // SAFETY: as above.
        unsafe { core::ptr::copy(self.0.wrapping_offset(from), self.0.wrapping_offset(to), N) }
    }

    #[inline(always)]
    fn boundary(&self) -> isize {
        (CHUNK - self.0.addr() % CHUNK) as isize
    }
}
