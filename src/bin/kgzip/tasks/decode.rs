//! Takes a compressed file as gzip does: member after member, and then whatever follows them.

use std::io::{self, BufRead, BufWriter, Read, Write};

use kraftflate::{DecompressError, Fault, Format, GzHeader, bgzf};

use super::decoded::{Decoded, Trailing};
use super::sizes::{GZIP_TRAILER, Sizes, ZLIB_FRAMING};
use super::sniff;
use crate::files::{Input, Lookahead, Sink, Source, with_relay};
use crate::formats::{Member, fault_at, lzw, zip};
use crate::options::{Settings, Task};
use crate::problem::{InFile, Result};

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
    Lzw,
    Zip(zip::Entry),
    Plain,
}

#[derive(Clone, Copy)]
struct Rules {
    reads_zlib: bool,
    /// Whether data that is not compressed is copied as it is, as `zcat -f` does.
    passes_plain_data: bool,
    /// Whether what a damaged BGZF block decodes to is passed on. A range may end before the block's CRC tells.
    salvages_blocks: bool,
    threads: usize,
}

impl Rules {
    fn new(input: &Input, settings: &Settings) -> Self {
        let makes_a_file = settings.works_in_place() && input.path.is_some();
        Self {
            reads_zlib: settings.reads_zlib
                || input.path.as_deref().is_some_and(|path| settings.suffixes.is_zlib(path)),
            passes_plain_data: settings.force && !makes_a_file && !matches!(settings.task, Task::List | Task::Index),
            salvages_blocks: !matches!(settings.task, Task::Print(_)),
            threads: settings.threads,
        }
    }

    fn starts_member(self, bytes: &[u8]) -> bool {
        let format = Format::detect(bytes);
        format == Format::Gzip || (format == Format::Zlib && self.reads_zlib)
    }
}

impl<'a> Decoder<'a> {
    pub fn open(input: &'a Input, settings: &Settings) -> Result<Self> {
        let rules = Rules::new(input, settings);
        let mut source = Lookahead::new(input.source(settings), 0);
        let start = read_start(&mut source, rules).in_file(&input.name)?;
        Ok(Self { source, start, rules, input })
    }

    /// The first member's header. BGZF's says nothing of the file, and the other formats have none.
    pub fn header(&self) -> Option<&GzHeader> {
        match &self.start {
            Start::Member(member) => member.header(),
            _ => None,
        }
    }

    /// The method, as gzip's listing abbreviates it.
    pub fn method(&self) -> &'static str {
        match &self.start {
            Start::Lzw => "compr",
            Start::Zip(entry) if entry.method == zip::Method::Stored => "store",
            _ => "defla",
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
        let source = &mut self.source;
        Copier::run(sink, self.rules, |copier| match self.start {
            Start::Member(member) => copier.copy_from_member(source, *member),
            Start::Bgzf => copier.copy_bgzf(bgzf::Reader::new(source)),
            Start::Zip(entry) => copier.copy_zip(source, entry),
            Start::Lzw => copier.copy_lzw(source),
            Start::Plain => copier.copy_rest(source, Member::new()),
        })
    }
}

/// Decodes a BGZF file from where `blocks` stands, and whatever follows its blocks.
pub fn copy_blocks(
    blocks: bgzf::Reader<impl Read>,
    sink: impl Write,
    input: &Input,
    settings: &Settings,
) -> io::Result<Decoded> {
    let rules = Rules { passes_plain_data: false, ..Rules::new(input, settings) };
    Copier::run(sink, rules, |copier| copier.copy_bgzf(blocks))
}

/// Decodes what follows the blocks of a BGZF file, only for the verdict.
pub fn test_tail(
    mut tail: Lookahead<impl Read>,
    follows_eof_block: bool,
    input: &Input,
    settings: &Settings,
) -> io::Result<Decoded> {
    Copier::run(io::sink(), Rules::new(input, settings), |copier| {
        copier.lacks_eof_block = !follows_eof_block;
        copier.copy_rest(&mut tail, Member::new())
    })
}

fn read_start(source: &mut Lookahead<impl Read>, rules: Rules) -> io::Result<Start> {
    let signature = source.peek(2)?;
    if Format::detect(signature) == Format::Gzip && bgzf::is_bgzf(source.peek(bgzf::HEADER_SIZE)?) {
        return Ok(Start::Bgzf);
    }
    if source.buffered().starts_with(&zip::MAGIC[..2]) && source.peek(zip::MAGIC.len())?.starts_with(zip::MAGIC) {
        return zip::Entry::read_header(source).map(Start::Zip);
    }
    match source.buffered() {
        start if start.starts_with(lzw::MAGIC) => Ok(Start::Lzw),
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

struct Copier<W: Write> {
    sink: BufWriter<W>,
    /// The bytes written so far.
    plain: u64,
    /// Whether the last member was a BGZF block, and not the one that ends a file.
    lacks_eof_block: bool,
    rules: Rules,
}

impl<W: Write> Copier<W> {
    /// Runs `copy`, and hands `sink` all its output even if it fails.
    fn run(sink: W, rules: Rules, copy: impl FnOnce(&mut Self) -> io::Result<Decoded>) -> io::Result<Decoded> {
        let sink = BufWriter::with_capacity(OUTPUT_BUFFER, sink);
        let mut copier = Self { sink, plain: 0, lacks_eof_block: false, rules };
        let outcome = copy(&mut copier);
        copier.sink.flush().and(outcome)
    }

    fn decoded(&self, compressed: u64, framing: u64, trailing: Option<Trailing>) -> Decoded {
        let sizes = Sizes { plain: self.plain, compressed, framing };
        Decoded { sizes, trailing, lacks_eof_block: self.lacks_eof_block }
    }

    fn copy_from_member(&mut self, source: &mut Lookahead<impl Read>, mut first: Member) -> io::Result<Decoded> {
        let framing = if first.header().is_some() { source.position() + GZIP_TRAILER } else { ZLIB_FRAMING };
        self.plain += first.copy(source, &mut self.sink)?;
        let first_end = source.position();
        let mut decoded = self.copy_rest(source, first)?;
        if decoded.sizes.compressed == first_end {
            decoded.sizes.framing = framing;
        }
        Ok(decoded)
    }

    fn copy_bgzf(&mut self, blocks: bgzf::Reader<impl Read>) -> io::Result<Decoded> {
        let mut blocks = blocks.threads(self.rules.threads);
        // After damage, or merely something other than BGZF, the ordinary decoder tells which, and salvages what it can.
        if let Err(error) = self.copy_as_it_is(&mut blocks) {
            match DecompressError::from_io(&error).map(|error| error.fault()) {
                Some(Fault::NotGzip | Fault::NotBgzf | Fault::Truncated) => {}
                Some(_) if self.rules.salvages_blocks => {}
                _ => return Err(error),
            }
        }
        self.lacks_eof_block = !blocks.ended_with_eof_block();
        let (offset, rest) = blocks.into_rest()?;
        self.copy_rest(&mut Lookahead::new(rest, offset), Member::new())
    }

    fn copy_lzw(&mut self, source: &mut Lookahead<impl Read>) -> io::Result<Decoded> {
        self.plain += lzw::copy(source, &mut self.sink)?;
        Ok(self.decoded(source.position(), lzw::HEADER_SIZE as u64, None))
    }

    fn copy_zip(&mut self, source: &mut Lookahead<impl Read>, entry: zip::Entry) -> io::Result<Decoded> {
        let (header_size, sequel);
        (header_size, (self.plain, sequel)) = (source.position(), entry.copy(source, &mut self.sink)?);
        let trailing = match sequel {
            zip::Sequel::Directory => None,
            zip::Sequel::Entry => Some(Trailing::ZipEntries),
            zip::Sequel::Unknown { offset } => Some(Trailing::NoZipDirectory { offset }),
        };
        Ok(self.decoded(source.position(), header_size, trailing))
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
                    self.lacks_eof_block = member.needs_eof_block();
                }
                next if next.starts_with(lzw::MAGIC) => return self.copy_lzw(source),
                _ if self.rules.passes_plain_data => self.copy_as_it_is(source)?,
                // gzip takes any lone byte for the start of a member.
                [1..=u8::MAX] => return Err(fault_at(Fault::Truncated, offset + 1)),
                _ => break Some(if skip_zeros(source)? { Trailing::Zeros } else { Trailing::Garbage { offset } }),
            }
        };
        Ok(self.decoded(source.position(), 0, trailing))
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
