//! Each of the parser's kernels against its twin.

use alloc::vec::Vec;

use super::*;
use crate::format::symbols::MAX_MATCH;
use crate::lz77::Counts;
use crate::lz77::find::tests::Case;
use crate::test_data::Rng;
use crate::tier::same_as_twin;

/// A parser that has gathered the case's matches, and whether one reaches on into the next chunk.
fn gathered(tier: Tier, case: &Case, prices: &Prices) -> (Parser, bool) {
    let (shape, mut grid, mut parser) = (Shape::of(case.len), Grid::default(), Parser::default());
    case.find(tier, |matches| grid.file(tier, case.view(), shape, &prices.distances(), matches));
    parser.gather(tier, shape, &mut grid);
    (parser, grid.has_carried())
}

fn cases() -> impl Iterator<Item = (Case, Prices)> {
    Case::seeded(200).zip(Counts::varied(200).map(|counts| Prices::of(Tier::Scalar, &counts)))
}

#[test]
fn each_position_gets_the_same_match_on_every_tier() {
    for (case, prices) in cases() {
        let shape = Shape::of(case.len);
        same_as_twin(|tier| {
            let (mut parser, carries) = gathered(tier, &case, &prices);
            let (best, ..) = parser.sheets(shape);
            let at = |at| (best.reach(at / shape.rows, at % shape.rows).unpack(), best.distance(at));
            ((0..shape.cells()).map(at).collect::<Vec<_>>(), carries)
        });
    }
}

#[test]
fn the_same_steps_are_chosen_and_traced_on_every_tier() {
    let mut rng = Rng::new(1);
    for (case, prices) in cases() {
        let (view, shape, cuts) = (case.view(), Shape::of(case.len), rng.pick(&[6, 10, 16]));
        let chunk = Chunk { shape, bytes: &view.bytes[view.cursor..], covered: rng.skewed(case.len.min(MAX_MATCH)) };
        same_as_twin(|tier| {
            let ((mut parser, _), mut tokens) = (gathered(tier, &case, &prices), Tokens::default());
            let (best, room, spare) = parser.sheets(shape);
            let steps = choose::cheapest_steps(tier, chunk, &best, &prices, cuts, room, spare);
            let chosen: Vec<_> = (0..case.len).map(|at| steps.at(shape, at)).collect();
            (chosen, trace::tokens(tier, chunk, &best, steps, spare, &mut tokens), tokens.as_slice().to_vec())
        });
    }
}
