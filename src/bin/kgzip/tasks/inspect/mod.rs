//! Showing why a compressed file is the size it is.

mod json;
mod summary;
mod text;

use std::io::{self, BufRead, BufWriter, Write};

use kraftflate::huffman::Code;
use kraftflate::inspect::{Block, BlockKind, Event, Inspector, MemberEnd, MemberStart, Symbol};
use kraftflate::{DecompressError, Fault, Format};

use super::{Worker, sniff};
use crate::files::{Input, Lookahead};
use crate::formats::fault_at;
use crate::problem::{InFile, Problem, Result};
use json::Json;
use summary::Summary;
use text::Text;

/// Writes out what is found, as it is found, so that memory does not grow with the file.
trait Report {
    fn start(&mut self, name: &str) -> io::Result<()>;
    fn member_start(&mut self, number: u64, member: &MemberStart) -> io::Result<()>;
    fn block(&mut self, number: u64, block: &Block) -> io::Result<()>;
    fn member_end(&mut self, end: &MemberEnd) -> io::Result<()>;
    fn finish(&mut self, summary: &Summary, fault: Option<DecompressError>) -> io::Result<()>;
}

impl Worker<'_> {
    pub(super) fn inspect(&mut self, input: &Input, as_json: bool) -> Result {
        let mut source = Lookahead::new(input.source(self.settings), 0);
        let start = source.peek(sniff::SIGNATURE_LENGTH).in_file(&input.name)?;
        // Anything at all is taken for raw DEFLATE, so a fault in that may only mean another format.
        let doubt = (Format::detect(start) == Format::Raw && !start.is_empty()).then(|| {
            sniff::advice(start).unwrap_or("it has no gzip or zlib header, and was read as raw DEFLATE".into())
        });

        let (mut stdout, shows_codes) = (BufWriter::new(self.stdout()), self.settings.is_verbose());
        let outcome = if as_json {
            walk(source, &input.name, Json::new(&mut stdout, shows_codes))
        } else {
            walk(source, &input.name, Text::new(&mut stdout, shows_codes))
        };
        let Some(fault) = stdout.flush().and(outcome).in_file(&input.name)? else { return Ok(()) };
        let advice = doubt.map(|doubt| format!("; {doubt}")).unwrap_or_default();
        let message = format!("{}: {}{advice}", input.name, placed(fault));
        Err(if fault.fault() == Fault::TrailingData { Problem::Warning(message) } else { Problem::Error(message) })
    }
}

/// Reports on the whole of `source`, and returns the fault that ends it, if one does.
fn walk(source: impl BufRead, name: &str, mut report: impl Report) -> io::Result<Option<DecompressError>> {
    let (mut summary, mut fault) = (Summary::default(), None);
    report.start(name)?;
    for event in Inspector::new(source) {
        match event.inspect(|event| summary.add(event)) {
            Ok(Event::MemberStart(member)) => report.member_start(summary.members, &member)?,
            Ok(Event::Block(block)) => report.block(summary.blocks_in_member, &block)?,
            Ok(Event::MemberEnd(end)) => report.member_end(&end)?,
            Ok(_) => {}
            Err(error) => fault = Some(DecompressError::from_io(&error).ok_or(error)?),
        }
    }
    report.finish(&summary, fault)?;
    Ok(fault)
}

/// A fault and its offset, without the library's advice to programmers.
fn placed(error: DecompressError) -> io::Error {
    fault_at(error.fault(), error.offset())
}

/// A name or comment. The format prescribes Latin-1, but most programs store UTF-8.
fn header_text(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from)
}

fn format_name(format: Format) -> &'static str {
    match format {
        Format::Gzip => "gzip",
        Format::Zlib => "zlib",
        _ => "raw",
    }
}

fn kind_name(kind: BlockKind) -> &'static str {
    match kind {
        BlockKind::Stored => "stored",
        BlockKind::Fixed => "fixed",
        BlockKind::Dynamic => "dynamic",
    }
}

/// The symbols of one alphabet that have a codeword, each with its bits in the order they are read.
fn codewords(alphabet: impl Iterator<Item = Symbol>) -> Vec<(String, Symbol)> {
    let symbols: Vec<_> = alphabet.collect();
    let lengths: Vec<_> = symbols.iter().map(|symbol| symbol.code_bits).collect();
    // A block whose header is at fault has no code to show.
    let Ok(code) = Code::from_lengths(&lengths) else { return Vec::new() };
    code.codewords().map(|(index, word)| (word.to_string(), symbols[index].clone())).collect()
}
