use alloc::vec::Vec;

use super::*;
use crate::lz77::parse::CHUNK;
use crate::lz77::token::{self, Token};
use crate::lz77::{Counts, Window};
use crate::test_data::{Kind, Rng, mixed};
use crate::tier::same_as_twin;

fn any_route(rng: &mut Rng) -> Route {
    let mut links = |most| rng.skewed(most) as u8;
    let depth = Depth { short: 1 + links(8), long: links(24), far: links(24) };
    rng.pick(&[Route::Chains(depth), Route::Chains(depth), Route::Stops, Route::Runs])
}

/// Walks `data` in chunks of any length, on routes and with costs that change at every chunk.
fn walk_erratically(tier: Tier, data: &[u8], max_distance: usize, seed: u64) -> Tokens {
    let (mut rng, mut tokens, mut covered) = (Rng::new(seed), Tokens::default(), 0);
    let (mut window, mut walker, mut rest) = (Window::new(max_distance), Walker::new(max_distance), data);
    while !rest.is_empty() || window.unparsed() > 0 {
        if window.unparsed() < CHUNK {
            window.append(rest.split_off(..rest.len().min(1 + rng.skewed(CHUNK))).unwrap());
        }
        let (len, before) = (window.unparsed().min(1 + rng.below(CHUNK)), tokens.as_slice().len());
        let prices = Prices::by_entropy(tier, &Counts::of(&tokens.as_slice()[before.saturating_sub(2000)..]));
        let costs = Costs { prices: &prices, byte_bits: 1 + rng.below(8), literal_bits: 1 + rng.below(8) };
        let text = window.text();
        let (start, end) = (text.cursor + covered, text.cursor + len);
        let stretch = Stretch { text, start, end: end.max(start), costs };
        covered = walker.walk(tier, any_route(&mut rng), stretch, &mut tokens) - end;
        window.advance(len);
        window.slide(0);
    }
    tokens
}

#[test]
fn every_route_spells_its_input_within_reach_and_alike_on_every_tier() {
    let kinds = Kind::ALL.map(|kind| kind.generate(40_000, 5));
    for (seed, data) in (0..).zip(kinds.into_iter().chain((0..24).map(|seed| mixed(90_000, seed)))) {
        let max_distance = Rng::new(seed).pick(&[256, 4096, WINDOW, WINDOW]);
        let tokens: Vec<_> = same_as_twin(|tier| walk_erratically(tier, &data, max_distance, seed).as_slice().to_vec());
        assert!(spelt(&tokens, max_distance) == data, "seed {seed}");
    }
}

fn spelt(tokens: &[Token], max_distance: usize) -> Vec<u8> {
    let (mut bytes, mut tokens) = (Vec::new(), tokens.iter().copied());
    while let Some(next) = tokens.next() {
        if let Ok(byte) = u8::try_from(token::symbol(next)) {
            bytes.push(byte);
            continue;
        }
        let (len, distance) =
            (token::value(next) as usize + MIN_MATCH, token::value(tokens.next().unwrap()) as usize + 1);
        assert!(len <= MAX_MATCH && distance <= max_distance);
        (0..len).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
    }
    bytes
}
