//! `deflateInit2`'s arguments, checked, and what follows from them.

use std::ffi::c_int;

use kraftflate::{Compress, Compression, Format, Strategy};

use crate::code::{Code, require};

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
        Ok(Settings { effort, format, window_bits: window_bits as u8, memory_level: memory_level as u8 })
    }

    /// The memory that `zconf.h` gives for these settings, with the 8 KiB that nginx allows for its "few kilobytes".
    pub fn budget(self) -> u32 {
        (1 << (self.window_bits + 2)) + (1 << (self.memory_level + 9)) + (8 << 10)
    }

    pub(super) fn codec(self) -> Compress {
        let level = Compression::new(self.effort.level);
        let mut codec = match self.format {
            Format::Gzip => Compress::new_gzip(level, self.window_bits),
            format => Compress::new_with_window_bits(level, format == Format::Zlib, self.window_bits),
        };
        self.effort.apply(&mut codec);
        codec
    }

    /// The most that `input` bytes become, without the wrapper.
    pub(super) fn raw_bound(self, input: usize) -> usize {
        let is_roomy = c_int::from(self.window_bits) == MAX_WINDOW_BITS && self.memory_level >= 8;
        if is_roomy { kraftflate::compress_bound(Format::Raw, input) } else { raw_bound_at_any_setting(input) }
    }
}

/// With little memory, blocks are short, and each may add five bytes.
pub fn raw_bound_at_any_setting(input: usize) -> usize {
    input.saturating_add(input / 8).saturating_add(8)
}
