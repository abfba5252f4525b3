//! CRC-32, Adler-32, and the trailers that carry them.

use alloc::vec::Vec;

use super::Format;
use crate::format::error::{DecompressError, Fault};

/// A running CRC-32, as gzip, zip and PNG use, and a count of the bytes that went into it.
///
/// ```
/// let mut crc = kraftflate::Crc::new();
/// crc.update(b"123456789");
/// assert_eq!((crc.sum(), crc.amount()), (0xCBF4_3926, 9));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Crc(crc32fast::Hasher);

impl Crc {
    /// The CRC of no bytes.
    pub fn new() -> Crc {
        Crc::default()
    }

    /// Goes on from `length` bytes whose CRC is `sum`.
    pub fn resume(sum: u32, length: u64) -> Crc {
        Crc(crc32fast::Hasher::new_with_initial_len(sum, length))
    }

    /// The CRC of the bytes so far.
    pub fn sum(&self) -> u32 {
        self.0.clone().finalize()
    }

    /// The number of bytes so far, modulo 2<sup>32</sup>.
    pub fn amount(&self) -> u32 {
        self.0.total_len() as u32
    }

    /// Appends `data`.
    pub fn update(&mut self, data: &[u8]) {
        self.0.update(data);
    }

    /// Forgets all bytes.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Appends the bytes that went into `next`, without needing them.
    pub fn combine(&mut self, next: &Crc) {
        self.0.combine(&next.0);
    }
}

/// A running Adler-32, as the zlib format uses.
///
/// ```
/// use kraftflate::Adler;
///
/// let (mut front, mut back) = (Adler::new(), Adler::new());
/// front.update(b"Wiki");
/// back.update(b"pedia");
/// front.combine(&back);
/// assert_eq!(front.sum(), 0x11E6_0398);
/// ```
#[derive(Clone, Debug)]
pub struct Adler {
    sum: u32,
    length: u64,
}

impl Default for Adler {
    fn default() -> Adler {
        Adler::EMPTY
    }
}

impl Adler {
    pub(crate) const EMPTY: Adler = Adler { sum: 1, length: 0 };
    const MODULUS: u64 = 65_521;

    pub(crate) fn of(data: &[u8]) -> u32 {
        continue_adler(Adler::EMPTY.sum, data)
    }

    /// The Adler-32 of no bytes, which is 1.
    pub fn new() -> Adler {
        Adler::EMPTY
    }

    /// Goes on from `length` bytes whose Adler-32 is `sum`.
    pub fn resume(sum: u32, length: u64) -> Adler {
        // No true sum has a half that is not reduced, and the vector code counts on that.
        let [low, high] = [sum & 0xFFFF, sum >> 16].map(|half| half % Adler::MODULUS as u32);
        Adler { sum: high << 16 | low, length }
    }

    /// The Adler-32 of the bytes so far.
    pub fn sum(&self) -> u32 {
        self.sum
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Appends `data`.
    pub fn update(&mut self, data: &[u8]) {
        self.sum = continue_adler(self.sum, data);
        self.length += data.len() as u64;
    }

    /// Appends the bytes that went into `next`, without needing them.
    pub fn combine(&mut self, next: &Adler) {
        // The low half is 1 plus the bytes, and the high half adds up the low half after each byte.
        // So our bytes raise every low half of `next` by the same amount.
        let halves = |sum: u32| (u64::from(sum & 0xFFFF), u64::from(sum >> 16));
        let ((low, high), (next_low, next_high)) = (halves(self.sum), halves(next.sum));
        let raise = low + Adler::MODULUS - 1;
        let low = (next_low + raise) % Adler::MODULUS;
        let high = (high + next_high + next.length % Adler::MODULUS * raise) % Adler::MODULUS;
        *self = Adler { sum: (high << 16 | low) as u32, length: self.length + next.length };
    }
}

#[cfg(feature = "fast")]
fn continue_adler(sum: u32, data: &[u8]) -> u32 {
    let mut adler = simd_adler32::Adler32::from_checksum(sum);
    adler.write(data);
    adler.finish()
}

#[cfg(not(feature = "fast"))]
fn continue_adler(sum: u32, data: &[u8]) -> u32 {
    let mut adler = adler2::Adler32::from_checksum(sum);
    adler.write_slice(data);
    adler.checksum()
}

/// The running check of whichever format is in use.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum Checksum {
    None,
    Adler(Adler),
    Crc(Crc),
}

impl Checksum {
    /// The check of no bytes.
    pub fn new(format: Format) -> Checksum {
        match format {
            Format::Raw => Checksum::None,
            Format::Zlib => Checksum::Adler(Adler::EMPTY),
            Format::Gzip => Checksum::Crc(Crc::new()),
        }
    }

    /// The CRC-32 or Adler-32 so far.
    pub fn sum(&self) -> Option<u32> {
        match self {
            Checksum::None => None,
            Checksum::Adler(adler) => Some(adler.sum()),
            Checksum::Crc(crc) => Some(crc.sum()),
        }
    }

    /// Appends `data`.
    pub fn update(&mut self, data: &[u8]) {
        match self {
            Checksum::None => {}
            Checksum::Adler(adler) => adler.update(data),
            Checksum::Crc(crc) => crc.update(data),
        }
    }

    /// Appends the bytes that went into `next`, which is of the same format.
    #[cfg_attr(not(feature = "std"), allow(dead_code, reason = "only threads check a stream in parts"))]
    pub(crate) fn combine(&mut self, next: &Checksum) {
        match (self, next) {
            (Checksum::None, Checksum::None) => {}
            (Checksum::Adler(adler), Checksum::Adler(next)) => adler.combine(next),
            (Checksum::Crc(crc), Checksum::Crc(next)) => crc.combine(next),
            _ => unreachable!("the parts of one stream have one format"),
        }
    }

    pub(crate) fn trailer_size(&self) -> usize {
        match self {
            Checksum::None => 0,
            Checksum::Adler(_) => 4,
            Checksum::Crc(_) => 8,
        }
    }

    pub(crate) fn write_trailer(&self, output: &mut Vec<u8>) {
        match self {
            Checksum::None => {}
            Checksum::Adler(adler) => output.extend(adler.sum().to_be_bytes()),
            Checksum::Crc(crc) => output.extend([crc.sum(), crc.amount()].map(u32::to_le_bytes).as_flattened()),
        }
    }

    /// Compares with a `trailer` of [`trailer_size`](Self::trailer_size) bytes. A fault's offset counts from its start.
    pub(crate) fn verify(&self, trailer: &[u8]) -> Result<(), DecompressError> {
        let (words, _) = trailer.as_chunks();
        let (stored, computed) = match self {
            Checksum::None => return Ok(()),
            Checksum::Adler(adler) => (u32::from_be_bytes(words[0]), adler.sum()),
            Checksum::Crc(crc) => (u32::from_le_bytes(words[0]), crc.sum()),
        };
        if stored != computed {
            return Err(DecompressError::new(Fault::DataChecksum { stored, computed }, 0));
        }
        if let Checksum::Crc(crc) = self {
            let (stored, computed) = (u32::from_le_bytes(words[1]), crc.amount());
            if stored != computed {
                return Err(DecompressError::new(Fault::DataSize { stored, computed }, 4));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::{Rng, mixed};

    fn checksum_of(format: Format, data: &[u8]) -> Checksum {
        let mut checksum = Checksum::new(format);
        checksum.update(data);
        checksum
    }

    fn trailer(checksum: &Checksum) -> Vec<u8> {
        let mut trailer = Vec::new();
        checksum.write_trailer(&mut trailer);
        trailer
    }

    #[test]
    fn adler_agrees_with_the_adler_crate_in_any_pieces() {
        let mut rng = Rng::new(1);
        // Bytes of 0xFF overflow the sums soonest.
        for data in [mixed(300_000, 1), alloc::vec![0xFF; 300_000]] {
            let (mut ours, mut done) = (Adler::EMPTY, 0);
            let mut oracle = adler::Adler32::new();
            while done < data.len() {
                let piece = &data[done..data.len().min(done + rng.skewed(30_000))];
                ours.update(piece);
                oracle.write_slice(piece);
                assert_eq!(ours.sum(), oracle.checksum());
                done += piece.len();
            }
        }
    }

    #[test]
    fn a_resumed_sum_goes_on_as_the_first_would() {
        let data = mixed(20_000, 3);
        let (front, back) = data.split_at(7001);
        let front_sum = |format| checksum_of(format, front).sum().unwrap();
        let crc = Checksum::Crc(Crc::resume(front_sum(Format::Gzip), 7001));
        let adler = Checksum::Adler(Adler::resume(front_sum(Format::Zlib), 7001));
        for (format, mut resumed) in [(Format::Gzip, crc), (Format::Zlib, adler)] {
            resumed.update(back);
            assert_eq!(trailer(&resumed), trailer(&checksum_of(format, &data)));
        }
    }

    #[test]
    fn combined_parts_give_the_trailer_of_the_whole() {
        let data = mixed(200_000, 2);
        for format in [Format::Raw, Format::Zlib, Format::Gzip] {
            for cut in [0, 1, 65_521, 134_479, data.len()] {
                let mut combined = checksum_of(format, &data[..cut]);
                combined.combine(&checksum_of(format, &data[cut..]));
                assert_eq!(trailer(&combined), trailer(&checksum_of(format, &data)), "{format:?} cut at {cut}");
            }
        }
    }
}
