//! Symbols to bits and back.

use alloc::vec::Vec;

use super::{Code, Error};

/// How bits fill a byte. Either way, a codeword's first bit is sent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitOrder {
    /// From the most significant bit down, as in JPEG and HPACK.
    MsbFirst,
    /// From the least significant bit up, as in DEFLATE.
    LsbFirst,
}

impl BitOrder {
    /// Turns a byte in this order into one with its first bit highest, and back.
    fn flip(self, byte: u8) -> u8 {
        if self == BitOrder::LsbFirst { byte.reverse_bits() } else { byte }
    }
}

impl Code {
    /// The codewords of `symbols`, padded with zeros to whole bytes, and how many bits they take without those.
    ///
    /// # Errors
    ///
    /// [`Error::NoCodeword`] for a symbol that is unused, or outside the alphabet.
    pub fn encode(&self, symbols: impl IntoIterator<Item = usize>, order: BitOrder) -> Result<(Vec<u8>, u64), Error> {
        // The last `held` bits of `recent` do not fill a byte yet.
        let (mut bytes, mut recent, mut held) = (Vec::new(), 0u64, 0);
        for symbol in symbols {
            let codeword = self.codeword(symbol).ok_or(Error::NoCodeword { symbol })?;
            let mut left = codeword.length();
            while left > 0 {
                let taken = left.min(56);
                (left, held) = (left - taken, held + taken);
                recent = recent << taken | (codeword.bits() >> left) as u64 & ((1 << taken) - 1);
                while held >= 8 {
                    held -= 8;
                    bytes.push(order.flip((recent >> held) as u8));
                }
            }
        }
        let bits = 8 * bytes.len() as u64 + u64::from(held);
        bytes.extend((held > 0).then(|| order.flip((recent << (8 - held)) as u8)));
        Ok((bytes, bits))
    }

    /// The symbols that the first `bits` bits of `bytes` stand for.
    ///
    /// # Errors
    ///
    /// [`Error::BadBits`] where no codeword starts, and [`Error::Truncated`] if the last one is cut short or
    /// `bytes` holds fewer than `bits` bits.
    pub fn decode(&self, bytes: &[u8], bits: u64, order: BitOrder) -> Result<Vec<usize>, Error> {
        let (mut symbols, mut offset, end) = (Vec::new(), 0, bits.min(8 * bytes.len() as u64));
        while offset < bits {
            if offset == end {
                return Err(Error::Truncated { offset });
            }
            // Zeros lead to a codeword if any bits do, since a canonical code leaves only the highest ones free.
            let valid = (end - offset).min(128) as u32;
            let upcoming = peek(bytes, offset, order) & u128::MAX << (128 - valid);
            let entry = self.table.look_up(upcoming).ok_or(Error::BadBits { offset })?;
            if u32::from(entry.length) > valid {
                return Err(Error::Truncated { offset });
            }
            symbols.push(entry.symbol);
            offset += u64::from(entry.length);
        }
        Ok(symbols)
    }
}

/// The 128 bits from `offset` on, the first one highest, with zeros past the end.
fn peek(bytes: &[u8], offset: u64, order: BitOrder) -> u128 {
    let (rest, skipped) = (&bytes[(offset / 8) as usize..], offset % 8);
    let window: [u8; 17] =
        rest.first_chunk().copied().unwrap_or_else(|| core::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
    let [head @ .., tail] = window;
    let head = match order {
        BitOrder::MsbFirst => u128::from_be_bytes(head),
        BitOrder::LsbFirst => u128::from_le_bytes(head).reverse_bits(),
    };
    head << skipped | u128::from(order.flip(tail)) >> (8 - skipped)
}
