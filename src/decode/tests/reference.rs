//! A plain decoder to read beside RFC 1951. It goes a bit at a time, and shares no logic or table with the real one.

use crate::Fault;
use crate::decode::Dialect;
use alloc::vec::Vec;

/// The bytes before any fault, and the length of the stream or that fault with its offset.
pub type Outcome = (Vec<u8>, Result<usize, (Fault, u64)>);

pub fn inflate(input: &[u8]) -> Outcome {
    inflate_in(Dialect::Deflate, input)
}

pub fn inflate_in(dialect: Dialect, input: &[u8]) -> Outcome {
    let (lengths, distances) = alphabets(dialect);
    let mut stream = Stream { lengths, distances, input, bit: 0, item_start: 0, output: Vec::new() };
    let verdict = match stream.blocks() {
        Ok(()) => Ok(stream.bit.div_ceil(8)),
        Err(Fault::Truncated) => Err((Fault::Truncated, input.len() as u64)),
        Err(fault) => Err((fault, stream.item_start as u64 / 8)),
    };
    (stream.output, verdict)
}

/// The least length and the extra bits of symbols 257 to 285 (3.2.5).
#[rustfmt::skip]
pub const LENGTHS: [(usize, usize); 29] = [
    (3, 0), (4, 0), (5, 0), (6, 0), (7, 0), (8, 0), (9, 0), (10, 0), (11, 1), (13, 1), (15, 1), (17, 1), (19, 2),
    (23, 2), (27, 2), (31, 2), (35, 3), (43, 3), (51, 3), (59, 3), (67, 4), (83, 4), (99, 4), (115, 4), (131, 5),
    (163, 5), (195, 5), (227, 5), (258, 0),
];
/// The least distance and the extra bits of each distance symbol.
#[rustfmt::skip]
pub const DISTANCES: [(usize, usize); 30] = [
    (1, 0), (2, 0), (3, 0), (4, 0), (5, 1), (7, 1), (9, 2), (13, 2), (17, 3), (25, 3), (33, 4), (49, 4), (65, 5),
    (97, 5), (129, 6), (193, 6), (257, 7), (385, 7), (513, 8), (769, 8), (1025, 9), (1537, 9), (2049, 10), (3073, 10),
    (4097, 11), (6145, 11), (8193, 12), (12289, 12), (16385, 13), (24577, 13),
];

/// The least value and the extra bits of each symbol of an alphabet.
pub type Alphabet = Vec<(usize, usize)>;

/// The lengths and the distances.
pub fn alphabets(dialect: Dialect) -> (Alphabet, Alphabet) {
    match dialect {
        Dialect::Deflate => (LENGTHS.to_vec(), DISTANCES.to_vec()),
        Dialect::Deflate64 => {
            ([&LENGTHS[..28], &[(3, 16)]].concat(), [&DISTANCES[..], &[(32769, 14), (49153, 14)]].concat())
        }
    }
}

pub const PRECODE_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// The lengths of the fixed literal/length and distance codes (3.2.6).
pub fn fixed_lengths() -> (Vec<usize>, Vec<usize>) {
    ([&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), [5; 32].to_vec())
}

/// The symbols of each code length, which is all there is to a canonical code (3.2.2).
struct Code([Vec<usize>; 16]);

impl Code {
    fn new(lengths: &[usize]) -> Self {
        let of = |length| (0..lengths.len()).filter(|&symbol| length > 0 && lengths[symbol] == length).collect();
        Self(core::array::from_fn(of))
    }

    /// The sum of 2^-length over the codewords, times 2^15.
    fn kraft_sum(&self) -> usize {
        (1..16).map(|length| self.0[length].len() << (15 - length)).sum()
    }

    /// zlib's rule: complete, empty, or a lone codeword of one bit.
    fn is_allowed(&self) -> bool {
        self.kraft_sum() == 1 << 15 || self.kraft_sum() == self.0[1].len().min(1) << 14
    }
}

struct Stream<'a> {
    lengths: Alphabet,
    distances: Alphabet,
    input: &'a [u8],
    bit: usize,
    /// Where the current block header or token starts.
    item_start: usize,
    output: Vec<u8>,
}

impl Stream<'_> {
    fn bits(&mut self, count: usize) -> Result<usize, Fault> {
        let mut value = 0;
        for place in 0..count {
            let byte = self.input.get(self.bit / 8).ok_or(Fault::Truncated)?;
            value |= usize::from(byte >> (self.bit % 8) & 1) << place;
            self.bit += 1;
        }
        Ok(value)
    }

    /// The next symbol, or `None` for a bit that an incomplete code leaves unused.
    fn symbol(&mut self, code: &Code) -> Result<Option<usize>, Fault> {
        let longest = if code.kraft_sum() == 1 << 15 { 15 } else { 1 };
        let mut rank = 0;
        for symbols in &code.0[1..=longest] {
            rank = 2 * rank + self.bits(1)?;
            match symbols.get(rank) {
                Some(&symbol) => return Ok(Some(symbol)),
                None => rank -= symbols.len(),
            }
        }
        Ok(None)
    }

    /// 3.2.3
    fn blocks(&mut self) -> Result<(), Fault> {
        loop {
            self.item_start = self.bit;
            let last = self.bits(1)? == 1;
            match self.bits(2)? {
                0 => self.stored()?,
                1 => self.tokens(fixed_lengths())?,
                2 => self.code_lengths().and_then(|lengths| self.tokens(lengths))?,
                _ => return Err(Fault::ReservedBlockType),
            }
            if last {
                return Ok(());
            }
        }
    }

    /// 3.2.4
    fn stored(&mut self) -> Result<(), Fault> {
        self.bit = self.bit.next_multiple_of(8);
        let length = self.bits(16)?;
        require(self.bits(16)? == !length & 0xFFFF, Fault::StoredLength)?;
        (0..length).try_for_each(|_| self.bits(8).map(|byte| self.output.push(byte as u8)))
    }

    /// 3.2.7
    fn code_lengths(&mut self) -> Result<(Vec<usize>, Vec<usize>), Fault> {
        let (litlens, distances, precodes) = (self.bits(5)? + 257, self.bits(5)? + 1, self.bits(4)? + 4);
        require(litlens <= 286 && distances <= self.distances.len(), Fault::TooManyCodes)?;
        let mut precode = [0; 19];
        for &symbol in &PRECODE_ORDER[..precodes] {
            precode[symbol] = self.bits(3)?;
        }
        let precode = Code::new(&precode);
        require([0, 1 << 15].contains(&precode.kraft_sum()), Fault::BadPrecode)?;
        let mut lengths = Vec::new();
        while lengths.len() < litlens + distances {
            let (run, length) = match self.symbol(&precode)?.unwrap_or(0) {
                16 => (3 + self.bits(2)?, *lengths.last().ok_or(Fault::BadRepeat)?),
                17 => (3 + self.bits(3)?, 0),
                18 => (11 + self.bits(7)?, 0),
                length => (1, length),
            };
            lengths.resize(lengths.len() + run, length);
        }
        require(lengths.len() == litlens + distances, Fault::BadRepeat)?;
        require(lengths[256] > 0, Fault::NoEndOfBlock)?;
        let distance_lengths = lengths.split_off(litlens);
        Ok((lengths, distance_lengths))
    }

    /// 3.2.5
    fn tokens(&mut self, (litlen, distance): (Vec<usize>, Vec<usize>)) -> Result<(), Fault> {
        let (litlen, distance) = (Code::new(&litlen), Code::new(&distance));
        require(litlen.is_allowed(), Fault::BadLiteralLengthCode)?;
        require(distance.is_allowed(), Fault::BadDistanceCode)?;
        loop {
            self.item_start = self.bit;
            match self.symbol(&litlen)? {
                Some(byte @ ..256) => self.output.push(byte as u8),
                Some(256) => return Ok(()),
                Some(symbol @ 257..286) => {
                    let length = self.value(self.lengths[symbol - 257])?;
                    let symbol = self.symbol(&distance)?.filter(|&symbol| symbol < self.distances.len());
                    let distance = self.value(self.distances[symbol.ok_or(Fault::BadDistanceSymbol)?])?;
                    let from = self.output.len().checked_sub(distance).ok_or(Fault::DistanceTooFar)?;
                    (from..from + length).for_each(|at| self.output.push(self.output[at]));
                }
                _ => return Err(Fault::BadLiteralLengthSymbol),
            }
        }
    }

    fn value(&mut self, (least, extra_bits): (usize, usize)) -> Result<usize, Fault> {
        Ok(least + self.bits(extra_bits)?)
    }
}

fn require(condition: bool, fault: Fault) -> Result<(), Fault> {
    condition.then_some(()).ok_or(fault)
}
