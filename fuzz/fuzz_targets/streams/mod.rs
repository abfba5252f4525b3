//! The decoder targets' input: any bytes, or a legal stream with some damage.

#[path = "../../../src/decode/tests/generator.rs"]
pub mod generator;
#[allow(dead_code, reason = "one target only needs its tables")]
#[path = "../../../src/decode/tests/reference.rs"]
pub mod reference;

use arbitrary::Arbitrary;
use kraftflate::Format;
use kraftflate_fuzz::{Content, Damage, zlib};

/// The library's own is private. The generator and the reference look for it in `crate::decode`.
#[derive(Arbitrary, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Deflate,
    Deflate64,
}

#[derive(Arbitrary, Debug)]
pub enum Stream {
    /// Any bytes, perhaps after a stored block that fills most or all of the window, since the loops differ from there.
    Bytes {
        window_short_by: Option<u8>,
        bytes: Vec<u8>,
    },
    Odd {
        seed: u32,
        most_tokens: u16,
        damage: Damage,
    },
    Ordinary {
        level: u8,
        damage: Damage,
        content: Content,
    },
}

impl Stream {
    /// Raw DEFLATE, unless an ordinary stream is asked for in another `format`.
    pub fn bytes(&self, format: Format) -> Vec<u8> {
        match self {
            Self::Bytes { window_short_by: None, bytes } => bytes.clone(),
            Self::Bytes { window_short_by: Some(short), bytes } => {
                [&stored_block(32_768 - u16::from(*short))[..], bytes].concat()
            }
            Self::Odd { seed, most_tokens, damage } => {
                damage.apply(generator::odd_stream((*seed).into(), 1 + usize::from(most_tokens % 1024)).0)
            }
            Self::Ordinary { level, damage, content } => {
                damage.apply(zlib::pack(format, (level % 7).into(), &content.to_vec(100_000)))
            }
        }
    }
}

/// A block of `size` bytes that is not the last.
pub fn stored_block(size: u16) -> Vec<u8> {
    let history = (0..size).map(|at| (at ^ at >> 7) as u8).collect::<Vec<_>>();
    [&[0][..], &size.to_le_bytes(), &(!size).to_le_bytes(), &history].concat()
}

/// Decodes `$packed` with the crate `$build`: the bytes, and the stream's length or its fault.
///
/// Input comes in pieces of `$feed` bytes and output has `$room`. Each buffer is an allocation of exactly that size,
/// so that AddressSanitizer sees a stray byte.
#[macro_export]
macro_rules! decode {
    ($build:ident, $format:ident, $packed:expr, $feed:expr, $room:expr) => {
        decode!($build, with $build::Decompress::for_format($build::Format::$format), $packed, $feed, $room)
    };
    ($build:ident, with $decoder:expr, $packed:expr, $feed:expr, $room:expr) => {{
        use $build::{FlushDecompress, Status};
        let (mut decoder, mut buffer) = ($decoder, vec![0; $room]);
        let (mut output, mut piece, mut taken) = (Vec::<u8>::new(), Vec::new(), 0);
        loop {
            let (total_in, total_out) = (decoder.total_in() as usize, decoder.total_out());
            if taken == piece.len() {
                (piece, taken) = ($packed[total_in..$packed.len().min(total_in + $feed)].to_vec(), 0);
            }
            let status = decoder.decompress(&piece[taken..], &mut buffer, FlushDecompress::None);
            taken += decoder.total_in() as usize - total_in;
            output.extend(&buffer[..(decoder.total_out() - total_out) as usize]);
            if status != Ok(Status::Ok) {
                break (output, decoder.check_complete().map(|()| decoder.total_in() as usize));
            }
        }
    }};
}

/// A size from 1 to 65,536, as often small as large.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Size(u16, u8);

impl Size {
    pub fn get(self) -> usize {
        1 + (usize::from(self.0) >> (self.1 % 32).saturating_sub(16))
    }
}
