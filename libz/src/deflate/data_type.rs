//! The guess that `deflate` leaves in `data_type`.

use std::ffi::c_int;

const BINARY: c_int = 0;
const TEXT: c_int = 1;
pub(super) const UNKNOWN: c_int = 2;

/// Looks at a stream's first bytes. They are text if some are printable, and none is a control code that text lacks.
#[derive(Clone)]
pub(super) struct Sample {
    missing: usize,
    is_empty: bool,
    has_printable: bool,
    has_control: bool,
}

impl Sample {
    pub(super) fn new(size: usize) -> Sample {
        Sample { missing: size, is_empty: true, has_printable: false, has_control: false }
    }

    pub(super) fn add(&mut self, bytes: &[u8]) {
        let bytes = &bytes[..bytes.len().min(self.missing)];
        self.missing -= bytes.len();
        self.is_empty &= bytes.is_empty();
        self.has_printable =
            self.has_printable || bytes.iter().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r' | 32..));
        // Text has to be read to its end, and with no early exit that is done in vectors.
        let is_control = |byte: u8| (byte < 7) | (byte.wrapping_sub(14) < 12) | (byte.wrapping_sub(28) < 4);
        self.has_control |= bytes.iter().fold(false, |found, &byte| found | is_control(byte));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub(super) fn is_full(&self) -> bool {
        self.missing == 0
    }

    pub(super) fn data_type(&self) -> c_int {
        if self.has_printable && !self.has_control { TEXT } else { BINARY }
    }
}
