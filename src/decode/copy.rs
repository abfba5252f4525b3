//! Copies matches in whole vectors, which may run past their end.

pub(super) const CHUNK: usize = 32;
/// The chunks copied between two checks for the end. Each check is a branch that the CPU may mispredict.
const BURST: usize = 4;
/// [`any_match`] touches nothing this far or further beyond the end of its match.
pub(super) const OVERSHOOT: usize = BURST * CHUNK;

/// The output, addressed from the first byte of a match.
pub(super) trait Chunks {
    /// Copies a chunk as a whole: all of it is read before any is written.
    fn copy(&mut self, from: isize, to: isize);
    fn chunk(&mut self, at: isize) -> &mut [u8; CHUNK];
}

/// For each period shorter than a chunk, the shuffle that repeats it across one.
static REPEATS: [[u8; CHUNK]; CHUNK] = {
    let (mut repeats, mut n) = ([[0; CHUNK]; CHUNK], CHUNK);
    while n < CHUNK * CHUNK {
        let (period, lane) = (n / CHUNK, n % CHUNK);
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

/// Copies a match of any length from the negative `offset`. It touches nothing before that.
#[inline(always)]
pub(super) fn any_match(mut output: impl Chunks, length: usize, offset: isize) {
    const STEP: isize = CHUNK as isize;
    let end = length as isize;
    if offset <= -STEP || end + offset <= 0 {
        output.copy(offset, 0);
        output.copy(offset + STEP, STEP);
        return in_bursts(2 * STEP, end, STEP, |at| output.copy(offset + at, at));
    }
    let period = -offset as usize % CHUNK;
    let source = *output.chunk(offset);
    let pattern = REPEATS[period].map(|lane| source[usize::from(lane) % CHUNK]);
    in_bursts(0, end, STRIDES[period].into(), |at| *output.chunk(at) = pattern);
}

#[inline(always)]
fn in_bursts(mut at: isize, end: isize, stride: isize, mut write: impl FnMut(isize)) {
    while at < end {
        for _ in 0..BURST {
            write(at);
            at += stride;
        }
    }
}
