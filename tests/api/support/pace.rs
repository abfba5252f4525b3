//! How input and output are cut into pieces.

use crate::common::Rng;

#[derive(Clone, Debug)]
pub enum Pace {
    /// Pieces of at most this size.
    Steady(usize),
    Random(Rng),
}

impl Pace {
    /// Larger than the data of most tests.
    pub const WHOLE: Pace = Pace::Steady(1 << 18);
    pub const BYTEWISE: Pace = Pace::Steady(1);

    pub fn random(seed: usize) -> Pace {
        Pace::Random(Rng::new(seed as u64))
    }

    pub fn all(seed: usize) -> [Pace; 3] {
        [Pace::WHOLE, Pace::BYTEWISE, Pace::random(seed)]
    }

    /// The size of the next piece, at least 1.
    pub fn size(&mut self) -> usize {
        match self {
            Pace::Steady(size) => *size,
            Pace::Random(rng) => 1 + rng.skewed(100_000),
        }
    }

    /// The next piece of `data`; empty only if that is.
    pub fn piece<'a>(&mut self, data: &'a [u8]) -> &'a [u8] {
        &data[..data.len().min(self.size())]
    }
}
