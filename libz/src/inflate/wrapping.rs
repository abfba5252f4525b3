//! `inflateInit2`'s argument, checked.

use std::ffi::c_int;

use crate::code::{Code, require};

/// Which streams the caller expects.
#[derive(Clone, Copy)]
pub struct Wrapping {
    pub(super) takes_zlib: bool,
    pub(super) takes_gzip: bool,
    /// `None` leaves the size to the header.
    pub(super) window_bits: Option<u8>,
}

impl Wrapping {
    pub const ZLIB: Wrapping = Wrapping { takes_zlib: true, takes_gzip: false, window_bits: Some(15) };
    pub const GZIP: Wrapping = Wrapping { takes_zlib: false, takes_gzip: true, window_bits: Some(15) };

    pub fn new(window_bits: c_int) -> Result<Wrapping, Code> {
        let (takes_zlib, takes_gzip) = match window_bits {
            -15..0 => (false, false),
            0..16 => (true, false),
            16..32 => (false, true),
            32..48 => (true, true),
            _ => return Err(Code::StreamError),
        };
        let bits = (window_bits.unsigned_abs() % 16) as u8;
        require(bits == 0 || bits >= 8)?;
        Ok(Wrapping { takes_zlib, takes_gzip, window_bits: (bits != 0).then_some(bits) })
    }

    pub(super) fn is_raw(self) -> bool {
        !self.takes_zlib && !self.takes_gzip
    }
}
