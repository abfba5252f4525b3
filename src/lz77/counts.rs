//! How often each symbol occurs in a run of tokens.

/// Both alphabets share one array, padded to whole vectors: literals and lengths, then distance slots.
pub(crate) const SYMBOLS: usize = 320;
/// Where the distance slots start.
pub(crate) const DISTANCES: usize = 288;

/// The count of each symbol. The end of block is not counted.
#[derive(Clone)]
pub(crate) struct Counts(pub(crate) [u32; SYMBOLS]);

impl Counts {
    pub(crate) const ZERO: Counts = Counts([0; SYMBOLS]);
}
