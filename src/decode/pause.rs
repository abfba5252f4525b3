//! Pauses between the parts of a stream, which only a [`BlockDecoder`](super::BlockDecoder) asks for.

use super::place::State;

/// Where a call should end, though it has input and room left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pause {
    /// Nowhere.
    Never,
    /// After each block, the empty ones and the last included.
    AfterBlocks,
    /// Also between each block's header and its data.
    AfterBlocksAndHeaders,
}

/// Why a call has ended, short of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reached {
    /// All input is taken, and all that it decodes to is delivered.
    InputEnd,
    /// There is more output than was asked for, or than the decoder can lend at once.
    OutputEnd,
    /// A block's header has been read.
    HeaderEnd,
    /// A block has ended.
    BlockEnd,
    /// The last block has ended. No byte after it is taken.
    StreamEnd,
}

/// What the state machine is asked to look out for, and what it has seen.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub(super) pause: Pause,
    pub(super) paused_at: Option<Reached>,
    /// The bits and the whole length of the last match that the output had no room for.
    pub(super) cut_match: (u32, usize),
}

impl Watch {
    pub(super) const NONE: Self = Self { pause: Pause::Never, paused_at: None, cut_match: (0, 0) };

    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.pause == Pause::Never
    }

    /// Whether to pause between these two states.
    #[inline]
    pub(super) fn pauses(&mut self, done: State, next: State) -> bool {
        if self.is_idle() {
            return false;
        }
        self.paused_at = match (done, next) {
            (_, State::BlockStart | State::Finished) => Some(Reached::BlockEnd),
            (State::BlockStart | State::StoredHeader | State::DynamicHeader, State::Tokens | State::Stored { .. }) => {
                (self.pause == Pause::AfterBlocksAndHeaders).then_some(Reached::HeaderEnd)
            }
            _ => None,
        };
        self.paused_at.is_some()
    }
}
