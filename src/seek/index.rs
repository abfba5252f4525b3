//! The index of checkpoints, and the pass that builds it.

use std::io::{self, ErrorKind, Read};
use std::ops::RangeInclusive;
use std::vec::Vec;
use std::{fmt, vec};

use super::IndexError;
use super::identity::{Identity, Witness};
use super::members::Members;
use crate::decode::{Inflater, Stop};
use crate::encode::{Deflater, Flush, Settings};
use crate::format::symbols::WINDOW;
use crate::parallel::chunks::deflate;
use crate::{DecompressError, Fault};

const DEFAULT_SPAN: usize = 1 << 20;

/// A reader holds one span in memory, so an index from elsewhere must not be free to ask for any size.
pub(super) const SPANS: RangeInclusive<usize> = 1 << 10..=1 << 28;

/// The histories are nearly all of an index, so they are kept compressed.
const HISTORY_LEVEL: u32 = 6;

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
    /// Decodes and verifies a whole gzip file, and keeps a checkpoint for every 1 MiB of its data.
    ///
    /// The file may have any number of members, and zeros after the last. Any other trailing data is an error.
    pub fn build(source: impl Read) -> io::Result<Index> {
        Index::build_with_span(source, DEFAULT_SPAN)
    }

    /// As [`build`](Self::build), with a checkpoint every `span` bytes, from 1 KiB to 256 MiB.
    /// A longer span gives a smaller index, and a reader that takes more time per seek and more memory.
    pub fn build_with_span(source: impl Read, span: usize) -> io::Result<Index> {
        if !SPANS.contains(&span) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the span must be from 1 KiB to 256 MiB"));
        }
        match Index::scan(&mut Witness::new(source), span)? {
            (_, Some(offset)) => Err(DecompressError::new(Fault::TrailingData, offset).into_io()),
            (index, None) => Ok(index),
        }
    }

    /// As [`build`](Self::build), and passes over any trailing data, as gzip does. Returns its offset too.
    pub fn build_ignoring_trailing_data(source: impl Read) -> io::Result<(Index, Option<u64>)> {
        let mut source = Witness::new(source);
        let (index, trailing_data) = Index::scan(&mut source, DEFAULT_SPAN)?;
        if trailing_data.is_some() {
            io::copy(&mut source, &mut io::sink())?;
        }
        Ok((Index { identity: source.identity(), ..index }, trailing_data))
    }

    /// Reads up to the end, or to trailing data, whose offset it returns.
    fn scan(source: &mut Witness<impl Read>, span: usize) -> io::Result<(Index, Option<u64>)> {
        let mut inflater = Inflater::new();
        let mut members = Members::new(&mut *source, &mut inflater)?;
        let mut deflater = Deflater::new(Settings::at_level(HISTORY_LEVEL));
        let (mut checkpoints, mut uncompressed_size) = (Vec::new(), 0);
        let mut data = vec![0; span];

        // With no room for output, this stops just before the first byte of data.
        let (_, mut has_more) = members.decode(&mut [])?;
        while has_more {
            let checkpoint = Checkpoint::new(members.offset(), members.inflater(), &mut deflater);
            let length;
            (length, has_more) = members.decode(&mut data)?;
            checkpoints.push(Checkpoint { span_crc: crc32fast::hash(&data[..length]), ..checkpoint });
            uncompressed_size += length as u64;
        }
        let trailing_data = members.trailing_data();
        Ok((Index { identity: source.identity(), span, uncompressed_size, checkpoints }, trailing_data))
    }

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
    /// Saves an inflater that has stopped for want of room. The CRC is still to come.
    fn new(offset: u64, inflater: &Inflater, deflater: &mut Deflater) -> Checkpoint {
        let state = inflater.checkpoint().expect("an inflater with a full output can be saved");
        let mut history = Vec::new();
        deflater.reset();
        deflate(deflater, inflater.history(), Flush::Finish, &mut history);
        Checkpoint { offset, span_crc: 0, state, history }
    }

    /// Puts `inflater` back as it was here.
    pub(super) fn restore(&self, inflater: &mut Inflater) -> Result<(), IndexError> {
        let mut history = vec![0; WINDOW];
        inflater.reset();
        let progress = inflater.inflate(&self.history, &mut history);
        let Ok(Stop::Finished) = progress.stop else { return Err(IndexError::Damaged) };
        inflater.resume(&self.state, &history[..progress.written]).ok_or(IndexError::Damaged)
    }
}
