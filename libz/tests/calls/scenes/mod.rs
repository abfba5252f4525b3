//! Sequences of calls that are played on this package and on the system's zlib. The fuzzer plays them too.
//!
//! A scene notes all that it can see, but for the compressed bytes. The two sets of notes must be equal.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call that zlib's manual allows")]
#![allow(dead_code, reason = "the tests and the fuzzer each use their own part")]

pub mod api;
#[path = "../../../../tests/common/data.rs"]
pub mod data;
pub mod deflating;
pub mod files;
pub mod functions;
pub mod inflating;
pub mod samples;
pub mod stream;

use api::{Api, OURS, ZLIB};
use data::Rng;

/// One run of a scene: the library, the choices and the notes.
pub struct Play<'a> {
    pub z: &'static Api,
    /// The fuzzer's bytes make the first choices, and `rng` the rest.
    script: &'a [u8],
    rng: Rng,
    notes: Vec<String>,
}

pub type Scene = fn(&mut Play);

pub const ALL: [Scene; 7] = [
    inflating::inflate,
    inflating::inflate_back,
    deflating::deflate,
    files::read,
    files::write,
    functions::one_call,
    functions::checksums,
];

impl<'a> Play<'a> {
    pub fn new(z: &'static Api, script: &'a [u8], seed: u64) -> Play<'a> {
        Play { z, script, rng: Rng::new(seed), notes: Vec::new() }
    }

    /// A number in `0..end`.
    pub fn below(&mut self, end: usize) -> usize {
        match self.script.split_off(..if end > 256 { 3 } else { 1 }) {
            Some(bytes) => bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)) % end,
            None => self.rng.below(end),
        }
    }

    /// A number in `0..end`, with each order of magnitude about as likely as any other.
    pub fn skewed(&mut self, end: usize) -> usize {
        let bits = 1 + self.below(end.ilog2() as usize + 1);
        self.below(end.min(1 << bits))
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    /// Fewer than `end` bytes, of one kind or of several.
    pub fn data(&mut self, end: usize) -> Vec<u8> {
        let (length, seed) = (self.skewed(end), self.below(1 << 16) as u64);
        if self.one_in(2) { data::mixed(length, seed) } else { self.pick(&data::Kind::ALL).generate(length, seed) }
    }

    pub fn note(&mut self, what: &str, seen: impl std::fmt::Debug) {
        self.notes.push(format!("{what}: {seen:?}"));
    }
}

/// Stands for `bytes` in a note.
pub fn digest(bytes: &[u8]) -> (usize, u32) {
    let mut crc = kraftflate::Crc::new();
    crc.update(bytes);
    (bytes.len(), crc.sum())
}

/// Plays `scene` on both libraries. Returns the notes, or else the first difference with what led to it.
pub fn compare(scene: Scene, script: &[u8], seed: u64) -> Result<Vec<String>, String> {
    let [theirs, ours] = [&*ZLIB, &OURS].map(|z| {
        let mut play = Play::new(z, script, seed);
        scene(&mut play);
        play.note("end", ());
        play.notes
    });
    let Some(at) = ours.iter().zip(&theirs).position(|(ours, theirs)| ours != theirs) else { return Ok(ours) };
    let before = ours[at.saturating_sub(5).max(1).min(at)..at].join("\n       ");
    Err(format!("seed {seed}, {}\n       {before}\n  ours {}\n  zlib {}", ours[0], ours[at], theirs[at]))
}
