//! Drives the ordinary decoder over a reader, and turns what it notes into events.

use super::Block;
use crate::decode::Census;
use crate::{Decompress, DecompressError, Fault, Format, GzHeader, Status};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use core::fmt;
use core::iter::FusedIterator;
use std::io::{self, BufRead};

/// The input decoded at a time. A block can be as short as 10 bits, so this bounds the reports that wait.
const PIECE: usize = 256;

/// A step through a stream. A zlib or raw stream counts as one member.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A member's header has been read.
    MemberStart(MemberStart),
    /// A block has been read, or as much of it as precedes an error.
    Block(Box<Block>),
    /// A member's trailer has been read, and agrees with its data.
    MemberEnd(MemberEnd),
}

/// A member's header.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MemberStart {
    /// The wrapper, if any, around its blocks.
    pub format: Format,
    /// The offset of its first byte.
    pub offset: u64,
    /// The size of its header.
    pub header_bytes: u64,
    /// For gzip, the header's fields.
    pub gzip_header: Option<GzHeader>,
    /// For zlib, the window size that the header states.
    pub zlib_window: Option<usize>,
}

/// A member's trailer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MemberEnd {
    /// The offset just past the member.
    pub offset: u64,
    /// The size of its data.
    pub uncompressed_bytes: u64,
    /// The CRC-32 for gzip, the Adler-32 for zlib.
    pub checksum: Option<u32>,
}

/// An iterator over the members and blocks of a stream, in bounded memory.
///
/// It judges the stream as the decoders do. An error is the last item: the reader's own, or one that holds a
/// [`DecompressError`]. Anything after the stream that is not another gzip member is [`Fault::TrailingData`].
pub struct Inspector<R> {
    reader: R,
    decoder: Decompress,
    phase: Phase,
    events: VecDeque<io::Result<Event>>,
    member: Offsets,
    /// The last eight bytes that the decoder took, the newest lowest: a header or a trailer, as each ends.
    last_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Header,
    Body,
    AfterMember,
    Done,
}

/// Where the current member starts in the input and in the output, and where its blocks start.
#[derive(Default)]
struct Offsets {
    input: u64,
    output: u64,
    blocks: u64,
}

impl<R: BufRead> Inspector<R> {
    /// Inspects a stream in whichever format [`Format::detect`] finds.
    pub fn new(reader: R) -> Self {
        Self::with_decoder(reader, Decompress::detecting())
    }

    /// Inspects a stream in `format`.
    pub fn with_format(reader: R, format: Format) -> Self {
        Self::with_decoder(reader, Decompress::for_format(format))
    }

    fn with_decoder(reader: R, mut decoder: Decompress) -> Self {
        decoder.inflater().census();
        let (events, member) = Default::default();
        Self { reader, decoder, phase: Phase::Header, events, member, last_bytes: 0 }
    }

    /// Decodes one piece, and queues the events that it completes.
    fn advance(&mut self) -> io::Result<()> {
        let input = self.reader.fill_buf()?;
        let piece = &input[..input.len().min(PIECE)];
        if piece.is_empty() {
            self.phase = Phase::Done;
            return Ok(self.decoder.check_complete()?);
        }
        let before = self.decoder.total_in();
        let outcome = match self.phase {
            Phase::Header => self.decoder.decompress_header(piece),
            Phase::Body => decode_all(&mut self.decoder, piece),
            Phase::AfterMember | Phase::Done => return Ok(self.next_member()?),
        };
        let taken = &piece[..(self.decoder.total_in() - before) as usize];
        self.last_bytes = taken.iter().fold(self.last_bytes, |last, &byte| last << 8 | u64::from(byte));
        let taken = taken.len();
        self.reader.consume(taken);
        outcome?;
        if self.phase == Phase::Header {
            self.note_header();
        } else {
            self.note_blocks(false);
            self.note_trailer();
        }
        Ok(())
    }

    fn note_header(&mut self) {
        let (offset, gzip_header) = (self.member.input, self.decoder.header().cloned());
        let taken = self.decoder.total_in() - offset;
        let (format, header_bytes, zlib_window) = match self.decoder.format() {
            Some(Format::Raw) => (Format::Raw, 0, None),
            Some(Format::Zlib) if taken == 2 => (Format::Zlib, taken, Some(256 << (self.last_bytes >> 12))),
            Some(Format::Gzip) if gzip_header.is_some() => (Format::Gzip, taken, None),
            _ => return,
        };
        (self.phase, self.member.blocks) = (Phase::Body, offset + header_bytes);
        let start = MemberStart { format, offset, header_bytes, gzip_header, zlib_window };
        self.events.push_back(Ok(Event::MemberStart(start)));
    }

    fn note_blocks(&mut self, incomplete_too: bool) {
        let Census { records } = self.decoder.inflater().census();
        let count = records.iter().take_while(|record| record.is_complete || incomplete_too).count();
        let blocks = records.drain(..count).map(|record| Block::new(record, self.member.blocks));
        self.events.extend(blocks.map(|block| Ok(Event::Block(Box::new(block)))));
    }

    fn note_trailer(&mut self) {
        if self.decoder.check_complete().is_err() {
            return;
        }
        let checksum = match self.decoder.format() {
            Some(Format::Gzip) => Some(self.last_bytes.swap_bytes() as u32),
            Some(Format::Zlib) => Some(self.last_bytes as u32),
            _ => None,
        };
        let (offset, uncompressed_bytes) = (self.decoder.total_in(), self.decoder.total_out() - self.member.output);
        self.phase = Phase::AfterMember;
        self.events.push_back(Ok(Event::MemberEnd(MemberEnd { offset, uncompressed_bytes, checksum })));
    }

    fn next_member(&mut self) -> Result<(), DecompressError> {
        let (input, output) = (self.decoder.total_in(), self.decoder.total_out());
        if self.decoder.format() != Some(Format::Gzip) {
            return Err(DecompressError::new(Fault::TrailingData, input));
        }
        self.decoder.next_member();
        (self.phase, self.member) = (Phase::Header, Offsets { input, output, blocks: input });
        Ok(())
    }
}

/// Decodes `piece`, or up to the end of the member, and drops the output.
fn decode_all(decoder: &mut Decompress, piece: &[u8]) -> Result<(), DecompressError> {
    let start = decoder.total_in();
    loop {
        let (status, bytes) = decoder.decompress_borrowed(&piece[(decoder.total_in() - start) as usize..])?;
        if bytes.is_empty() || status == Status::StreamEnd {
            return Ok(());
        }
    }
}

impl<R: BufRead> Iterator for Inspector<R> {
    type Item = io::Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.events.is_empty() && self.phase != Phase::Done {
            match self.advance() {
                Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                    self.note_blocks(true);
                    self.events.push_back(Err(error));
                    self.phase = Phase::Done;
                }
                _ => {}
            }
        }
        self.events.pop_front()
    }
}

impl<R: BufRead> FusedIterator for Inspector<R> {}

impl<R> fmt::Debug for Inspector<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspector").field("decoder", &self.decoder).finish_non_exhaustive()
    }
}
