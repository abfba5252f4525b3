//! `deflateInit2`'s arguments, checked, and what follows from them.

use std::ffi::c_int;

use kraftflate::{Compress, Compression, Format, Strategy};

use crate::code::{Code, require};
use crate::memory::Callbacks;

pub const DEFAULT_LEVEL: c_int = -1;
pub const MAX_WINDOW_BITS: c_int = 15;
/// Added to the window bits, it asks for gzip.
pub const GZIP: c_int = 16;
pub const DEFAULT_MEMORY_LEVEL: c_int = 8;

/// What `deflateParams` can change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    level: u32,
    /// zlib's number, since it has two for what is one strategy here.
    strategy: c_int,
}

impl Effort {
    pub const FILTERED: c_int = 1;
    pub const HUFFMAN_ONLY: c_int = 2;
    pub const RLE: c_int = 3;
    pub const FIXED: c_int = 4;

    pub fn new(level: c_int, strategy: c_int) -> Result<Effort, Code> {
        require((DEFAULT_LEVEL..=9).contains(&level) && (0..=Effort::FIXED).contains(&strategy))?;
        Ok(Effort { level: level.try_into().unwrap_or(Compression::default().level()), strategy })
    }

    pub(super) fn stores(self) -> bool {
        self.level == 0
    }

    /// The manual's three approaches are levels 0, 1 to 3, and 4 to 9. Only a change of those or of the strategy may
    /// touch the caller's buffers.
    pub(super) fn needs_flush_after(self, old: Effort) -> bool {
        let approach = |effort: Effort| (effort.strategy, effort.level >= 1, effort.level >= 4);
        approach(self) != approach(old)
    }

    /// The effort of the level that zlib gives so long a chain, within the same approach.
    pub(super) fn tuned(self, longest_chain: c_int) -> Effort {
        // zlib takes the number as unsigned.
        let level = match (self.level, longest_chain as u32) {
            (0, _) => 0,
            (1..=3, ..=4) => 1,
            (1..=3, ..=8) => 2,
            (1..=3, _) => 3,
            (_, ..=16) => 4,
            (_, ..=32) => 5,
            (_, ..=128) => 6,
            (_, ..=256) => 7,
            (_, ..=1024) => 8,
            _ => 9,
        };
        Effort { level, ..self }
    }

    pub(super) fn apply(self, codec: &mut Compress) {
        codec.set_level(Compression::new(self.level)).expect("any level can be set at any time");
        codec.set_strategy(match self.strategy {
            Effort::HUFFMAN_ONLY => Strategy::HuffmanOnly,
            Effort::RLE => Strategy::Rle,
            Effort::FIXED => Strategy::Fixed,
            // Pricing each match does what `Z_FILTERED` asks for: it drops those that cost more than their literals.
            _ => Strategy::Default,
        });
    }
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub(super) effort: Effort,
    pub(super) format: Format,
    pub(super) window_bits: u8,
    pub(super) memory_level: u8,
    /// The encoder keeps to the memory that zlib would take.
    is_bounded: bool,
}

impl Settings {
    pub fn new(effort: Effort, window_bits: c_int, memory_level: c_int) -> Result<Settings, Code> {
        let (format, window_bits) = match window_bits {
            -15..=-9 => (Format::Raw, -window_bits),
            8..=15 => (Format::Zlib, window_bits.max(9)),
            25..=31 => (Format::Gzip, window_bits - GZIP),
            _ => return Err(Code::StreamError),
        };
        require((1..=9).contains(&memory_level))?;
        Ok(Settings {
            effort,
            format,
            window_bits: window_bits as u8,
            memory_level: memory_level as u8,
            is_bounded: true,
        })
    }

    /// A caller that neither brings its own allocator nor asks for less than the default has set no limit, and gets
    /// the encoder that compresses best.
    pub(super) fn for_memory_from(self, callbacks: Callbacks) -> Settings {
        Settings { is_bounded: !(callbacks.is_default() && self.is_roomy()), ..self }
    }

    fn is_roomy(self) -> bool {
        c_int::from(self.window_bits) == MAX_WINDOW_BITS && c_int::from(self.memory_level) >= DEFAULT_MEMORY_LEVEL
    }

    /// The memory to take at the start. With a bound, that is what `zconf.h` gives for these settings, and the 8 KiB
    /// that nginx allows for its "few kilobytes".
    pub(super) fn first_memory(self) -> u32 {
        let tables = (1 << (self.window_bits + 2)) + (1 << (self.memory_level + 9));
        (8 << 10) + if self.is_bounded { tables } else { 0 }
    }

    pub(super) fn codec(self) -> Compress {
        // Level 0 has no tables, which the steps below would make only to drop them.
        let level = Compression::none();
        let mut codec = match self.format {
            Format::Gzip => Compress::new_gzip(level, self.window_bits),
            format => Compress::new_with_window_bits(level, format == Format::Zlib, self.window_bits),
        };
        if self.is_bounded {
            codec = codec.with_memory_level(self.memory_level);
        }
        self.effort.apply(&mut codec);
        codec
    }

    /// The most that `input` bytes become, without the wrapper.
    pub(super) fn raw_bound(self, input: usize) -> usize {
        if self.is_roomy() { kraftflate::compress_bound(Format::Raw, input) } else { raw_bound_at_any_setting(input) }
    }
}

/// With little memory, blocks are short, and each may add five bytes.
pub fn raw_bound_at_any_setting(input: usize) -> usize {
    input.saturating_add(input / 8).saturating_add(8)
}
