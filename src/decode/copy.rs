//! Copies matches in whole vectors, which may run past their end. Everything here counts in bytes, not cells.
//!
//! Two costs shape it. A store that crosses a vector's boundary takes up to five times as long as an aligned one, and
//! longest if stores do not ascend. And a load that straddles a recent store waits some 30 cycles for it, so a pattern
//! is never read back from its own copy.

pub(super) const CHUNK: usize = 32;
const STEP: isize = CHUNK as isize;
/// The chunks copied between two checks for the end. Each check is a branch that the CPU may mispredict.
const BURST: usize = 4;
/// No function here touches anything this far or further beyond the end of its match.
pub(super) const OVERSHOOT: usize = BURST * CHUNK;
/// From these lengths on, [`Copier::apart`] surely takes its second and its third group of chunks.
pub(super) const SECOND_GROUP: usize = 2 * CHUNK + 1;
pub(super) const THIRD_GROUP: usize = SECOND_GROUP + BURST * CHUNK;

/// The output, addressed from the first byte of a match.
pub(super) trait Around {
    fn bytes<const N: usize>(&mut self, at: isize) -> &mut [u8; N];
    fn copy<const N: usize>(&mut self, from: isize, to: isize);

    /// The next place after the first byte at which a chunk is aligned.
    fn boundary(&self) -> isize;
}

/// A tier's way to reorder a chunk.
pub(super) trait Shuffler: Copy {
    /// The bytes of `chunk` in the order that `lanes` give.
    fn shuffle(self, chunk: &[u8; CHUNK], lanes: &[u8; CHUNK]) -> [u8; CHUNK];
}

#[derive(Clone, Copy)]
pub(super) struct Scalar;

impl Shuffler for Scalar {
    #[inline(always)]
    fn shuffle(self, chunk: &[u8; CHUNK], lanes: &[u8; CHUNK]) -> [u8; CHUNK] {
        let mut shuffled = *lanes;
        for lane in &mut shuffled {
            *lane = chunk[*lane as usize % CHUNK];
        }
        shuffled
    }
}

#[cfg(vectors)]
#[derive(Clone, Copy)]
pub(super) struct Vectors<S>(pub(super) S);

#[cfg(vectors)]
impl<S: fearless_simd::Simd> Shuffler for Vectors<S> {
    #[inline(always)]
    fn shuffle(self, chunk: &[u8; CHUNK], lanes: &[u8; CHUNK]) -> [u8; CHUNK] {
        use fearless_simd::{prelude::*, u8x32};
        u8x32::from_slice(self.0, chunk).swizzle_dyn(u8x32::from_slice(self.0, lanes)).into()
    }
}

/// For each period shorter than a chunk, the shuffle that repeats it across two.
static REPEATS: [[u8; 2 * CHUNK]; CHUNK] = {
    let (mut repeats, mut n) = ([[0; 2 * CHUNK]; CHUNK], 2 * CHUNK);
    while n < CHUNK * 2 * CHUNK {
        let (period, lane) = (n / (2 * CHUNK), n % (2 * CHUNK));
        repeats[period][lane] = (lane % period) as u8;
        n += 1;
    }
    repeats
};

/// For each period, the bytes of as many whole periods as fit a chunk.
static STRIDES: [u8; CHUNK] = {
    let (mut strides, mut period) = ([0; CHUNK], 1);
    while period < CHUNK {
        strides[period] = (CHUNK - CHUNK % period) as u8;
        period += 1;
    }
    strides
};

/// One match's copy, from the negative `offset`. It touches nothing before that.
pub(super) struct Copier<A> {
    pub(super) output: A,
    pub(super) offset: isize,
}

impl<A: Around> Copier<A> {
    /// Copies the match's first `N` bytes, which are at most a chunk.
    #[inline(always)]
    pub(super) fn front<const N: usize>(&mut self) {
        self.output.copy::<N>(self.offset, 0);
    }

    /// Copies `N` chunks of the match, from `at` on.
    #[inline(always)]
    pub(super) fn chunks<const N: usize>(&mut self, at: isize) {
        self.chunks_from::<N>(self.offset + at, at);
    }

    #[inline(always)]
    fn chunks_from<const N: usize>(&mut self, from: isize, to: isize) {
        let mut done = 0;
        while done < N as isize * STEP {
            self.output.copy::<CHUNK>(from + done, to + done);
            done += STEP;
        }
    }

    /// Copies a match that does not overlap its source.
    #[inline(always)]
    pub(super) fn apart(&mut self, length: usize) {
        self.chunks::<2>(0);
        if length >= SECOND_GROUP {
            let at = self.output.boundary() + STEP;
            self.chunks::<BURST>(at);
            let at = at + BURST as isize * STEP;
            if at < length as isize {
                // These reach the end of the longest match, unless cells are wide.
                self.chunks::<3>(at);
                self.bursts(at + 3 * STEP, length);
            }
        }
    }

    /// Copies the rest of a match, from `at` on, where no chunk overlaps its own source.
    #[inline(always)]
    fn bursts(&mut self, mut at: isize, length: usize) {
        while at < length as isize {
            self.chunks::<BURST>(at);
            at += BURST as isize * STEP;
        }
    }

    /// Copies a match that is longer than its distance.
    #[inline(always)]
    pub(super) fn overlapping(&mut self, shuffler: impl Shuffler, length: usize) {
        match self.offset.unsigned_abs() {
            period @ ..CHUNK => self.repeat_within_chunk(shuffler, period, length),
            CHUNK..=64 => self.repeat_halves::<1>(length),
            65..=128 => self.repeat_halves::<2>(length),
            _ => self.bursts(0, length),
        }
    }

    #[inline(always)]
    fn repeat_within_chunk(&mut self, shuffler: impl Shuffler, period: usize, length: usize) {
        let lanes = |at: isize| REPEATS[period][at as usize..].first_chunk().expect("a row has two chunks");
        let source = *self.output.bytes(self.offset);
        *self.output.bytes(0) = shuffler.shuffle(&source, lanes(0));
        if length <= CHUNK {
            return;
        }
        // Most periods divide a chunk, and their stores then stay aligned.
        let (mut at, stride) = (self.output.boundary(), STRIDES[period] as isize);
        let pattern = shuffler.shuffle(&source, lanes(at));
        while at < length as isize {
            *self.output.bytes(at) = pattern;
            *self.output.bytes(at + stride) = pattern;
            *self.output.bytes(at + 2 * stride) = pattern;
            *self.output.bytes(at + 3 * stride) = pattern;
            at += 4 * stride;
        }
    }

    /// Repeats a period of `N` to `2 * N` chunks as its first and its last `N`, always from the source itself.
    #[inline(always)]
    fn repeat_halves<const N: usize>(&mut self, length: usize) {
        let (half, mut at) = (N as isize * STEP, 0);
        while at < length as isize {
            self.chunks_from::<N>(self.offset, at);
            at -= self.offset;
            self.chunks_from::<N>(-half, at - half);
        }
    }
}
