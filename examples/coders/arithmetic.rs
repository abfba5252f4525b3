//! Arithmetic coding, as a range coder in integers.
//!
//! The output is one long fraction. Each byte of the data narrows the range in which that lies, to a part as wide as
//! the byte's share of the counts. Nothing is rounded to whole bits, so the size comes to the entropy. The price is a
//! division for each byte, and a table of counts rather than of short lengths.

use crate::table::{self, Counts};

/// Only 64 bits of the fraction are worked on. When the range is narrower than this, their top byte moves out.
const TOP_BYTE: u64 = 1 << 56;

/// Lays the counts end to end: the part of byte `b` is `starts[b]..starts[b + 1]`, and the last entry is the total.
fn starts(counts: &Counts) -> [u64; 257] {
    let mut starts = [0; 257];
    for byte in 0..256 {
        starts[byte + 1] = starts[byte] + counts[byte];
    }
    starts
}

pub fn encode(data: &[u8]) -> Vec<u8> {
    let counts = table::count(data);
    let (starts, total) = (starts(&counts), data.len() as u64);

    let (mut low, mut width) = (Fraction::default(), u64::MAX);
    for byte in data.iter().map(|&byte| usize::from(byte)) {
        let unit = width / total;
        low.add(unit * starts[byte]);
        width = unit * counts[byte];
        while width < TOP_BYTE {
            low.shift();
            width <<= 8;
        }
    }
    // The range is at least one top byte wide, so its low end, rounded up to a whole one, is still inside.
    low.add(TOP_BYTE - 1);
    low.shift();
    [table::write(&counts), low.head].concat()
}

/// The low end of the range: the bytes that have moved out, and then the 64 bits that are worked on.
#[derive(Default)]
struct Fraction {
    head: Vec<u8>,
    tail: u64,
}

impl Fraction {
    fn add(&mut self, amount: u64) {
        let mut carry;
        (self.tail, carry) = self.tail.overflowing_add(amount);
        for byte in self.head.iter_mut().rev() {
            if !carry {
                break;
            }
            (*byte, carry) = byte.overflowing_add(1);
        }
    }

    fn shift(&mut self) {
        self.head.push((self.tail / TOP_BYTE) as u8);
        self.tail <<= 8;
    }
}

pub fn decode(mut bytes: &[u8]) -> Vec<u8> {
    let counts = table::read(&mut bytes);
    let (starts, total) = (starts(&counts), counts.iter().sum());
    // Past its last byte the fraction is all zeros.
    let mut next_byte = || bytes.split_off_first().copied().unwrap_or(0);

    // The decoder narrows the same range, and keeps only how far the fraction lies above its low end.
    let (mut above_low, mut width) = (u64::from_be_bytes(std::array::from_fn(|_| next_byte())), u64::MAX);
    let mut data = Vec::new();
    for _ in 0..total {
        let unit = width / total;
        let position = above_low / unit;
        let byte = starts.partition_point(|&start| start <= position) - 1;
        data.push(byte as u8);
        above_low -= unit * starts[byte];
        width = unit * counts[byte];
        while width < TOP_BYTE {
            above_low = above_low << 8 | u64::from(next_byte());
            width <<= 8;
        }
    }
    data
}
