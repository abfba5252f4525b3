//! Decides a piece's steps, blocks and codes, each in the light of the others.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use super::effort::{Effort, HOPEFUL, Pass};
use super::polish::Polisher;
use super::split::Splitter;
use super::tally::{Priced, Tally};
use crate::encode::code::BlockCode;
use crate::format::symbols::{MAX_MATCH, WINDOW};
use crate::lz77::Counts;
use crate::lz77::dense::{Matches, Parser, Prices, Step};

/// The first parse renews its prices after this many bytes; sooner at the start, where they are only a guess.
const SURVEY_STRETCH: Range<usize> = 1 << 10..4 << 10;
/// So many steps at the end of a stretch are parsed again with the next, since the end cut their matches short.
const REVISITED_STEPS: usize = 4;

/// Where literals alone take fewer bits each than this, as in DNA, whole-bit lengths are far from the entropy.
/// It then takes many passes at the code's own prices to settle on the matches that fill its gaps.
const CHEAP_LITERAL_BITS: u64 = 4;

/// One block of a plan.
pub(super) struct Block {
    /// Its bytes in the piece.
    pub(super) span: Range<usize>,
    /// Its steps in [`Planner::path`].
    pub(super) steps: Range<usize>,
    pub(super) priced: Box<Priced>,
}

/// The working memory of planning.
#[derive(Clone, Default)]
pub(super) struct Planner {
    parser: Parser,
    splitter: Splitter,
    /// The symbols that the survey has chosen, the older ones counting for less.
    recent: Option<Counts>,
    /// The best steps so far for the whole piece, and those that the present round is making of them.
    path: Vec<Step>,
    next_path: Vec<Step>,
    trial: Vec<Step>,
}

impl Planner {
    pub(super) fn restart(&mut self) {
        self.recent = None;
    }

    /// The steps of the last plan.
    pub(super) fn path(&self) -> &[Step] {
        &self.path
    }

    pub(super) fn plan(&mut self, matches: &Matches, effort: &Effort, polisher: &mut Polisher) -> Vec<Block> {
        self.survey(matches);
        let mut blocks: Vec<Block> = Vec::new();
        for passes in effort.rounds {
            let known_cuts = blocks.drain(..).map(|block| block.steps.start);
            self.next_path.clear();
            let mut start = 0;
            for (steps, tally) in self.splitter.split(&self.path, known_cuts, effort.splitting) {
                let (span, first_step) = (start..start + tally.bytes, self.next_path.len());
                self.next_path.extend_from_slice(&self.path[steps]);
                let priced = Priced::new(tally, polisher, effort.polishes);
                let mut block = Block { span, steps: first_step..self.next_path.len(), priced };
                let mut workshop = Workshop {
                    parser: &mut self.parser,
                    polisher,
                    trial: &mut self.trial,
                    path: &mut self.next_path,
                    matches,
                    effort,
                };
                workshop.improve(&mut block, passes);
                start = block.span.end;
                blocks.push(block);
            }
            core::mem::swap(&mut self.path, &mut self.next_path);
        }
        self.recent = blocks.last().map(|block| block.priced.tally.scaled_to(2 * SURVEY_STRETCH.end));
        blocks
    }

    /// Takes the last steps off a piece's last block if they are long matches, so that the next piece can take them
    /// whole. Where nearly all matches are of the longest kind, one that is cut costs as much as many others.
    pub(super) fn give_back_cut_matches(&self, block: &mut Block, effort: &Effort, polisher: &mut Polisher) {
        let Some((_, last)) = self.path[block.steps.clone()].split_last_chunk::<REVISITED_STEPS>() else { return };
        let tail = Tally::of(last);
        if tail.bytes > MAX_MATCH && tail.bytes < block.span.len() {
            block.span.end -= tail.bytes;
            block.steps.end -= REVISITED_STEPS;
            block.priced = Priced::new(block.priced.tally.without(&tail), polisher, effort.polishes);
        }
    }

    /// Makes a first path, in stretches that are each priced by those before.
    fn survey(&mut self, matches: &Matches) {
        let piece = matches.piece();
        let mut stretch = if self.recent.is_some() { SURVEY_STRETCH.end } else { SURVEY_STRETCH.start };
        let recent =
            self.recent.get_or_insert_with(|| Counts::guess(&piece[..piece.len().min(stretch)], HOPEFUL, WINDOW));
        self.path.clear();
        let mut end = 0;
        while end < piece.len() {
            let revisited = self.path.drain(self.path.len().saturating_sub(REVISITED_STEPS)..);
            let (start, first_step) = (end - revisited.map(Step::length).sum::<usize>(), self.path.len());
            (end, stretch) = (piece.len().min(end + stretch), SURVEY_STRETCH.end.min(2 * stretch));
            self.parser.parse(matches, start..end, &Prices::from_counts(recent), false, &mut self.path);
            recent.0.iter_mut().for_each(|count| *count /= 2);
            Step::count(&self.path[first_step..], recent);
        }
    }
}

/// All that it takes to look for better steps for a block.
struct Workshop<'a> {
    parser: &'a mut Parser,
    polisher: &'a mut Polisher,
    trial: &'a mut Vec<Step>,
    /// It ends with the block's steps.
    path: &'a mut Vec<Step>,
    matches: &'a Matches,
    effort: &'a Effort,
}

impl Workshop<'_> {
    /// Runs `passes`, and then those that only some blocks are worth.
    fn improve(&mut self, block: &mut Block, passes: &[Pass]) {
        self.run(block, passes);
        // The survey's stretches cut long matches short, which shows where there is little else.
        if passes.is_empty() && block.priced.coded_bits < block.span.len() as u64 / 4 {
            self.run(block, &[Pass::Code]);
        }
        let rivals = |bits: u64, block: &Block| bits < block.priced.coded_bits * 9 / 8;
        let bytes = &self.matches.piece()[block.span.clone()];
        if bytes.len() <= SURVEY_STRETCH.end && rivals(BlockCode::fixed().block_bits(&block.priced.tally.counts), block)
        {
            self.run(block, &[Pass::Fixed]);
        }
        // Matches that barely pay make literals dearer, and so keep paying, where fewer or none would be smaller.
        let literal_bits = Tally::sample_literals(bytes).least_bits();
        if rivals(literal_bits, block) {
            self.run(block, &[Pass::Code]);
            if literal_bits < CHEAP_LITERAL_BITS * bytes.len() as u64 {
                self.run(
                    block,
                    &core::array::from_fn::<_, 9, _>(
                        |pass| if pass == 0 { Pass::Guess(2 * HOPEFUL) } else { Pass::Code },
                    ),
                );
            }
            self.trial.clear();
            self.trial.extend(bytes.iter().map(|&byte| Step::literal(byte)));
            self.judge_trial(block);
        }
    }

    /// Parses `block` at the prices of each pass, and keeps the smallest result.
    fn run(&mut self, block: &mut Block, passes: &[Pass]) {
        let (mut rejected, mut last_prices) = (None, None);
        for &pass in passes {
            let latest: &Priced = rejected.as_deref().unwrap_or(&block.priced);
            let prices = match pass {
                Pass::Entropy => Prices::from_counts(&latest.tally.counts),
                Pass::Code => Prices::from_lengths(&latest.code.lengths),
                Pass::Biased(bits) => Prices::from_counts(&block.priced.tally.counts).with_match_bias(bits),
                Pass::Guess(one_in) => {
                    Prices::from_counts(&Counts::guess(&self.matches.piece()[block.span.clone()], one_in, WINDOW))
                }
                Pass::Fixed => Prices::from_lengths(&BlockCode::fixed().lengths),
            };
            if last_prices.as_ref() != Some(&prices) {
                self.trial.clear();
                self.parser.parse(self.matches, block.span.clone(), last_prices.insert(prices), true, self.trial);
                rejected = self.judge_trial(block);
            }
        }
    }

    /// Makes the trial's steps the block's own if they are smaller, and otherwise returns their price.
    fn judge_trial(&mut self, block: &mut Block) -> Option<Box<Priced>> {
        let priced = Priced::new(Tally::of(self.trial), self.polisher, self.effort.polishes);
        if priced.coded_bits >= block.priced.coded_bits {
            return Some(priced);
        }
        self.path.truncate(block.steps.start);
        self.path.extend_from_slice(self.trial);
        (block.steps.end, block.priced) = (self.path.len(), priced);
        None
    }
}
