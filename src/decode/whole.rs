//! The raw decoder for whole streams. The output is its own history, so it needs no window and no heap.

use super::blocks::Blocks;
use super::dialect::Dialect;
use super::halt::Progress;
use super::memory::Inline;
use crate::format::Checksum;

#[derive(Clone)]
pub(crate) struct WholeInflater(Blocks<Inline>);

impl WholeInflater {
    pub(crate) const NEW: Self = Self(Blocks::new(Dialect::Deflate));

    /// Decodes a stream from its start, and adds the output to `checksum`.
    #[inline]
    pub(crate) fn inflate(&mut self, input: &[u8], output: &mut [u8], checksum: &mut Checksum) -> Progress {
        self.0.reset();
        self.0.run_summed(input, output, 0, checksum)
    }
}
