//! kgzip's own source for the reader that its formats take, and a source that trickles.

#[allow(dead_code, reason = "the formats use only a part")]
#[path = "../../../src/bin/kgzip/files/lookahead.rs"]
mod lookahead;

use std::io::{self, Read};

pub use lookahead::Lookahead;

/// Gives a few bytes at a time, as a pipe may.
pub struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = output.len().min(self.1);
        self.0.read(&mut output[..length])
    }
}

/// What `decode` writes and how it ends, which must not depend on whether `file` comes whole or in `piece`s.
pub fn outcome<T: PartialEq>(
    file: &[u8],
    piece: u8,
    decode: impl Fn(&mut Lookahead<Trickle>, &mut Vec<u8>) -> io::Result<T>,
) -> (Vec<u8>, Result<T, String>) {
    let [whole, in_pieces] = [usize::MAX, 1 + usize::from(piece)].map(|piece| {
        let mut data = Vec::new();
        let end = decode(&mut Lookahead::new(Trickle(file, piece), 0), &mut data);
        (data, end.map_err(|error| error.to_string()))
    });
    assert!(whole == in_pieces, "the outcome depends on the pieces");
    whole
}
