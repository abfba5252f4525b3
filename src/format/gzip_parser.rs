//! Reads a gzip header from pieces of any size.

use alloc::vec::Vec;
use core::mem;

use super::gzip::{HAS_COMMENT, HAS_EXTRA, HAS_HEADER_CRC, HAS_NAME, MAGIC, RESERVED_FLAGS};
use super::{Crc, DEFLATE_METHOD, Field, GzHeader};
use crate::format::error::{DecompressError, Fault};

/// The longest name or comment. The format sets no limit, so without one a header could fill the memory.
const MAX_TEXT: usize = 65_535;

/// The parts of a header, in their order. The first four are single bytes, so that junk is told at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Part {
    #[default]
    FirstMagic,
    SecondMagic,
    Method,
    Flags,
    TimeAndSystem,
    ExtraLength,
    Extra(usize),
    Name,
    Comment,
    HeaderCrc,
    End,
}

/// Parses one header.
#[derive(Clone, Debug, Default)]
pub(crate) struct GzHeaderParser {
    part: Part,
    /// The offset at which `part` starts.
    part_start: u64,
    offset: u64,
    flags: u8,
    field: Field,
    crc: Crc,
    header: GzHeader,
}

impl GzHeaderParser {
    /// Takes the header's bytes off `input`, and returns the header once it is whole.
    /// A fault's offset counts from the header's start.
    pub(crate) fn parse(&mut self, input: &mut &[u8]) -> Result<Option<GzHeader>, DecompressError> {
        while self.part != Part::End {
            let before = *input;
            let next = self.parse_part(input).transpose();
            let next = next.map_err(|fault| DecompressError::new(fault, self.part_start))?;
            let taken = &before[..before.len() - input.len()];
            self.offset += taken.len() as u64;
            if self.part != Part::HeaderCrc {
                self.crc.update(taken);
            }
            let Some(next) = next else { return Ok(None) };
            (self.part, self.part_start) = (next, self.offset);
        }
        Ok(Some(mem::take(&mut self.header)))
    }

    /// Returns the part that comes next, or `None` if the input ends within this one.
    fn parse_part(&mut self, input: &mut &[u8]) -> Option<Result<Part, Fault>> {
        let expect = |is_right: bool, next, fault| if is_right { Ok(next) } else { Err(fault) };
        Some(match self.part {
            Part::FirstMagic => expect(*input.split_off_first()? == MAGIC[0], Part::SecondMagic, Fault::NotGzip),
            Part::SecondMagic => {
                // The two bytes are one item, so a fault in either is at the first.
                self.part_start = 0;
                expect(*input.split_off_first()? == MAGIC[1], Part::Method, Fault::NotGzip)
            }
            Part::Method => expect(*input.split_off_first()? == DEFLATE_METHOD, Part::Flags, Fault::UnknownMethod),
            Part::Flags => {
                self.flags = *input.split_off_first()?;
                expect(self.flags & RESERVED_FLAGS == 0, Part::TimeAndSystem, Fault::ReservedFlags)
            }
            Part::TimeAndSystem => {
                let [mtime @ .., _level_hint, system] = self.field.take_array::<6>(input)?;
                (self.header.mtime, self.header.operating_system) = (u32::from_le_bytes(mtime), system);
                Ok(Part::ExtraLength)
            }
            Part::ExtraLength if self.flags & HAS_EXTRA == 0 => Ok(Part::Name),
            Part::ExtraLength => Ok(Part::Extra(u16::from_le_bytes(self.field.take_array(input)?).into())),
            Part::Extra(length) => {
                let extra = self.header.extra.get_or_insert_default();
                extra.extend(input.split_off(..input.len().min(length - extra.len()))?);
                Ok((extra.len() == length).then_some(Part::Name)?)
            }
            Part::Name if self.flags & HAS_NAME == 0 => Ok(Part::Comment),
            Part::Name => take_text(self.header.filename.get_or_insert_default(), input)?.map(|()| Part::Comment),
            Part::Comment if self.flags & HAS_COMMENT == 0 => Ok(Part::HeaderCrc),
            Part::Comment => take_text(self.header.comment.get_or_insert_default(), input)?.map(|()| Part::HeaderCrc),
            Part::HeaderCrc if self.flags & HAS_HEADER_CRC != 0 => {
                let stored = u16::from_le_bytes(self.field.take_array(input)?);
                expect(stored == self.crc.sum() as u16, Part::End, Fault::HeaderChecksum)
            }
            Part::HeaderCrc | Part::End => Ok(Part::End),
        })
    }
}

/// Moves bytes from `input` to `text` up to the zero that ends it. Returns `None` if the input ends first.
fn take_text(text: &mut Vec<u8>, input: &mut &[u8]) -> Option<Result<(), Fault>> {
    let length = input.iter().take(MAX_TEXT - text.len()).take_while(|&&byte| byte != 0).count();
    text.extend(input.split_off(..length)?);
    Some(if *input.split_off_first()? == 0 { Ok(()) } else { Err(Fault::HeaderFieldTooLong) })
}
