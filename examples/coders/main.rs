//! Codes the bytes of FILE with Huffman's method and its relatives, to show what each would gain DEFLATE.
//!
//! ```sh
//! cargo run --release --example coders FILE
//! ```
//!
//! The coders are written to be read, not to be fast, and their decoders trust their input.

mod adaptive;
mod arithmetic;
mod deflate;
mod digits;
mod huffman;
mod n_ary;
mod table;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::time::{Duration, Instant};

use kraftflate::huffman::{Code, entropy};

struct Coder {
    name: &'static str,
    encode: fn(&[u8]) -> Vec<u8>,
    decode: fn(&[u8]) -> Vec<u8>,
    /// How many of the coded bytes describe the code, rather than the data.
    table_size: fn(&[u8]) -> usize,
}

const CODERS: [Coder; 6] = [
    Coder {
        name: "Huffman",
        encode: |data| huffman::encode(data, Code::MAX_LENGTH),
        decode: huffman::decode,
        table_size: table::size,
    },
    Coder {
        name: "Huffman, to 15 bits",
        encode: |data| huffman::encode(data, 15),
        decode: huffman::decode,
        table_size: table::size,
    },
    Coder {
        name: "ternary Huffman",
        encode: |data| n_ary::encode(data, 3),
        decode: |bytes| n_ary::decode(bytes, 3),
        table_size: table::size,
    },
    Coder { name: "adaptive Huffman", encode: adaptive::encode, decode: adaptive::decode, table_size: |_| 0 },
    Coder { name: "arithmetic", encode: arithmetic::encode, decode: arithmetic::decode, table_size: table::size },
    Coder {
        name: "DEFLATE, level 6",
        encode: deflate::encode,
        decode: deflate::decode,
        table_size: deflate::table_size,
    },
];

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: coders FILE")?;
    let data = std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    let bits_per_byte = |size: usize| if data.is_empty() { 0.0 } else { 8.0 * size as f64 / data.len() as f64 };
    let speed = |time: Duration| data.len() as f64 / 1e6 / time.as_secs_f64();

    println!("{} bytes. Bits per byte leave out the table, and the total has it.\n", data.len());
    println!("                      bits/byte  table bytes  total bytes  encode MB/s  decode MB/s");
    println!("{:20} {:10.4}", "entropy", entropy(&table::count(&data)));
    for Coder { name, encode, decode, table_size } in CODERS {
        let (coded, encode_time) = timed(|| encode(&data));
        let (decoded, decode_time) = timed(|| decode(&coded));
        if decoded != data {
            return Err(format!("{name} decodes to other bytes").into());
        }
        let (table, total) = (table_size(&coded), coded.len());
        let (bits, encoding, decoding) = (bits_per_byte(total - table), speed(encode_time), speed(decode_time));
        println!("{name:20} {bits:10.4} {table:12} {total:12} {encoding:12.1} {decoding:12.1}");
    }
    Ok(())
}

/// The result of `work`, and its mean time over as many runs as fill a tenth of a second.
fn timed<T>(work: impl Fn() -> T) -> (T, Duration) {
    let start = Instant::now();
    let (mut result, mut runs) = (work(), 1);
    while start.elapsed() < Duration::from_millis(100) {
        (result, runs) = (work(), runs + 1);
    }
    (result, start.elapsed() / runs)
}
