//! The finder and the parser against a search that tries everything, and their kernels against the twins.

use alloc::{vec, vec::Vec};

use super::banded::Banded;
use super::*;
use crate::format::symbols::*;
use crate::lz77::{Counts, DISTANCES, SYMBOLS};
use crate::test_data::{Kind, Rng, mixed};
use crate::tier::{on_each_tier, same_as_twin};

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

#[test]
fn banded_distances_keep_their_order_and_come_back() {
    let banded: Vec<_> = (1..=WINDOW).map(Banded::new).collect();
    assert!(banded.is_sorted() && banded[WINDOW - 1] < Banded::NONE);
    assert!(banded.iter().map(|banded| banded.distance()).eq(1..=WINDOW));
}

/// Finds the matches of seeded pieces of each kind, after any history and in any window.
fn seeded_matches(count: usize) -> impl Iterator<Item = Matches> {
    let mut rng = Rng::new(1);
    Kind::ALL.into_iter().cycle().take(count).map(move |kind| {
        let (history, short) = (rng.skewed(40_000), 1 + rng.skewed(5000));
        let length = rng.pick(&[short, 5000 + short]);
        let (input, window) = (kind.generate(history + length, rng.next()), rng.pick(&[256, 4096, WINDOW, WINDOW]));
        let ladder = [3, 5, 9, 18, 36].map(|key_bytes| Rung { key_bytes, depth: rng.pick(&[1, 1, 2, 3]) });
        let mut matches = Matches::default();
        Finder::default().find(&input, history, window, &ladder, &mut matches);
        matches
    })
}

#[test]
fn matches_are_the_same_on_every_tier() {
    let tiers = on_each_tier(|| seeded_matches(100).collect::<Vec<_>>());
    for (tier, cases) in tiers.iter().enumerate() {
        for (case, (matches, twin)) in cases.iter().zip(&tiers[0]).enumerate() {
            assert!(matches.short == twin.short && matches.long == twin.long, "tier {tier}, case {case}");
        }
    }
    assert!(tiers[0].iter().map(|matches| matches.long.len()).sum::<usize>() > 1000);
}

#[test]
fn paths_are_the_same_on_every_tier() {
    let (mut rng, mut parser) = (Rng::new(2), Parser::default());
    for (matches, counts) in seeded_matches(150).zip(Counts::varied(150)) {
        let (prices, length) = (Prices::from_counts(&counts), matches.piece().len());
        let start = rng.skewed(length);
        for (span, thorough) in [(start..length, false), (start..length - rng.skewed(length - start), true)] {
            let steps = same_as_twin(|_| {
                let mut steps = Vec::new();
                parser.parse(&matches, span.clone(), &prices, thorough, &mut steps);
                steps
            });
            assert_eq!(steps.into_iter().map(Step::length).sum::<usize>(), span.len());
        }
    }
}
