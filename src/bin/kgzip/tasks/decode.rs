//! Takes a compressed file as gzip does: member after member, and then whatever follows them.

use std::io::{self, BufRead, BufWriter, Read, Write};

use kraftflate::parallel::Live;
use kraftflate::{DecompressError, Fault, Format, GzHeader, bgzf};

use super::decoded::{Decoded, Trailing};
use super::sizes::{GZIP_TRAILER, Sizes, ZLIB_FRAMING};
use super::sniff;
use crate::files::{Input, Lookahead, Source};
use crate::formats::{Copied, Members, fault_at, lzw, zip};
use crate::options::{Settings, Task};
use crate::problem::{InFile, Result};

/// Gathers small pieces of output. Larger ones go past it.
const OUTPUT_BUFFER: usize = 16 << 10;

/// A compressed file whose first header has been read.
pub struct Decoder<'a> {
    start: Start<Source<'a>>,
    rules: Rules,
    input: &'a Input,
}

enum Start<R> {
    Members(Box<Members<R>>),
    Bgzf(Lookahead<R>),
    Lzw(Lookahead<R>),
    Zip(zip::Entry, Lookahead<R>),
    Plain(Lookahead<R>),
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
        let start = read_start(Lookahead::new(input.source(settings), 0), rules).in_file(&input.name)?;
        Ok(Self { start, rules, input })
    }

    /// The first member's header. BGZF's says nothing of the file, and the other formats have none.
    pub fn header(&self) -> Option<&GzHeader> {
        match &self.start {
            Start::Members(members) => members.header.as_ref(),
            _ => None,
        }
    }

    /// The method, as gzip's listing abbreviates it.
    pub fn method(&self) -> &'static str {
        match &self.start {
            Start::Lzw(_) => "compr",
            Start::Zip(entry, _) if entry.method == zip::Method::Stored => "store",
            _ => "defla",
        }
    }

    /// Decodes the whole file. If it has a fault, `sink` still gets all that comes before it.
    pub fn copy_to(self, sink: impl Write) -> Result<Decoded> {
        let outcome = Copier::run(sink, self.rules, |copier| match self.start {
            Start::Members(members) => copier.copy_from_members(*members),
            Start::Bgzf(source) => copier.copy_bgzf(bgzf::Reader::live(source)),
            Start::Zip(entry, mut source) => copier.copy_zip(&mut source, entry),
            Start::Lzw(mut source) => copier.copy_lzw(&mut source),
            Start::Plain(source) => copier.copy_rest(source),
        });
        outcome.in_file(&self.input.name)
    }
}

/// Decodes a BGZF file from where `blocks` stands, and whatever follows its blocks.
pub fn copy_blocks(
    blocks: bgzf::Reader<impl Live>,
    sink: impl Write,
    input: &Input,
    settings: &Settings,
) -> io::Result<Decoded> {
    let rules = Rules { passes_plain_data: false, ..Rules::new(input, settings) };
    Copier::run(sink, rules, |copier| copier.copy_bgzf(blocks))
}

/// Decodes what follows the blocks of a BGZF file, only for the verdict.
pub fn test_tail(
    tail: Lookahead<impl Live>,
    follows_eof_block: bool,
    input: &Input,
    settings: &Settings,
) -> io::Result<Decoded> {
    Copier::run(io::sink(), Rules::new(input, settings), |copier| {
        copier.lacks_eof_block = !follows_eof_block;
        copier.copy_rest(tail)
    })
}

fn read_start<R: Live>(mut source: Lookahead<R>, rules: Rules) -> io::Result<Start<R>> {
    let signature = source.peek(2)?;
    if Format::detect(signature) == Format::Gzip && bgzf::is_bgzf(source.peek(bgzf::HEADER_SIZE)?) {
        return Ok(Start::Bgzf(source));
    }
    if source.buffered().starts_with(&zip::MAGIC[..2]) && source.peek(zip::MAGIC.len())?.starts_with(zip::MAGIC) {
        return zip::Entry::read_header(&mut source).map(|entry| Start::Zip(entry, source));
    }
    match source.buffered() {
        start if start.starts_with(lzw::MAGIC) => Ok(Start::Lzw(source)),
        start if rules.starts_member(start) => Ok(Start::Members(Box::new(Members::open(source, rules.threads)?))),
        _ if rules.passes_plain_data => Ok(Start::Plain(source)),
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

    fn copy_from_members(&mut self, members: Members<impl Live>) -> io::Result<Decoded> {
        let framing = if members.header.is_some() { members.header_size + GZIP_TRAILER } else { ZLIB_FRAMING };
        let (Copied { members, plain, lacks_eof_block }, source) = members.copy(&mut self.sink)?;
        // The first member is known not to be a BGZF block, whatever its extra field says.
        (self.plain, self.lacks_eof_block) = (plain, lacks_eof_block && members > 1);
        let end = source.position();
        let mut decoded = self.copy_rest(source)?;
        if members == 1 && decoded.sizes.compressed == end {
            decoded.sizes.framing = framing;
        }
        Ok(decoded)
    }

    fn copy_bgzf(&mut self, blocks: bgzf::Reader<impl Live>) -> io::Result<Decoded> {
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
        let (offset, unread, source) = blocks.into_parts()?;
        let mut rest = Lookahead::new(source, offset + unread.len() as u64);
        rest.put_back(&unread);
        self.copy_rest(rest)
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
    fn copy_rest(&mut self, mut source: Lookahead<impl Live>) -> io::Result<Decoded> {
        let trailing = loop {
            let offset = source.position();
            match source.peek(2)? {
                [] => break None,
                next if self.rules.starts_member(next) => {
                    let copied;
                    (copied, source) = Members::open(source, self.rules.threads)?.copy(&mut self.sink)?;
                    self.plain += copied.plain;
                    self.lacks_eof_block = copied.lacks_eof_block;
                }
                next if next.starts_with(lzw::MAGIC) => return self.copy_lzw(&mut source),
                _ if self.rules.passes_plain_data => self.copy_as_it_is(&mut source)?,
                // gzip takes any lone byte for the start of a member.
                [1..=u8::MAX] => return Err(fault_at(Fault::Truncated, offset + 1)),
                _ => break Some(if skip_zeros(&mut source)? { Trailing::Zeros } else { Trailing::Garbage { offset } }),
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
