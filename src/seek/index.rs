//! The index of checkpoints.

use std::ops::RangeInclusive;
use std::vec::Vec;
use std::{fmt, vec};

use super::IndexError;
use super::identity::Identity;
use crate::decode::{Inflater, Stop};
use crate::format::symbols::WINDOW;

/// A reader holds one span in memory, so an index from elsewhere must not be free to ask for any size.
pub(super) const SPANS: RangeInclusive<usize> = 1 << 10..=1 << 28;

/// Checkpoints into one gzip file, from which a [`Reader`](super::Reader) can start decoding.
///
/// They lie at exact multiples of the span in the uncompressed data, whatever the members and blocks are like.
/// Each takes what 32 KiB of the data compress to.
#[derive(Clone, PartialEq, Eq)]
pub struct Index {
    pub(super) identity: Identity,
    pub(super) span: usize,
    pub(super) uncompressed_size: u64,
    /// One for each span, the last of which may be short.
    pub(super) checkpoints: Vec<Checkpoint>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Checkpoint {
    /// Of the next byte that the inflater needs, in the file.
    pub(super) offset: u64,
    /// Of the data from here to the next checkpoint.
    pub(super) span_crc: u32,
    /// The inflater's, in its own encoding.
    pub(super) state: Vec<u8>,
    /// What matches may refer to, as raw DEFLATE.
    pub(super) history: Vec<u8>,
}

impl Index {
    /// The size of the file's data.
    pub fn uncompressed_size(&self) -> u64 {
        self.uncompressed_size
    }

    /// How many bytes of data lie between two checkpoints.
    pub fn span(&self) -> usize {
        self.span
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Index { span, uncompressed_size, .. } = self;
        f.debug_struct("Index")
            .field("span", span)
            .field("uncompressed_size", uncompressed_size)
            .finish_non_exhaustive()
    }
}

impl Checkpoint {
    /// Puts `inflater` back as it was here.
    pub(super) fn restore(&self, inflater: &mut Inflater) -> Result<(), IndexError> {
        let mut history = vec![0; WINDOW];
        inflater.reset();
        let progress = inflater.inflate(&self.history, &mut history);
        let Ok(Stop::Finished) = progress.stop else { return Err(IndexError::Damaged) };
        inflater.resume(&self.state, &history[..progress.written]).ok_or(IndexError::Damaged)
    }
}
