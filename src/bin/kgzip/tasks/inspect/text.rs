//! The inspector's report for people.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use chrono::DateTime;
use kraftflate::inspect::{Block, BlockKind, Meaning, MemberEnd, MemberStart};
use kraftflate::{DecompressError, GzHeader};

use super::summary::{Histogram, Summary, uses_of_bits};
use super::{Report, codewords, format_name, header_text, kind_name, placed};

/// The table of blocks, in 80 columns.
const COLUMNS: [(&str, usize); 10] = [
    ("#", 3),
    ("type", 7),
    ("at bit", 10),
    ("bits", 7),
    ("bytes out", 9),
    ("header", 6),
    ("literals", 8),
    ("matches", 7),
    ("codes", 7),
    ("entropy", 7),
];
const BAR_WIDTH: u64 = 36;

pub struct Text<W> {
    out: W,
    shows_codes: bool,
}

impl<W: Write> Report for Text<W> {
    fn start(&mut self, name: &str) -> io::Result<()> {
        writeln!(self.out, "{name}")
    }

    fn member_start(&mut self, number: u64, member: &MemberStart) -> io::Result<()> {
        let MemberStart { format, offset, header_bytes, .. } = *member;
        writeln!(self.out, "\nMember {number} at byte {offset}: {}, {header_bytes}-byte header", format_name(format))?;
        if let Some(window) = member.zlib_window {
            writeln!(self.out, "  window   {window} bytes")?;
        }
        member.gzip_header.as_ref().map_or(Ok(()), |header| self.gzip_header(header))
    }

    fn block(&mut self, number: u64, block: &Block) -> io::Result<()> {
        if number == 1 || self.shows_codes {
            self.row(COLUMNS.map(|(heading, _)| heading.into()))?;
        }
        let coded = |figure: u64| if block.kind() == BlockKind::Stored { "-".into() } else { figure.to_string() };
        self.row([
            number.to_string(),
            kind_name(block.kind()).into(),
            block.bit_offset().to_string(),
            block.total_bits().to_string(),
            block.uncompressed_bytes().to_string(),
            block.bits().header.to_string(),
            coded(block.literals()),
            coded(block.matches()),
            coded(block.bits().symbols()),
            coded(block.entropy_bits().round() as u64),
        ])?;
        if !block.is_complete() {
            writeln!(self.out, "  Block {number} breaks off here.")?;
        }
        if self.shows_codes { self.codes(block) } else { Ok(()) }
    }

    fn member_end(&mut self, end: &MemberEnd) -> io::Result<()> {
        write!(self.out, "  Ends at byte {}, with {} out", end.offset, counted(end.uncompressed_bytes, "byte"))?;
        match end.checksum {
            Some(checksum) => writeln!(self.out, "; checksum {checksum:08x} is right."),
            None => writeln!(self.out, "."),
        }
    }

    fn finish(&mut self, summary: &Summary, fault: Option<DecompressError>) -> io::Result<()> {
        if summary.members > 0 {
            self.totals(summary)?;
            let uses = uses_of_bits(summary.bits).map(|(_, name, bits)| (name.to_owned(), bits));
            let wrapper = ("wrapper and padding".to_owned(), summary.wrapper_bits());
            self.chart(
                "Where the bits went",
                uses.into_iter().chain([wrapper]).filter(|(_, bits)| *bits > 0).collect(),
            )?;
            self.spread("Matches by length", &summary.lengths)?;
            self.spread("Matches by distance", &summary.distances)?;
        }
        if let Some(fault) = fault {
            writeln!(self.out, "\nStopped: {}", placed(fault))?;
        }
        writeln!(self.out)
    }
}

impl<W: Write> Text<W> {
    pub fn new(out: W, shows_codes: bool) -> Self {
        Self { out, shows_codes }
    }

    fn gzip_header(&mut self, header: &GzHeader) -> io::Result<()> {
        let shown = |text| header_text(text).replace(char::is_control, "?");
        let time = DateTime::from_timestamp(header.mtime().into(), 0).filter(|_| header.mtime() != 0);
        let system = match header.operating_system() {
            0 => "FAT".into(),
            3 => "Unix".into(),
            11 => "NTFS".into(),
            255 => "unknown".into(),
            code => code.to_string(),
        };
        let fields = [
            ("name", header.filename().map(shown)),
            ("comment", header.comment().map(shown)),
            ("time", time.map(|time| time.to_string())),
            ("extra", header.extra().map(|extra| counted(extra.len() as u64, "byte"))),
            ("system", Some(system)),
        ];
        let mut present = fields.into_iter().filter_map(|(label, value)| Some((label, value?)));
        present.try_for_each(|(label, value)| writeln!(self.out, "  {label:8} {value}"))
    }

    fn row(&mut self, cells: [String; COLUMNS.len()]) -> io::Result<()> {
        let padded: Vec<_> = cells.iter().zip(COLUMNS).map(|(cell, (_, width))| format!("{cell:>width$}")).collect();
        writeln!(self.out, "{}", padded.join(" "))
    }

    fn codes(&mut self, block: &Block) -> io::Result<()> {
        let symbols = [codewords(block.litlen_symbols()), codewords(block.distance_symbols())].concat();
        if !symbols.is_empty() {
            writeln!(self.out, "{:>12}  {:22} {:15} {:>9}", "symbol", "meaning", "codeword", "count")?;
        }
        // The fixed code has a word for every symbol, and the stream pays for none that it does not use.
        for (word, symbol) in symbols.iter().filter(|(_, symbol)| symbol.count > 0 || block.kind() != BlockKind::Fixed)
        {
            let meaning = match &symbol.meaning {
                Meaning::Literal(byte) => format!("'{}'", byte.escape_ascii()),
                Meaning::EndOfBlock => "end of block".into(),
                Meaning::Lengths(lengths) => format!("length {}", span(lengths)),
                Meaning::Distances(distances) => format!("distance {}", span(distances)),
                _ => "reserved".into(),
            };
            writeln!(self.out, "{:12}  {meaning:22} {word:15} {:9}", symbol.number, symbol.count)?;
        }
        Ok(())
    }

    fn totals(&mut self, summary: &Summary) -> io::Result<()> {
        let Summary { compressed_bytes, uncompressed_bytes, stored_blocks, fixed_blocks, dynamic_blocks, .. } =
            *summary;
        writeln!(self.out, "\nTotals")?;
        write!(self.out, "  size     {} from {uncompressed_bytes}", counted(compressed_bytes, "byte"))?;
        if uncompressed_bytes > 0 {
            write!(self.out, ": {:.3} bits per byte", 8.0 * compressed_bytes as f64 / uncompressed_bytes as f64)?;
        }
        writeln!(self.out, "\n  members  {}", summary.members)?;
        writeln!(self.out, "  blocks   {dynamic_blocks} dynamic, {fixed_blocks} fixed, {stored_blocks} stored")?;
        writeln!(self.out, "  tokens   literals {}, matches {}", summary.literals, summary.matches)?;
        let (spent, entropy) = (summary.bits.symbols(), summary.entropy_bits);
        if entropy > 0.0 {
            let excess = 100.0 * (spent as f64 - entropy) / entropy;
            writeln!(self.out, "  codes    {spent} bits, {excess:.2}% over the symbols' entropy of {entropy:.0}")?;
        }
        Ok(())
    }

    fn spread(&mut self, title: &str, histogram: &Histogram) -> io::Result<()> {
        let mut rows: Vec<_> = histogram.paired_rows().map(|(values, count)| (span(&values), count)).collect();
        rows.truncate(rows.iter().rposition(|(_, count)| *count > 0).map_or(0, |last| last + 1));
        self.chart(title, rows)
    }

    fn chart(&mut self, title: &str, rows: Vec<(String, u64)>) -> io::Result<()> {
        let values = || rows.iter().map(|(_, value)| *value);
        let (Some(largest), total) = (values().max(), values().sum::<u64>()) else { return Ok(()) };
        writeln!(self.out, "\n{title}")?;
        for (label, value) in &rows {
            let share = 100.0 * *value as f64 / total as f64;
            let line = format!("  {label:>19} {value:12} {share:5.1}% {}", bar(*value, largest));
            writeln!(self.out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// Drawn in eighths of a column, rounded up so that nothing but zero is invisible.
fn bar(value: u64, largest: u64) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (value as f64 / largest as f64 * (8 * BAR_WIDTH) as f64).ceil() as usize;
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}

fn span(values: &RangeInclusive<u16>) -> String {
    if values.start() == values.end() {
        values.start().to_string()
    } else {
        format!("{}-{}", values.start(), values.end())
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
