//! Streams in which guessing cannot pay, at the real sizes. What they cost is the guesses that are made in vain.

use std::vec::Vec;

use flate2::{Compress, Compression};

use super::super::Reader;
use super::{deflate, gzip, member_of, outcome};
use crate::test_data::{Kind, Rng};

const MIB: usize = 1 << 20;

/// Returns how many guesses were made, and how much of the data came from them.
#[track_caller]
fn guessing(file: &[u8], data: &[u8], threads: usize) -> (usize, usize) {
    let mut reader = Reader::new(file).threads(threads);
    let (decoded, fault) = outcome(&mut reader);
    assert!(fault.is_none() && decoded == data, "{fault:?}");
    (reader.chain.guesses, reader.chain.guessed_bytes)
}

#[track_caller]
fn assert_no_guess(stream: &[u8], data: &[u8]) {
    let file = member_of(stream, data);
    assert_eq!([2, 8].map(|threads| guessing(&file, data, threads)), [(0, 0); 2]);
}

#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    count: usize,
}

impl Bits {
    fn field(&mut self, value: usize, width: usize) {
        for bit in 0..width {
            self.bytes.resize(self.count / 8 + 1, 0);
            self.bytes[self.count / 8] |= ((value >> bit & 1) as u8) << (self.count % 8);
            self.count += 1;
        }
    }

    fn codeword(&mut self, value: usize, width: usize) {
        self.field(value.reverse_bits() >> (usize::BITS as usize - width), width);
    }

    /// In both codes, ASCII has consecutive codewords of 8 bits from `first` on.
    fn ascii(&mut self, text: &[u8], first: usize) {
        text.iter().for_each(|&byte| self.codeword(first + usize::from(byte), 8));
    }

    fn fixed_block(&mut self, text: &[u8]) {
        self.field(0b010, 3);
        self.ascii(text, 0x30);
        self.codeword(0, 7);
    }

    /// Bytes below 255 have 8 bits, and 255 and the end have 9. There is no distance code.
    fn dynamic_block(&mut self, text: &[u8]) {
        [(0b100, 3), (0, 5), (0, 5), (15, 4)].into_iter().for_each(|(value, width)| self.field(value, width));
        // The precode's order begins 16, 17, 18, 0, 8, 7, 9.
        [0, 0, 0, 2, 1, 0, 2].into_iter().chain([0; 12]).for_each(|length| self.field(length, 3));
        (0..255).for_each(|_| self.codeword(0, 1));
        [0b11, 0b11, 0b10].into_iter().for_each(|codeword| self.codeword(codeword, 2));
        self.ascii(text, 0);
        self.codeword(511, 9);
    }

    fn stored_block(&mut self, bytes: &[u8]) {
        self.field(0, 3);
        self.bytes.extend([bytes.len() as u16, !(bytes.len() as u16)].map(u16::to_le_bytes).as_flattened());
        self.bytes.extend(bytes);
        self.count = 8 * self.bytes.len();
    }

    fn finish(mut self) -> Vec<u8> {
        self.field(0b011, 3 + 7);
        self.bytes
    }
}

fn in_blocks(text: &[u8], size: usize, block: fn(&mut Bits, &[u8])) -> Vec<u8> {
    let mut bits = Bits::default();
    text.chunks(size).for_each(|part| block(&mut bits, part));
    bits.finish()
}

#[test]
fn only_dynamic_blocks_of_a_usual_size_are_guessed_at() {
    let text = Kind::Dna.generate(5 * MIB, 1);
    assert_no_guess(&in_blocks(&text, 60_000, Bits::stored_block), &text);
    assert_no_guess(&in_blocks(&text, 60_000, Bits::fixed_block), &text);
    assert_no_guess(&in_blocks(&text, text.len(), Bits::dynamic_block), &text);
    assert!(guessing(&member_of(&in_blocks(&text, 60_000, Bits::dynamic_block), &text), &text, 8).1 > 2 * MIB);
}

#[test]
fn a_small_stream_is_not_guessed_at() {
    let text = Kind::Dna.generate(MIB, 2);
    assert_no_guess(&in_blocks(&text, 60_000, Bits::dynamic_block), &text);
}

#[test]
fn a_gzip_file_stored_in_another_is_not_guessed_at() {
    let inner = gzip(&Kind::Text.generate(MIB, 3), 30_000, &mut Rng::new(3)).repeat(20);
    assert_no_guess(&in_blocks(&inner, 60_000, Bits::stored_block), &inner);
}

/// Here the stream looks promising throughout, and the first block after nearly any offset is a false one.
#[test]
fn guesses_that_keep_missing_become_rare() {
    let inner = gzip(&Kind::Text.generate(150_000, 4), 1000, &mut Rng::new(4));
    let (mut bits, mut decoy) = (Bits::default(), Bits::default());
    decoy.dynamic_block(b"A");
    let part = &[&inner[..50_000], &decoy.bytes].concat()[..];
    let text = Kind::Dna.generate(50_000, 4);
    bits.dynamic_block(&text);
    bits.stored_block(part);
    let stream = [bits.bytes.repeat(1000), Bits::default().finish()].concat();
    let data = [&text, part].concat().repeat(1000);
    let strides = stream.len() / MIB;
    let (guesses, _) = guessing(&member_of(&stream, &data), &data, 2);
    assert!((1..strides / 5).contains(&guesses), "{guesses} guesses in {strides} strides");
}

/// Long repeats are quicker to decode than their markers are to resolve.
#[test]
fn markers_that_never_die_out_are_resolved_unless_decoding_is_cheaper() {
    let mut rng = Rng::new(5);
    let mut revisions = |changes: usize, count: usize| {
        let (mut page, mut data) = (Kind::Noise.generate(20_000, 5), Vec::new());
        for _ in 0..count {
            // The first bytes never change, so they are markers to the end of any guess.
            (0..changes).for_each(|_| page[100 + rng.below(19_900)] = rng.next() as u8);
            data.extend(&page);
        }
        (deflate(Compress::new(Compression::new(4), false), &data, 200_000, &mut rng), data)
    };
    let (stream, data) = revisions(2000, 800);
    assert!(guessing(&member_of(&stream, &data), &data, 8).1 > data.len() / 2);
    let (stream, data) = revisions(150, 2500);
    assert!((20..60).contains(&(data.len() / stream.len())));
    assert_eq!([2, 8].map(|threads| guessing(&member_of(&stream, &data), &data, threads).0 > 0), [false, true]);
    let (stream, data) = revisions(10, 4000);
    assert!(stream.len() > MIB / 2 + MIB / 8, "it is long enough to be guessed at");
    assert_no_guess(&stream, &data);
}
