//! Chooses among the finds, which overlap, and turns the chosen ones into tokens.

use core::ops::Range;

use super::chains::word;
use super::{Find, LANES};
use crate::format::symbols::{MIN_MATCH, distance_slot};
use crate::lz77::prices::Prices;
use crate::lz77::token::{self, Token, Tokens};
use crate::lz77::window::MARGIN;

/// The widest pixel that a run repeats.
const LONGEST_PERIOD: usize = 4;

/// Keeps the chosen matches at the front of the finds, in order and without overlap.
pub(super) struct Chooser<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) prices: &'a Prices,
    /// So many literals cost less than a match.
    pub(super) slack: usize,
    /// The index at which the tokens begin.
    pub(super) start: usize,
}

impl Chooser<'_> {
    /// Weighs each lane's finds, and returns how many are chosen.
    #[inline(always)]
    pub(super) fn choose(&self, finds: &mut [Find], lanes: [Range<usize>; LANES]) -> usize {
        let mut chosen = 0;
        for offered in lanes {
            chosen = self.choose_more(finds, chosen, offered);
        }
        chosen
    }

    #[inline(always)]
    fn choose_more(&self, finds: &mut [Find], mut chosen: usize, offered: Range<usize>) -> usize {
        let end_of = |chosen: &[Find]| chosen.last().map_or(self.start, |last| last.end as usize);
        let mut covered = end_of(&finds[..chosen]);
        for nth in offered {
            let find = finds[nth];
            let (earliest, end) = (find.start as usize, find.end as usize);
            if end <= covered {
                continue;
            }
            while chosen > 0 && earliest <= finds[chosen - 1].start as usize + self.slack && earliest < covered {
                chosen -= 1;
                covered = end_of(&finds[..chosen]);
            }
            let start = earliest.max(covered);
            if self.is_worth_it(start, end - start, find.distance as usize) {
                finds[chosen] = self.cheapest(Find { start: start as u16, ..find });
                (chosen, covered) = (chosen + 1, end);
            }
        }
        chosen
    }

    /// A match of one byte or pixel over and over can as well be a match with itself, after a few literals.
    #[inline(always)]
    fn cheapest(&self, find: Find) -> Find {
        let (start, end) = (find.start as usize, find.end as usize);
        let (first, last) = (word(self.bytes, start), word(self.bytes, end - 4));
        // Each period up to four divides twelve.
        let repeats = (first == word(self.bytes, start + 12)) & (last == word(self.bytes, end - 16));
        if (repeats | (first == last.rotate_left(8))) && usize::from(find.distance) > LONGEST_PERIOD {
            self.as_run(find)
        } else {
            find
        }
    }

    #[cold]
    fn as_run(&self, find: Find) -> Find {
        let (bytes, start, end) = (self.bytes, find.start as usize, find.end as usize);
        let mut periods = 1..=LONGEST_PERIOD.min(end - start - MIN_MATCH);
        let Some(period) = periods.find(|period| bytes[start + period..end] == bytes[start..end - period]) else {
            return find;
        };
        let is_new = |&at: &usize| at < MARGIN + period || bytes[at] != bytes[at - period];
        let from = (start..start + period).rfind(is_new).map_or(start, |at| at + 1);
        let literals = bytes[start..from].iter().map(|&byte| usize::from(self.prices.literals()[usize::from(byte)]));
        let price = |distance| usize::from(self.prices.distance(distance_slot(distance)));
        if literals.sum::<usize>() + price(period) <= price(find.distance.into()) {
            Find { start: from as u16, distance: period as u16, ..find }
        } else {
            find
        }
    }

    /// Its first four bytes stand for all in what they would cost as literals.
    #[inline(always)]
    fn is_worth_it(&self, start: usize, len: usize, distance: usize) -> bool {
        let ([a, b, c, d], literals) = (word(self.bytes, start).to_le_bytes(), self.prices.literals());
        let price = |byte: u8| literals[byte as usize] as usize;
        let as_match = self.prices.length(len) + self.prices.distance(distance_slot(distance));
        (len >= MIN_MATCH) & (4 * as_match as usize <= len * (price(a) + price(b) + price(c) + price(d)))
    }
}

/// Literals are copied this many at a time, however few there are.
pub(super) const COPY: usize = 8;

/// Appends `matches` and the literals between them, which cover at least `range`. Returns where they end.
#[inline(always)]
pub(super) fn append(bytes: &[u8], range: Range<usize>, matches: &[Find], tokens: &mut Tokens) -> usize {
    let mut at = range.start;
    tokens.append(
        // The last match may start at the last byte, or up to a period later if it was made a run.
        range.len() + 1 + LONGEST_PERIOD + COPY,
        #[inline(always)]
        |room| {
            let mut count = 0;
            for &Find { start, end, distance } in matches {
                count = copy_literals(bytes, at..start as usize, room, count) + 2;
                let pair = [token::length((end - start) as usize), token::distance(distance as usize)];
                room[count - 2..count].copy_from_slice(&pair);
                at = end as usize;
            }
            copy_literals(bytes, at..at.max(range.end), room, count)
        },
    );
    at.max(range.end)
}

#[inline(always)]
fn copy_literals(bytes: &[u8], range: Range<usize>, room: &mut [Token], count: usize) -> usize {
    let (len, mut copied) = (range.end - range.start, 0);
    loop {
        let (from, to) = (&bytes[range.start + copied..][..COPY], &mut room[count + copied..][..COPY]);
        let mut nth = 0;
        while nth < COPY {
            to[nth] = token::literal(from[nth]);
            nth += 1;
        }
        copied += COPY;
        if copied >= len {
            return count + len;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_may_start_past_a_chunk_of_literals() {
        let (run, mut tokens) = (Find { start: 13, end: 40, distance: 4 }, Tokens::default());
        assert_eq!(append(&[7; 64], 0..10, &[run], &mut tokens), 40);
        assert_eq!(tokens.as_slice()[12..], [token::literal(7), token::length(27), token::distance(4)]);
    }
}
