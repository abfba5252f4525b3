//! Takes a compressed file as gzip does: member after member, and then whatever follows them.

use std::io::{self, BufRead, BufWriter, Read, Write};

use kraftflate::{Decompress, DecompressError, Fault, Format, GzHeader, Status, bgzf};

use super::sizes::{GZIP_TRAILER, Sizes, ZLIB_FRAMING};
use super::sniff;
use crate::files::{Input, Lookahead, Sink, Source, with_relay};
use crate::options::{Settings, Task};
use crate::problem::{InFile, Problem, Result};

/// Gathers the output of small members. Larger pieces go past it.
const OUTPUT_BUFFER: usize = 16 << 10;
/// Below this compressed size, a thread costs more than it saves.
const SMALL_FILE: u64 = 1 << 20;

/// A compressed file whose first header has been read.
pub struct Decoder<'a> {
    source: Lookahead<Source<'a>>,
    start: Start,
    rules: Rules,
    input: &'a Input,
}

enum Start {
    Member(Box<Member>),
    Bgzf,
    Plain,
}

#[derive(Clone, Copy)]
struct Rules {
    reads_zlib: bool,
    /// Whether data that is not compressed is copied as it is, as `zcat -f` does.
    passes_plain_data: bool,
    threads: usize,
}

impl Rules {
    fn starts_member(self, bytes: &[u8]) -> bool {
        let format = Format::detect(bytes);
        format == Format::Gzip || (format == Format::Zlib && self.reads_zlib)
    }
}

/// A file decoded without fault.
pub struct Decoded {
    pub sizes: Sizes,
    pub trailing: Option<Trailing>,
}

/// What was found after the last member.
pub enum Trailing {
    /// The padding that tapes and disk images add.
    Zeros,
    Garbage {
        offset: u64,
    },
}

impl<'a> Decoder<'a> {
    pub fn open(input: &'a Input, settings: &Settings) -> Result<Self> {
        let makes_a_file = settings.works_in_place() && input.path.is_some();
        let rules = Rules {
            reads_zlib: settings.reads_zlib
                || input.path.as_deref().is_some_and(|path| settings.suffixes.is_zlib(path)),
            passes_plain_data: settings.force && !makes_a_file && settings.task != Task::List,
            threads: settings.threads,
        };
        let mut source = Lookahead::new(input.source(settings), 0);
        let start = read_start(&mut source, rules).in_file(&input.name)?;
        Ok(Self { source, start, rules, input })
    }

    /// The first member's header. BGZF's says nothing of the file, and zlib has none.
    pub fn header(&self) -> Option<&GzHeader> {
        match &self.start {
            Start::Member(member) => member.decoder.header(),
            _ => None,
        }
    }

    /// Decodes the whole file. If it has a fault, `sink` still gets all that comes before it.
    pub fn copy_to(self, sink: impl Write) -> Result<Decoded> {
        let name = &self.input.name;
        self.copy(sink).in_file(name)
    }

    /// As [`copy_to`](Self::copy_to), but writes on a second thread where that pays.
    pub fn write_to(self, sink: Sink) -> Result<Decoded> {
        let Input { name, metadata, .. } = self.input;
        let is_small = metadata.is_file() && metadata.len() < SMALL_FILE;
        // BGZF keeps every core busy as it is.
        if matches!(self.start, Start::Member(_)) && self.rules.threads != 1 && !is_small && sink.is_file_or_pipe() {
            with_relay(sink, |relay| self.copy(relay)).in_file(name)
        } else {
            self.copy_to(sink)
        }
    }

    fn copy(mut self, sink: impl Write) -> io::Result<Decoded> {
        let mut copier = Copier { sink: BufWriter::with_capacity(OUTPUT_BUFFER, sink), plain: 0, rules: self.rules };
        let outcome = match self.start {
            Start::Member(member) => copier.copy_from_member(&mut self.source, *member),
            Start::Bgzf => copier.copy_bgzf(&mut self.source),
            Start::Plain => copier.copy_rest(&mut self.source, Member::new()),
        };
        copier.sink.flush().and(outcome)
    }
}

fn read_start(source: &mut Lookahead<impl Read>, rules: Rules) -> io::Result<Start> {
    let signature = source.peek(2)?;
    if Format::detect(signature) == Format::Gzip && bgzf::is_bgzf(source.peek(bgzf::HEADER_SIZE)?) {
        return Ok(Start::Bgzf);
    }
    match source.buffered() {
        start if rules.starts_member(start) => {
            let mut member = Box::new(Member::new());
            member.read_header(source)?;
            Ok(Start::Member(member))
        }
        _ if rules.passes_plain_data => Ok(Start::Plain),
        start @ ([] | [_]) => Err(fault_at(Fault::Truncated, start.len() as u64)),
        _ => Err(not_gzip(source.peek(sniff::SIGNATURE_LENGTH)?)),
    }
}

/// The error for a file that begins with `start`.
pub fn not_gzip(start: &[u8]) -> io::Error {
    let advice = sniff::advice(start).map(|advice| format!("; {advice}"));
    io::Error::other(format!("not in gzip format{}", advice.unwrap_or_default()))
}

fn fault_at(fault: Fault, offset: u64) -> io::Error {
    io::Error::other(format!("{fault} at byte {offset}"))
}

/// The decoder of one gzip member or zlib stream.
struct Member {
    decoder: Decompress,
    /// Where it starts in the file.
    offset: u64,
}

impl Member {
    fn new() -> Self {
        Self { decoder: Decompress::detecting(), offset: 0 }
    }

    fn restart_at(&mut self, offset: u64) {
        self.decoder.reset(true);
        self.offset = offset;
    }

    fn read_header(&mut self, source: &mut Lookahead<impl Read>) -> io::Result<()> {
        while self.decoder.header().is_none() && self.decoder.format() != Some(Format::Zlib) {
            self.refill(source)?;
            let before = self.decoder.total_in();
            self.decoder.decompress_header(source.buffered()).map_err(in_file_from(self.offset))?;
            source.consume((self.decoder.total_in() - before) as usize);
        }
        Ok(())
    }

    /// Returns the decoded size.
    fn copy(&mut self, source: &mut Lookahead<impl Read>, sink: &mut impl Write) -> io::Result<u64> {
        loop {
            let before = self.decoder.total_in();
            let (status, bytes) =
                self.decoder.decompress_borrowed(source.buffered()).map_err(in_file_from(self.offset))?;
            let is_starved = bytes.is_empty();
            sink.write_all(bytes)?;
            source.consume((self.decoder.total_in() - before) as usize);
            if status == Status::StreamEnd {
                return Ok(self.decoder.total_out());
            }
            if is_starved {
                // Whoever feeds us may be waiting for our answer.
                sink.flush()?;
                self.refill(source)?;
            }
        }
    }

    /// Waits for input, which the member still needs.
    fn refill(&self, source: &mut Lookahead<impl Read>) -> io::Result<()> {
        if source.fill_buf()?.is_empty() {
            self.decoder.check_complete().map_err(in_file_from(self.offset))?;
        }
        Ok(())
    }
}

/// Turns an offset in the member at `start` into one in the file.
fn in_file_from(start: u64) -> impl Fn(DecompressError) -> io::Error {
    move |error| fault_at(error.fault(), start + error.offset())
}

struct Copier<W: Write> {
    sink: BufWriter<W>,
    /// The bytes written so far.
    plain: u64,
    rules: Rules,
}

impl<W: Write> Copier<W> {
    fn copy_from_member(&mut self, source: &mut Lookahead<impl Read>, mut first: Member) -> io::Result<Decoded> {
        let framing = if first.decoder.header().is_some() { source.position() + GZIP_TRAILER } else { ZLIB_FRAMING };
        self.plain += first.copy(source, &mut self.sink)?;
        let first_end = source.position();
        let mut decoded = self.copy_rest(source, first)?;
        if decoded.sizes.compressed == first_end {
            decoded.sizes.framing = framing;
        }
        Ok(decoded)
    }

    fn copy_bgzf(&mut self, source: &mut Lookahead<impl Read>) -> io::Result<Decoded> {
        let mut blocks = bgzf::Reader::new(source).threads(self.rules.threads);
        match self.copy_as_it_is(&mut blocks) {
            // Damage, or merely something other than BGZF: the ordinary decoder tells which, and salvages what it can.
            Err(error) if DecompressError::from_io(&error).is_none() => Err(error),
            _ => {
                let (offset, rest) = blocks.into_rest()?;
                self.copy_rest(&mut Lookahead::new(rest, offset), Member::new())
            }
        }
    }

    /// Goes on from the end of a member to the end of the file.
    fn copy_rest(&mut self, source: &mut Lookahead<impl Read>, mut member: Member) -> io::Result<Decoded> {
        let trailing = loop {
            if source.buffered().len() < 2 {
                self.sink.flush()?;
            }
            let offset = source.position();
            match source.peek(2)? {
                [] => break None,
                next if self.rules.starts_member(next) => {
                    member.restart_at(offset);
                    self.plain += member.copy(source, &mut self.sink)?;
                }
                _ if self.rules.passes_plain_data => self.copy_as_it_is(source)?,
                // gzip takes any lone byte for the start of a member.
                [1..=u8::MAX] => return Err(fault_at(Fault::Truncated, offset + 1)),
                _ => break Some(if skip_zeros(source)? { Trailing::Zeros } else { Trailing::Garbage { offset } }),
            }
        };
        Ok(Decoded { sizes: Sizes { plain: self.plain, compressed: source.position(), framing: 0 }, trailing })
    }

    fn copy_as_it_is(&mut self, source: &mut impl BufRead) -> io::Result<()> {
        loop {
            let bytes = source.fill_buf()?;
            let count = bytes.len();
            if count == 0 {
                return Ok(());
            }
            self.sink.write_all(bytes)?;
            self.sink.flush()?;
            self.plain += count as u64;
            source.consume(count);
        }
    }
}

/// Returns whether the zeros reach to the end.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = source.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(bytes.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}

impl Decoded {
    /// The warning that the trailing data deserves, if any.
    pub fn warning(&self, name: &str, settings: &Settings) -> Option<Problem> {
        let ignored = match self.trailing.as_ref()? {
            Trailing::Zeros if !settings.is_verbose() => return None,
            Trailing::Zeros => "zero bytes ignored".into(),
            Trailing::Garbage { offset } => format!("garbage ignored from byte {offset}"),
        };
        Some(Problem::Warning(format!("{name}: decompression OK, trailing {ignored}")))
    }
}
