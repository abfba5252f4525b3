//! The raw decoder with its controls laid open: pauses at blocks, single bits of input, and the history.

use super::dialect::Dialect;
use super::halt::Stop;
use super::inflater::Inflater;
use super::pause::{Pause, Reached};
use super::place::{Place, State};
use crate::bits::{BitReader, HeldBits};
use crate::format::error::{DecompressError, Fault};
use crate::format::symbols::{FIRST_LENGTH_SYMBOL, LENGTH_SLOTS, length_extra_bits};
use core::fmt;

/// A decoder of raw DEFLATE that can pause at each block, and start at any bit.
///
/// It takes a byte only when it needs a bit of it, exactly as zlib does. It frees no memory until it is dropped.
///
/// ```
/// use kraftflate::blocks::{BlockDecoder, Pause, Reached};
/// use kraftflate::{Compress, Compression, FlushCompress};
///
/// let (mut encoder, mut packed) = (Compress::new(Compression::default(), false), Vec::with_capacity(100));
/// encoder.compress_vec(b"to be or not ", &mut packed, FlushCompress::Block)?;
/// encoder.compress_vec(b"to be", &mut packed, FlushCompress::Finish)?;
///
/// let mut decoder = BlockDecoder::new();
/// let piece = decoder.decode(&packed, 100, Pause::AfterBlocks);
/// assert_eq!((piece.bytes, piece.reached?), (&b"to be or not "[..], Reached::BlockEnd));
///
/// // The place, its bits and the history are all that it takes to start there.
/// let (at, bits) = (piece.consumed, decoder.unused_bits());
/// let mut other = BlockDecoder::new();
/// other.set_dictionary(decoder.history());
/// assert!(other.prime(u16::from(packed[at - 1]) >> (8 - bits), bits));
/// assert_eq!(other.decode(&packed[at..], 100, Pause::Never).bytes, b"to be");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct BlockDecoder {
    inflater: Inflater,
    /// How many of the held bits are whole fields of the next token. They count as used.
    token_bits: u32,
    is_after_header: bool,
}

/// What one call of [`BlockDecoder::decode`] did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Piece<'a> {
    /// How many bytes of the input were taken.
    pub consumed: usize,
    /// The output.
    pub bytes: &'a [u8],
    /// What came after it. A fault repeats on every later call.
    pub reached: Result<Reached, DecompressError>,
}

impl BlockDecoder {
    /// A decoder at the start of a stream.
    pub fn new() -> Self {
        Self { inflater: Inflater::new(), token_bits: 0, is_after_header: false }
    }

    /// Starts a new stream.
    pub fn reset(&mut self) {
        self.reset_keeping_history();
        self.inflater.window.clear();
    }

    /// Starts a new stream whose matches may reach into the last, as those in a cabinet file do.
    pub fn reset_keeping_history(&mut self) {
        self.inflater.blocks.reset();
        (self.token_bits, self.is_after_header) = (0, false);
    }

    /// Decodes at most `limit` bytes, and lends them.
    pub fn decode(&mut self, input: &[u8], limit: usize, pause: Pause) -> Piece<'_> {
        if let Some(reached) = self.obstacle(limit) {
            return Piece { consumed: 0, bytes: &[], reached };
        }
        self.inflater.blocks.watch.pause = pause;
        let (progress, _) = self.inflater.inflate_lent(input, limit);
        // Short messages keep the memory small. But freeing it would be in vain where it comes from a pool.
        if core::mem::take(&mut self.inflater.is_flushed) {
            self.inflater.window.begin_message();
            self.inflater.blocks.fast.begin_message();
        }
        let blocks = &mut self.inflater.blocks;
        let reached = match progress.stop {
            Ok(Stop::NeedsInput) => Ok(Reached::InputEnd),
            Ok(Stop::OutputFull) => Ok(Reached::OutputEnd),
            Ok(Stop::Finished) => Ok(blocks.watch.paused_at.take().unwrap_or(Reached::StreamEnd)),
            Err(error) => Err(error),
        };
        let consumed = progress.consumed + self.take_item(&input[progress.consumed..], reached);
        self.is_after_header = reached == Ok(Reached::HeaderEnd);
        Piece { consumed, bytes: self.inflater.lent(progress.written), reached }
    }

    /// An earlier fault, or a match that was begun and whose source has been forgotten since.
    fn obstacle(&mut self, limit: usize) -> Option<Result<Reached, DecompressError>> {
        let (history, place) = (self.history().len(), &mut self.inflater.blocks.place);
        match place.state {
            State::Failed(error) => Some(Err(error)),
            State::Match { distance, .. } if distance > history && limit == 0 => Some(Ok(Reached::OutputEnd)),
            State::Match { distance, .. } if distance > history => {
                let error = DecompressError::new(Fault::DistanceTooFar, place.total_in - 1);
                place.state = State::Failed(error);
                Some(Err(error))
            }
            _ => None,
        }
    }

    /// The state machine gives back the bytes of an item that it does not finish. Takes them, and returns how many.
    fn take_item(&mut self, rest: &[u8], reached: Result<Reached, DecompressError>) -> usize {
        let blocks = &mut *self.inflater.blocks;
        let mut reader = BitReader::new(rest, blocks.place.held);
        reader.refill();
        let (codes, bits) = (blocks.place.codes(&blocks.dynamic), reader.peek());
        let whole_token = || [codes.token(bits, Dialect::Deflate).1; 2];
        let [wanted, used] = match (reached.map_err(|error| error.fault()), blocks.place.state) {
            (Ok(Reached::InputEnd), State::Tokens) => {
                let (symbol, length_end) = codes.litlen.decode(bits);
                let slot = symbol.wrapping_sub(FIRST_LENGTH_SYMBOL).min(LENGTH_SLOTS - 1);
                let extra_end = length_end + u32::from(length_extra_bits(slot));
                let ends = [length_end, extra_end, extra_end + codes.distance.decode(bits >> extra_end).1];
                [0, ends.into_iter().rfind(|&end| end <= reader.available()).unwrap_or(0)]
            }
            (Ok(Reached::OutputEnd), State::Tokens) => whole_token(),
            (Err(Fault::BadLiteralLengthSymbol | Fault::BadDistanceSymbol | Fault::DistanceTooFar), _) => whole_token(),
            (Err(Fault::StoredLength), _) => [32, 0],
            // The padding of the last byte.
            (Ok(Reached::StreamEnd), _) => [0, blocks.place.held.count % 8],
            _ => [0, 0],
        };
        let taken = wanted.saturating_sub(blocks.place.held.count).div_ceil(8) as usize;
        rest[..taken].iter().for_each(|&byte| hold(&mut blocks.place, byte.into(), 8));
        self.token_bits = used;
        taken
    }

    /// How many bits were taken and not yet used. After a block they are fewer than 8, the high ones of the last byte.
    pub fn unused_bits(&self) -> u8 {
        (self.inflater.blocks.place.held.count - self.token_bits) as u8
    }

    /// Removes the [`unused_bits`](Self::unused_bits), and returns them. The first is the lowest.
    pub fn take_unused_bits(&mut self) -> u64 {
        let held = &mut self.inflater.blocks.place.held;
        let unused = (held.bits & !(u64::MAX << held.count)) >> self.token_bits;
        *held = HeldBits { bits: held.bits & !(u64::MAX << self.token_bits), count: self.token_bits };
        unused
    }

    /// Puts the low `count` of `bits` before the next input, and tells whether it could.
    ///
    /// It takes 16 bits at a time and holds 32, and takes none within a stored block.
    #[must_use]
    pub fn prime(&mut self, bits: u16, count: u8) -> bool {
        let (place, count) = (&mut self.inflater.blocks.place, u32::from(count));
        let fits = count <= u16::BITS && place.held.count + count <= 32 && !matches!(place.state, State::Stored { .. });
        if fits {
            hold(place, u64::from(bits) & !(u64::MAX << count), count);
        }
        fits
    }

    /// Whether the stream's last block has begun.
    pub fn is_in_last_block(&self) -> bool {
        self.inflater.blocks.place.last_block
    }

    /// The latest output, after any dictionary, as far back as a match can reach.
    pub fn history(&self) -> &[u8] {
        self.inflater.history()
    }

    /// Appends to the history.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.inflater.set_dictionary(dictionary);
    }

    /// Forgets all but the last `bytes` of the history, so that a match which reaches further is a fault.
    pub fn limit_history(&mut self, bytes: usize) {
        if bytes < self.history().len() {
            self.inflater.window.slide(bytes);
        }
    }
}

/// Adds bits to those held. The bytes that they fill count as input.
fn hold(place: &mut Place, bits: u64, count: u32) {
    let held = place.held;
    place.held = HeldBits { bits: held.bits | bits << held.count, count: held.count + count };
    place.total_in += u64::from(place.held.count.div_ceil(8) - held.count.div_ceil(8));
}

impl Default for BlockDecoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for BlockDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockDecoder").field("total_in", &self.inflater.blocks.place.total_in).finish_non_exhaustive()
    }
}

/// Where in a block the decoder stands.
#[cfg(feature = "internals")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Spot {
    BlockStart,
    StoredLength,
    Stored {
        left: usize,
    },
    /// So many `bits` of a token have been read, and so many of its bytes `written`.
    Token {
        bits: u32,
        written: usize,
    },
    Elsewhere,
}

#[cfg(feature = "internals")]
#[doc(hidden)]
impl BlockDecoder {
    pub fn spot(&self) -> Spot {
        let blocks = &self.inflater.blocks;
        match (blocks.place.state, blocks.watch.cut_match) {
            _ if self.is_after_header => Spot::Elsewhere,
            (State::BlockStart, _) => Spot::BlockStart,
            (State::StoredHeader, _) => Spot::StoredLength,
            (State::Stored { left }, _) => Spot::Stored { left },
            (State::Tokens, _) => Spot::Token { bits: self.token_bits, written: 0 },
            (State::Match { length: left, .. }, (bits, length)) => Spot::Token { bits, written: length - left },
            _ => Spot::Elsewhere,
        }
    }

    pub fn table_entries(&self) -> usize {
        self.inflater.blocks.fast.table_entries()
    }

    /// Starts a new stream, with only the memory that [`Self::new`] took.
    pub fn shed_memory(&mut self) {
        *self.inflater.blocks = super::blocks::Blocks::new(Dialect::Deflate);
        self.inflater.window = super::window::Window::new(Dialect::Deflate.reach());
        self.reset();
    }
}
