//! The decoder over slices.

use alloc::vec::Vec;
use core::fmt;
use core::mem::MaybeUninit;

use super::unwrapper::{Options, Unwrapper};
use super::{FlushDecompress, Status, checked_window_bits, fill_uninit};
use crate::decode::{Dialect, Inflater, Progress, Stop};
use crate::format::error::DecompressError;
#[cfg(doc)]
use crate::format::error::Fault;
use crate::format::{Format, GzHeader, zlib};

/// A decoder that works from one slice into another and does no I/O.
///
/// Each call takes what input it can and writes what output fits; the changes in [`total_in`](Self::total_in)
/// and [`total_out`](Self::total_out) tell how much. It takes no byte past the end of the stream,
/// which for gzip is the end of one member.
///
/// ```
/// use kraftflate::{Decompress, FlushDecompress, Status};
///
/// // A WebSocket message: flushed, but not the end of the stream.
/// let message = [0xF2, 0x48, 0xCD, 0xC9, 0xC9, 0x07, 0x00, 0x00, 0x00, 0xFF, 0xFF];
/// let mut decoder = Decompress::new(false);
/// let mut text = Vec::with_capacity(100);
/// assert_eq!(decoder.decompress_vec(&message, &mut text, FlushDecompress::Sync)?, Status::Ok);
/// assert_eq!(text, b"Hello");
/// # Ok::<(), kraftflate::DecompressError>(())
/// ```
#[derive(Clone)]
pub struct Decompress {
    options: Options,
    /// What [`reset`](Self::reset) returns to if it is asked for a header.
    wrapped_format: Option<Format>,
    unwrapper: Unwrapper,
    inflater: Inflater,
}

impl Decompress {
    /// A decoder for zlib if `zlib_header` is set, and otherwise for raw DEFLATE.
    pub fn new(zlib_header: bool) -> Decompress {
        Decompress::new_with_window_bits(zlib_header, zlib::MAX_WINDOW_BITS)
    }

    /// As [`new`](Self::new), and refuses a zlib header that states a window over 2<sup>`window_bits`</sup> bytes.
    ///
    /// # Panics
    /// Unless `window_bits` is from 8 to 15.
    pub fn new_with_window_bits(zlib_header: bool, window_bits: u8) -> Decompress {
        Decompress::with_window(Some(if zlib_header { Format::Zlib } else { Format::Raw }), window_bits)
    }

    /// A decoder for one gzip member. It keeps the full window whatever `window_bits` is.
    ///
    /// # Panics
    /// Unless `window_bits` is from 8 to 15.
    pub fn new_gzip(window_bits: u8) -> Decompress {
        Decompress::with_window(Some(Format::Gzip), window_bits)
    }

    /// A decoder for Deflate64, method 9 of zip archives, which has a 64 KiB window and longer matches.
    /// It has no header, so the decoder reads raw Deflate64 after any [`reset`](Self::reset) too.
    pub fn new_deflate64() -> Decompress {
        let (format, inflater) = (Some(Format::Raw), Inflater::for_dialect(Dialect::Deflate64));
        let options = Options::new(format, zlib::MAX_WINDOW_BITS);
        Decompress { options, wrapped_format: format, unwrapper: Unwrapper::new(format), inflater }
    }

    /// A decoder for `format`.
    pub fn for_format(format: Format) -> Decompress {
        Decompress::with_window(Some(format), zlib::MAX_WINDOW_BITS)
    }

    /// A decoder for whichever format [`Format::detect`] finds.
    pub fn detecting() -> Decompress {
        Decompress::with_window(None, zlib::MAX_WINDOW_BITS)
    }

    fn with_window(format: Option<Format>, window_bits: u8) -> Decompress {
        Decompress {
            options: Options::new(format, checked_window_bits(window_bits)),
            wrapped_format: if format == Some(Format::Raw) { Some(Format::Zlib) } else { format },
            unwrapper: Unwrapper::new(format),
            inflater: Inflater::new(),
        }
    }

    /// The bytes taken since the stream began.
    pub fn total_in(&self) -> u64 {
        self.unwrapper.total_in
    }

    /// The bytes written since the stream began.
    pub fn total_out(&self) -> u64 {
        self.unwrapper.total_out
    }

    /// The stream's format, or `None` while a [`detecting`](Self::detecting) decoder has seen fewer than two bytes.
    pub fn format(&self) -> Option<Format> {
        self.unwrapper.format
    }

    /// The header of the current gzip member, once all of it has been read.
    pub fn header(&self) -> Option<&GzHeader> {
        self.unwrapper.header.as_ref()
    }

    /// Caps [`total_out`](Self::total_out), in this stream and those after a reset.
    /// A stream that holds more delivers `limit` bytes and then fails with [`Fault::OutputLimit`].
    pub fn set_limit(&mut self, limit: u64) {
        self.options.limit = limit;
    }

    /// Gives matches `dictionary` to refer to, and returns its Adler-32.
    ///
    /// # Errors
    /// Raw DEFLATE takes a dictionary at any time before its end. zlib takes only the one that it has asked for
    /// with [`DecompressError::needs_dictionary`], and gzip none.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, DecompressError> {
        self.unwrapper.set_dictionary(&mut self.inflater, dictionary)
    }

    /// Starts a new stream, and keeps the memory, the window bits and the limit.
    ///
    /// Without `zlib_header` the new stream is raw. With it, the stream is zlib, except that a decoder
    /// made for gzip expects gzip again, and one made to detect detects again.
    pub fn reset(&mut self, zlib_header: bool) {
        self.options.format = if zlib_header { self.wrapped_format } else { Some(Format::Raw) };
        self.restart();
    }

    /// Starts a new stream like the last one.
    pub(super) fn restart(&mut self) {
        self.unwrapper = Unwrapper::new(self.options.format);
        self.inflater.reset();
    }

    /// After the end of a gzip member, expects another. The totals, the offsets of faults and the limit run on,
    /// and input that is not gzip is [`Fault::TrailingData`]. At any other time this does nothing.
    pub fn next_member(&mut self) {
        if self.can_have_next_member() {
            self.unwrapper.begin_next_member();
            self.inflater.reset();
        }
    }

    /// After the end of a gzip member, takes the zeros that `input` starts with, and returns their number.
    /// As with gzip, no member may follow them.
    #[cfg(feature = "std")]
    pub(super) fn skip_padding(&mut self, input: &[u8]) -> usize {
        if self.can_have_next_member() { self.unwrapper.take_padding(input) } else { 0 }
    }

    pub(super) fn can_have_next_member(&self) -> bool {
        self.unwrapper.can_have_next_member()
    }

    #[cfg(feature = "std")]
    pub(super) fn has_ended(&self) -> bool {
        self.unwrapper.has_ended()
    }

    /// Tells whether the input may end here.
    ///
    /// # Errors
    /// The fault that stopped decoding, or [`Fault::Truncated`] if the stream has not ended.
    pub fn check_complete(&self) -> Result<(), DecompressError> {
        self.unwrapper.check_complete()
    }

    /// Decodes from `input` into `output`. The bytes of `output` after those written may change too.
    ///
    /// # Errors
    /// The first fault in the stream. All that precedes it is in `output` and counted in the totals.
    /// Later calls return the same error, unless it asks for a dictionary and gets it.
    pub fn decompress(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        status(self.step(input, output), flush)
    }

    /// As [`decompress`](Self::decompress), into memory that need not be initialised.
    pub fn decompress_uninit(
        &mut self,
        input: &[u8],
        mut output: &mut [MaybeUninit<u8>],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        status(self.run(input, output.len(), |bytes| fill_uninit(&mut output, bytes)), flush)
    }

    /// As [`decompress`](Self::decompress), appending within the capacity of `output`, which does not grow.
    pub fn decompress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        status(self.run(input, output.capacity() - output.len(), |bytes| output.extend_from_slice(bytes)), flush)
    }

    /// Decodes the next piece in the decoder's own memory and lends it, which saves a copy.
    /// All that `input` holds is delivered once a call lends no bytes.
    ///
    /// # Errors
    /// The first fault in the stream, once the bytes before it have been lent.
    pub fn decompress_borrowed(&mut self, input: &[u8]) -> Result<(Status, &[u8]), DecompressError> {
        match self.step_lent(input, usize::MAX) {
            (Progress { stop: Err(_), written: 1.., .. }, bytes) => Ok((Status::Ok, bytes)),
            (progress, bytes) => Ok((status(progress, FlushDecompress::None)?, bytes)),
        }
    }

    /// Takes as much of `input` as belongs to the header, and decodes nothing. See [`header`](Self::header).
    ///
    /// # Errors
    /// A fault in the header.
    pub fn decompress_header(&mut self, mut input: &[u8]) -> Result<(), DecompressError> {
        self.unwrapper.take_header(&self.options, &mut input, &mut |first, _, _| self.inflater.inflate(first, &mut []));
        self.unwrapper.check()
    }

    /// The raw decoder.
    #[cfg(feature = "std")]
    pub(crate) fn inflater(&mut self) -> &mut Inflater {
        &mut self.inflater
    }

    pub(super) fn step(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        self.unwrapper.step(&self.options, input, &mut |input, limit, checksum| {
            let room = output.len().min(limit);
            self.inflater.inflate_summed(input, &mut output[..room], checksum)
        })
    }

    /// Decodes at most `room` bytes, and lends them.
    pub(super) fn step_lent(&mut self, input: &[u8], room: usize) -> (Progress, &[u8]) {
        let progress = self.unwrapper.step(&self.options, input, &mut |input, limit, checksum| {
            let (progress, bytes) = self.inflater.inflate_lent(input, room.min(limit));
            checksum.update(bytes);
            progress
        });
        (progress, self.lent(progress.written))
    }

    /// The last `count` bytes that were lent.
    #[inline]
    pub(super) fn lent(&self, count: usize) -> &[u8] {
        self.inflater.lent(count)
    }

    /// How many more bytes the limit allows.
    #[cfg(feature = "std")]
    pub(super) fn allowance(&self) -> u64 {
        self.options.limit.saturating_sub(self.total_out())
    }

    /// Counts the last `count` bytes as never written, since they are beyond a limit that was set after them.
    #[cfg(feature = "std")]
    pub(super) fn withdraw(&mut self, count: usize) {
        self.unwrapper.total_out -= count as u64;
        self.unwrapper.exceed_limit();
    }

    /// Decodes `input`, and hands at most `room` bytes to `emit`.
    pub(super) fn run(&mut self, input: &[u8], room: usize, mut emit: impl FnMut(&[u8])) -> Progress {
        self.unwrapper.step(&self.options, input, &mut |input, limit, checksum| {
            self.inflater.inflate_each(input, room.min(limit), |bytes| {
                checksum.update(bytes);
                emit(bytes);
            })
        })
    }
}

fn status(progress: Progress, flush: FlushDecompress) -> Result<Status, DecompressError> {
    let progressed = progress.consumed > 0 || progress.written > 0;
    Ok(match progress.stop? {
        Stop::Finished => Status::StreamEnd,
        _ if progressed && flush != FlushDecompress::Finish => Status::Ok,
        _ => Status::BufError,
    })
}

impl fmt::Debug for Decompress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompress")
            .field("format", &self.format())
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out())
            .finish_non_exhaustive()
    }
}
