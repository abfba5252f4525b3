//! What is measured on: a folder's files, generated data, or the worst cases.

use std::path::Path;
use std::{fs, io};

#[path = "../../../tests/common/data.rs"]
mod data;

use data::{Kind, Rng};

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The folder's files by name, but for empty ones and a `README.md`.
pub fn read(folder: &Path) -> io::Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.path().is_file() && entry.file_name() != "README.md" {
            inputs.push(Input { name: entry.file_name().display().to_string(), bytes: fs::read(entry.path())? });
        }
    }
    inputs.retain(|input| !input.bytes.is_empty());
    inputs.sort_by(|a, b| a.name.cmp(&b.name));
    if inputs.is_empty() { Err(io::Error::other("no files to measure on")) } else { Ok(inputs) }
}

pub fn generated() -> Vec<Input> {
    Kind::ALL.map(|kind| Input { name: format!("{kind:?}"), bytes: kind.generate(2 << 20, 1) }).into()
}

/// Data that is known to slow encoders down, each `len` bytes long.
pub fn worst_cases(len: usize) -> Vec<Input> {
    let period = |period: usize| Kind::Noise.generate(period, 1).into_iter().cycle().take(len).collect();
    [
        ("random", Kind::Noise.generate(len, 1)),
        ("zeros", vec![0; len]),
        ("period 3", period(3)),
        ("period 13", period(13)),
        ("period 300", period(300)),
        ("four letters", Kind::Dna.generate(len, 1)),
        ("two letters, in long chains", long_chains(len)),
        ("collides in ours", colliding(0x9E37_79B1, len)),
        ("collides in libdeflate's", colliding(0x1E35_A7BD, len)),
    ]
    .map(|(name, bytes)| Input { name: name.into(), bytes })
    .into()
}

/// One letter with a rare other one: matches are long, and every key has thousands of places.
fn long_chains(len: usize) -> Vec<u8> {
    let mut rng = Rng::new(1);
    (0..len).map(|_| b'a' + u8::from(rng.below(16) == 0)).collect()
}

/// Four-byte words that all agree in the top 16 bits of their product with an odd `factor`.
fn colliding(factor: u32, len: usize) -> Vec<u8> {
    // Each of Newton's steps doubles the correct bits of an inverse modulo 2^32.
    let inverse = (0..4).fold(factor, |x, _| x.wrapping_mul(2u32.wrapping_sub(factor.wrapping_mul(x))));
    let mut rng = Rng::new(1);
    (0..len / 4).flat_map(|_| (rng.below(1 << 16) as u32).wrapping_mul(inverse).to_le_bytes()).collect()
}
