//! Collects a gzip header from pieces of any size.

use alloc::vec::Vec;
use core::mem;

use super::{GzHeader, GzHeaderScanner, HeaderItem};
use crate::format::error::DecompressError;

/// The longest name or comment. The format sets no limit, so without one a header could fill the memory.
const MAX_TEXT: u64 = 65_535;

/// Parses one header.
#[derive(Clone, Debug, Default)]
pub(crate) struct GzHeaderParser {
    scanner: GzHeaderScanner,
    header: GzHeader,
}

impl GzHeaderParser {
    /// Takes the header's bytes off `input`, and returns the header once it is whole.
    /// A fault's offset counts from the header's start.
    pub(crate) fn parse(&mut self, input: &mut &[u8]) -> Result<Option<GzHeader>, DecompressError> {
        let header = &mut self.header;
        let is_whole = self.scanner.scan(input, MAX_TEXT, |item| match item {
            HeaderItem::Flags { .. } | HeaderItem::ExtraLength(_) => {}
            HeaderItem::Time(mtime) => header.mtime = mtime,
            HeaderItem::Origin { operating_system, .. } => header.operating_system = operating_system,
            HeaderItem::Extra(piece) => header.extra.get_or_insert_default().extend(piece),
            HeaderItem::Name(piece) => append_text(&mut header.filename, piece),
            HeaderItem::Comment(piece) => append_text(&mut header.comment, piece),
        })?;
        Ok(is_whole.then(|| mem::take(header)))
    }

    /// As [`parse`](Self::parse), but keeps nothing and so allocates nothing. Returns whether the header is whole.
    pub(crate) fn skip(&mut self, input: &mut &[u8]) -> Result<bool, DecompressError> {
        self.scanner.scan(input, MAX_TEXT, |_| {})
    }
}

fn append_text(text: &mut Option<Vec<u8>>, piece: &[u8]) {
    text.get_or_insert_default().extend(piece.strip_suffix(&[0]).unwrap_or(piece));
}
