//! DEFLATE's alphabets and limits (RFC 1951, 3.2.5 to 3.2.7).
//!
//! A *slot* is a length or distance symbol counted from 0: a range of values that extra bits tell apart.

/// The furthest that a match can reach back.
pub(crate) const WINDOW: usize = 32 << 10;
pub(crate) const MIN_MATCH: usize = 3;
pub(crate) const MAX_MATCH: usize = 258;
/// The most bytes in one stored block.
pub(crate) const MAX_STORED: usize = 65_535;

pub(crate) const END_OF_BLOCK: usize = 256;
pub(crate) const FIRST_LENGTH_SYMBOL: usize = 257;
pub(crate) const LENGTH_SLOTS: usize = 29;
pub(crate) const DISTANCE_SLOTS: usize = 30;
/// Literals, the end of block and lengths. The fixed code has two more symbols, which may not be used.
pub(crate) const LITLEN_SYMBOLS: usize = FIRST_LENGTH_SYMBOL + LENGTH_SLOTS;
pub(crate) const MAX_CODE_BITS: u8 = 15;

/// The precode is the code in which a dynamic block's header gives its code lengths.
pub(crate) const PRECODE_SYMBOLS: usize = 19;
pub(crate) const MAX_PRECODE_BITS: u8 = 7;
pub(crate) const PRECODE_ORDER: [u8; PRECODE_SYMBOLS] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

pub(crate) const FIXED_DISTANCE_BITS: u8 = 5;
pub(crate) const FIXED_LITLEN_BITS: [u8; 288] = {
    let (mut bits, mut symbol) = ([8; 288], 144);
    while symbol < 280 {
        bits[symbol] = if symbol < 256 { 9 } else { 7 };
        symbol += 1;
    }
    bits
};

pub(crate) const fn length_extra_bits(slot: usize) -> u8 {
    if slot < 8 || slot >= 28 { 0 } else { slot as u8 / 4 - 1 }
}

pub(crate) const fn length_base(slot: usize) -> u16 {
    match slot {
        0..8 => slot as u16 + 3,
        8..28 => ((4 + slot as u16 % 4) << length_extra_bits(slot)) + 3,
        _ => MAX_MATCH as u16,
    }
}

/// The slot of a match length from 3 to 258.
#[inline(always)]
pub(crate) const fn length_slot(length: usize) -> usize {
    const SLOTS: [u8; 256] = {
        let (mut slots, mut length, mut slot) = ([0; 256], MIN_MATCH, 0);
        while length <= MAX_MATCH {
            if length_base(slot + 1) as usize == length {
                slot += 1;
            }
            slots[length - MIN_MATCH] = slot as u8;
            length += 1;
        }
        slots
    };
    SLOTS[length.wrapping_sub(MIN_MATCH) as u8 as usize] as usize
}

pub(crate) const fn distance_extra_bits(slot: usize) -> u8 {
    (slot as u8 / 2).saturating_sub(1)
}

pub(crate) const fn distance_base(slot: usize) -> u16 {
    if slot < 2 { slot as u16 + 1 } else { ((2 + slot as u16 % 2) << distance_extra_bits(slot)) + 1 }
}

/// The slot of a distance from 1 to 32,768.
#[inline(always)]
pub(crate) const fn distance_slot(distance: usize) -> usize {
    let offset = distance - 1;
    let extra_bits = (offset | 2).ilog2() as usize - 1;
    2 * extra_bits + (offset >> extra_bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_lies_in_its_slot() {
        assert_eq!([0, 8, 12, 27, 28].map(length_base), [3, 11, 19, 227, 258]);
        for length in MIN_MATCH..=MAX_MATCH {
            let slot = length_slot(length);
            assert!(length - (length_base(slot) as usize) < 1 << length_extra_bits(slot));
        }
    }

    #[test]
    fn every_distance_lies_in_its_slot() {
        assert_eq!([0, 3, 4, 5, 29].map(distance_base), [1, 4, 5, 7, 24_577]);
        for distance in 1..=WINDOW {
            let slot = distance_slot(distance);
            assert!(distance - (distance_base(slot) as usize) < 1 << distance_extra_bits(slot));
        }
    }
}
