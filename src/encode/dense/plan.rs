//! Decides a piece's steps, blocks and codes, each in the light of the others.

use alloc::vec::Vec;
use core::ops::Range;

use super::effort::{Effort, Pass};
use super::polish::Polisher;
use super::split::Splitter;
use super::tally::{Priced, Tally};
use crate::encode::code::BlockCode;
use crate::format::symbols::{DISTANCE_SLOTS, FIRST_LENGTH_SYMBOL, LENGTH_SLOTS};
use crate::lz77::dense::{Matches, Parser, Prices, Step};
use crate::lz77::{Counts, DISTANCES};

/// The first parse renews its prices after this many bytes; sooner at the start, where they are only a guess.
const SURVEY_STRETCH: Range<usize> = 1 << 10..4 << 10;
/// So many steps at the end of a stretch are parsed again with the next, since the end cut their matches short.
const REVISITED_STEPS: usize = 4;

/// One block of a plan.
pub(super) struct Block {
    /// Its bytes in the piece.
    pub(super) span: Range<usize>,
    /// Its steps in [`Planner::path`].
    pub(super) steps: Range<usize>,
    pub(super) priced: Priced,
}

/// The working memory of planning.
#[derive(Default)]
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
                self.improve(&mut block, matches, passes, effort, polisher);
                start = block.span.end;
                blocks.push(block);
            }
            core::mem::swap(&mut self.path, &mut self.next_path);
        }
        blocks
    }

    /// Makes a first path, in stretches that are each priced by those before.
    fn survey(&mut self, matches: &Matches) {
        let piece = matches.piece();
        let mut stretch = if self.recent.is_some() { SURVEY_STRETCH.end } else { SURVEY_STRETCH.start };
        let recent = self.recent.get_or_insert_with(|| hopeful_counts(&piece[..piece.len().min(stretch)]));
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

    /// Parses `block`, the last of `next_path`, at the prices of each pass, and keeps the smallest result.
    fn improve(
        &mut self,
        block: &mut Block,
        matches: &Matches,
        passes: &[Pass],
        effort: &Effort,
        polisher: &mut Polisher,
    ) {
        let (mut latest, mut used) = (None::<Priced>, None);
        let near_fixed = BlockCode::fixed().block_bits(&block.priced.tally.counts) < block.priced.coded_bits * 9 / 8;
        let fixed_pass = near_fixed && block.span.len() <= SURVEY_STRETCH.end;
        for pass in passes.iter().map(Some).chain(fixed_pass.then_some(None)) {
            let before = latest.as_ref().unwrap_or(&block.priced);
            let prices = match pass {
                Some(Pass::Entropy) => Prices::from_counts(&before.tally.counts),
                Some(Pass::Code) => Prices::from_lengths(&before.code.lengths),
                Some(&Pass::Biased(bits)) => Prices::from_counts(&block.priced.tally.counts).with_match_bias(bits),
                Some(Pass::Afresh) => Prices::from_counts(&hopeful_counts(&matches.piece()[block.span.clone()])),
                None => Prices::from_lengths(&BlockCode::fixed().lengths),
            };
            if used.as_ref() != Some(&prices) {
                self.trial.clear();
                self.parser.parse(matches, block.span.clone(), used.insert(prices), effort.thorough, &mut self.trial);
                latest = self.adopt(block, Priced::new(Tally::of(&self.trial), polisher, effort.polishes));
            }
        }
        self.try_literals(block, &matches.piece()[block.span.clone()], polisher, effort.polishes);
    }

    /// Matches that barely pay make literals dearer, and so keep paying, where the block is smaller with none.
    fn try_literals(&mut self, block: &mut Block, bytes: &[u8], polisher: &mut Polisher, polishes: usize) {
        // A sample rules most blocks out.
        const ONE_IN: usize = 11;
        let mut sample = Tally { counts: Counts::ZERO, bytes: bytes.len() };
        bytes.iter().step_by(ONE_IN).for_each(|&byte| sample.counts.0[usize::from(byte)] += ONE_IN as u32);
        if sample.least_bits() < block.priced.coded_bits * 9 / 8 {
            self.trial.clear();
            self.trial.extend(bytes.iter().map(|&byte| Step::literal(byte)));
            self.adopt(block, Priced::new(Tally::of(&self.trial), polisher, polishes));
        }
    }

    /// Makes the `trial` steps the block's own if they are smaller, and otherwise hands `priced` back.
    fn adopt(&mut self, block: &mut Block, priced: Priced) -> Option<Priced> {
        if priced.coded_bits >= block.priced.coded_bits {
            return Some(priced);
        }
        self.next_path.truncate(block.steps.start);
        self.next_path.extend_from_slice(&self.trial);
        (block.steps.end, block.priced) = (self.next_path.len(), priced);
        None
    }
}

/// Counts to price `bytes` by before anything is known. They overrate matches: a kind of match that is priced too low soon
/// shows its real worth, but one that is priced too high is never tried.
fn hopeful_counts(bytes: &[u8]) -> Counts {
    let mut counts = Counts::ZERO;
    bytes.iter().for_each(|&byte| counts.0[usize::from(byte)] += 1);
    for slot in 0..LENGTH_SLOTS {
        counts.0[FIRST_LENGTH_SYMBOL + slot] = (bytes.len() / 4 / (1 + slot)) as u32;
    }
    counts.0[DISTANCES..][..DISTANCE_SLOTS].fill(8);
    counts
}
