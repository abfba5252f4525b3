//! What is done with an input once it is open.

mod compress;
mod decode;
mod decoded;
mod decompress;
mod index;
mod inspect;
mod list;
mod range;
mod sizes;
mod sniff;

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use crate::files::{Input, NewFile, Sink};
use crate::options::{Settings, Task};
use crate::platform;
use crate::problem::{Problem, Reporter, Result, describe, tell};
use list::Listing;
use sizes::Sizes;

/// Carries out the chosen task on one input after another.
pub struct Worker<'a> {
    settings: &'a Settings,
    stdout: &'a File,
    pub reporter: &'a mut Reporter,
    listing: Listing,
}

impl<'a> Worker<'a> {
    pub fn new(settings: &'a Settings, stdout: &'a File, reporter: &'a mut Reporter) -> Self {
        Self { settings, stdout, reporter, listing: Listing::default() }
    }

    pub fn handle(&mut self, input: &Input) -> Result {
        match self.settings.task {
            Task::Compress => self.compress(input),
            Task::Decompress => self.decompress(input),
            Task::Test => self.test(input),
            Task::List => self.list(input),
            Task::Index => self.index(input),
            Task::Print(range) => self.print_range(input, range),
            Task::Inspect { json } => self.inspect(input, json),
        }
    }

    /// Does what is left after the last input.
    pub fn finish(self) -> Result {
        self.listing.print_totals(self.settings, self.stdout())?;
        if self.settings.synchronous { platform::sync_stdout(self.stdout).map_err(Problem::of_stdout) } else { Ok(()) }
    }

    fn stdout(&self) -> Sink<'a> {
        Sink::stdout(self.stdout)
    }

    /// The path of `input`, if it is to be converted into another file rather than to standard output.
    fn path_to_replace<'i>(&self, input: &'i Input) -> Option<&'i Path> {
        input.path.as_deref().filter(|_| self.settings.works_in_place())
    }

    /// Finishes a file made from `input`, with the same owner and mode.
    fn finish_file(&mut self, output: NewFile, input: &Input, modified: Option<SystemTime>) -> Result {
        if let Err(warning) = output.resemble(&input.metadata, modified) {
            self.reporter.report(warning);
        }
        output.finish(self.settings.synchronous)
    }

    /// Finishes `output`, and only then removes `input`, unless it is to be kept or has changed.
    fn replace(
        &mut self,
        input: &Input,
        output: NewFile,
        modified: Option<SystemTime>,
        sizes: Sizes,
        keep: bool,
    ) -> Result {
        let name = output.name.clone();
        self.finish_file(output, input, modified)?;
        let objection = self.size_change(input).or_else(|| if keep { None } else { remove(input).err() });
        let is_kept = keep || objection.is_some();
        if let Some(message) = objection {
            self.reporter.report(Problem::Warning(message));
        }
        self.tell_converted(input, &name, sizes, is_kept);
        Ok(())
    }

    /// gzip's message, if `input` has grown or shrunk since it was opened.
    fn size_change(&self, input: &Input) -> Option<String> {
        let before = &input.metadata;
        let work = if self.settings.task == Task::Compress { "zipping" } else { "unzipping" };
        (before.is_file() && platform::metadata(&input.file).is_ok_and(|now| now.len() != before.len()))
            .then(|| format!("{}: file size changed while {work}", input.name))
    }

    fn tell_converted(&self, input: &Input, output: &str, sizes: Sizes, is_kept: bool) {
        let (ratio, verb) = (sizes.saving(), if is_kept { "created" } else { "replaced with" });
        match input.path {
            _ if !self.settings.is_verbose() => {}
            Some(_) => tell(format_args!("{}:\t{ratio} -- {verb} {output}\n", input.name)),
            None if self.settings.task == Task::Compress => tell(format_args!("{ratio}\n")),
            None => {}
        }
    }
}

/// Removes `input`, if its name still stands for the data that was read. A log may have been rotated meanwhile.
fn remove(input: &Input) -> std::result::Result<(), String> {
    let Some(path) = &input.path else { return Ok(()) };
    // Some network drives give a file no identity.
    let has_identity = platform::is_same_file(&input.metadata, &input.metadata);
    let outcome = platform::path_metadata(path).and_then(|now| {
        if has_identity && !platform::is_same_file(&now, &input.metadata) {
            Err(io::Error::other("another file has taken its name"))
        } else if now.modified().ok() != input.modified() {
            Err(io::Error::other("it changed while it was read"))
        } else {
            platform::remove_file(path)
        }
    });
    outcome.map_err(|error| format!("{}: not removed: {}", input.name, describe(&error)))
}
