//! Streams of more than 4 GiB. Run them with `cargo test --release --test slow`.

mod common;
#[path = "common/memory.rs"]
mod memory;

use std::io::{self, Read, Write};

use common::{Kind, Rng, mixed};
use kraftflate::{Compress, Compression, Decompress, FlushDecompress, Format, Status, read, write};

const SIZE: u64 = 5_000_000_000;

/// A pattern repeated up to a length. Reading yields it, and writing checks against it.
struct Cycle {
    pattern: Vec<u8>,
    at: u64,
    length: u64,
}

impl Cycle {
    fn new(pattern: &[u8], length: u64) -> Cycle {
        Cycle { pattern: pattern.repeat(1 + (1 << 20) / pattern.len()), at: 0, length }
    }

    fn next(&mut self, most: usize) -> &[u8] {
        let rest = &self.pattern[(self.at % self.pattern.len() as u64) as usize..];
        let size = (rest.len().min(most) as u64).min(self.length - self.at);
        self.at += size;
        &rest[..size as usize]
    }
}

impl Read for Cycle {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.next(output.len()).read(output)
    }
}

impl Write for Cycle {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let (at, expected) = (self.at, self.next(input.len()));
        assert!(input.starts_with(expected), "wrong bytes after offset {at}");
        Ok(expected.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A gzip member of one fixed-code block: 251 literals, then matches of 258 bytes at distance 251.
/// Returns it with the data that it holds.
fn one_giant_block() -> (Vec<u8>, Cycle) {
    let literals: Vec<u8> = Kind::Noise.generate(251, 1).iter().map(|byte| byte % 144).collect();
    let matches = SIZE / 258;
    let length = 251 + 258 * matches;
    for boundary in [1 << 31, 1 << 32] {
        assert_ne!((boundary - 251_u64) % 258, 0, "a match must cross {boundary}");
    }

    let mut packed = vec![0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 255];
    let (mut bits, mut count) = (0_u32, 0);
    let mut put = |value: u8, width: u32| {
        (bits, count) = (bits | u32::from(value) << count, count + width);
        if count >= 8 {
            packed.push(bits as u8);
            (bits, count) = (bits >> 8, count - 8);
        }
    };
    // Codewords go in from their highest bit (RFC 1951, 3.1.1 and 3.2.6).
    put(0b011, 3);
    literals.iter().for_each(|literal| put((0x30 + literal).reverse_bits(), 8));
    for _ in 0..matches {
        put(0b1100_0101_u8.reverse_bits(), 8);
        put(15_u8.reverse_bits() >> 3, 5);
        put(251 - 193, 6);
    }
    put(0, 7);
    put(0, 7);

    let mut crc = flate2::CrcWriter::new(io::sink());
    io::copy(&mut Cycle::new(&literals, length), &mut crc).unwrap();
    packed.extend([crc.crc().sum(), length as u32].map(u32::to_le_bytes).as_flattened());
    (packed, Cycle::new(&literals, length))
}

#[test]
fn one_block_of_5_gb_decodes_in_constant_memory_pausing_anywhere() {
    let (packed, mut expected) = one_giant_block();
    let (mut rng, mut output) = (Rng::new(2), vec![0; 1 << 20]);
    let mut decoder = Decompress::for_format(Format::Gzip);
    let peak = memory::peak_of(|| {
        loop {
            let (rest, before) = (&packed[decoder.total_in() as usize..], decoder.total_out());
            let (input, room) = (&rest[..rest.len().min(1 + rng.skewed(20_000))], 1 + rng.skewed(output.len()));
            let status = decoder.decompress(input, &mut output[..room], FlushDecompress::None).unwrap();
            expected.write_all(&output[..(decoder.total_out() - before) as usize]).unwrap();
            if status != Status::Ok {
                assert_eq!(status, Status::StreamEnd);
                break;
            }
        }
    });
    assert_eq!((decoder.total_in(), decoder.total_out()), (packed.len() as u64, expected.length));
    assert!(peak <= 256 << 10, "{peak} bytes");

    expected.at = 0;
    let mut writer = write::GzDecoder::new(&mut expected);
    writer.write_all(&packed).unwrap();
    assert_eq!(writer.finish().unwrap().at, decoder.total_out());
}

/// Sends 5 GB through an encoder and a decoder, and returns the compressed size.
fn round_trip(format: Format, level: u32) -> u64 {
    // The period is no multiple of the window, so each pass meets the tables at new positions.
    let pattern = mixed(3_000_017, level.into());
    let compress = Compress::for_format(format, Compression::new(level));
    let mut decoder = read::AutoDecoder::new(read::GzEncoder::new_with_compress(Cycle::new(&pattern, SIZE), compress));
    let mut expected = Cycle::new(&pattern, SIZE);
    let peak = memory::peak_of(|| assert_eq!(io::copy(&mut decoder, &mut expected).unwrap(), SIZE));
    assert!(peak <= 2 << 20, "{peak} bytes");
    let encoder = decoder.get_ref();
    assert_eq!((encoder.total_in(), encoder.total_out(), decoder.total_out()), (SIZE, decoder.total_in(), SIZE));

    let one_pass = kraftflate::compress_to_vec(format, &pattern, Compression::new(level)).len() as u64;
    let passes = SIZE.div_ceil(pattern.len() as u64);
    assert!(encoder.total_out() < one_pass * passes / 100 * 103, "compression got worse along the way");
    encoder.total_out()
}

#[test]
fn a_compressed_stream_of_over_4_gib_round_trips() {
    assert!(round_trip(Format::Zlib, 0) > 1 << 32);
}

#[test]
fn level_1_round_trips_5_gb() {
    round_trip(Format::Gzip, 1);
}

#[test]
fn level_2_round_trips_5_gb() {
    round_trip(Format::Raw, 2);
}

#[test]
fn level_3_round_trips_5_gb() {
    round_trip(Format::Zlib, 3);
}

#[test]
fn the_default_level_round_trips_5_gb() {
    round_trip(Format::Gzip, 6);
}
