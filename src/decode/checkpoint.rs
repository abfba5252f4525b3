//! The decoder's place in a stream as bytes, for seeking.
//!
//! Integers are little-endian. A change here needs a new version of the seek index, which stores these.
//!
//! | Bytes | Field |
//! |---|---|
//! | 1 | what comes next: a block's start, stored bytes, fixed tokens or dynamic tokens |
//! | 1 | whether this is the last block |
//! | 8 | input bytes consumed |
//! | 1, 8 | how many bits of them are unused, and those bits |
//! | 2, 2 | the bytes left of a stored block or a match, and the match's distance |
//! | 286, 30 | for dynamic tokens, the code lengths |

use super::blocks::Blocks;
use super::code::Shape;
use super::dialect::Dialect;
use super::inflater::Inflater;
use super::place::{Place, State};
use super::token::{Codes, FIXED_CODES};
use crate::bits::HeldBits;
use crate::format::symbols::{DISTANCE_SLOTS, LITLEN_SYMBOLS, MAX_CODE_BITS, MAX_MATCH, WINDOW};
use alloc::vec::Vec;

const BLOCK_START: u8 = 0;
const STORED: u8 = 1;
const FIXED: u8 = 2;
const DYNAMIC: u8 = 3;

/// Far enough below 2^64 that positions in bits cannot overflow.
const MAX_TOTAL_IN: u64 = 1 << 60;

impl Inflater {
    /// The bytes consumed since the stream's start.
    pub(crate) fn total_in(&self) -> u64 {
        self.blocks.place.total_in
    }

    /// The state without the history. There is one at the start, and whenever a call has filled its output.
    pub(crate) fn checkpoint(&self) -> Option<Vec<u8>> {
        save(&self.blocks)
    }

    /// Goes on from a checkpoint, whose input starts at [`Self::total_in`]. A malformed one resets the decoder.
    pub(crate) fn resume(&mut self, checkpoint: &[u8], history: &[u8]) -> Option<()> {
        self.reset();
        self.blocks.fast.forget_dynamic_codes();
        self.blocks.place = load(checkpoint, history.len(), &mut self.blocks.dynamic)?;
        self.set_dictionary(history);
        Some(())
    }
}

fn save(blocks: &Blocks) -> Option<Vec<u8>> {
    let Place { state, total_in, held, last_block, fixed_codes, .. } = blocks.place;
    let tokens = if fixed_codes { FIXED } else { DYNAMIC };
    let (kind, left, distance) = match state {
        State::BlockStart => (BLOCK_START, 0, 0),
        State::Stored { left } => (STORED, left, 0),
        State::Tokens => (tokens, 0, 0),
        State::Match { length, distance } => (tokens, length, distance),
        _ => return None,
    };
    let mut bytes = alloc::vec![kind, last_block.into()];
    bytes.extend(total_in.to_le_bytes());
    bytes.push(held.count as u8);
    bytes.extend(held.bits.to_le_bytes());
    bytes.extend((left as u16).to_le_bytes());
    bytes.extend((distance as u16).to_le_bytes());
    if kind == DYNAMIC {
        let codes = blocks.place.codes(&blocks.dynamic);
        bytes.extend(&codes.litlen.lengths()[..LITLEN_SYMBOLS]);
        bytes.extend(&codes.distance.lengths()[..DISTANCE_SLOTS]);
    }
    Some(bytes)
}

/// Checks all that the decoder relies on, since the bytes may come from a file.
fn load(mut bytes: &[u8], history: usize, codes: &mut Codes) -> Option<Place> {
    let [kind, last_block] = field(&mut bytes)?;
    let total_in = u64::from_le_bytes(field(&mut bytes)?);
    let [count] = field(&mut bytes)?;
    let held = HeldBits { count: count.into(), bits: u64::from_le_bytes(field(&mut bytes)?) };
    let left = usize::from(u16::from_le_bytes(field(&mut bytes)?));
    let distance = usize::from(u16::from_le_bytes(field(&mut bytes)?));
    if kind == DYNAMIC {
        let (litlen, distance) = (field::<LITLEN_SYMBOLS>(&mut bytes)?, field::<DISTANCE_SLOTS>(&mut bytes)?);
        let in_range = litlen.iter().chain(&distance).all(|&length| length <= MAX_CODE_BITS);
        let shapes = [codes.litlen.assign(&litlen), codes.distance.assign(&distance)];
        (in_range && !shapes.contains(&Shape::Invalid)).then_some(())?;
    }
    // Whole bytes are held only for one token, which takes them all.
    let (state, most_held) = match (kind, left) {
        (BLOCK_START, 0) => (State::BlockStart, 7),
        (STORED, _) => (State::Stored { left }, 0),
        (FIXED | DYNAMIC, 0) => {
            let codes = if kind == FIXED { &FIXED_CODES } else { &*codes };
            (State::Tokens, codes.token(held.bits, Dialect::Deflate).1 + 7)
        }
        (FIXED | DYNAMIC, ..=MAX_MATCH) if (1..=history.min(WINDOW)).contains(&distance) => {
            (State::Match { length: left, distance }, 7)
        }
        _ => return None,
    };
    let sound = held.count <= most_held && held.bits >> held.count == 0;
    let place =
        Place { state, total_in, held, last_block: last_block != 0, fixed_codes: kind == FIXED, block_start: 0 };
    (sound && bytes.is_empty() && (held.count.div_ceil(8).into()..MAX_TOTAL_IN).contains(&total_in)).then_some(place)
}

fn field<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (field, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*field)
}
