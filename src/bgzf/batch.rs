//! Cuts a source into batches of whole blocks, and decodes a batch.

use std::io::{self, Read, Seek, SeekFrom};
use std::mem;
use std::ops::Range;
use std::time::Duration;
use std::vec::Vec;

use super::block::{Block, MAX_BLOCK, TRAILER_SIZE};
use crate::Format;
use crate::decode::{Inflater, Stop};
use crate::format::Checksum;
use crate::format::error::{DecompressError, Fault};
use crate::parallel::buffer::Buffer;
use crate::parallel::intake::Intake;
use crate::parallel::pipeline::Job;

const TYPICAL_RATIO: usize = 4;

/// Consecutive blocks and, once the job has run, their data.
#[derive(Default)]
pub(super) struct Batch {
    /// Of the first block, in the file.
    offset: u64,
    input: Buffer,
    /// After a fault, only those before it.
    blocks: Vec<Block>,
    /// Never shrinks, so that it is zeroed only once.
    output: Vec<u8>,
    decoded: usize,
    fault: Option<DecompressError>,
}

impl Batch {
    /// Enough data that handing it to a thread costs next to nothing.
    pub(super) const FULL: usize = 1024 * 1024;

    /// Makes it an empty batch at `offset`.
    pub(super) fn reset(&mut self, offset: u64) {
        self.input.clear();
        self.blocks.clear();
        (self.offset, self.decoded, self.fault) = (offset, 0, None);
    }

    pub(super) fn input(&self) -> &[u8] {
        &self.input
    }

    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    pub(super) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The data of the blocks that passed their checks.
    pub(super) fn data(&self) -> &[u8] {
        &self.output[..self.decoded]
    }

    /// What is wrong with the block after those.
    pub(super) fn fault(&self) -> Option<DecompressError> {
        self.fault
    }

    /// For a position in the data: where its block starts in the input, and how far into that block it is.
    pub(super) fn locate(&self, mut position: usize) -> (usize, usize) {
        let mut start = 0;
        for block in &self.blocks {
            let Some(beyond) = position.checked_sub(block.data_size) else { break };
            (start, position) = (start + block.header.block_size, beyond);
        }
        (start, position)
    }
}

impl Job for Batch {
    type Codec = Inflater;

    fn new_codec(&self) -> Inflater {
        Inflater::new()
    }

    fn run(&mut self, inflater: &mut Inflater) {
        let size = self.blocks.iter().map(|block| block.data_size).sum();
        self.output.resize(self.output.len().max(size), 0);
        let mut start = 0;
        for (number, block) in self.blocks.iter().enumerate() {
            let input = &self.input[start..][..block.header.block_size];
            let output = &mut self.output[self.decoded..][..block.data_size];
            if let Err(fault) = decode_block(inflater, &input[block.header.size..], output, block.header.size) {
                self.fault = Some(fault.shifted(self.offset + start as u64));
                return self.blocks.truncate(number);
            }
            start += input.len();
            self.decoded += output.len();
        }
    }
}

/// Decodes the `body` of a block, which must fill `output` exactly. A fault's offset counts from the block's start.
fn decode_block(
    inflater: &mut Inflater,
    body: &[u8],
    output: &mut [u8],
    header_size: usize,
) -> Result<(), DecompressError> {
    let (stream, trailer) = body.split_at(body.len() - TRAILER_SIZE);
    inflater.reset();
    let progress = inflater.inflate(stream, output);
    let stop = progress.stop.map_err(|fault| fault.shifted(header_size as u64))?;
    if !matches!(stop, Stop::Finished) || progress.consumed < stream.len() {
        return Err(DecompressError::new(Fault::BgzfBlockSize, 0));
    }
    let mut checksum = Checksum::new(Format::Gzip);
    checksum.update(&output[..progress.written]);
    checksum.verify(trailer).map_err(|fault| fault.shifted((header_size + stream.len()) as u64))
}

/// Reads a source and finds its blocks by their stated sizes.
pub(super) struct Splitter<R> {
    pub(super) intake: Intake<R>,
    /// Read, and not yet in a batch.
    ahead: Buffer,
    /// From the offset of `ahead` to the first offset at which no block is wanted.
    wanted: Range<u64>,
}

impl<R: Read> Splitter<R> {
    pub(super) fn new(intake: Intake<R>) -> Splitter<R> {
        Splitter { intake, ahead: Buffer::default(), wanted: 0..u64::MAX }
    }

    pub(super) fn ahead(&self) -> &[u8] {
        &self.ahead
    }

    /// Refills `batch` with one block, and more while it has less than `goal` bytes of data. Returns `false` at the end.
    /// It reads only while it has no whole block, so it never waits for more than it needs.
    pub(super) fn fill(&mut self, batch: &mut Batch, goal: usize) -> io::Result<bool> {
        if self.wanted.is_empty() || !self.read_a_block(goal)? {
            return Ok(false);
        }
        batch.reset(self.wanted.start);
        let (mut taken, mut data_size) = (0, 0);
        while (taken == 0 || data_size < goal)
            && !self.wanted.is_empty()
            && let Ok(block) = Block::parse(&self.ahead[taken..], self.wanted.start)
        {
            batch.blocks.push(block);
            taken += block.header.block_size;
            data_size += block.data_size;
            self.wanted.start += block.header.block_size as u64;
        }
        // The batch takes the buffer, so only what follows its blocks is copied.
        mem::swap(&mut self.ahead, &mut batch.input);
        self.ahead.extend(&batch.input[taken..]);
        batch.input.truncate(taken);
        Ok(true)
    }

    /// Whether [`fill`](Self::fill) can answer without waiting for the source. It reads what is there to find out.
    pub(super) fn is_ready(&mut self, goal: usize) -> io::Result<bool> {
        while !self.wanted.is_empty() && self.needs_input() {
            if !self.intake.is_ready(Duration::ZERO) {
                return Ok(false);
            }
            if self.ahead.read_from(&mut self.intake, read_size(goal))? == 0 {
                break;
            }
        }
        Ok(true)
    }

    fn needs_input(&self) -> bool {
        Block::parse(&self.ahead, self.wanted.start).is_err_and(|error| error.fault() == Fault::Truncated)
    }

    /// Reads until a whole block is ahead.
    fn read_a_block(&mut self, goal: usize) -> io::Result<bool> {
        loop {
            let Err(error) = Block::parse(&self.ahead, self.wanted.start) else { return Ok(true) };
            if error.fault() != Fault::Truncated {
                return Err(error.into_io());
            }
            if self.ahead.read_from(&mut self.intake, read_size(goal))? == 0 {
                return if self.ahead.is_empty() { Ok(false) } else { Err(error.into_io()) };
            }
        }
    }
}

/// The input that would decode to about `goal` bytes.
fn read_size(goal: usize) -> usize {
    goal.max(MAX_BLOCK) / TYPICAL_RATIO
}

impl<R: Seek> Splitter<R> {
    /// Goes on with the block at `wanted.start`, and ends before the first that starts outside `wanted`.
    pub(super) fn seek(&mut self, wanted: Range<u64>) -> io::Result<()> {
        self.ahead.clear();
        // If the source fails to move, its position is unknown, and nothing must be read from it.
        self.wanted = wanted.start..wanted.start;
        self.intake.source.seek(SeekFrom::Start(wanted.start))?;
        self.wanted = wanted;
        Ok(())
    }
}
