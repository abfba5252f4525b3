//! A dynamic block's header: its code lengths, run-length coded, in a small code of their own (RFC 1951, 3.2.7).

use crate::bits::{BitCursor, BitWriter};
use crate::format::symbols::{FIRST_LENGTH_SYMBOL, MAX_PRECODE_BITS, PRECODE_ORDER, PRECODE_SYMBOLS};
use crate::huffman::small;
use crate::lz77::{DISTANCES, SYMBOLS};
use crate::tier::{self, Tier, dispatch};

/// A precode symbol that stands for a run of lengths.
#[derive(Clone, Copy)]
pub(super) struct Repeat {
    pub(super) symbol: usize,
    pub(super) shortest: usize,
    pub(super) extra_bits: u8,
    /// The [`Item`] of the shortest run.
    first_item: u8,
}

impl Repeat {
    pub(super) const PREVIOUS: Repeat = Repeat { symbol: 16, shortest: 3, extra_bits: 2, first_item: 16 };
    pub(super) const FEW_ZEROS: Repeat = Repeat { symbol: 17, shortest: 3, extra_bits: 3, first_item: 20 };
    pub(super) const MANY_ZEROS: Repeat = Repeat { symbol: 18, shortest: 11, extra_bits: 7, first_item: 28 };
    const ALL: [Repeat; 3] = [Repeat::PREVIOUS, Repeat::FEW_ZEROS, Repeat::MANY_ZEROS];

    pub(super) const fn longest(self) -> usize {
        self.shortest + (1 << self.extra_bits) - 1
    }

    pub(super) const fn item(self, run: usize) -> Item {
        self.first_item + (run - self.shortest) as u8
    }

    pub(super) const fn has(self, item: Item) -> bool {
        item.wrapping_sub(self.first_item) < 1 << self.extra_bits
    }

    /// How many lengths `item` stands for.
    pub(super) fn run(item: Item) -> usize {
        let repeat = Repeat::ALL.into_iter().find(|repeat| repeat.has(item));
        repeat.map_or(1, |repeat| repeat.shortest + usize::from(item - repeat.first_item))
    }
}

/// A precode symbol with its extra bits: a code length stands for itself, and [`Repeat::item`] gives the others.
pub(super) type Item = u8;

/// Fills the unused end of a list of items, and is written as no bits.
const NO_ITEM: Item = u8::MAX;

/// The symbol and the value of the extra bits of each [`Item`].
const ITEM_PARTS: [(u8, u8); 256] = {
    let (mut parts, mut item) = ([(PRECODE_SYMBOLS as u8, 0); 256], 0);
    while item <= Repeat::MANY_ZEROS.item(Repeat::MANY_ZEROS.longest()) {
        let kind = (item >= Repeat::FEW_ZEROS.first_item) as usize + (item >= Repeat::MANY_ZEROS.first_item) as usize;
        let Repeat { symbol, first_item, .. } = Repeat::ALL[kind];
        parts[item as usize] = if item < first_item { (item, 0) } else { (symbol as u8, item - first_item) };
        item += 1;
    }
    parts
};

/// Room to read or write a whole vector at any symbol.
const PADDED: usize = SYMBOLS + 64 + 4;

/// The lengths that a header lists: both alphabets without their unused ends, back to back.
pub(super) struct Listing {
    /// What follows the last length is no length, so that no run goes on into it.
    lengths: [u8; PADDED],
    litlens: usize,
    distances: usize,
}

impl Listing {
    #[inline]
    pub(super) fn of(tier: Tier, lengths: &[u8; SYMBOLS]) -> Listing {
        const NO_LENGTH: u8 = u8::MAX;
        let (litlens, distances) = dispatch!(tier, simd => kernel::listed(simd, lengths), else listed(lengths));
        let mut listed = [0; PADDED];
        listed[..DISTANCES].copy_from_slice(&lengths[..DISTANCES]);
        listed[litlens..][..32].copy_from_slice(&lengths[DISTANCES..]);
        listed[litlens + distances] = NO_LENGTH;
        Listing { lengths: listed, litlens, distances }
    }

    pub(super) fn lengths(&self) -> &[u8] {
        &self.lengths[..self.litlens + self.distances]
    }

    /// The symbol of each length, numbered as in [`Counts`](crate::lz77::Counts).
    pub(super) fn symbols(&self) -> impl Iterator<Item = usize> {
        (0..self.litlens).chain(DISTANCES..DISTANCES + self.distances)
    }
}

/// How many lengths of each alphabet a header must list.
fn listed(lengths: &[u8; SYMBOLS]) -> (usize, usize) {
    let used = |lengths: &[u8]| lengths.iter().rposition(|&length| length != 0).map_or(0, |last| last + 1);
    (used(&lengths[..DISTANCES]).max(FIRST_LENGTH_SYMBOL), used(&lengths[DISTANCES..]).max(1))
}

/// A coded header, all but its first three bits.
#[derive(Clone)]
pub(super) struct Header {
    items: [Item; PADDED],
    item_count: usize,
    litlens: usize,
    distances: usize,
    pub(super) precode: [u8; 32],
    listed_precode_lengths: usize,
    pub(super) bits: u32,
}

impl Header {
    /// Codes every run with the longest repeats that fit.
    #[inline]
    pub(super) fn greedy(tier: Tier, listing: &Listing) -> Header {
        let mut header = Header::empty(listing);
        dispatch!(tier, simd => kernel::push_lengths(simd, &mut header, listing), else header.push_lengths(listing));
        header.choose_precode(tier);
        header
    }

    fn push_lengths(&mut self, listing: &Listing) {
        let mut rest = listing.lengths();
        while let [length, ..] = *rest {
            let run = rest.iter().take_while(|&&next| next == length).count();
            // A repeat of anything but zero comes after the length itself.
            if run >= Repeat::PREVIOUS.shortest + usize::from(length != 0) {
                rest = &rest[self.push_run(length, run)..];
            } else {
                self.push(length);
                rest = &rest[1..];
            }
        }
    }

    /// `items` must spell out the listing's lengths.
    pub(super) fn of_items(listing: &Listing, items: impl Iterator<Item = Item>) -> Header {
        let mut header = Header::empty(listing);
        items.for_each(|item| header.push(item));
        header.choose_precode(tier::best());
        header
    }

    #[inline(always)]
    fn empty(listing: &Listing) -> Header {
        let Listing { litlens, distances, .. } = *listing;
        let items = [NO_ITEM; PADDED];
        Header { items, item_count: 0, litlens, distances, precode: [0; 32], listed_precode_lengths: 0, bits: 0 }
    }

    #[inline(always)]
    fn push(&mut self, item: Item) {
        self.items[self.item_count] = item;
        self.item_count += 1;
    }

    /// Codes the start of a run that is long enough for a repeat, and returns how many lengths that took.
    #[inline(always)]
    fn push_run(&mut self, length: u8, run: usize) -> usize {
        if length == 0 {
            let taken = run.min(Repeat::MANY_ZEROS.longest());
            // The items of the two kinds of zero runs follow on from each other.
            self.push(Repeat::FEW_ZEROS.item(taken));
            return taken;
        }
        self.push(length);
        let mut taken = 1;
        while run - taken >= Repeat::PREVIOUS.shortest {
            let repeats = (run - taken).min(Repeat::PREVIOUS.longest());
            self.push(Repeat::PREVIOUS.item(repeats));
            taken += repeats;
        }
        taken
    }

    /// Finishes the header, once all its items are pushed.
    fn choose_precode(&mut self, tier: Tier) {
        self.items[self.item_count..][..64].fill(NO_ITEM);
        let counts = dispatch!(tier, simd => kernel::count_symbols(simd, self), else self.count_symbols());
        small::optimal_lengths(tier, &counts, MAX_PRECODE_BITS, &mut self.precode);
        let last_used = PRECODE_ORDER.iter().rposition(|&symbol| self.precode[usize::from(symbol)] != 0);
        self.listed_precode_lengths = last_used.map_or(0, |last| last + 1).max(4);
        let item_bits: u32 = counts.iter().zip(self.symbol_bits()).map(|(count, bits)| count * u32::from(bits)).sum();
        self.bits = 5 + 5 + 4 + 3 * self.listed_precode_lengths as u32 + item_bits;
    }

    fn count_symbols(&self) -> [u32; 32] {
        let mut counts = [0; 32];
        self.items[..self.item_count]
            .iter()
            .for_each(|&item| counts[usize::from(ITEM_PARTS[usize::from(item)].0)] += 1);
        counts
    }

    /// What each precode symbol takes, with its extra bits.
    #[inline(always)]
    fn symbol_bits(&self) -> [u8; 32] {
        let mut bits = self.precode;
        Repeat::ALL.iter().for_each(|repeat| bits[repeat.symbol] += repeat.extra_bits);
        bits
    }

    pub(super) fn write(&self, tier: Tier, output: &mut BitWriter) {
        let mut codewords = [0; 32];
        small::reversed_codewords(tier, &self.precode, &mut codewords);
        let listed = self.listed_precode_lengths;
        let sizes = (self.litlens - FIRST_LENGTH_SYMBOL) | (self.distances - 1) << 5 | (listed - 4) << 10;
        let precode =
            PRECODE_ORDER.iter().rfold(0, |bits, &symbol| bits << 3 | u64::from(self.precode[usize::from(symbol)]));
        dispatch!(
            tier,
            output.with_room(
                self.bits.into(),
                #[inline(always)]
                |cursor| {
                    cursor.put(sizes as u64 | (precode & 0xFFF) << 14, 14 + 3 * 4);
                    cursor.put(precode >> 12, 3 * (listed as u32 - 4));
                    self.write_items(&codewords, cursor);
                }
            )
        );
    }

    #[inline(always)]
    fn write_items(&self, codewords: &[u16; 32], cursor: &mut BitCursor) {
        let symbol_bits = self.symbol_bits();
        // An item is at most 7 + 7 bits, so four fit one store.
        for items in self.items[..self.item_count.next_multiple_of(4)].as_chunks::<4>().0 {
            let (mut bits, mut count) = (0, 0);
            for &item in items {
                let (symbol, extra) = ITEM_PARTS[usize::from(item)];
                let symbol = usize::from(symbol % 32);
                bits |= (u64::from(codewords[symbol]) | u64::from(extra) << self.precode[symbol]) << count;
                count += u32::from(symbol_bits[symbol]);
            }
            cursor.put(bits, count);
        }
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u8x64};

    use super::*;

    #[inline(always)]
    pub(super) fn listed<S: Simd>(simd: S, lengths: &[u8; SYMBOLS]) -> (usize, usize) {
        let used = u8x64::from_slice(simd, &lengths[SYMBOLS - 64..]).simd_ne(0).to_bitmask();
        let litlens = (DISTANCES - (used as u32).leading_zeros() as usize).max(FIRST_LENGTH_SYMBOL);
        (litlens, ((used >> 32) as u32 | 1).ilog2() as usize + 1)
    }

    /// Lengths between runs are copied a vector at a time.
    #[inline(always)]
    pub(super) fn push_lengths<S: Simd>(simd: S, header: &mut Header, listing: &Listing) {
        let (mut at, end) = (0, listing.lengths().len());
        while at < end {
            let before_run = run_starts(simd, listing, at).trailing_zeros() as usize;
            vector(simd, listing, at).store_slice(&mut header.items[header.item_count..][..64]);
            header.item_count += before_run.min(end - at);
            at += before_run;
            if before_run < 64 && at < end {
                at += header.push_run(listing.lengths[at], run_end(simd, listing, at) - at);
            }
        }
    }

    /// The 64 lengths from `at` on.
    #[inline(always)]
    fn vector<S: Simd>(simd: S, listing: &Listing, at: usize) -> u8x64<S> {
        u8x64::from_slice(simd, &listing.lengths[at..at + 64])
    }

    /// A bit for each of the 64 places from `at` on where three zeros or four equal lengths start.
    #[inline(always)]
    fn run_starts<S: Simd>(simd: S, listing: &Listing, at: usize) -> u64 {
        let first = vector(simd, listing, at);
        let three = first.simd_eq(vector(simd, listing, at + 1)) & first.simd_eq(vector(simd, listing, at + 2));
        (three & (first.simd_eq(0) | first.simd_eq(vector(simd, listing, at + 3)))).to_bitmask()
    }

    #[inline(always)]
    fn run_end<S: Simd>(simd: S, listing: &Listing, start: usize) -> usize {
        let mut at = start;
        loop {
            match vector(simd, listing, at).simd_ne(listing.lengths[start]).to_bitmask() {
                0 => at += 64,
                differing => return at + differing.trailing_zeros() as usize,
            }
        }
    }

    #[inline(always)]
    pub(super) fn count_symbols<S: Simd>(simd: S, header: &Header) -> [u32; 32] {
        let (items, len, mut counts) = (&header.items, header.item_count, [0; 32]);
        counts[..16].copy_from_slice(&small::kernel::histogram(simd, &items[..len.next_multiple_of(32)]));
        for items in items[..len.next_multiple_of(64)].as_chunks().0 {
            let items = u8x64::load_array_ref(simd, items);
            for repeat in Repeat::ALL {
                let is_repeat = (items - repeat.first_item).simd_lt(1 << repeat.extra_bits);
                counts[repeat.symbol] += is_repeat.to_bitmask().count_ones();
            }
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::Rng;
    use crate::tier::same_as_twin;

    #[test]
    fn runs_of_any_length_and_place_are_coded_alike_on_every_tier() {
        let mut rng = Rng::new(1);
        for _ in 0..2000 {
            let (mut lengths, mut at, longest) = ([0; SYMBOLS], 0, 1 + rng.skewed(SYMBOLS));
            while at < SYMBOLS {
                let end = SYMBOLS.min(at + 1 + rng.skewed(longest));
                lengths[at..end].fill(rng.skewed(16) as u8);
                at = end;
            }
            same_as_twin(|tier| {
                let header = Header::greedy(tier, &Listing::of(tier, &lengths));
                (
                    header.litlens,
                    header.distances,
                    header.items[..header.item_count].to_vec(),
                    header.precode,
                    header.bits,
                )
            });
        }
    }
}
