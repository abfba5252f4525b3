//! The state machine that walks a stream's blocks, and the careful loop that can pause at any token.

use super::census::{BlockKind, Census};
use super::fast::FastLoops;
use super::header::HeaderReader;
use super::output::Output;
use super::token::{Codes, FIXED_CODES, Token};
use crate::bits::{BitReader, HeldBits};
use crate::format::error::{DecompressError, Fault};
use alloc::boxed::Box;

/// Why decoding stopped, short of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// All input is consumed, and all that it decodes to is delivered.
    NeedsInput,
    /// There is more output than room.
    OutputFull,
    /// The last block has ended. No byte after it is consumed.
    Finished,
}

/// What ends a run of the state machine.
pub(super) enum Halt {
    Stop(Stop),
    Fault(Fault),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Halts unless the input has `bits` more bits.
#[inline(always)]
pub(super) fn need(reader: &mut BitReader, bits: u32) -> Result<(), Halt> {
    if reader.has(bits) { Ok(()) } else { Err(Stop::NeedsInput.into()) }
}

/// What comes next in the stream.
#[derive(Clone, Copy, Default)]
pub(super) enum State {
    #[default]
    BlockStart,
    StoredHeader,
    Stored {
        left: usize,
    },
    DynamicHeader,
    Tokens,
    /// The rest of a match that the output had no room for.
    Match {
        length: usize,
        distance: usize,
    },
    Finished,
    Failed(DecompressError),
}

/// Where the decoder is in its stream.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) state: State,
    pub(super) total_in: u64,
    pub(super) held: HeldBits,
    pub(super) last_block: bool,
    pub(super) fixed_codes: bool,
    /// The bit at which the block starts.
    pub(super) block_start: u64,
}

impl Place {
    /// The codes of the block's tokens.
    pub(super) fn codes<'a>(&self, dynamic: &'a Option<Box<Codes>>) -> &'a Codes {
        dynamic.as_deref().filter(|_| !self.fixed_codes).unwrap_or(&FIXED_CODES)
    }
}

/// All of the decoder but its history.
#[derive(Clone)]
pub(super) struct Blocks {
    pub(super) place: Place,
    header: HeaderReader,
    /// Allocated at the first dynamic block.
    pub(super) dynamic: Option<Box<Codes>>,
    pub(super) fast: FastLoops,
    /// With a census, every token goes through the careful loop to be counted.
    pub(super) census: Option<Census>,
}

impl Blocks {
    pub(super) fn new() -> Self {
        Self { place: Place::default(), header: HeaderReader::NEW, dynamic: None, fast: FastLoops::new(), census: None }
    }

    /// Decodes until something stops it. Returns how much input that took, and what it was.
    pub(super) fn run(&mut self, input: &[u8], output: &mut Output) -> (usize, Result<Stop, DecompressError>) {
        if let State::Failed(error) = self.place.state {
            return (0, Err(error));
        }
        let mut reader = BitReader::new(input, self.place.held);
        let halt = loop {
            match self.step(&mut reader, output) {
                Ok(state) => self.place.state = state,
                Err(halt) => break halt,
            }
        };
        let stop = match halt {
            Halt::Stop(stop) => Ok(stop),
            Halt::Fault(fault) => Err(self.fail(fault, &reader)),
        };
        // An item that lacks input keeps its bits, so the caller never has to offer a byte twice.
        if stop != Ok(Stop::NeedsInput) {
            reader.give_back();
        }
        self.place.held = reader.held();
        self.place.total_in += reader.taken() as u64;
        (reader.taken(), stop)
    }

    /// A faulty token is reported at its first bit, and any fault in a header at the block's.
    fn fail(&mut self, fault: Fault, reader: &BitReader) -> DecompressError {
        let bit = match self.place.state {
            State::Tokens => reader.position(self.place.total_in),
            _ => self.place.block_start,
        };
        let error = DecompressError::new(fault, bit / 8);
        self.place.state = State::Failed(error);
        error
    }

    /// Finishes the current state and returns the next.
    fn step(&mut self, reader: &mut BitReader, output: &mut Output) -> Result<State, Halt> {
        match &mut self.place.state {
            State::BlockStart => self.start_block(reader),
            State::StoredHeader => {
                let left = read_stored_length(reader)?;
                self.note_header(BlockKind::Stored, reader);
                Ok(State::Stored { left })
            }
            State::Stored { left } => {
                copy_stored(left, reader, output, self.census.as_mut()).map(|()| self.after_block())
            }
            State::DynamicHeader => {
                self.header.read(reader, self.dynamic.get_or_insert_with(|| Box::new(Codes::EMPTY)))?;
                self.note_header(BlockKind::Dynamic, reader);
                Ok(State::Tokens)
            }
            State::Tokens => self.decode_tokens(reader, output),
            State::Match { length, distance } => {
                *length = output.copy_match(*length, *distance);
                if *length == 0 { Ok(State::Tokens) } else { Err(Stop::OutputFull.into()) }
            }
            State::Finished | State::Failed(_) => Err(Stop::Finished.into()),
        }
    }

    fn start_block(&mut self, reader: &mut BitReader) -> Result<State, Halt> {
        if self.census.is_none() {
            skip_empty_blocks(reader);
        }
        self.place.block_start = reader.position(self.place.total_in);
        need(reader, 3)?;
        self.place.last_block = reader.take(1) == 1;
        let kind = reader.take(2);
        self.place.fixed_codes = kind == 1;
        match kind {
            0 => Ok(State::StoredHeader),
            1 => {
                self.note_header(BlockKind::Fixed, reader);
                Ok(State::Tokens)
            }
            2 => {
                self.header = HeaderReader::NEW;
                self.fast.forget_dynamic_codes();
                Ok(State::DynamicHeader)
            }
            _ => Err(Fault::ReservedBlockType.into()),
        }
    }

    #[inline(always)]
    fn note_header(&mut self, kind: BlockKind, reader: &BitReader) {
        let Place { last_block, block_start, total_in, .. } = self.place;
        if let Some(census) = &mut self.census {
            let codes = self.place.codes(&self.dynamic);
            census.begin(kind, last_block, block_start..reader.position(total_in), codes);
        }
    }

    fn after_block(&self) -> State {
        if self.place.last_block { State::Finished } else { State::BlockStart }
    }

    /// The careful loop. It takes a token only when all its bits are there, and room for a byte of it.
    fn decode_tokens(&mut self, reader: &mut BitReader, output: &mut Output) -> Result<State, Halt> {
        let codes = self.place.codes(&self.dynamic);
        loop {
            reader.refill();
            let (token, bits) = codes.token(reader.peek());
            if bits > reader.available() {
                return Err(Stop::NeedsInput.into());
            }
            match token {
                Token::Invalid(fault) => return Err(fault.into()),
                Token::Match { distance, .. } if distance > output.at => return Err(Fault::DistanceTooFar.into()),
                Token::Literal(_) | Token::Match { .. } if output.room() == 0 => return Err(Stop::OutputFull.into()),
                _ => {}
            }
            if let Some(census) = &mut self.census {
                census.count_token(token, codes, reader.peek());
            }
            reader.skip(bits);
            match token {
                Token::Literal(byte) => output.push(byte),
                Token::Match { length, distance } => match output.copy_match(length, distance) {
                    0 => {}
                    length => return Ok(State::Match { length, distance }),
                },
                _ => return Ok(self.after_block()),
            }
            if self.census.is_none() {
                self.fast.decode(codes, self.place.fixed_codes, reader, output);
            }
        }
    }
}

/// Skips the empty fixed and stored blocks that flushes leave, unless they are the last, far faster than the states.
fn skip_empty_blocks(source: &mut BitReader) {
    const EMPTY_FIXED: (u64, u32) = (0b010, 3 + 7);
    const EMPTY_STORED_SIZES: u32 = 0xFFFF_0000;
    let mut reader = *source;
    loop {
        reader.refill();
        let padded_header = 3 + reader.available().wrapping_sub(3) % 8;
        let bits = match reader.peek() {
            next if next % (1 << EMPTY_FIXED.1) == EMPTY_FIXED.0 => EMPTY_FIXED.1,
            next if next % 8 == 0 && (next >> padded_header) as u32 == EMPTY_STORED_SIZES => padded_header + 32,
            _ => break,
        };
        if bits > reader.available() {
            break;
        }
        reader.skip(bits);
    }
    *source = reader;
}

fn read_stored_length(reader: &mut BitReader) -> Result<usize, Halt> {
    reader.align();
    need(reader, 32)?;
    let (length, complement) = (reader.take(16), reader.take(16));
    if length ^ complement == 0xFFFF { Ok(length) } else { Err(Fault::StoredLength.into()) }
}

fn copy_stored(
    left: &mut usize,
    reader: &mut BitReader,
    output: &mut Output,
    census: Option<&mut Census>,
) -> Result<(), Halt> {
    let bytes = reader.take_bytes(output.room().min(*left));
    output.extend(bytes);
    *left -= bytes.len();
    if let Some(census) = census {
        census.count_stored(bytes.len(), *left == 0);
    }
    match *left {
        0 => Ok(()),
        _ if reader.is_drained() => Err(Stop::NeedsInput.into()),
        _ => Err(Stop::OutputFull.into()),
    }
}
