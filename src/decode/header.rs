//! Reads a dynamic block's header (RFC 1951, 3.2.7), pausing wherever the input ends.

use super::code::{Code, GROUP, Shape};
use super::dialect::Dialect;
use super::halt::{Halt, Stop, need};
use super::token::{Codes, DISTANCE_CODES};
use crate::bits::BitReader;
use crate::format::error::Fault;
use crate::format::symbols::*;

const PRECODE_TABLE: usize = 1 << MAX_PRECODE_BITS;
/// Stands for the code length before.
const REPEAT: u8 = 16;
/// Every item writes its length this many times, which covers any run but of zeros, and those are there already.
const FILL: usize = 8;
const ITEMS_PER_REFILL: u32 = BitReader::REFILL_BITS / (MAX_PRECODE_BITS as u32 + 7);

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
    /// The last length, or [`REPEAT`] while there is none.
    previous: u8,
    lengths: [u8; LITLEN_SYMBOLS + DISTANCE_CODES + FILL],
    precode_lengths: [u8; PRECODE_SYMBOLS],
    /// The item for any next 7 bits.
    precode: [Item; PRECODE_TABLE],
}

/// A precode symbol: a run of equal code lengths.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct Item {
    /// The bits of its codeword with and without the extra bits, which add to the run.
    bits: u8,
    code_bits: u8,
    least_run: u8,
    /// The code length, or [`REPEAT`].
    length: u8,
}

impl Item {
    const fn new(symbol: usize, code_bits: u8) -> Self {
        let (length, least_run, extra_bits) = match symbol {
            16 => (REPEAT, 3, 2),
            17 => (0, 3, 3),
            18 => (0, 11, 7),
            _ => (symbol as u8, 1, 0),
        };
        Self { bits: code_bits + extra_bits, code_bits, least_run, length }
    }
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
        previous: REPEAT,
        lengths: [0; _],
        precode_lengths: [0; PRECODE_SYMBOLS],
        precode: [Item::new(0, 1); PRECODE_TABLE],
    };

    /// Reads on, into `codes`, which are ready once this succeeds.
    pub(super) fn read(&mut self, reader: &mut BitReader, codes: &mut Codes, dialect: Dialect) -> Result<(), Halt> {
        if self.stage == Stage::Counts {
            self.read_counts(reader, dialect)?;
            self.stage = Stage::Precode;
        }
        if self.stage == Stage::Precode {
            self.read_precode(reader)?;
            (self.stage, self.done) = (Stage::Lengths, 0);
        }
        self.read_lengths(reader)?;
        let (litlen, distance) = self.lengths[..self.total_count].split_at(self.litlen_count);
        if litlen[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock.into());
        }
        Ok(codes.assign(litlen, distance)?)
    }

    fn read_counts(&mut self, reader: &mut BitReader, dialect: Dialect) -> Result<(), Halt> {
        need(reader, 5 + 5 + 4)?;
        self.litlen_count = FIRST_LENGTH_SYMBOL + reader.take(5);
        let distance_count = 1 + reader.take(5);
        self.total_count = self.litlen_count + distance_count;
        self.precode_count = 4 + reader.take(4);
        if self.litlen_count > LITLEN_SYMBOLS || distance_count > dialect.distance_slots() {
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
        let mut code = Code::<{ PRECODE_SYMBOLS.next_multiple_of(GROUP) }>::EMPTY;
        match code.assign(&self.precode_lengths) {
            Shape::Complete => {}
            // zlib reads each bit as a length of 0, and objects only when the block has no end.
            Shape::Empty => return Ok(()),
            Shape::Lone | Shape::Invalid => return Err(Fault::BadPrecode.into()),
        }
        let mut size = 1;
        for length in 1..=MAX_PRECODE_BITS {
            self.precode.copy_within(..size, size);
            size *= 2;
            for (symbol, codeword) in code.codewords(length.into()) {
                self.precode[codeword % PRECODE_TABLE] = Item::new(symbol, length);
            }
        }
        Ok(())
    }

    fn read_lengths(&mut self, source: &mut BitReader) -> Result<(), Halt> {
        // Local copies stay in registers.
        let (mut reader, mut done, mut previous) = (*source, self.done, self.previous);
        let result = 'items: loop {
            reader.refill();
            for _ in 0..ITEMS_PER_REFILL {
                if done == self.total_count {
                    break 'items Ok(());
                }
                let item = &self.precode[reader.peek() as usize % PRECODE_TABLE];
                if u32::from(item.bits) > reader.available() {
                    break 'items Err(Stop::NeedsInput.into());
                }
                let run = usize::from(item.least_run) + (reader.take(item.bits.into()) >> item.code_bits);
                previous = core::hint::select_unpredictable(item.length == REPEAT, previous, item.length);
                if done + run > self.total_count || previous == REPEAT {
                    break 'items Err(Fault::BadRepeat.into());
                }
                self.lengths[done..done + FILL]
                    .copy_from_slice(&(u64::from(previous) * (u64::MAX / 0xFF)).to_ne_bytes());
                done += run;
            }
        };
        (*source, self.done, self.previous) = (reader, done, previous);
        result
    }
}
