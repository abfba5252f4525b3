//! A little damage to a sound file, which takes the fuzzer past the checks that random bytes never pass.

use arbitrary::Arbitrary;

#[derive(Arbitrary, Debug)]
pub struct Damage {
    /// Where to flip bits, and which.
    flips: [Option<(u16, u8)>; 3],
    cut: Option<u16>,
}

impl Damage {
    pub fn apply(&self, mut file: Vec<u8>) -> Vec<u8> {
        let length = file.len();
        for (at, bits) in self.flips.into_iter().flatten().filter(|_| length > 0) {
            file[usize::from(at) % length] ^= bits;
        }
        file.truncate(self.cut.map_or(length, usize::from));
        file
    }
}
