//! Gives each chunk to the matcher that suits it, and carries what is learnt from one chunk to the next.

use alloc::boxed::Box;

use super::effort::{Effort, Level, Room};
use super::find::OVERSHOOT;
use super::parse::CHUNK;
use super::prices::{Prices, guess_counts};
use super::sweeps::Sweeps;
use super::walk::{Costs, Route, Stretch, Walker};
use super::window::Window;
use super::{Counts, Tokens};
use crate::tier::Tier;

/// A whole message that is shorter does not repay setting up the sweeps.
const SHORTEST_SWEPT: usize = 1500;
/// Where the matchers take turns in one [`Room`], a change is dear, so the sweeps stay for this many flushes.
const LINGER: u8 = 16;

#[derive(Clone)]
pub(crate) struct Matcher {
    tier: Tier,
    effort: Effort,
    max_distance: usize,
    room: Option<Room>,
    /// Each is made when it is needed. A [`Room`] holds only one of the two at a time.
    walker: Option<Walker>,
    sweeps: Option<Box<Sweeps>>,
    is_sweeping: bool,
    /// How many more chunks the sweeps take even if they are cut short.
    linger: u8,
    /// The counts so far, halved with every chunk's worth of input, and the bytes that they stand for.
    recent: Counts,
    recent_bytes: usize,
    /// How many bytes at the cursor the last token already covers.
    covered: usize,
}

impl Matcher {
    pub(crate) fn new(tier: Tier, effort: Effort, max_distance: usize, room: Option<Room>) -> Matcher {
        let only_walks = room.is_some_and(|room| room.more_slot_bits.is_none());
        Matcher {
            tier,
            effort,
            max_distance,
            room,
            walker: only_walks.then(|| new_walker(max_distance, room)),
            sweeps: None,
            is_sweeping: false,
            linger: 0,
            recent: Counts::ZERO,
            recent_bytes: 0,
            covered: 0,
        }
    }

    /// Forgets what it has seen. The next chunk starts afresh from the window's history.
    pub(crate) fn restart(&mut self) {
        (self.is_sweeping, self.linger, self.recent_bytes, self.covered) = (false, 0, 0, 0);
        self.walker.iter_mut().for_each(Walker::restart);
        self.sweeps.iter_mut().for_each(|sweeps| sweeps.restart());
    }

    /// How much input to gather before a chunk is parsed, unless a flush comes first: enough for its matches to run
    /// on, and at the start enough to see whether the stream is a short one.
    pub(crate) fn wanted(&self) -> usize {
        self.room.map_or(if self.recent_bytes > 0 { CHUNK } else { 2 * CHUNK } + OVERSHOOT, Room::wanted)
    }

    /// How many of the window's bytes the next chunk has.
    pub(crate) fn chunk_len(&self, window: &Window) -> usize {
        window.unparsed().min(self.room.map_or(CHUNK, |room| room.chunk))
    }

    /// How many bytes past the window's cursor the tokens so far cover.
    pub(crate) fn covered(&self) -> usize {
        self.covered
    }

    /// Appends the tokens of the window's next chunk, and returns their counts. `last` says that no more input will
    /// come.
    pub(crate) fn next_chunk(&mut self, window: &mut Window, last: bool, tokens: &mut Tokens) -> Counts {
        let (len, before) = (self.chunk_len(window), tokens.as_slice().len());
        let is_bulk = window.unparsed() >= self.wanted() || last && (self.is_sweeping || len >= SHORTEST_SWEPT);
        self.choose_matcher(is_bulk);
        let counts = match self.effort {
            Effort::Matches(level) if self.is_sweeping => self.sweep(level, window, len, last, tokens),
            _ => {
                if self.recent_bytes == 0 {
                    self.recent = guess_counts(window.ending_at(len, len), window.recent().len() - window.unparsed());
                }
                let costs = Costs {
                    prices: &Prices::by_entropy(self.tier, &self.recent),
                    byte_bits: self.byte_bits(),
                    literal_bits: (self.recent.bits_per_literal(self.tier) as usize).max(1),
                };
                let is_ample = is_bulk && self.room.is_none();
                let route = self.route(|level| if is_ample { level.route } else { Route::short(level.lean_depth) });
                self.walk(window, route, costs, tokens);
                Counts::of(&tokens.as_slice()[before..])
            }
        };
        let faded = if self.recent_bytes == 0 { 1.0 } else { len as f32 / (2 * CHUNK) as f32 };
        self.recent.fade_and_add(self.tier, faded, &counts);
        self.recent_bytes = self.recent_bytes - self.recent_bytes * len / (2 * CHUNK) + len;
        counts
    }

    fn choose_matcher(&mut self, is_bulk: bool) {
        let may_sweep = (is_bulk || self.linger > 0) && self.room.is_none_or(|room| room.more_slot_bits.is_some());
        self.is_sweeping = may_sweep && matches!(self.effort, Effort::Matches(level) if self.has_short_matches(level));
        self.linger = match self.room {
            Some(_) if self.is_sweeping && is_bulk => LINGER,
            Some(_) if self.is_sweeping => self.linger - 1,
            _ => 0,
        };
    }

    /// Whether [`tiny_chunk`](Self::tiny_chunk) can take all that the window holds.
    pub(crate) fn takes_tiny_chunk(&self, window: &Window) -> bool {
        self.chunk_len(window) == window.unparsed() && self.linger == 0
    }

    /// Appends the tokens of all that the window holds, which is at most a chunk, as suits the fixed code. It
    /// learns nothing from them.
    pub(crate) fn tiny_chunk(&mut self, window: &mut Window, tokens: &mut Tokens) {
        self.is_sweeping = false;
        let route = self.route(|level| Route::short(level.lean_depth));
        self.walk(window, route, Costs { prices: &Prices::FIXED, byte_bits: 6, literal_bits: 8 }, tokens);
    }

    /// The sweeps cost the same for every byte, and the walker the same for every token. The gap between the two
    /// thresholds spares a change, after which the other has to enter the history that it missed.
    fn has_short_matches(&self, level: &Level) -> bool {
        let quarters = match self.room {
            Some(_) if self.is_sweeping => 2,
            None if self.is_sweeping => 4,
            _ => 5,
        };
        let work = self.recent.total() + 2 * self.recent.matches();
        self.recent_bytes == 0 || 400 * work >= self.recent_bytes * level.walk_below * quarters
    }

    /// A token takes about eight bits.
    fn byte_bits(&self) -> usize {
        if self.recent_bytes == 0 { 4 } else { (8 * self.recent.total()).div_ceil(self.recent_bytes).clamp(1, 8) }
    }

    fn sweep(&mut self, level: &Level, window: &mut Window, len: usize, last: bool, tokens: &mut Tokens) -> Counts {
        if self.room.is_some() {
            self.walker = None;
        }
        let new = || Box::new(Sweeps::new(self.tier, level, self.max_distance, self.room));
        let recent = (self.recent_bytes > 0).then_some(&self.recent);
        let (end, counts) =
            self.sweeps.get_or_insert_with(new).sweep(window, (self.covered, len), last, recent, tokens);
        self.covered = end - len;
        window.advance(len);
        counts
    }

    fn route(&self, of_level: impl FnOnce(&Level) -> Route) -> Route {
        match self.effort {
            Effort::Literals => Route::Nowhere,
            Effort::Runs => Route::Runs,
            Effort::Matches(level) => of_level(level),
        }
    }

    fn walk(&mut self, window: &mut Window, route: Route, costs: Costs, tokens: &mut Tokens) {
        let (len, text) = (self.chunk_len(window), window.text());
        let (start, end) = (text.cursor + self.covered, text.cursor + len);
        let stretch = Stretch { text, start, end: end.max(start), costs };
        if self.room.is_some() {
            self.sweeps = None;
        }
        let walker = self.walker.get_or_insert_with(|| new_walker(self.max_distance, self.room));
        self.covered = walker.walk(self.tier, route, stretch, tokens) - end;
        self.sweeps.iter_mut().for_each(|sweeps| sweeps.miss(len));
        window.advance(len);
    }
}

fn new_walker(max_distance: usize, room: Option<Room>) -> Walker {
    room.map_or_else(|| Walker::new(max_distance), |room| Walker::bounded(max_distance, room.chunk, room.heads))
}
