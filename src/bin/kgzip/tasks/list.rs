//! The table that `-l` prints, in gzip's layout, since scripts cut it up.

use std::io::{self, Write};
use std::path::Path;
use std::time::UNIX_EPOCH;

use chrono::{DateTime, Local};
use kraftflate::CrcWriter;

use super::Worker;
use super::decode::Decoder;
use super::sizes::Sizes;
use crate::files::{Input, Sink, names};
use crate::options::Settings;
use crate::problem::{InFile, Result};

const VERBOSE_HEADINGS: &str = "method  crc     date  time  ";
const SIZE_WIDTH: usize = 19;

#[derive(Default)]
pub struct Listing {
    /// `None` before the first row.
    totals: Option<Sizes>,
}

impl Worker<'_> {
    /// The size in a trailer is only one member's, and wraps at 4 GiB, so the file is decoded.
    pub(super) fn list(&mut self, input: &Input) -> Result {
        let decoder = Decoder::open(input, self.settings)?;
        let path = match &input.path {
            Some(path) => self.decompressed_path(path, decoder.header()),
            None => self.decompressed_path(Path::new(""), decoder.header()),
        };
        let name = if path.as_os_str().is_empty() { Path::new("stdout") } else { &path };
        let modified = self.decompressed_time(input, decoder.header()).unwrap_or(UNIX_EPOCH);

        let (sizes, details) = if self.settings.is_verbose() {
            let (method, mut checked) = (decoder.method(), CrcWriter::new(io::sink()));
            let sizes = self.accept(decoder.copy_to(&mut checked)?, input);
            let seconds = modified.duration_since(UNIX_EPOCH).map_or(0, |age| age.as_secs());
            let time = DateTime::from_timestamp(seconds.cast_signed(), 0).unwrap_or_default().with_timezone(&Local);
            (sizes, format!("{method} {:08x} {} ", checked.crc().sum(), time.format("%b %e %H:%M")))
        } else {
            (self.accept(decoder.copy_to(io::sink())?, input), String::new())
        };

        let mut text = Vec::new();
        if self.listing.totals.is_none() && !self.settings.is_quiet() {
            text.extend(headings(self.settings).bytes());
        }
        text.extend(row(&details, sizes, name.as_os_str().as_encoded_bytes()));
        self.listing.add(sizes);
        self.stdout().write_all(&text).in_file("stdout")
    }
}

impl Listing {
    fn add(&mut self, sizes: Sizes) {
        let Sizes { plain, compressed, .. } = self.totals.unwrap_or_default();
        // gzip discounts only the last file's framing from the totals' ratio.
        self.totals = Some(Sizes { plain: plain + sizes.plain, compressed: compressed + sizes.compressed, ..sizes });
    }

    pub fn print_totals(&self, settings: &Settings, mut stdout: Sink) -> Result {
        let is_wanted = settings.operands.len() > 1 && !settings.is_quiet();
        let Some(totals) = self.totals.filter(|totals| is_wanted && totals.plain > 0) else { return Ok(()) };
        let indent = " ".repeat(if settings.is_verbose() { VERBOSE_HEADINGS.len() } else { 0 });
        stdout.write_all(&row(&indent, totals, b"(totals)")).in_file("stdout")
    }
}

fn headings(settings: &Settings) -> String {
    let details = if settings.is_verbose() { VERBOSE_HEADINGS } else { "" };
    format!("{details}{:>SIZE_WIDTH$} {:>SIZE_WIDTH$}  ratio uncompressed_name\n", "compressed", "uncompressed")
}

fn row(details: &str, sizes: Sizes, name: &[u8]) -> Vec<u8> {
    let figures = format!("{details}{:SIZE_WIDTH$} {:SIZE_WIDTH$} {} ", sizes.compressed, sizes.plain, sizes.saving());
    [figures.as_bytes(), &names::printable(name), b"\n"].concat()
}
