//! zlib's rules for the decoder: how much each call takes, where it stops, and what it reports.
//!
//! The core's `Decompress` judges a byte as soon as it has it, keeps the gzip header, and checks a trailer as one.
//! zlib's callers can see each of those choices, so the wrappers are followed here, with the core's parsers.

mod back;
mod held;
mod messages;
mod wrapping;

use std::ffi::{CStr, c_int, c_long};

use kraftflate::blocks::{BlockDecoder, Pause, Reached};
use kraftflate::internals::{Checksum, GzHeaderScanner, Spot, parse_zlib_header};
use kraftflate::{Adler, Fault, Format};

pub use back::InflateBack;
use held::{Held, MarkerSearch};
pub use wrapping::Wrapping;

use crate::call::Call;
use crate::code::{Code, Flush, require};
use crate::ffi::HeaderSink;
use crate::memory::{Callbacks, Kind, Owned, State};

pub const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
/// What `inflateMark` says outside a block.
pub const NO_MARK: c_long = -1 << 16;
/// Holds the state, and the output of a short stream. It is what zlib takes at first.
pub const FIRST_MEMORY: u32 = 7 << 10;

// What `data_type` adds to the count of unused bits.
const IN_LAST_BLOCK: c_int = 64;
const BETWEEN_BLOCKS: c_int = 128;
const AFTER_BLOCK_HEADER: c_int = 256;

#[derive(Clone)]
pub struct Inflate {
    decoder: BlockDecoder,
    wrapping: Wrapping,
    /// `inflateValidate`'s switch.
    validates: bool,
    stream: Stream,
}

/// What a reset forgets.
#[derive(Clone)]
struct Stream {
    part: Part,
    /// Raw until a header has been read.
    format: Format,
    window_bits: u8,
    held: Held,
    header: Option<HeaderSink>,
    checksum: Checksum,
    /// The bytes decoded, modulo 2^32.
    length: u32,
    /// Input was skipped, so the trailer cannot match.
    has_gap: bool,
}

/// What comes next.
#[derive(Clone)]
enum Part {
    Signature,
    GzipMethodAndFlags,
    GzipHeader(GzHeaderScanner),
    DictionaryId,
    /// Waits for the dictionary with this Adler-32.
    Dictionary(u32),
    /// The header is over, which `Z_BLOCK` reports.
    BodyStart,
    Body,
    Checksum,
    Length,
    End,
    /// `inflateSync` has not yet found a marker.
    Searching(MarkerSearch),
    Failed(Code),
}

/// What ends a call.
enum Halt {
    Stop(Reached),
    NeedsDictionary,
    Fault(&'static CStr),
    Refusal(Code),
}

const NEEDS_INPUT: Halt = Halt::Stop(Reached::InputEnd);

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Fault(messages::of(fault))
    }
}

impl Stream {
    fn new(wrapping: Wrapping) -> Stream {
        Stream {
            part: if wrapping.is_raw() { Part::Body } else { Part::Signature },
            format: Format::Raw,
            window_bits: wrapping.window_bits.unwrap_or(15),
            held: Held::default(),
            header: None,
            checksum: Checksum::new(Format::Raw),
            length: 0,
            has_gap: false,
        }
    }
}

impl State for Inflate {
    const KIND: Kind = Kind(*b"kfin");

    /// As with zlib, a reset makes the stream usable again.
    fn without_memory(mut self) -> Option<Inflate> {
        self.decoder.shed_memory();
        self.stream.part = Part::Failed(Code::MemError);
        Some(self)
    }
}

impl Inflate {
    /// Tables and window come later, as the stream needs them.
    pub fn new(callbacks: Callbacks, wrapping: Wrapping) -> Result<Owned<Inflate>, Code> {
        let make =
            || Inflate { decoder: BlockDecoder::new(), wrapping, validates: true, stream: Stream::new(wrapping) };
        Owned::new(callbacks, FIRST_MEMORY, make)
    }

    pub fn copy(&self, callbacks: Callbacks) -> Result<Owned<Inflate>, Code> {
        Owned::new(callbacks, FIRST_MEMORY, || self.clone())
    }

    /// Sets the `z_stream`'s fields for a new stream.
    pub fn announce(&self, call: &mut Call) {
        (call.clears_message, call.clears_totals) = (true, true);
        call.adler = (!self.wrapping.is_raw()).then_some(self.wrapping.takes_zlib.into());
    }

    pub fn reset(&mut self, call: &mut Call) {
        self.decoder.limit_history(0);
        self.reset_keeping_history(call);
    }

    pub fn reset_keeping_history(&mut self, call: &mut Call) {
        self.decoder.reset_keeping_history();
        self.stream = Stream::new(self.wrapping);
        self.announce(call);
    }

    pub fn reset_for(&mut self, call: &mut Call, wrapping: Wrapping) {
        (self.wrapping, self.validates) = (wrapping, true);
        self.reset(call);
    }

    pub fn inflate(&mut self, call: &mut Call, flush: Flush) -> Code {
        if call.lacks_buffer {
            return Code::StreamError;
        }
        let pause = match flush {
            Flush::Block => Pause::AfterBlocks,
            Flush::Trees => Pause::AfterBlocksAndHeaders,
            _ => Pause::Never,
        };
        let before = (call.input.len(), call.output.len());
        let had_awaited_block = self.awaits_block();
        let halt = loop {
            match self.step(call, pause) {
                Ok(next) => (self.stream.part, self.stream.held) = (next, Held::default()),
                Err(halt) => break halt,
            }
        };
        let has_moved = before != (call.input.len(), call.output.len());
        let place = match halt {
            Halt::Stop(Reached::BlockEnd) => BETWEEN_BLOCKS,
            // Without a pause too, the call that comes to a block's start says so.
            Halt::Stop(Reached::InputEnd) if self.awaits_block() && (has_moved || !had_awaited_block) => BETWEEN_BLOCKS,
            Halt::Stop(Reached::HeaderEnd) => AFTER_BLOCK_HEADER,
            _ => 0,
        };
        let code = match halt {
            Halt::NeedsDictionary => return Code::NeedDict,
            Halt::Refusal(Code::DataError) => Code::DataError,
            Halt::Refusal(code) => return code,
            Halt::Fault(message) => {
                (self.stream.part, call.message) = (Part::Failed(Code::DataError), Some(message));
                Code::DataError
            }
            Halt::Stop(Reached::StreamEnd) => Code::StreamEnd,
            Halt::Stop(_) if has_moved && flush != Flush::Finish => Code::Ok,
            Halt::Stop(_) => Code::BufError,
        };
        let is_last = if self.decoder.is_in_last_block() { IN_LAST_BLOCK } else { 0 };
        call.data_type = Some(self.unused_bits() as c_int + is_last + place);
        code
    }

    /// Finishes the current part and returns the next.
    fn step(&mut self, call: &mut Call, pause: Pause) -> Result<Part, Halt> {
        let checks = self.checks();
        let stream = &mut self.stream;
        match &mut stream.part {
            Part::Signature => self.read_signature(call),
            Part::GzipMethodAndFlags => {
                let [method, flags] = stream.held.fill(&mut call.input).ok_or(NEEDS_INPUT)?;
                stream.format = Format::Gzip;
                let mut scanner = GzHeaderScanner::default();
                scan(&mut scanner, &mut &[GZIP_MAGIC[0], GZIP_MAGIC[1], method, flags][..], &mut stream.header)?;
                Ok(Part::GzipHeader(scanner))
            }
            Part::GzipHeader(scanner) => match scan(scanner, &mut call.input, &mut stream.header) {
                Ok(false) => Err(NEEDS_INPUT),
                Err(fault) if checks => Err(fault.into()),
                Ok(true) | Err(_) => {
                    if let Some(header) = stream.header.take() {
                        header.finish();
                    }
                    Ok(Part::BodyStart)
                }
            },
            Part::DictionaryId => {
                Ok(Part::Dictionary(u32::from_be_bytes(stream.held.fill(&mut call.input).ok_or(NEEDS_INPUT)?)))
            }
            Part::Dictionary(id) => {
                call.adler = Some(*id);
                Err(Halt::NeedsDictionary)
            }
            Part::BodyStart => {
                (stream.part, stream.checksum) = (Part::Body, Checksum::new(stream.format));
                call.adler = stream.checksum.sum();
                if pause == Pause::Never { Ok(Part::Body) } else { Err(Halt::Stop(Reached::BlockEnd)) }
            }
            Part::Body => self.read_body(call, pause),
            Part::Checksum => {
                let stored = stream.held.fill(&mut call.input).ok_or(NEEDS_INPUT)?;
                let (stored, next) = match stream.format {
                    Format::Gzip => (u32::from_le_bytes(stored), Part::Length),
                    _ => (u32::from_be_bytes(stored), Part::End),
                };
                let is_wrong = checks && Some(stored) != stream.checksum.sum();
                if is_wrong { Err(Halt::Fault(messages::WRONG_CHECKSUM)) } else { Ok(next) }
            }
            Part::Length => {
                let stored = u32::from_le_bytes(stream.held.fill(&mut call.input).ok_or(NEEDS_INPUT)?);
                if checks && stored != stream.length { Err(Halt::Fault(messages::WRONG_LENGTH)) } else { Ok(Part::End) }
            }
            Part::End => Err(Halt::Stop(Reached::StreamEnd)),
            Part::Searching(_) => Err(Halt::Refusal(Code::StreamError)),
            Part::Failed(code) => Err(Halt::Refusal(*code)),
        }
    }

    fn checks(&self) -> bool {
        self.validates && !self.stream.has_gap
    }

    fn read_signature(&mut self, call: &mut Call) -> Result<Part, Halt> {
        let stream = &mut self.stream;
        let signature = stream.held.fill(&mut call.input).ok_or(NEEDS_INPUT)?;
        if self.wrapping.takes_gzip && signature == GZIP_MAGIC {
            return Ok(Part::GzipMethodAndFlags);
        }
        if let Some(header) = stream.header.take() {
            header.mark_absent();
        }
        if !self.wrapping.takes_zlib {
            return Err(Fault::NotGzip.into());
        }
        let has_dictionary = parse_zlib_header(signature, stream.window_bits)?;
        stream.window_bits = self.wrapping.window_bits.unwrap_or(8 + (signature[0] >> 4));
        (stream.format, call.adler) = (Format::Zlib, Some(Adler::new().sum()));
        Ok(if has_dictionary { Part::DictionaryId } else { Part::BodyStart })
    }

    fn read_body(&mut self, call: &mut Call, pause: Pause) -> Result<Part, Halt> {
        let (checks, stream) = (self.checks(), &mut self.stream);
        // A match may reach all of this call's output, and before that the window. pngfix finds a window's size so.
        self.decoder.limit_history(1 << stream.window_bits);
        let room = call.output.len();
        let stop = decode(&mut self.decoder, call, pause, |bytes| {
            stream.length = stream.length.wrapping_add(bytes.len() as u32);
            if checks {
                stream.checksum.update(bytes);
            }
        });
        if checks && call.output.len() < room {
            call.adler = stream.checksum.sum();
        }
        match stop? {
            Reached::StreamEnd => Ok(if stream.format == Format::Raw { Part::End } else { Part::Checksum }),
            stop => Err(Halt::Stop(stop)),
        }
    }

    fn unused_bits(&self) -> usize {
        match &self.stream.part {
            Part::GzipHeader(scanner) => 8 * scanner.held_bytes(),
            _ => 8 * self.stream.held.bytes().len() + usize::from(self.decoder.unused_bits()),
        }
    }

    fn awaits_block(&self) -> bool {
        matches!(self.stream.part, Part::Body) && self.decoder.spot() == Spot::BlockStart
    }

    pub fn mark(&self) -> c_long {
        match self.decoder.spot() {
            Spot::Stored { left } => NO_MARK + left as c_long,
            Spot::Token { bits, written } => ((bits as c_long) << 16) + written as c_long,
            Spot::BlockStart | Spot::StoredLength | Spot::Elsewhere => NO_MARK,
        }
    }

    /// Whether only a stored block's lengths are missing, as at the end of a flushed packet whose marker was cut off.
    pub fn is_at_sync_point(&self) -> bool {
        matches!(self.stream.part, Part::Body)
            && self.decoder.spot() == Spot::StoredLength
            && self.decoder.unused_bits() == 0
    }

    pub fn table_entries(&self) -> usize {
        self.decoder.table_entries()
    }

    pub fn dictionary(&self) -> &[u8] {
        let history = self.decoder.history();
        &history[history.len().saturating_sub(1 << self.stream.window_bits)..]
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), Code> {
        if let Part::Dictionary(id) = self.stream.part {
            let mut adler = Adler::new();
            adler.update(dictionary);
            if adler.sum() != id {
                return Err(Code::DataError);
            }
            self.stream.part = Part::BodyStart;
        } else {
            require(self.wrapping.is_raw() || (self.stream.has_gap && self.stream.format == Format::Raw))?;
        }
        self.decoder.set_dictionary(dictionary);
        Ok(())
    }

    pub fn set_header(&mut self, make: impl FnOnce() -> Option<HeaderSink>) -> Result<(), Code> {
        require(self.wrapping.takes_gzip)?;
        self.stream.header = make();
        Ok(())
    }

    pub fn set_validation(&mut self, validates: bool) {
        self.validates = validates;
    }

    pub fn drop_unused_bits(&mut self) {
        self.stream.held = Held::default();
        self.decoder.take_unused_bits();
    }

    pub fn prime(&mut self, bits: u16, count: u8) -> Result<(), Code> {
        if let Part::Signature = self.stream.part {
            // Beyond the manual: a program that has looked at the magic number can put it back.
            let mut bytes = &bits.to_le_bytes()[..usize::from(count / 8)];
            require(count.is_multiple_of(8) && self.stream.held.bytes().len() + bytes.len() <= 2)?;
            self.stream.held.fill::<2>(&mut bytes);
            return Ok(());
        }
        require(self.decoder.prime(bits, count))
    }

    /// Skips input to the end of the next flush marker, and expects a block there.
    pub fn sync(&mut self, call: &mut Call) -> Result<(), Code> {
        let unused = self.decoder.unused_bits();
        if call.input.is_empty() && unused < 8 && self.stream.held.bytes().is_empty() {
            return Err(Code::BufError);
        }
        let mut search = if let Part::Searching(search) = self.stream.part { search } else { MarkerSearch::default() };
        let whole_bytes = (self.decoder.take_unused_bits() >> (unused % 8)).to_le_bytes();
        let held = std::mem::take(&mut self.stream.held);
        let is_found = search.search(&mut held.bytes())
            || search.search(&mut &whole_bytes[..unused as usize / 8])
            || search.search(&mut call.input);
        if !is_found {
            self.stream.part = Part::Searching(search);
            return Err(Code::DataError);
        }
        let Stream { format, window_bits, .. } = self.stream;
        self.decoder.reset();
        self.stream = Stream { part: Part::Body, format, window_bits, has_gap: true, ..Stream::new(self.wrapping) };
        call.clears_message = true;
        call.adler = (format != Format::Raw).then_some(self.wrapping.takes_zlib.into());
        Ok(())
    }
}

fn scan(scanner: &mut GzHeaderScanner, input: &mut &[u8], header: &mut Option<HeaderSink>) -> Result<bool, Fault> {
    let scanned = scanner.scan(input, u64::MAX, |item| header.iter_mut().for_each(|header| header.store(item)));
    scanned.map_err(|error| error.fault())
}

/// Decodes until the call's input or room ends, or `pause` says so, and shows each piece of output to `observe`.
///
/// The decoder works in its own window and the pieces are copied, because its wide stores run past their last byte.
fn decode(
    decoder: &mut BlockDecoder,
    call: &mut Call,
    pause: Pause,
    mut observe: impl FnMut(&[u8]),
) -> Result<Reached, Fault> {
    loop {
        let piece = decoder.decode(call.input, call.output.len(), pause);
        call.input = &call.input[piece.consumed..];
        observe(piece.bytes);
        call.output.put(piece.bytes);
        if piece.reached != Ok(Reached::OutputEnd) || call.output.is_full() {
            return piece.reached.map_err(|error| error.fault());
        }
    }
}
