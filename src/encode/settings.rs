//! What a caller chooses about a stream.

/// Which matches the encoder looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Any match that the level finds.
    #[default]
    Default,
    /// No matches: every byte is a Huffman-coded literal.
    HuffmanOnly,
    /// Only runs of one byte, which suits filtered PNG rows.
    Rle,
    /// Any match that the level finds, up to level 9, but no block has a code of its own. That suits simple decoders.
    Fixed,
}

/// Everything besides the input and the flush points that decides the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    /// 0 stores; anything above 13 counts as 13.
    pub(crate) level: u32,
    pub(crate) strategy: Strategy,
    /// No distance exceeds two to this power, 8 to 15.
    pub(crate) window_bits: u8,
    /// 1 to 9, if the memory has a [`Budget`](super::budget::Budget).
    pub(crate) memory_level: Option<u8>,
}

impl Settings {
    pub(crate) const fn at_level(level: u32) -> Settings {
        Settings { level, strategy: Strategy::Default, window_bits: 15, memory_level: None }
    }

    /// The greatest distance.
    pub(super) const fn reach(self) -> usize {
        1 << self.window_bits
    }
}
