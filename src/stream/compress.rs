//! The encoder over slices: a header, the raw encoder's output, a trailer.

mod splice;

use alloc::vec::Vec;
use core::fmt;
use core::mem::MaybeUninit;

use super::{CompressError, Compression, FlushCompress, Status, checked_window_bits, fill, fill_uninit};
use crate::encode::{Deflater, Flush, Settings, Strategy};
use crate::format::{Adler, Checksum, Format, GzBuilder, zlib};

/// An encoder that works from one slice into another and does no I/O.
///
/// Each call takes what input it can and writes what output fits; the changes in
/// [`total_in`](Self::total_in) and [`total_out`](Self::total_out) tell how much.
///
/// ```
/// use kraftflate::{Compress, Compression, FlushCompress, Status};
///
/// let input = b"to be or not to be, that is the question";
/// let mut encoder = Compress::new(Compression::default(), true);
/// let mut packed = Vec::new();
/// loop {
///     packed.reserve(16);
///     let rest = &input[encoder.total_in() as usize..];
///     if encoder.compress_vec(rest, &mut packed, FlushCompress::Finish)? == Status::StreamEnd {
///         break;
///     }
/// }
/// assert_eq!(kraftflate::decompress_to_vec(kraftflate::Format::Zlib, &packed)?, input);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Compress {
    deflater: Deflater,
    format: Format,
    gzip_header: GzBuilder,
    phase: Phase,
    /// The caller has made a call that ends the last flush, so a repeat is a new request and not part of draining it.
    is_flush_over: bool,
    checksum: Checksum,
    /// Covers the preset dictionary, which the zlib header names.
    dictionary: Adler,
    /// The header and, once the stream is finished, the trailer. The raw encoder's output goes between them.
    wrapper: Vec<u8>,
    header_size: usize,
    wrapper_sent: usize,
    total_in: u64,
    total_out: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// The header is not yet written, so the level and dictionary that it states can still change.
    Fresh,
    /// No input since the header or the last flush.
    Flushed,
    Unflushed,
    Finished,
}

impl Compress {
    /// An encoder for zlib if `zlib_header` is set, and otherwise for raw DEFLATE.
    pub fn new(level: Compression, zlib_header: bool) -> Compress {
        Compress::new_with_window_bits(level, zlib_header, zlib::MAX_WINDOW_BITS)
    }

    /// As [`new`](Self::new), for decoders that keep only 2<sup>`window_bits`</sup> bytes of history.
    ///
    /// # Panics
    /// Unless `window_bits` is from 8 to 15.
    pub fn new_with_window_bits(level: Compression, zlib_header: bool, window_bits: u8) -> Compress {
        Compress::with_window(if zlib_header { Format::Zlib } else { Format::Raw }, level, window_bits)
    }

    /// An encoder for one gzip member, whose matches reach back at most 2<sup>`window_bits`</sup> bytes.
    ///
    /// # Panics
    /// Unless `window_bits` is from 8 to 15.
    pub fn new_gzip(level: Compression, window_bits: u8) -> Compress {
        Compress::with_window(Format::Gzip, level, window_bits)
    }

    /// An encoder for `format`, with the full window.
    pub fn for_format(format: Format, level: Compression) -> Compress {
        Compress::with_window(format, level, zlib::MAX_WINDOW_BITS)
    }

    fn with_window(format: Format, level: Compression, window_bits: u8) -> Compress {
        let window_bits = checked_window_bits(window_bits);
        Compress {
            deflater: Deflater::new(Settings { window_bits, ..Settings::at_level(level.level()) }),
            format,
            gzip_header: GzBuilder::new(),
            phase: Phase::Fresh,
            is_flush_over: false,
            checksum: Checksum::new(format),
            dictionary: Adler::EMPTY,
            wrapper: Vec::new(),
            header_size: 0,
            wrapper_sent: 0,
            total_in: 0,
            total_out: 0,
        }
    }

    /// Bounds the encoder's memory on any input, as zlib's `memLevel` does, and starts a new stream.
    ///
    /// The encoder and all that it allocates then take at most 2<sup>window bits + 2</sup> +
    /// 2<sup>`level` + 9</sup> + 7,168 bytes, a gzip header's own fields aside. Levels above 9 then act as 9.
    /// zlib's default is 8: from there on, and with the full window, the encoder keeps most of its speed. With less,
    /// it allocates now and again only when the level or strategy changes.
    ///
    /// ```
    /// use kraftflate::{Compress, Compression};
    ///
    /// // At most 2^14 + 2^14 + 7,168 bytes.
    /// let encoder = Compress::new_with_window_bits(Compression::default(), false, 12).with_memory_level(5);
    /// ```
    ///
    /// # Panics
    /// Unless `level` is from 1 to 9.
    #[must_use]
    pub fn with_memory_level(mut self, level: u8) -> Compress {
        assert!((1..=9).contains(&level), "the memory level must be from 1 to 9, not {level}");
        let settings = Settings { memory_level: Some(level), ..self.deflater.settings() };
        // The old encoder's memory is freed first.
        self.deflater = Deflater::new(Settings::at_level(0));
        self.deflater = Deflater::new(settings);
        self.reset();
        self
    }

    /// The bytes taken since the stream began.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The bytes written since the stream began.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// Gives matches `dictionary` to refer to, and returns its Adler-32. The decoder needs the same dictionary.
    ///
    /// # Errors
    /// gzip has no dictionaries. zlib takes one only before the first call to [`compress`](Self::compress);
    /// raw DEFLATE also right after a flush.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, CompressError> {
        let adler = match (self.format, self.phase) {
            (Format::Gzip, _) => return Err(CompressError::new("gzip has no preset dictionaries")),
            (Format::Raw, Phase::Fresh | Phase::Flushed) => Adler::of(dictionary),
            (Format::Zlib, Phase::Fresh) => {
                self.dictionary.update(dictionary);
                self.dictionary.sum()
            }
            _ => return Err(CompressError::new("it is too late for a dictionary")),
        };
        self.deflater.set_dictionary(dictionary);
        Ok(adler)
    }

    /// Changes the level for the input that follows. It can be called at any point.
    ///
    /// # Errors
    /// None; the `Result` is flate2's.
    pub fn set_level(&mut self, level: Compression) -> Result<(), CompressError> {
        self.change(Settings { level: level.level(), ..self.deflater.settings() });
        Ok(())
    }

    /// Changes which matches are sought in the input that follows. It can be called at any point.
    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.change(Settings { strategy, ..self.deflater.settings() });
    }

    fn change(&mut self, settings: Settings) {
        if settings != self.deflater.settings() {
            self.deflater.change(settings);
        }
    }

    /// Starts a new stream, with the current settings and no dictionary, and keeps the memory.
    pub fn reset(&mut self) {
        self.deflater.reset();
        (self.phase, self.is_flush_over) = (Phase::Fresh, false);
        self.checksum = Checksum::new(self.format);
        self.dictionary = Adler::EMPTY;
        self.wrapper.clear();
        (self.header_size, self.wrapper_sent, self.total_in, self.total_out) = (0, 0, 0, 0);
    }

    /// Compresses from `input` into `output`, and applies `flush` once all of `input` is taken.
    ///
    /// If room is left in `output`, all input was taken and the flush is complete.
    /// Otherwise call again, with the rest of the input and the same `flush`.
    ///
    /// A flush that is repeated with no new input writes nothing once, which ends a loop that drains the encoder.
    /// Asked for yet again, or after a call with [`FlushCompress::None`], it writes another empty block,
    /// which ends a loop that waits for the marker of an empty message.
    ///
    /// # Errors
    /// None; the `Result` is flate2's.
    pub fn compress(
        &mut self,
        input: &[u8],
        mut output: &mut [u8],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        Ok(self.run(input, output.len(), flush, |bytes| fill(&mut output, bytes)))
    }

    /// As [`compress`](Self::compress), into memory that need not be initialised.
    pub fn compress_uninit(
        &mut self,
        input: &[u8],
        mut output: &mut [MaybeUninit<u8>],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        Ok(self.run(input, output.len(), flush, |bytes| fill_uninit(&mut output, bytes)))
    }

    /// As [`compress`](Self::compress), appending within the capacity of `output`, which does not grow.
    pub fn compress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        Ok(self.run(input, output.capacity() - output.len(), flush, |bytes| output.extend_from_slice(bytes)))
    }

    /// Compresses `input`, and hands at most `room` bytes to `emit`.
    pub(super) fn run(
        &mut self,
        mut input: &[u8],
        mut room: usize,
        flush: FlushCompress,
        mut emit: impl FnMut(&[u8]),
    ) -> Status {
        let before = (self.total_in, self.total_out);
        while room > 0 {
            input = &input[self.write(input)..];
            if input.is_empty() {
                self.flush(flush);
            }
            room -= self.drain(room, &mut emit);
            if input.is_empty() || self.is_finished() {
                break;
            }
        }
        let progressed = before != (self.total_in, self.total_out);
        if self.is_finished() && self.pending().is_empty() && (progressed || flush == FlushCompress::Finish) {
            Status::StreamEnd
        } else if progressed {
            Status::Ok
        } else {
            Status::BufError
        }
    }
}

// The steps that `run` is made of. The adapters use them to pass output on without a copy.
impl Compress {
    /// Takes input until the raw encoder has output waiting, and returns how much.
    pub(super) fn write(&mut self, input: &[u8]) -> usize {
        self.begin();
        let mut taken = 0;
        while taken < input.len() && self.deflater.pending().is_empty() && !self.is_finished() {
            taken += self.deflater.write(&input[taken..]);
            self.phase = Phase::Unflushed;
        }
        self.checksum.update(&input[..taken]);
        self.total_in += taken as u64;
        taken
    }

    pub(super) fn flush(&mut self, flush: FlushCompress) {
        self.begin();
        match flush {
            _ if self.is_finished() => {}
            FlushCompress::None => self.is_flush_over = true,
            FlushCompress::Block => self.end_block(Flush::Block),
            FlushCompress::Partial => self.end_block(Flush::Partial),
            FlushCompress::Sync => self.end_block(Flush::Sync),
            FlushCompress::Full => self.end_block(Flush::Full),
            FlushCompress::Finish => {
                self.checksum.write_trailer(&mut self.wrapper);
                self.deflater.flush(Flush::Finish);
                self.phase = Phase::Finished;
            }
        }
    }

    fn end_block(&mut self, flush: Flush) {
        let is_drained = self.pending().is_empty();
        if self.deflater.is_repeat(flush) && !(is_drained && self.is_flush_over) {
            self.is_flush_over = is_drained;
        } else {
            self.deflater.force_flush(flush);
            (self.phase, self.is_flush_over) = (Phase::Flushed, false);
        }
    }

    /// Queues the header, unless that is done.
    pub(super) fn begin(&mut self) {
        if self.phase != Phase::Fresh {
            return;
        }
        let Settings { level, window_bits, .. } = self.deflater.settings();
        let dictionary = (!self.dictionary.is_empty()).then(|| self.dictionary.sum());
        match self.format {
            Format::Raw => {}
            Format::Zlib => zlib::write_header(level, window_bits, dictionary, &mut self.wrapper),
            Format::Gzip => self.gzip_header.write_header(level, &mut self.wrapper),
        }
        self.header_size = self.wrapper.len();
        self.phase = Phase::Flushed;
    }

    pub(super) fn is_finished(&self) -> bool {
        self.phase == Phase::Finished
    }

    fn body_is_next(&self) -> bool {
        self.wrapper_sent == self.header_size && !self.deflater.pending().is_empty()
    }

    /// The next piece of output; empty only if none waits.
    pub(super) fn pending(&self) -> &[u8] {
        if self.wrapper_sent < self.header_size {
            &self.wrapper[self.wrapper_sent..self.header_size]
        } else if self.body_is_next() {
            self.deflater.pending()
        } else {
            &self.wrapper[self.wrapper_sent..]
        }
    }

    /// Marks the first `bytes` of [`pending`](Self::pending) as collected.
    pub(super) fn consume(&mut self, bytes: usize) {
        if self.body_is_next() {
            self.deflater.consume(bytes);
        } else {
            self.wrapper_sent += bytes;
        }
        self.total_out += bytes as u64;
    }

    /// Hands at most `room` bytes of waiting output to `emit`, and returns how many.
    pub(super) fn drain(&mut self, room: usize, mut emit: impl FnMut(&[u8])) -> usize {
        let mut sent = 0;
        loop {
            let pending = self.pending();
            let size = pending.len().min(room - sent);
            if size == 0 {
                return sent;
            }
            emit(&pending[..size]);
            self.consume(size);
            sent += size;
        }
    }

    #[cfg(feature = "std")]
    pub(super) fn with_gzip_header(gzip_header: GzBuilder, level: Compression) -> Compress {
        Compress { gzip_header, ..Compress::for_format(Format::Gzip, level) }
    }

    /// Whether a reader should return now, and not take more input first.
    /// As with flate2, gzip's header comes by itself, and zlib's with the first block.
    #[cfg(feature = "std")]
    pub(super) fn is_worth_reading(&self) -> bool {
        let gzip_header_waits = self.format == Format::Gzip && self.wrapper_sent < self.header_size;
        gzip_header_waits || !self.deflater.pending().is_empty() || self.is_finished()
    }
}

impl fmt::Debug for Compress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compress")
            .field("format", &self.format)
            .field("settings", &self.deflater.settings())
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
