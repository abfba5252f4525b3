//! `gz_header`: read when a gzip stream is written, and filled in when one is read.

use std::ffi::{CStr, c_int, c_uint, c_ulong};
use std::ptr::{self, NonNull};

use kraftflate::GzBuilder;
use kraftflate::internals::HeaderItem;

use super::{bytes, room};

#[repr(C)]
pub struct GzHeader {
    text: c_int,
    time: c_ulong,
    xflags: c_int,
    os: c_int,
    extra: *mut u8,
    extra_len: c_uint,
    extra_max: c_uint,
    name: *mut u8,
    name_max: c_uint,
    comment: *mut u8,
    comm_max: c_uint,
    hcrc: c_int,
    done: c_int,
}

/// The argument of `deflateSetHeader`. The caller keeps it valid while the stream can write a header.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct HeaderSource(NonNull<GzHeader>);

impl HeaderSource {
    /// The header, with its extra field, name and comment.
    fn read(&self) -> (&GzHeader, [Option<&[u8]>; 3]) {
        // SAFETY: the manual's contract for the header and its fields.
        unsafe {
            let header = self.0.as_ref();
            let extra = (!header.extra.is_null()).then(|| bytes(header.extra, usize::from(header.extra_len as u16)));
            let text = |text: *mut u8| (!text.is_null()).then(|| CStr::from_ptr(text.cast()).to_bytes());
            (header, [extra, text(header.name), text(header.comment)])
        }
    }

    /// How many bytes follow the header's first ten.
    pub fn optional_size(self) -> usize {
        let (header, fields) = self.read();
        // The extra field has a length of two bytes, and a text ends with a zero.
        let fields = fields.iter().zip([2, 1, 1]).filter_map(|(field, framing)| Some(field.as_ref()?.len() + framing));
        fields.sum::<usize>() + if header.hcrc != 0 { 2 } else { 0 }
    }

    pub fn builder(self) -> GzBuilder {
        let (header, fields) = self.read();
        let builder = GzBuilder::new().mtime(header.time as u32).operating_system(header.os as u8);
        let builder = builder.text(header.text != 0).header_crc(header.hcrc != 0);
        let setters: [fn(GzBuilder, Vec<u8>) -> GzBuilder; 3] =
            [GzBuilder::extra, GzBuilder::filename, GzBuilder::comment];
        fields.into_iter().zip(setters).fold(builder, |builder, (field, set)| match field {
            Some(field) => set(builder, field.to_vec()),
            None => builder,
        })
    }
}

/// The argument of `inflateGetHeader`. The caller keeps it valid until the header is done.
#[derive(Clone)]
pub struct HeaderSink {
    header: NonNull<GzHeader>,
    /// How many bytes have come of the extra field, the name and the comment.
    seen: [usize; 3],
    /// Whether the stream has each of those.
    is_present: [bool; 3],
    has_header_crc: bool,
}

impl HeaderSink {
    pub(super) fn new(header: NonNull<GzHeader>) -> HeaderSink {
        let mut sink = HeaderSink { header, seen: [0; 3], is_present: [false; 3], has_header_crc: false };
        sink.header().done = 0;
        sink
    }

    fn header(&mut self) -> &mut GzHeader {
        // SAFETY: the manual's contract.
        unsafe { self.header.as_mut() }
    }

    /// The pointer and the size of the caller's room for each field.
    fn fields(&mut self) -> [(&mut *mut u8, c_uint); 3] {
        let header = self.header();
        [
            (&mut header.extra, header.extra_max),
            (&mut header.name, header.name_max),
            (&mut header.comment, header.comm_max),
        ]
    }

    pub fn store(&mut self, item: HeaderItem) {
        match item {
            HeaderItem::Flags { is_text, has_extra, has_name, has_comment, has_header_crc } => {
                (self.is_present, self.has_header_crc) = ([has_extra, has_name, has_comment], has_header_crc);
                self.header().text = is_text.into();
            }
            HeaderItem::Time(time) => self.header().time = time.into(),
            HeaderItem::Origin { level_hint, operating_system } => {
                (self.header().xflags, self.header().os) = (level_hint.into(), operating_system.into());
            }
            HeaderItem::ExtraLength(length) => self.header().extra_len = length.into(),
            HeaderItem::Extra(piece) => self.append(0, piece),
            HeaderItem::Name(piece) => self.append(1, piece),
            HeaderItem::Comment(piece) => self.append(2, piece),
        }
    }

    fn append(&mut self, field: usize, piece: &[u8]) {
        let seen = self.seen[field];
        self.seen[field] = seen.saturating_add(piece.len());
        let (&mut start, size) = self.fields()[field];
        if !start.is_null() && seen < size as usize {
            // SAFETY: the caller has `size` bytes at `start`.
            unsafe { room(start.add(seen), size as usize - seen) }.put(piece);
        }
    }

    pub fn finish(mut self) {
        let is_present = self.is_present;
        for ((start, _), _) in self.fields().into_iter().zip(is_present).filter(|(_, is_present)| !is_present) {
            *start = ptr::null_mut();
        }
        (self.header().hcrc, self.header().done) = (self.has_header_crc.into(), 1);
    }

    /// The stream is not gzip.
    pub fn mark_absent(mut self) {
        self.header().done = -1;
    }
}
