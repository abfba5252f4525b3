//! The finder and the parser against a search that tries everything.

use alloc::{vec, vec::Vec};

use super::*;
use crate::format::symbols::*;
use crate::lz77::{DISTANCES, SYMBOLS};
use crate::test_data::{Kind, mixed};

/// Prices that differ from symbol to symbol, and never fall with distance.
fn uneven_prices() -> Prices {
    let lengths: [u8; SYMBOLS] =
        core::array::from_fn(|symbol| if symbol < DISTANCES { 4 + symbol as u8 % 7 } else { 5 });
    Prices::from_lengths(&lengths)
}

fn least_price(input: &[u8], prices: &Prices) -> u32 {
    let mut least = vec![0; input.len() + 1];
    for at in (0..input.len()).rev() {
        least[at] = least[at + 1] + u32::from(prices.symbol(input[at].into()));
        for distance in 1..=at {
            let equal =
                input[at..].iter().zip(&input[at - distance..]).take(MAX_MATCH).take_while(|(a, b)| a == b).count();
            for length in MIN_MATCH..=equal {
                let price = u32::from(prices.length(length)) + u32::from(prices.distance(distance_slot(distance)));
                least[at] = least[at].min(price + least[at + length]);
            }
        }
    }
    least[0]
}

#[test]
fn a_deep_ladder_and_a_thorough_parse_find_the_cheapest_path() {
    let ladder = [3, 6, 12, 24, 48].map(|key_bytes| Rung { key_bytes, depth: 40 });
    let (mut finder, mut matches, mut parser) = <(Finder, Matches, Parser)>::default();
    let prices = uneven_prices();
    let price = |step: &Step| match step.length() {
        1 => u32::from(prices.symbol(step.symbols()[0])),
        length => u32::from(prices.length(length)) + u32::from(prices.distance(step.slot())),
    };
    let kinds = [Kind::Text, Kind::Markup, Kind::Table, Kind::Dna, Kind::Periodic].map(|kind| kind.generate(2500, 1));
    for (case, input) in kinds.into_iter().chain([vec![0; 700], mixed(33, 1)]).enumerate() {
        let mut steps = Vec::new();
        finder.find(&input, 0, WINDOW, &ladder, &mut matches);
        parser.parse(&matches, 0..input.len(), &prices, true, &mut steps);
        assert_eq!(steps.iter().map(price).sum::<u32>(), least_price(&input, &prices), "case {case}");
    }
}
