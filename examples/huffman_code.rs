//! Builds a Huffman code for a sentence, prints its codebook, and codes the sentence with it.
//!
//! `cargo run --example huffman_code -- "any text"`

use kraftflate::huffman::{self, BitOrder, Code};

fn main() -> Result<(), huffman::Error> {
    let text = std::env::args().nth(1).unwrap_or_else(|| "abracadabra".into());
    let mut counts = [0; 256];
    text.bytes().for_each(|byte| counts[usize::from(byte)] += 1);

    let code = Code::limited(&counts, 15)?;
    for (symbol, codeword) in code.codewords() {
        println!("{:>4} {:>5}  {codeword}", (symbol as u8).escape_ascii().to_string(), counts[symbol]);
    }

    let (bytes, bits) = code.encode(text.bytes().map(usize::from), BitOrder::MsbFirst)?;
    assert!(code.decode(&bytes, bits, BitOrder::MsbFirst)?.into_iter().eq(text.bytes().map(usize::from)));
    let (length, entropy) = (huffman::expected_length(&counts, code.lengths()), huffman::entropy(&counts));
    println!("{} bits become {bits}: {length:.3} a byte, at an entropy of {entropy:.3}", 8 * text.len());
    Ok(())
}
