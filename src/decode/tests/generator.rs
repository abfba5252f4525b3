//! Writes legal streams that no ordinary encoder makes.

use super::reference::{Alphabet, PRECODE_ORDER, alphabets, fixed_lengths};
use crate::decode::Dialect;
use crate::test_data::Rng;
use alloc::vec;
use alloc::vec::Vec;

/// A stream of random blocks, each of up to `most_tokens` tokens, and the bytes that it stands for.
pub fn odd_stream(seed: u64, most_tokens: usize) -> (Vec<u8>, Vec<u8>) {
    odd_stream_in(Dialect::Deflate, seed, most_tokens)
}

pub fn odd_stream_in(dialect: Dialect, seed: u64, most_tokens: usize) -> (Vec<u8>, Vec<u8>) {
    let (lengths, distances) = alphabets(dialect);
    let mut generator = Generator { lengths, distances, rng: Rng::new(seed), bits: Bits::default(), plain: Vec::new() };
    for left in (0..=generator.rng.below(6)).rev() {
        let tokens = if generator.rng.below(6) == 0 { 0 } else { generator.rng.below(most_tokens) };
        generator.bits.put(usize::from(left == 0), 1);
        match generator.rng.below(6) {
            0 => generator.stored_block(tokens),
            1 => generator.fixed_block(tokens),
            _ => generator.dynamic_block(tokens),
        }
    }
    (generator.bits.bytes, generator.plain)
}

/// A stream under construction.
#[derive(Default)]
pub struct Bits {
    pub bytes: Vec<u8>,
    count: usize,
}

impl Bits {
    pub fn put(&mut self, value: usize, bits: usize) -> &mut Self {
        for place in 0..bits {
            self.bytes.resize(self.count / 8 + 1, 0);
            self.bytes[self.count / 8] |= ((value >> place & 1) as u8) << (self.count % 8);
            self.count += 1;
        }
        self
    }

    pub fn symbol(&mut self, code: &Code, symbol: usize) -> &mut Self {
        for place in (0..code.lengths[symbol]).rev() {
            self.put(code.codewords[symbol] >> place, 1);
        }
        self
    }

    /// The rest of a dynamic header after its type. `items` are precode symbols, each with its extra bits' value.
    pub fn header(&mut self, litlens: usize, distances: usize, precode: &Code, items: &[(usize, usize)]) -> &mut Self {
        let precodes = PRECODE_ORDER.iter().rposition(|&symbol| precode.lengths[symbol] > 0).unwrap_or(0).max(3) + 1;
        self.put(litlens - 257, 5).put(distances - 1, 5).put(precodes - 4, 4);
        for &symbol in &PRECODE_ORDER[..precodes] {
            self.put(precode.lengths[symbol], 3);
        }
        for &(symbol, extra) in items {
            self.symbol(precode, symbol).put(extra, [0, 2, 3, 7][symbol.saturating_sub(15)]);
        }
        self
    }
}

pub struct Code {
    lengths: Vec<usize>,
    codewords: Vec<usize>,
}

impl Code {
    pub fn new(lengths: Vec<usize>) -> Self {
        let (mut codewords, mut next) = (vec![0; lengths.len()], 0);
        for length in 1..16 {
            next *= 2;
            for symbol in (0..lengths.len()).filter(|&symbol| lengths[symbol] == length) {
                (codewords[symbol], next) = (next, next + 1);
            }
        }
        Self { lengths, codewords }
    }

    /// The symbols below `end`, each as often as its length suggests if `weighted`, or else once.
    fn urn(&self, end: usize, weighted: bool) -> Vec<usize> {
        let copies = |length| if weighted { (256_usize >> length) + 1 } else { 1 };
        let used = self.lengths.iter().enumerate().take(end).filter(|&(_, &length)| length > 0);
        used.flat_map(|(symbol, &length)| vec![symbol; copies(length)]).collect()
    }
}

struct Generator {
    lengths: Alphabet,
    distances: Alphabet,
    rng: Rng,
    bits: Bits,
    plain: Vec<u8>,
}

impl Generator {
    fn stored_block(&mut self, length: usize) {
        self.bits.put(0, 2);
        // The padding is free to be anything.
        let padding = self.bits.count.wrapping_neg() % 8;
        self.bits.put(self.rng.below(256), padding).put(length, 16).put(!length, 16);
        for _ in 0..length {
            let byte = self.rng.below(256);
            self.bits.put(byte, 8);
            self.plain.push(byte as u8);
        }
    }

    fn fixed_block(&mut self, tokens: usize) {
        self.bits.put(1, 2);
        let (litlen, distance) = fixed_lengths();
        self.tokens(&Code::new(litlen), &Code::new(distance), tokens);
    }

    fn dynamic_block(&mut self, tokens: usize) {
        let (litlens, distances) = (self.extreme(257, 286), self.extreme(1, self.distances.len()));
        let symbols = [self.subset(0..256), vec![256], self.subset(257..litlens)].concat();
        let litlen = self.random_code(symbols, litlens, 15);
        let symbols = self.subset(0..distances);
        let distance = self.random_code(symbols, distances, 15);

        let items = self.run_lengths(&[&litlen.lengths[..], &distance.lengths].concat());
        let symbols = (0..19).filter(|&symbol| symbol < 2 || items.iter().any(|item| item.0 == symbol));
        let precode = self.random_code(symbols.collect(), 19, 7);
        self.bits.put(2, 2).header(litlens, distances, &precode, &items);
        self.tokens(&litlen, &distance, tokens);
    }

    /// A value in the range, and often one of its ends.
    fn extreme(&mut self, least: usize, most: usize) -> usize {
        let any = least + self.rng.below(most - least + 1);
        self.rng.pick(&[least, most, most, any, any])
    }

    /// None, a few, many or all of `symbols`.
    fn subset(&mut self, symbols: core::ops::Range<usize>) -> Vec<usize> {
        let share = self.rng.pick(&[0, 1, 4, 16, 28, 32, 32]);
        symbols.filter(|_| self.rng.below(32) < share).collect()
    }

    /// A complete code, grown by splitting leaves at random; one symbol gets a lone codeword.
    fn random_code(&mut self, mut symbols: Vec<usize>, alphabet: usize, most_bits: usize) -> Code {
        let (mut depths, lopsided) = (vec![1, 1], self.rng.below(4));
        while depths.len() < symbols.len() {
            let leaf = if self.rng.below(4) < lopsided { depths.len() - 1 } else { self.rng.below(depths.len()) };
            if depths[leaf] < most_bits {
                depths[leaf] += 1;
                depths.push(depths[leaf]);
            }
        }
        let mut lengths = vec![0; alphabet];
        for &depth in depths.iter().take(symbols.len()) {
            lengths[symbols.swap_remove(self.rng.below(symbols.len()))] = depth;
        }
        Code::new(lengths)
    }

    /// Any of the ways to spell `lengths`, with repeats of zeros and runs across the two codes.
    fn run_lengths(&mut self, lengths: &[usize]) -> Vec<(usize, usize)> {
        let (mut items, mut at) = (Vec::new(), 0);
        while at < lengths.len() {
            let equal = lengths[at..].iter().take_while(|&&length| length == lengths[at]).count();
            let (symbol, least, most) = match self.rng.below(4) {
                0 | 1 if equal >= 11 && lengths[at] == 0 => (18, 11, 138),
                0 | 2 if equal >= 3 && lengths[at] == 0 => (17, 3, 10),
                1..4 if equal >= 3 && at > 0 && lengths[at - 1] == lengths[at] => (16, 3, 6),
                _ => (lengths[at], 1, 1),
            };
            let run = self.extreme(least, most.min(equal));
            items.push((symbol, run - least));
            at += run;
        }
        items
    }

    fn tokens(&mut self, litlen: &Code, distance: &Code, count: usize) {
        let weighted = self.rng.below(3) > 0;
        let (symbols, slots) = (litlen.urn(286, weighted), distance.urn(self.distances.len(), weighted));
        for _ in 0..count {
            match self.rng.pick(&symbols) {
                byte @ ..=255 => {
                    self.bits.symbol(litlen, byte);
                    self.plain.push(byte as u8);
                }
                symbol @ 257.. if !slots.is_empty() => {
                    let slot = self.rng.pick(&slots);
                    self.match_if_in_reach(litlen, symbol, distance, slot);
                }
                _ => {}
            }
        }
        self.bits.symbol(litlen, 256);
    }

    fn match_if_in_reach(&mut self, litlen: &Code, symbol: usize, distance: &Code, slot: usize) {
        let ((length, length_bits), (nearest, distance_bits)) = (self.lengths[symbol - 257], self.distances[slot]);
        let Some(reach) = self.plain.len().checked_sub(nearest) else { return };
        // A few of Deflate64's longest matches fill its window, and more would only slow the tests.
        let longest = if self.plain.len() < 150_000 { usize::MAX } else { 300 };
        let longer = self.extreme(0, longest.min((1 << length_bits) - 1));
        let further = self.extreme(0, reach.min((1 << distance_bits) - 1));
        self.bits.symbol(litlen, symbol).put(longer, length_bits).symbol(distance, slot).put(further, distance_bits);
        (reach - further..).take(length + longer).for_each(|at| self.plain.push(self.plain[at]));
    }
}
