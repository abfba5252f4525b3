//! Whole buffers in one call.

use alloc::vec::Vec;

use super::{Compress, CompressError, Compression, Decompress, FlushCompress, Status};
use crate::decode::{Progress, Stop};
use crate::format::error::{DecompressError, Fault};
use crate::{Format, encode};

/// The most bytes that `length` bytes of input become in `format`, at any level and with any dictionary.
///
/// It does not cover flushes, changes of level, or a gzip header's optional fields.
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
    decompress_members(format, input, limit, |decoder, input| {
        decoder.run(input, usize::MAX, |bytes| {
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
    decompress_members(format, input, output.len(), |decoder, input| {
        decoder.step(input, &mut output[decoder.total_out() as usize..])
    })
}

/// Calls `decode` on each member in turn, and returns the total size of their output.
fn decompress_members(
    format: Format,
    mut input: &[u8],
    limit: usize,
    mut decode: impl FnMut(&mut Decompress, &[u8]) -> Progress,
) -> Result<usize, DecompressError> {
    let mut decoder = Decompress::for_format(format);
    decoder.set_limit(limit as u64);
    loop {
        let progress = decode(&mut decoder, input);
        debug_assert!(!matches!(progress.stop, Ok(Stop::OutputFull)), "there is room up to the limit");
        decoder.check_complete()?;
        input = &input[progress.consumed..];
        if input.is_empty() {
            return Ok(decoder.total_out() as usize);
        }
        if !decoder.can_have_next_member() {
            return Err(DecompressError::new(Fault::TrailingData, decoder.total_in()));
        }
        decoder.next_member();
    }
}
