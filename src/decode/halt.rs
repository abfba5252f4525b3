//! The reasons for which a run of the decoder ends.

use crate::bits::BitReader;
use crate::format::error::{DecompressError, Fault};

/// Why decoding stopped, short of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// All input is consumed, and all that it decodes to is delivered.
    NeedsInput,
    /// A literal or a match waits for room. The match may yet prove to reach too far.
    OutputFull,
    /// The last block has ended, or the part after which a pause was asked for. No byte after it is consumed.
    Finished,
}

/// What one call did. Bytes before a fault are delivered, and the fault then repeats on every call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progress {
    pub(crate) consumed: usize,
    pub(crate) written: usize,
    pub(crate) stop: Result<Stop, DecompressError>,
}

impl Progress {
    pub(super) const NONE: Self = Self { consumed: 0, written: 0, stop: Ok(Stop::OutputFull) };

    pub(super) fn then(self, next: Self) -> Self {
        Self { consumed: self.consumed + next.consumed, written: self.written + next.written, stop: next.stop }
    }

    pub(super) fn wants_room(&self) -> bool {
        self.stop == Ok(Stop::OutputFull)
    }
}

/// What ends a run of the state machine.
pub(super) enum Halt {
    Stop(Stop),
    Fault(Fault),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Halts unless the input has `bits` more bits.
#[inline(always)]
pub(super) fn need(reader: &mut BitReader, bits: u32) -> Result<(), Halt> {
    if reader.has(bits) { Ok(()) } else { Err(Stop::NeedsInput.into()) }
}
