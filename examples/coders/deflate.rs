//! DEFLATE: static Huffman codes of at most 15 bits, new for each block, over bytes *and matches*.
//!
//! The entropy of the counts bounds only the coders that take each byte alone, with the same odds everywhere. A match
//! says that bytes come in the same order as before, which the counts know nothing of.

use kraftflate::inspect::{Event, Inspector};
use kraftflate::{Compression, Format, compress_to_vec, decompress_to_vec};

pub fn encode(data: &[u8]) -> Vec<u8> {
    compress_to_vec(Format::Raw, data, Compression::new(6))
}

pub fn decode(bytes: &[u8]) -> Vec<u8> {
    decompress_to_vec(Format::Raw, bytes).expect("the stream is sound")
}

/// The headers of all blocks together.
pub fn table_size(bytes: &[u8]) -> usize {
    let mut bits = 0;
    for event in Inspector::with_format(bytes, Format::Raw) {
        if let Event::Block(block) = event.expect("the stream is sound") {
            bits += block.bits().header;
        }
    }
    bits.div_ceil(8) as usize
}
