//! The state machine that walks a stream's blocks, and the careful loop that can pause at any token.

use super::census::{BlockKind, Census};
use super::dialect::Dialect;
use super::fast::FastLoops;
use super::halt::{Halt, Progress, Stop, need};
use super::header::HeaderReader;
use super::memory::{Growing, TableMemory};
use super::output::{Cell, Output};
use super::pause::Watch;
use super::place::{Place, State};
use super::token::{Codes, Token};
use crate::bits::BitReader;
use crate::format::Checksum;
use crate::format::error::{DecompressError, Fault};

/// So much output is still in the second-level cache when its checksum is taken.
const SUMMED_PIECE: usize = 128 << 10;

/// All of the decoder but its history. It allocates only what its tables' memory `M` does.
#[derive(Clone)]
pub(super) struct Blocks<M = Growing> {
    pub(super) dialect: Dialect,
    pub(super) place: Place,
    header: HeaderReader,
    /// The codes of the last dynamic block.
    pub(super) dynamic: Codes,
    pub(super) fast: FastLoops<M>,
    /// With a census, every token goes through the careful loop to be counted.
    pub(super) census: Option<Census>,
    pub(super) watch: Watch,
}

impl<M: TableMemory> Blocks<M> {
    pub(super) const fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            place: Place::START,
            header: HeaderReader::NEW,
            dynamic: Codes::EMPTY,
            fast: FastLoops::NEW,
            census: None,
            watch: Watch::NONE,
        }
    }

    /// Starts a new stream, and keeps the memory.
    pub(super) fn reset(&mut self) {
        self.place = Place::START;
        self.fast.begin_message();
    }

    /// Decodes until something stops it. Returns how much input that took, and what it was.
    pub(super) fn run<C: Cell>(
        &mut self,
        input: &[u8],
        output: &mut Output<C>,
    ) -> (usize, Result<Stop, DecompressError>) {
        if let State::Failed(error) = self.place.state {
            return (0, Err(error));
        }
        let mut reader = BitReader::new(input, self.place.held);
        let halt = loop {
            match self.step(&mut reader, output) {
                Ok(state) => {
                    if self.watch.pauses(core::mem::replace(&mut self.place.state, state), state) {
                        break Stop::Finished.into();
                    }
                }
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
        self.fast.count_input(reader.taken());
        self.place.held = reader.held();
        self.place.total_in += reader.taken() as u64;
        (reader.taken(), stop)
    }

    /// Decodes into `buffer` after the history that it holds up to `start`, and adds the output to `checksum`.
    pub(super) fn run_summed(
        &mut self,
        input: &[u8],
        buffer: &mut [u8],
        start: usize,
        checksum: &mut Checksum,
    ) -> Progress {
        let (mut progress, end) = (Progress::NONE, buffer.len());
        let piece = if matches!(checksum, Checksum::None) { end } else { SUMMED_PIECE };
        loop {
            let at = start + progress.written;
            let mut output = Output { buffer, at, limit: end.min(at.saturating_add(piece)) };
            let (consumed, stop) = self.run(&input[progress.consumed..], &mut output);
            checksum.update(&output.buffer[at..output.at]);
            progress = progress.then(Progress { consumed, written: output.at - at, stop });
            if !progress.wants_room() || output.at == end {
                return progress;
            }
        }
    }

    /// A faulty token is reported at its first bit, and any fault in a header at the block's.
    fn fail(&mut self, fault: Fault, reader: &BitReader) -> DecompressError {
        let bit = match self.place.state {
            State::Tokens => reader.position(self.place.total_in),
            State::Distance { token_start, .. } => token_start,
            _ => self.place.block_start,
        };
        let error = DecompressError::new(fault, bit / 8);
        self.place.state = State::Failed(error);
        error
    }

    /// Finishes the current state and returns the next.
    fn step<C: Cell>(&mut self, reader: &mut BitReader, output: &mut Output<C>) -> Result<State, Halt> {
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
                self.header.read(reader, &mut self.dynamic, self.dialect)?;
                self.note_header(BlockKind::Dynamic, reader);
                Ok(State::Tokens)
            }
            State::Tokens => self.decode_tokens(reader, output),
            &mut State::Distance { length, .. } => self.read_distance(length, reader, output),
            State::Match { length, distance } => {
                *length = output.copy_match(*length, *distance);
                if *length == 0 { Ok(State::Tokens) } else { Err(Stop::OutputFull.into()) }
            }
            State::Finished | State::Failed(_) => Err(Stop::Finished.into()),
        }
    }

    fn start_block(&mut self, reader: &mut BitReader) -> Result<State, Halt> {
        if self.census.is_none() && self.watch.is_idle() {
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
    fn decode_tokens<C: Cell>(&mut self, reader: &mut BitReader, output: &mut Output<C>) -> Result<State, Halt> {
        let codes = self.place.codes(&self.dynamic);
        loop {
            reader.refill();
            let (token, bits) = codes.token(reader.peek(), self.dialect);
            judge(token, bits, reader, output)?;
            if let Some(census) = &mut self.census {
                census.count_token(token, codes, reader.peek());
            }
            reader.skip(bits);
            match token {
                Token::Literal(byte) => output.push(byte),
                Token::Match { length, distance } => match output.copy_match(length, distance) {
                    0 => {}
                    left => {
                        self.watch.cut_match = (bits, length);
                        return Ok(State::Match { length: left, distance });
                    }
                },
                Token::LongLength(length) => {
                    let token_start = reader.position(self.place.total_in) - u64::from(bits);
                    return Ok(State::Distance { length, token_start });
                }
                _ => return Ok(self.after_block()),
            }
            if self.census.is_none() {
                self.fast.decode(codes, self.dialect, &self.place, reader, output);
            }
        }
    }

    fn read_distance<C: Cell>(&self, length: usize, reader: &mut BitReader, output: &Output<C>) -> Result<State, Halt> {
        reader.refill();
        let (token, bits) = self.place.codes(&self.dynamic).match_of(length, reader.peek(), self.dialect);
        judge(token, bits, reader, output)?;
        reader.skip(bits);
        let Token::Match { distance, .. } = token else { unreachable!("all else is a fault") };
        Ok(State::Match { length, distance })
    }
}

/// Halts unless the `bits` of `token` are all there, it is valid, and `output` has room for a byte of it.
///
/// As in zlib, a distance is judged only once there is room: until then, a dictionary may still add to the history.
#[inline(always)]
fn judge<C: Cell>(token: Token, bits: u32, reader: &BitReader, output: &Output<C>) -> Result<(), Halt> {
    match token {
        _ if bits > reader.available() => Err(Stop::NeedsInput.into()),
        Token::Invalid(fault) => Err(fault.into()),
        Token::Literal(_) | Token::Match { .. } if output.room() == 0 => Err(Stop::OutputFull.into()),
        Token::Match { distance, .. } if distance > output.at => Err(Fault::DistanceTooFar.into()),
        _ => Ok(()),
    }
}

/// Skips the empty fixed and stored blocks that flushes leave, unless they are the last, far faster than the states.
#[inline]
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
    // Faulty lengths stay unread, as a faulty token does.
    if reader.peek() as u16 != !(reader.peek() >> 16) as u16 {
        return Err(Fault::StoredLength.into());
    }
    Ok(reader.take(32) & 0xFFFF)
}

fn copy_stored<C: Cell>(
    left: &mut usize,
    reader: &mut BitReader,
    output: &mut Output<C>,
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
