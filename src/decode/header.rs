//! Reads a dynamic block's header (RFC 1951, 3.2.7), pausing wherever the input ends.

use super::blocks::{Halt, need};
use super::code::{Code, Shape};
use super::token::Codes;
use crate::bits::{BitReader, low_bits};
use crate::error::Fault;
use crate::format::symbols::*;

const PRECODE_TABLE: usize = 1 << MAX_PRECODE_BITS;

/// How far a header has been read.
#[derive(Clone)]
pub(super) struct HeaderReader {
    stage: Stage,
    litlen_count: usize,
    /// Literal/length and distance codes together: their lengths form one sequence.
    total_count: usize,
    precode_count: usize,
    /// How many lengths of the current stage have been read.
    done: usize,
    previous: u8,
    has_end_of_block: bool,
    precode_lengths: [u8; PRECODE_SYMBOLS],
    /// The symbol and its length for any next 7 bits.
    precode: [(u8, u8); PRECODE_TABLE],
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Counts,
    Precode,
    Lengths,
}

impl HeaderReader {
    pub(super) const NEW: Self = Self {
        stage: Stage::Counts,
        litlen_count: 0,
        total_count: 0,
        precode_count: 0,
        done: 0,
        previous: 0,
        has_end_of_block: false,
        precode_lengths: [0; PRECODE_SYMBOLS],
        precode: [(0, 1); PRECODE_TABLE],
    };

    /// Reads on, into `codes`, which are ready once this succeeds.
    pub(super) fn read(&mut self, reader: &mut BitReader, codes: &mut Codes) -> Result<(), Halt> {
        if self.stage == Stage::Counts {
            self.read_counts(reader)?;
            self.stage = Stage::Precode;
        }
        if self.stage == Stage::Precode {
            self.read_precode(reader)?;
            codes.litlen.clear();
            codes.distance.clear();
            (self.stage, self.done) = (Stage::Lengths, 0);
        }
        self.read_lengths(reader, codes)?;
        if !self.has_end_of_block {
            return Err(Fault::NoEndOfBlock.into());
        }
        Ok(codes.seal()?)
    }

    fn read_counts(&mut self, reader: &mut BitReader) -> Result<(), Halt> {
        need(reader, 5 + 5 + 4)?;
        self.litlen_count = FIRST_LENGTH_SYMBOL + reader.take(5);
        let distance_count = 1 + reader.take(5);
        self.total_count = self.litlen_count + distance_count;
        self.precode_count = 4 + reader.take(4);
        if self.litlen_count > LITLEN_SYMBOLS || distance_count > DISTANCE_SLOTS {
            return Err(Fault::TooManyCodes.into());
        }
        Ok(())
    }

    fn read_precode(&mut self, reader: &mut BitReader) -> Result<(), Halt> {
        for &symbol in &PRECODE_ORDER[self.done..self.precode_count] {
            need(reader, 3)?;
            self.precode_lengths[usize::from(symbol)] = reader.take(3) as u8;
            self.done += 1;
        }
        let mut code = Code::<PRECODE_SYMBOLS>::EMPTY;
        match code.assign(&self.precode_lengths) {
            Shape::Complete => {}
            // zlib reads each bit as a length of 0, and objects only when the block has no end.
            Shape::Empty => return Ok(()),
            Shape::Lone | Shape::Invalid => return Err(Fault::BadPrecode.into()),
        }
        for (bits, entry) in self.precode.iter_mut().enumerate() {
            let (symbol, length) = code.decode(bits as u64);
            *entry = (symbol as u8, length as u8);
        }
        Ok(())
    }

    fn read_lengths(&mut self, reader: &mut BitReader, codes: &mut Codes) -> Result<(), Halt> {
        while self.done < self.total_count {
            reader.refill();
            let (symbol, used) = self.precode[reader.peek() as usize % PRECODE_TABLE];
            let (length, least, extra_bits) = match symbol {
                16 => (self.previous, 3, 2),
                17 => (0, 3, 3),
                18 => (0, 11, 7),
                _ => (symbol, 1, 0),
            };
            need(reader, u32::from(used) + extra_bits)?;
            let run = least + low_bits(reader.peek() >> used, extra_bits);
            reader.skip(u32::from(used) + extra_bits);
            if (symbol == 16 && self.done == 0) || self.done + run > self.total_count {
                return Err(Fault::BadRepeat.into());
            }
            for at in (self.done..self.done + run).filter(|_| length != 0) {
                self.has_end_of_block |= at == END_OF_BLOCK;
                match at.checked_sub(self.litlen_count) {
                    None => codes.litlen.push(at, length),
                    Some(slot) => codes.distance.push(slot, length),
                }
            }
            (self.done, self.previous) = (self.done + run, length);
        }
        Ok(())
    }
}
