//! Static Huffman coding, as in a DEFLATE block: count the bytes, send the codewords' lengths, then the codewords.
//!
//! A byte that makes up a share p of the data deserves -log2(p) bits, but a codeword has a whole number of them. That
//! rounding is all that separates this coder from the entropy.

use kraftflate::huffman::{BitOrder, Code};

use crate::table;

/// If Huffman's tree is deeper than `limit` bits, package-merge finds the best that is not.
pub fn encode(data: &[u8], limit: u8) -> Vec<u8> {
    let code = Code::limited(&table::count(data), limit).expect("the limit has room for 256 codewords");
    let symbols = data.iter().map(|&byte| usize::from(byte));
    let (body, bits) = code.encode(symbols, BitOrder::LsbFirst).expect("every byte was counted");

    // The code is canonical, so its lengths tell its codewords.
    let mut bytes = table::write(code.lengths());
    table::write_number(bits, &mut bytes);
    bytes.extend(body);
    bytes
}

pub fn decode(mut bytes: &[u8]) -> Vec<u8> {
    let lengths = table::read(&mut bytes).map(|length| length as u8);
    let bits = table::read_number(&mut bytes);

    let code = Code::from_lengths(&lengths).expect("the lengths are those of a code");
    let symbols = code.decode(bytes, bits, BitOrder::LsbFirst).expect("the bits are whole codewords");
    symbols.into_iter().map(|symbol| symbol as u8).collect()
}
