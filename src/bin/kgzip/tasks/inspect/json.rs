//! The inspector's report for programs: one line of JSON per file.

use std::io::{self, Write};

use kraftflate::inspect::{BitCosts, Block, MemberEnd, MemberStart, Symbol};
use kraftflate::{DecompressError, GzHeader};
use serde_json::{Value, json};

use super::summary::{Histogram, Summary, uses_of_bits};
use super::{Report, codewords, format_name, header_text, kind_name};

/// Rises when a field goes or changes its meaning, but not when one is added.
const VERSION: u32 = 1;

pub struct Json<W> {
    out: W,
    shows_codes: bool,
    is_in_member: bool,
}

impl<W: Write> Report for Json<W> {
    fn start(&mut self, name: &str) -> io::Result<()> {
        self.open(json!({ "version": VERSION, "file": name }), "members")
    }

    fn member_start(&mut self, number: u64, member: &MemberStart) -> io::Result<()> {
        self.separate(number)?;
        self.is_in_member = true;
        let fields = json!({
            "format": format_name(member.format),
            "offset": member.offset,
            "header_bytes": member.header_bytes,
            "header": member.gzip_header.as_ref().map(gzip_header),
            "window": member.zlib_window,
        });
        self.open(fields, "blocks")
    }

    fn block(&mut self, number: u64, block: &Block) -> io::Result<()> {
        let mut fields = json!({
            "type": kind_name(block.kind()),
            "last": block.is_last(),
            "complete": block.is_complete(),
            "bit_offset": block.bit_offset(),
            "compressed_bits": block.total_bits(),
            "uncompressed_bytes": block.uncompressed_bytes(),
            "literals": block.literals(),
            "matches": block.matches(),
            "bits": bits(block.bits()),
            "code_bits": block.bits().symbols(),
            "entropy_bits": block.entropy_bits(),
        });
        if self.shows_codes {
            fields["literal_length_code"] = code(block.litlen_symbols());
            fields["distance_code"] = code(block.distance_symbols());
        }
        self.separate(number)?;
        write!(self.out, "{fields}")
    }

    fn member_end(&mut self, end: &MemberEnd) -> io::Result<()> {
        self.close_member(Some(end))
    }

    fn finish(&mut self, summary: &Summary, fault: Option<DecompressError>) -> io::Result<()> {
        if self.is_in_member {
            self.close_member(None)?;
        }
        let error = fault.map(|error| json!({ "message": error.fault().to_string(), "offset": error.offset() }));
        self.close(json!({ "summary": totals(summary), "error": error }))?;
        writeln!(self.out)
    }
}

impl<W: Write> Json<W> {
    pub fn new(out: W, shows_codes: bool) -> Self {
        Self { out, shows_codes, is_in_member: false }
    }

    /// Starts an object with `fields`, and in it the array `array`, whose items are yet to be found.
    fn open(&mut self, fields: Value, array: &str) -> io::Result<()> {
        let object = serialise(&fields);
        write!(self.out, "{},\"{array}\":[", &object[..object.len() - 1])
    }

    /// Ends the array, and then the object with more `fields`.
    fn close(&mut self, fields: Value) -> io::Result<()> {
        write!(self.out, "],{}", &serialise(&fields)[1..])
    }

    fn separate(&mut self, item_number: u64) -> io::Result<()> {
        if item_number > 1 { self.out.write_all(b",") } else { Ok(()) }
    }

    fn close_member(&mut self, end: Option<&MemberEnd>) -> io::Result<()> {
        self.is_in_member = false;
        self.close(json!({
            "end_offset": end.map(|end| end.offset),
            "uncompressed_bytes": end.map(|end| end.uncompressed_bytes),
            "checksum": end.and_then(|end| end.checksum),
        }))
    }
}

/// JSON itself escapes only the control characters below space, but a terminal obeys DEL and the C1 set too.
fn serialise(value: &Value) -> String {
    let mut text = String::new();
    for character in value.to_string().chars() {
        if character.is_control() {
            text += &format!("\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}

fn gzip_header(header: &GzHeader) -> Value {
    json!({
        "name": header.filename().map(header_text),
        "comment": header.comment().map(header_text),
        "extra": header.extra().map(|extra| extra.iter().map(|byte| format!("{byte:02x}")).collect::<String>()),
        "mtime": header.mtime(),
        "os": header.operating_system(),
    })
}

fn bits(costs: BitCosts) -> Value {
    uses_of_bits(costs).into_iter().map(|(key, _, bits)| (key, bits)).collect()
}

fn code(alphabet: impl Iterator<Item = Symbol>) -> Value {
    let entry =
        |(word, symbol): (String, Symbol)| json!({ "symbol": symbol.number, "codeword": word, "count": symbol.count });
    codewords(alphabet).into_iter().map(entry).collect()
}

fn totals(summary: &Summary) -> Value {
    let spread = |histogram: &Histogram| -> Value {
        let rows = histogram.rows().iter();
        rows.map(|(values, count)| json!({ "min": values.start(), "max": values.end(), "count": count })).collect()
    };
    let mut bits = bits(summary.bits);
    bits["wrapper"] = summary.wrapper_bits().into();
    json!({
        "compressed_bytes": summary.compressed_bytes,
        "uncompressed_bytes": summary.uncompressed_bytes,
        "literals": summary.literals,
        "matches": summary.matches,
        "bits": bits,
        "code_bits": summary.bits.symbols(),
        "entropy_bits": summary.entropy_bits,
        "lengths": spread(&summary.lengths),
        "distances": spread(&summary.distances),
    })
}
