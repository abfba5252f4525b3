//! What the SAM specification (4.1) fixes about a block, and the offsets that point into one.

use crate::format::error::{DecompressError, Fault};

/// The empty block that ends every BGZF file, so that a file cut between two blocks can be told from a whole one.
pub const EOF_BLOCK: [u8; 28] =
    [0x1F, 0x8B, 8, 4, 0, 0, 0, 0, 0, 0xFF, 6, 0, b'B', b'C', 2, 0, 27, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// The size of a block's header as bgzip and [`Writer`](super::Writer) write it.
pub const HEADER_SIZE: usize = 18;

pub(super) const TRAILER_SIZE: usize = 8;

/// The most bytes in a block, compressed or not.
pub(super) const MAX_BLOCK: usize = 1 << 16;

/// gzip's magic number, its method, and the flag for an extra field.
const MAGIC: [u8; 4] = [0x1F, 0x8B, 8, 4];
const EXTRA_LENGTH_AT: usize = 10;
const EXTRA_AT: usize = 12;

/// Whether `start`, the first [`HEADER_SIZE`] or more bytes of a file, is the header of a BGZF block.
pub fn is_bgzf(start: &[u8]) -> bool {
    Header::parse(start).is_ok()
}

/// The sizes that a block's header states.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) size: usize,
    /// Of the whole block, with its header and its trailer.
    pub(super) block_size: usize,
}

impl Header {
    /// The header of a block of `block_size` bytes.
    pub(super) fn bytes(block_size: usize) -> [u8; HEADER_SIZE] {
        let stated = u16::try_from(block_size - 1).expect("no block's data can grow past the limit");
        let mut header = [0; HEADER_SIZE];
        header.copy_from_slice(&EOF_BLOCK[..HEADER_SIZE]);
        header[HEADER_SIZE - 2..].copy_from_slice(&stated.to_le_bytes());
        header
    }

    /// Reads the header that starts `input`. [`Fault::Truncated`] means that more input may still make it one.
    pub(super) fn parse(input: &[u8]) -> Result<Header, Fault> {
        match input.iter().zip(MAGIC).position(|(&byte, expected)| byte != expected) {
            Some(0 | 1) => return Err(Fault::NotGzip),
            Some(_) => return Err(Fault::NotBgzf),
            None => {}
        }
        let size = EXTRA_AT + read_u16(input, EXTRA_LENGTH_AT).ok_or(Fault::Truncated)?;
        if size > MAX_BLOCK - TRAILER_SIZE {
            return Err(Fault::NotBgzf);
        }
        let extra = input.get(EXTRA_AT..size).ok_or(Fault::Truncated)?;
        let block_size = stated_size(extra).ok_or(Fault::NotBgzf)?;
        if block_size < size + TRAILER_SIZE { Err(Fault::BgzfBlockSize) } else { Ok(Header { size, block_size }) }
    }
}

/// Finds the `BC` subfield among those of an extra field. Each is two letters, a length and the data.
fn stated_size(mut extra: &[u8]) -> Option<usize> {
    while !extra.starts_with(b"BC\x02\x00") {
        extra = extra.get(4 + read_u16(extra, 2)?..)?;
    }
    Some(read_u16(extra, 4)? + 1)
}

fn read_u16(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

/// A whole block, as far as it can be known without decoding it.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) header: Header,
    pub(super) data_size: usize,
}

impl Block {
    /// Measures the block that starts `input`, which lies at `offset` in its file.
    pub(super) fn parse(input: &[u8], offset: u64) -> Result<Block, DecompressError> {
        let fail = |fault| fault_in(input, offset, fault);
        let header = Header::parse(input).map_err(fail)?;
        let last_word = input.get(..header.block_size).and_then(<[u8]>::last_chunk).ok_or(fail(Fault::Truncated))?;
        match u32::from_le_bytes(*last_word) {
            size if size > MAX_BLOCK as u32 => Err(fail(Fault::BgzfBlockSize)),
            size => Ok(Block { header, data_size: size as usize }),
        }
    }
}

/// Places a fault of the block that starts `input`: a cut is where the input ends, and all else at the block's start.
pub(super) fn fault_in(input: &[u8], offset: u64, fault: Fault) -> DecompressError {
    DecompressError::new(fault, if fault == Fault::Truncated { input.len() as u64 } else { 0 }).shifted(offset)
}

/// A place in a BGZF file: the offset of a block in the file, and an offset in that block's data.
///
/// BAI, CSI and tabix indexes store it as a `u64`, to and from which it converts. Later places compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VirtualOffset(u64);

impl VirtualOffset {
    /// `None` if `block_offset` does not fit in 48 bits.
    pub fn new(block_offset: u64, within_block: u16) -> Option<VirtualOffset> {
        Some(VirtualOffset(block_offset.checked_mul(MAX_BLOCK as u64)? | u64::from(within_block)))
    }

    /// Where the block starts in the file.
    pub fn block_offset(self) -> u64 {
        self.0 >> u16::BITS
    }

    /// How many bytes of the block's data come before this place.
    pub fn within_block(self) -> u16 {
        self.0 as u16
    }
}

impl From<u64> for VirtualOffset {
    fn from(packed: u64) -> VirtualOffset {
        VirtualOffset(packed)
    }
}

impl From<VirtualOffset> for u64 {
    fn from(offset: VirtualOffset) -> u64 {
        offset.0
    }
}
