//! Walks a gzip header that arrives in pieces of any size, and keeps none of it.

use super::gzip::{HAS_COMMENT, HAS_EXTRA, HAS_HEADER_CRC, HAS_NAME, IS_TEXT, MAGIC, RESERVED_FLAGS};
use super::{Crc, DEFLATE_METHOD, Field};
use crate::format::error::{DecompressError, Fault};

/// What a header says, in the order in which it says it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "a `GzHeader` keeps only some of this"))]
#[doc(hidden)]
pub enum HeaderItem<'a> {
    Flags {
        is_text: bool,
        has_extra: bool,
        has_name: bool,
        has_comment: bool,
        has_header_crc: bool,
    },
    Time(u32),
    Origin {
        level_hint: u8,
        operating_system: u8,
    },
    ExtraLength(u16),
    /// More of the extra field. It comes at least once if there is one.
    Extra(&'a [u8]),
    /// More of the name. The last piece ends with the zero.
    Name(&'a [u8]),
    /// More of the comment, likewise.
    Comment(&'a [u8]),
}

/// The parts of a header, in their order. The first four are single bytes, so that junk is told at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Part {
    #[default]
    FirstMagic,
    SecondMagic,
    Method,
    Flags,
    Time,
    Origin,
    ExtraLength,
    Extra(usize),
    Name,
    Comment,
    HeaderCrc,
    End,
}

/// Checks one header, and shows its items to a visitor.
#[derive(Clone, Debug, Default)]
pub struct GzHeaderScanner {
    part: Part,
    /// The offset at which `part` starts.
    part_start: u64,
    offset: u64,
    flags: u8,
    field: Field,
    crc: Crc,
}

impl GzHeaderScanner {
    /// Takes the header's bytes off `input`, and tells whether it is whole.
    ///
    /// A name or comment may have `max_text` bytes. A fault's offset counts from the header's start.
    pub fn scan(
        &mut self,
        input: &mut &[u8],
        max_text: u64,
        mut visit: impl FnMut(HeaderItem),
    ) -> Result<bool, DecompressError> {
        while self.part != Part::End {
            let before = *input;
            let next = self.scan_part(input, max_text, &mut visit).transpose();
            let next = next.map_err(|fault| DecompressError::new(fault, self.part_start))?;
            let taken = &before[..before.len() - input.len()];
            self.offset += taken.len() as u64;
            if self.part != Part::HeaderCrc {
                self.crc.update(taken);
            }
            let Some(next) = next else { return Ok(false) };
            (self.part, self.part_start) = (next, self.offset);
        }
        Ok(true)
    }

    /// How many bytes were taken of a number that is not yet whole.
    #[cfg(feature = "internals")]
    pub fn held_bytes(&self) -> usize {
        self.field.filled()
    }

    /// Returns the part that comes next, or `None` if the input ends within this one.
    fn scan_part(
        &mut self,
        input: &mut &[u8],
        max_text: u64,
        visit: &mut impl FnMut(HeaderItem),
    ) -> Option<Result<Part, Fault>> {
        let expect = |is_right: bool, next, fault| if is_right { Ok(next) } else { Err(fault) };
        let done = self.offset - self.part_start;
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
                let [is_text, has_extra, has_name, has_comment, has_header_crc] =
                    [IS_TEXT, HAS_EXTRA, HAS_NAME, HAS_COMMENT, HAS_HEADER_CRC].map(|flag| self.flags & flag != 0);
                visit(HeaderItem::Flags { is_text, has_extra, has_name, has_comment, has_header_crc });
                expect(self.flags & RESERVED_FLAGS == 0, Part::Time, Fault::ReservedFlags)
            }
            Part::Time => {
                visit(HeaderItem::Time(u32::from_le_bytes(self.field.take_array(input)?)));
                Ok(Part::Origin)
            }
            Part::Origin => {
                let [level_hint, operating_system] = self.field.take_array(input)?;
                visit(HeaderItem::Origin { level_hint, operating_system });
                Ok(Part::ExtraLength)
            }
            Part::ExtraLength if self.flags & HAS_EXTRA == 0 => Ok(Part::Name),
            Part::ExtraLength => {
                let length = u16::from_le_bytes(self.field.take_array(input)?);
                visit(HeaderItem::ExtraLength(length));
                Ok(Part::Extra(length.into()))
            }
            Part::Extra(length) => {
                let left = length - done as usize;
                let piece = input.split_off(..input.len().min(left))?;
                visit(HeaderItem::Extra(piece));
                Ok((piece.len() == left).then_some(Part::Name)?)
            }
            Part::Name if self.flags & HAS_NAME == 0 => Ok(Part::Comment),
            Part::Name => {
                take_text(input, max_text - done, |piece| visit(HeaderItem::Name(piece)))?.map(|()| Part::Comment)
            }
            Part::Comment if self.flags & HAS_COMMENT == 0 => Ok(Part::HeaderCrc),
            Part::Comment => {
                take_text(input, max_text - done, |piece| visit(HeaderItem::Comment(piece)))?.map(|()| Part::HeaderCrc)
            }
            Part::HeaderCrc if self.flags & HAS_HEADER_CRC != 0 => {
                let stored = u16::from_le_bytes(self.field.take_array(input)?);
                expect(stored == self.crc.sum() as u16, Part::End, Fault::HeaderChecksum)
            }
            Part::HeaderCrc | Part::End => Ok(Part::End),
        })
    }
}

/// Takes at most `allowed` bytes of text off `input`, and the zero that ends it. Returns `None` if the input ends first.
fn take_text(input: &mut &[u8], allowed: u64, visit: impl FnOnce(&[u8])) -> Option<Result<(), Fault>> {
    let length = input.iter().take(allowed.try_into().unwrap_or(usize::MAX)).take_while(|&&byte| byte != 0).count();
    let next = input.get(length).copied();
    visit(input.split_off(..length + usize::from(next.is_some()))?);
    Some(if next? == 0 { Ok(()) } else { Err(Fault::HeaderFieldTooLong) })
}
