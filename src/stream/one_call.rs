//! Whole buffers in one call.

use alloc::vec::Vec;
use core::fmt;

use super::unwrapper::{Inflate, Options, Unwrapper};
use super::{Compress, CompressError, Compression, FlushCompress, Status};
use crate::decode::{Inflater, Progress, Stop, WholeInflater};
use crate::format::error::{DecompressError, Fault};
use crate::format::{Checksum, zlib};
use crate::{Format, encode};

/// The most bytes that `length` bytes of input become in `format`, at any level and with any dictionary.
///
/// It does not cover flushes, changes of level, a memory level, or a gzip header's optional fields.
pub const fn compress_bound(format: Format, length: usize) -> usize {
    let (header, trailer) = match format {
        Format::Raw => (0, 0),
        Format::Zlib => (2 + 4, 4),
        Format::Gzip => (10, 8),
    };
    encode::bound(length).saturating_add(header + trailer)
}

/// Compresses `input` into a new vector.
///
/// ```
/// use kraftflate::{Compression, Format, compress_to_vec, decompress_to_vec};
///
/// let packed = compress_to_vec(Format::Gzip, b"Hello, hello, hello", Compression::default());
/// assert_eq!(decompress_to_vec(Format::Gzip, &packed)?, b"Hello, hello, hello");
/// # Ok::<(), kraftflate::DecompressError>(())
/// ```
pub fn compress_to_vec(format: Format, input: &[u8], level: Compression) -> Vec<u8> {
    let mut output = Vec::new();
    Compress::for_format(format, level).run(input, usize::MAX, FlushCompress::Finish, |bytes| output.extend(bytes));
    output
}

/// Compresses `input` into the front of `output`, and returns the compressed size.
///
/// # Errors
/// If `output` is too small. [`compress_bound`] bytes are always enough.
pub fn compress_to_slice(
    format: Format,
    input: &[u8],
    output: &mut [u8],
    level: Compression,
) -> Result<usize, CompressError> {
    let mut encoder = Compress::for_format(format, level);
    match encoder.compress(input, output, FlushCompress::Finish)? {
        Status::StreamEnd => Ok(encoder.total_out() as usize),
        _ => Err(CompressError::new("the output buffer is too small")),
    }
}

/// Decodes all of `input`, with every member if it is gzip, into a new vector.
///
/// A stream can grow a thousandfold, so use [`decompress_to_vec_with_limit`] on input from strangers.
///
/// # Errors
/// If the stream is corrupt or cut, or other data follows it.
pub fn decompress_to_vec(format: Format, input: &[u8]) -> Result<Vec<u8>, DecompressError> {
    decompress_to_vec_with_limit(format, input, isize::MAX as usize)
}

/// As [`decompress_to_vec`], for at most `limit` bytes of output.
///
/// ```
/// use kraftflate::{Cause, Compression, Format, compress_to_vec, decompress_to_vec_with_limit};
///
/// let bomb = compress_to_vec(Format::Zlib, &[0; 5000], Compression::default());
/// assert_eq!(decompress_to_vec_with_limit(Format::Zlib, &bomb, 1000).unwrap_err().cause(), Cause::Limit);
/// ```
///
/// # Errors
/// As there, and [`Fault::OutputLimit`] if the stream holds more.
pub fn decompress_to_vec_with_limit(format: Format, input: &[u8], limit: usize) -> Result<Vec<u8>, DecompressError> {
    let mut output: Vec<u8> = Vec::new();
    let mut inflater = Inflater::new();
    decompress_members(format, input, limit, &mut |input, allowed, checksum| {
        inflater.reset();
        inflater.inflate_each(input, allowed, |bytes| {
            checksum.update(bytes);
            // Grows by doubling, as a vector does, but not past the limit.
            if bytes.len() > output.capacity() - output.len() {
                output.reserve_exact(bytes.len().max(output.len()).min(limit - output.len()));
            }
            output.extend(bytes);
        })
    })?;
    Ok(output)
}

/// Decodes all of `input`, with every member if it is gzip, into the front of `output`, and returns the decoded size.
/// The bytes of `output` after those may change too.
///
/// # Errors
/// As for [`decompress_to_vec`], and [`Fault::OutputLimit`] if `output` is too small.
pub fn decompress_to_slice(format: Format, input: &[u8], output: &mut [u8]) -> Result<usize, DecompressError> {
    let mut inflater = Inflater::new();
    decompress_members_into(format, input, output, |input, output, checksum| {
        inflater.reset();
        inflater.inflate_summed(input, output, checksum)
    })
}

/// A decoder for whole streams that never allocates, for boot loaders and firmware.
///
/// All of its state is in the value, which takes under 16 KiB and can live in a `static` or on the stack.
/// A call needs under 4 KiB of stack besides, in an optimised build.
///
/// ```
/// use kraftflate::{Format, SliceDecoder};
///
/// let packed = [0xF3, 0x48, 0xCD, 0xC9, 0xC9, 0x07, 0x00];
/// let (mut decoder, mut text) = (SliceDecoder::new(), [0; 16]);
/// let length = decoder.decompress(Format::Raw, &packed, &mut text)?;
/// assert_eq!(&text[..length], b"Hello");
/// # Ok::<(), kraftflate::DecompressError>(())
/// ```
#[derive(Clone)]
pub struct SliceDecoder(WholeInflater);

impl SliceDecoder {
    /// A decoder for any number of streams, one after another.
    #[inline]
    pub const fn new() -> SliceDecoder {
        SliceDecoder(WholeInflater::NEW)
    }

    /// Does what [`decompress_to_slice`] does.
    ///
    /// # Errors
    /// As there.
    #[inline]
    pub fn decompress(&mut self, format: Format, input: &[u8], output: &mut [u8]) -> Result<usize, DecompressError> {
        decompress_members_into(format, input, output, |input, output, checksum| {
            self.0.inflate(input, output, checksum)
        })
    }
}

impl Default for SliceDecoder {
    #[inline]
    fn default() -> SliceDecoder {
        SliceDecoder::new()
    }
}

impl fmt::Debug for SliceDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SliceDecoder").finish_non_exhaustive()
    }
}

/// Has `inflate` decode each member into what is left of `output`.
fn decompress_members_into(
    format: Format,
    input: &[u8],
    output: &mut [u8],
    mut inflate: impl FnMut(&[u8], &mut [u8], &mut Checksum) -> Progress,
) -> Result<usize, DecompressError> {
    let size = output.len();
    decompress_members(format, input, size, &mut |input, left, checksum| {
        inflate(input, &mut output[size - left..], checksum)
    })
}

/// Calls `inflate` once on the body of each member, and returns the total size of their output.
fn decompress_members(
    format: Format,
    mut input: &[u8],
    limit: usize,
    inflate: &mut Inflate,
) -> Result<usize, DecompressError> {
    let options =
        Options { limit: limit as u64, keeps_header: false, ..Options::new(Some(format), zlib::MAX_WINDOW_BITS) };
    let mut unwrapper = Unwrapper::new(Some(format));
    loop {
        let progress = unwrapper.step(&options, input, inflate);
        debug_assert!(!matches!(progress.stop, Ok(Stop::OutputFull)), "there is room up to the limit");
        unwrapper.check_complete()?;
        input = &input[progress.consumed..];
        if input.is_empty() {
            return Ok(unwrapper.total_out as usize);
        }
        if !unwrapper.can_have_next_member() {
            return Err(DecompressError::new(Fault::TrailingData, unwrapper.total_in));
        }
        unwrapper.begin_next_member();
    }
}
