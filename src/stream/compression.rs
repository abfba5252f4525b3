//! The compression level.

/// How hard the encoder works: 0 stores, 1 is the fastest, 6 the default and 9 flate2's best.
///
/// Levels 10 to 13 spend much more time for a few percent less, and suit data that is written once and read often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Compression(u32);

impl Compression {
    /// The given level. Any above 13 compresses as 13 does.
    pub const fn new(level: u32) -> Compression {
        Compression(level)
    }

    /// Level 0, which stores the data and adds a few bytes.
    pub const fn none() -> Compression {
        Compression(0)
    }

    /// Level 1.
    pub const fn fast() -> Compression {
        Compression(1)
    }

    /// Level 9, as in flate2 and gzip.
    pub const fn best() -> Compression {
        Compression(9)
    }

    /// The level as a number.
    pub const fn level(&self) -> u32 {
        self.0
    }
}

/// Level 6.
impl Default for Compression {
    fn default() -> Compression {
        Compression(6)
    }
}
