//! Cuts that depend on the bytes just before them and not on their offset, so that they survive an insertion.

/// A cut costs a block header and a fresh look at the history, so none comes sooner than this after the last.
const MIN_PIECE: usize = 8 * 1024;

/// Data with no cut of its own, such as a run of one byte, is cut after this much.
pub(super) const MAX_PIECE: usize = 256 * 1024;

/// One position in 32 Ki has a hash below this.
const CUT_BELOW: u64 = 1 << (64 - 15);

/// Each byte shifts the hash left by one, so it depends on this many bytes.
const HASHED_BYTES: usize = u64::BITS as usize;

/// A fixed, random-looking number for each byte value.
static SCATTER: [u64; 256] = {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut table = [0; 256];
    let mut state = 1u64;
    let mut byte = 0;
    while byte < table.len() {
        state = (state ^ state >> 29).wrapping_mul(GOLDEN_RATIO);
        table[byte] = state;
        byte += 1;
    }
    table
};

/// The length of the piece that starts `input`, or `None` if it goes on beyond it.
pub(super) fn first_piece(input: &[u8]) -> Option<usize> {
    let roll = |hash: u64, byte: &u8| (hash << 1).wrapping_add(SCATTER[usize::from(*byte)]);
    let mut hash = input.get(MIN_PIECE - HASHED_BYTES..MIN_PIECE)?.iter().fold(0, roll);
    let cut = input[MIN_PIECE..input.len().min(MAX_PIECE)].iter().position(|byte| {
        hash = roll(hash, byte);
        hash < CUT_BELOW
    });
    cut.map(|at| MIN_PIECE + at + 1).or((input.len() >= MAX_PIECE).then_some(MAX_PIECE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_any_byte_is_cut_as_seldom_as_possible() {
        for byte in 0..=u8::MAX {
            let run = std::vec![byte; MAX_PIECE];
            assert_eq!(first_piece(&run), Some(MAX_PIECE));
            assert_eq!(first_piece(&run[1..]), None);
        }
    }
}
