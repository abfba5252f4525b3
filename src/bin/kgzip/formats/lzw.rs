//! The `.Z` format of compress: three bytes of header, and LZW codes to the end of the file. It has no checksum.
//!
//! Codes start 9 bits wide and widen as the table of strings grows. They are packed in groups of eight, and a change
//! of width drops the rest of its group, which is why the LZW crates for GIF and TIFF cannot read them.

use std::io::{self, BufRead, Read, Write};

use kraftflate::Fault;

use super::fault_at;
use crate::files::Lookahead;

pub const MAGIC: &[u8] = b"\x1F\x9D";
pub const HEADER_SIZE: usize = 3;

const WIDTH_FIELD: u8 = 0x1F;
const RESERVED_FLAGS: u8 = 0x60;
const HAS_CLEAR_CODE: u8 = 0x80;

const FIRST_WIDTH: usize = 9;
const MAX_WIDTH: usize = 16;
const LITERALS: usize = 256;
const CLEAR: usize = 256;

/// How much output is gathered for one write.
const PIECE: usize = 64 << 10;

/// Decodes all the rest of `source`, and returns the decoded size. `sink` gets all that comes before a fault.
pub fn copy(source: &mut Lookahead<impl Read>, sink: &mut impl Write) -> io::Result<u64> {
    let mut codes = read_header(source)?;
    let (mut strings, mut size) = (Strings::new(&codes), 0);
    loop {
        let group = source.peek(codes.width)?;
        let length = group.len().min(codes.width);
        let outcome = codes.unpack(&group[..length], |step| strings.apply(step));
        source.consume(length);

        let is_starved = source.buffered().len() < codes.width;
        if is_starved || outcome.is_err() || strings.output.len() >= PIECE {
            sink.write_all(&strings.output)?;
            size += strings.output.len() as u64;
            strings.output.clear();
        }
        match outcome {
            Err(Flaw::Cut) => return Err(fault_at(Fault::Truncated, source.position())),
            Err(Flaw::UndefinedCode { byte }) => {
                return Err(fault_at("undefined LZW code", source.position() - (length - byte) as u64));
            }
            Ok(()) if length == 0 => return Ok(size),
            Ok(()) if is_starved => sink.flush()?,
            Ok(()) => {}
        }
    }
}

fn read_header(source: &mut Lookahead<impl Read>) -> io::Result<Codes> {
    let flags_at = source.position() + MAGIC.len() as u64;
    let flags = *source.peek(HEADER_SIZE)?.get(MAGIC.len()).ok_or_else(|| fault_at(Fault::Truncated, flags_at))?;
    source.consume(HEADER_SIZE);
    match usize::from(flags & WIDTH_FIELD) {
        _ if flags & RESERVED_FLAGS != 0 => Err(fault_at(Fault::ReservedFlags, flags_at)),
        bits @ FIRST_WIDTH..=MAX_WIDTH => Ok(Codes::new(bits, flags & HAS_CLEAR_CODE != 0)),
        bits => Err(fault_at(format_args!("unsupported LZW code width of {bits} bits"), flags_at)),
    }
}

enum Step {
    String(u16),
    Clear,
}

enum Flaw {
    /// The input ends inside a code.
    Cut,
    /// The code that starts in this byte of the group stands for no string.
    UndefinedCode { byte: usize },
}

/// Unpacks and checks codes, for which the number of strings in the table is all that it needs to know.
struct Codes {
    /// The bits in a code, and so the bytes in a group.
    width: usize,
    max_width: usize,
    has_clear: bool,
    /// The most strings that the table holds.
    capacity: usize,
    /// The codes in use, or `None` before a table's first.
    defined: Option<usize>,
}

impl Codes {
    fn new(bits: usize, has_clear: bool) -> Self {
        // With a 9-bit table full, compress 4.0 and gzip go on to 10-bit codes. Trying 9 bits where that fails would
        // give wrong bytes for the files of ncompress 4.2, which squeezes code 512 into them.
        Self { width: FIRST_WIDTH, max_width: bits.max(FIRST_WIDTH + 1), has_clear, capacity: 1 << bits, defined: None }
    }

    fn predefined(&self) -> usize {
        LITERALS + usize::from(self.has_clear)
    }

    /// Hands `take` the codes of one group, which is short only at the end of the file.
    fn unpack(&mut self, group: &[u8], mut take: impl FnMut(Step)) -> Result<(), Flaw> {
        let mut padded = [0; MAX_WIDTH];
        padded[..group.len()].copy_from_slice(group);
        let (mut bits, width) = (u128::from_le_bytes(padded), self.width);
        for nth in 0..8 * group.len() / width {
            let code = bits as usize & ((1 << width) - 1);
            bits >>= width;
            let (defined, limit) = match self.defined {
                Some(_) if code == CLEAR && self.has_clear => {
                    (self.width, self.defined) = (FIRST_WIDTH, None);
                    take(Step::Clear);
                    return Ok(());
                }
                // Each code but the first defines a string, and may stand for that very one.
                Some(defined) => (self.capacity.min(defined + 1), self.capacity.min(defined + 1)),
                None => (self.predefined(), LITERALS),
            };
            if code >= limit {
                return Err(Flaw::UndefinedCode { byte: nth * width / 8 });
            }
            self.defined = Some(defined);
            take(Step::String(code as u16));
            if defined == 1 << width && width < self.max_width {
                self.width += 1;
                return Ok(());
            }
        }
        // The last code is filled up to a byte and no further, unless a tape has added zeros.
        if 8 * group.len() % width >= 8 && bits != 0 { Err(Flaw::Cut) } else { Ok(()) }
    }
}

/// A string in the table: an earlier one, and one more byte.
#[derive(Clone, Copy)]
struct Link {
    earlier: u16,
    length: u16,
    first: u8,
    last: u8,
}

/// Turns checked codes into bytes.
struct Strings {
    table: Vec<Link>,
    predefined: usize,
    capacity: usize,
    previous: Option<u16>,
    output: Vec<u8>,
}

impl Strings {
    fn new(codes: &Codes) -> Self {
        let literal = |code: usize| Link { earlier: 0, length: 1, first: code as u8, last: code as u8 };
        let (predefined, capacity) = (codes.predefined(), codes.capacity);
        Self { table: (0..predefined).map(literal).collect(), predefined, capacity, previous: None, output: Vec::new() }
    }

    fn apply(&mut self, step: Step) {
        match step {
            Step::String(code) => {
                self.define(code);
                self.expand(code);
            }
            Step::Clear => {
                self.table.truncate(self.predefined);
                self.previous = None;
            }
        }
    }

    /// Adds the previous string with the first byte of this one.
    fn define(&mut self, code: u16) {
        let Some(earlier) = self.previous.replace(code).filter(|_| self.table.len() < self.capacity) else { return };
        let Link { length, first, .. } = self.table[usize::from(earlier)];
        let last = self.table.get(usize::from(code)).map_or(first, |link| link.first);
        self.table.push(Link { earlier, length: length + 1, first, last });
    }

    fn expand(&mut self, code: u16) {
        let (start, mut link) = (self.output.len(), self.table[usize::from(code)]);
        self.output.resize(start + usize::from(link.length), 0);
        for byte in self.output[start..].iter_mut().rev() {
            *byte = link.last;
            link = self.table[usize::from(link.earlier)];
        }
    }
}
