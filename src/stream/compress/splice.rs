//! The encoder's controls for those who join streams, continue them, or frame them by themselves.

use super::{Compress, Phase};
use crate::format::{Format, GzBuilder};
use crate::stream::CompressError;

impl Compress {
    /// Chooses the header of a gzip member, for this stream and those after a reset.
    ///
    /// # Errors
    /// If the format is not gzip, or the header has been written.
    pub fn set_gzip_header(&mut self, header: GzBuilder) -> Result<(), CompressError> {
        if (self.format, self.phase) != (Format::Gzip, Phase::Fresh) {
            return Err(CompressError::new("only a gzip stream that has not begun takes a header"));
        }
        self.gzip_header = header;
        Ok(())
    }

    /// The CRC-32 (gzip) or Adler-32 (zlib) of the input so far. Raw DEFLATE has none.
    pub fn checksum(&self) -> Option<u32> {
        self.checksum.sum()
    }

    /// The latest input, after any dictionary, as far back as matches can reach. A full flush empties it.
    pub fn history(&self) -> &[u8] {
        self.deflater.history()
    }

    /// How many whole bytes of output wait for room.
    pub fn pending_bytes(&self) -> usize {
        self.wrapper.len() - self.wrapper_sent + self.deflater.pending().len()
    }

    /// How many bits follow those, and wait for more to fill their byte: 0 to 7.
    pub fn pending_bits(&self) -> u8 {
        self.deflater.output().bits_in_last_byte() as u8
    }

    /// Writes the low `count` of `bits` before the next block, such as the last bits of a stream that this one
    /// continues.
    ///
    /// ```
    /// use kraftflate::{Compress, Compression, FlushCompress, Format, decompress_to_vec};
    ///
    /// // An empty block in the fixed code takes 10 bits.
    /// let mut encoder = Compress::new(Compression::default(), false);
    /// encoder.prime(0b010, 10)?;
    /// assert_eq!((encoder.pending_bytes(), encoder.pending_bits()), (1, 2));
    /// let mut packed = Vec::with_capacity(100);
    /// encoder.compress_vec(b"Hello", &mut packed, FlushCompress::Finish)?;
    /// assert_eq!(decompress_to_vec(Format::Raw, &packed)?, b"Hello");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `count` is over 16, or the stream is finished.
    pub fn prime(&mut self, bits: u16, count: u8) -> Result<(), CompressError> {
        if u32::from(count) > u16::BITS || self.is_finished() {
            return Err(CompressError::new("only an open stream takes bits, and at most 16 at a time"));
        }
        self.begin();
        self.deflater.prime(bits, count);
        Ok(())
    }
}

// zlib has its own rules on when a flush is written, so the package in `libz/` takes the steps one by one.
#[cfg(feature = "internals")]
#[doc(hidden)]
impl Compress {
    /// Compresses with no flush, hands at most `room` bytes to `emit`, and returns how much input it took.
    pub fn compress_with(&mut self, input: &[u8], room: usize, emit: impl FnMut(&[u8])) -> usize {
        let before = self.total_in;
        self.run(input, room, crate::FlushCompress::None, emit);
        (self.total_in - before) as usize
    }

    /// Adds a flush to the output that waits, even if it repeats the last one.
    pub fn queue_flush(&mut self, flush: crate::FlushCompress) {
        self.deflater.forget_flush();
        self.flush(flush);
    }

    /// How many bits the last byte that was padded had in use: 1 to 8, or 0 if there was none.
    pub fn bits_before_padding(&self) -> u8 {
        self.deflater.output().bits_before_padding()
    }
}
