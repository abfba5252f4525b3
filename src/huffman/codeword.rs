//! One symbol's bits.

use core::fmt;

/// The most bits in a [`Codeword`].
pub(super) const MAX_LENGTH: u8 = 127;

/// One symbol's bits. It prints as zeros and ones, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Codeword {
    pub(super) bits: u128,
    pub(super) length: u8,
}

impl Codeword {
    /// The bits as a number; the first to be sent is the most significant.
    pub fn bits(self) -> u128 {
        self.bits
    }

    /// How many bits it has, from 1 up.
    pub fn length(self) -> u8 {
        self.length
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&alloc::format!("{:01$b}", self.bits, usize::from(self.length)))
    }
}
