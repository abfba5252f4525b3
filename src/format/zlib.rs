//! The zlib header (RFC 1950, 2.2).

use alloc::vec::Vec;

use super::DEFLATE_METHOD;
use crate::format::error::Fault;

pub(crate) const MAX_WINDOW_BITS: u8 = 15;
/// The header holds the window's bits less this.
const WINDOW_BIAS: u8 = 8;
const HAS_DICTIONARY: u8 = 1 << 5;
/// The header, read as one big-endian number, is a multiple of this.
const CHECK: u16 = 31;

/// Appends the header, with the Adler-32 of the preset `dictionary` if there is one.
pub(crate) fn write_header(level: u32, window_bits: u8, dictionary: Option<u32>, output: &mut Vec<u8>) {
    let effort = match level {
        0..=1 => 0,
        2..=5 => 1,
        6 => 2,
        _ => 3,
    };
    let method = (window_bits - WINDOW_BIAS) << 4 | DEFLATE_METHOD;
    let flags = effort << 6 | if dictionary.is_some() { HAS_DICTIONARY } else { 0 };
    output.extend((u16::from_be_bytes([method, flags]) + 1).next_multiple_of(CHECK).to_be_bytes());
    output.extend(dictionary.into_iter().flat_map(u32::to_be_bytes));
}

/// Checks the header, and tells whether a dictionary's Adler-32 follows it.
pub fn parse_header(header: [u8; 2], max_window_bits: u8) -> Result<bool, Fault> {
    let [method, flags] = header;
    if !u16::from_be_bytes(header).is_multiple_of(CHECK) {
        Err(Fault::NotZlib)
    } else if method & 0xF != DEFLATE_METHOD {
        Err(Fault::UnknownMethod)
    } else if (method >> 4) + WINDOW_BIAS > max_window_bits {
        Err(Fault::WindowTooLarge)
    } else {
        Ok(flags & HAS_DICTIONARY != 0)
    }
}
