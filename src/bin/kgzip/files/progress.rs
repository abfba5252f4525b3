//! The progress bar.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::options::{Settings, Task};
use crate::platform;

/// Work that is over sooner needs no bar.
const DELAY: Duration = Duration::from_secs(1);
const REDRAWS_PER_SECOND: u8 = 8;
const NAME_WIDTH: usize = 24;

/// Shows how much of an input is read, once that has taken a while. Dropping it erases the bar.
pub struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    pub fn is_wanted(settings: &Settings) -> bool {
        !settings.is_quiet() && io::stderr().is_terminal() && !output_may_reach_the_screen(settings)
    }

    pub fn new(name: &str, length: Option<u64>) -> Self {
        let template = match length {
            Some(_) => "{msg} {wide_bar} {percent:>3}% {decimal_bytes_per_sec:>12} {eta:>3} left",
            None => "{msg} {decimal_bytes:>10} {decimal_bytes_per_sec:>12} {elapsed}",
        };
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
            .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_message(tail(name))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, started: Instant::now() }
    }

    pub fn show(&mut self, position: u64) {
        let is_due = self.started.elapsed() >= DELAY && platform::is_in_foreground();
        match (is_due, self.bar.is_hidden()) {
            (true, true) => self.bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND)),
            (false, false) => self.bar.set_draw_target(ProgressDrawTarget::hidden()),
            _ => {}
        }
        self.bar.set_position(position);
    }
}

/// A bar would garble text on the terminal, whether we write it or a pager or grep that we feed.
fn output_may_reach_the_screen(settings: &Settings) -> bool {
    let is_piped = || {
        let metadata = platform::unbuffered(io::stdout()).and_then(|stdout| platform::metadata(&stdout));
        metadata.is_ok_and(|metadata| platform::is_pipe(&metadata))
    };
    let uses_stdout = !settings.works_in_place() || settings.operands.iter().any(|operand| operand == "-");
    match settings.task {
        Task::Test | Task::List | Task::Index => false,
        Task::Compress => uses_stdout && io::stdout().is_terminal(),
        _ => uses_stdout && (io::stdout().is_terminal() || is_piped()),
    }
}

/// The end of a long name, which says more than its start.
fn tail(name: &str) -> String {
    match name.chars().count().checked_sub(NAME_WIDTH) {
        Some(excess @ 1..) => ['…'].into_iter().chain(name.chars().skip(excess + 1)).collect(),
        _ => name.into(),
    }
}
