//! From the operands to open inputs: which files are taken, which are passed over, and why.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal};
use std::path::Path;

use crate::files::{self, Input, names};
use crate::options::{Settings, Task};
use crate::platform::{self, Opening};
use crate::problem::{InFile, Problem, Reporter, Result};
use crate::tasks::Worker;

pub fn run(settings: &Settings, reporter: &mut Reporter) -> Result {
    let names_a_file = settings.operands.iter().any(|operand| operand != "-");
    if (settings.works_in_place() && names_a_file) || settings.writes_index {
        platform::on_fatal_signal(files::remove_unfinished).in_file("cannot watch for signals")?;
    }
    let stdout = platform::unbuffered(io::stdout()).map_err(Problem::of_stdout)?;
    let mut session = Session { settings, stdout: &stdout, worker: Worker::new(settings, &stdout, reporter) };
    for operand in &settings.operands {
        let outcome = if operand == "-" { session.take_stdin() } else { session.take(operand.as_ref(), Origin::Named) };
        session.carry_on(outcome)?;
    }
    session.worker.finish()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Named,
    FoundInFolder,
}

struct Session<'a> {
    settings: &'a Settings,
    stdout: &'a File,
    worker: Worker<'a>,
}

impl Session<'_> {
    /// Reports one file's problem, and fails only if that must end the run.
    fn carry_on(&mut self, outcome: Result) -> Result {
        match outcome {
            Err(problem) if !problem.ends_the_run() => {
                self.worker.reporter.report(problem);
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn take_stdin(&mut self) -> Result {
        let refusal = match self.settings.task {
            _ if self.settings.force => None,
            Task::List => None,
            Task::Compress => io::stdout().is_terminal().then_some("written to"),
            _ => io::stdin().is_terminal().then_some("read from"),
        };
        if let Some(way) = refusal {
            let message = format!("compressed data not {way} a terminal; use -f to force it, or -h for help");
            return Err(Problem::Fatal(message));
        }
        self.worker.handle(&Input::stdin()?)
    }

    fn take(&mut self, path: &Path, origin: Origin) -> Result {
        let input = self.open(path, origin)?;
        let path = input.path.as_deref().unwrap_or(path);
        if input.metadata.is_dir() {
            if !self.settings.recursive {
                return Err(Problem::Warning(format!("{} is a directory -- ignored", input.name)));
            }
            let path = path.to_owned();
            drop(input);
            return self.take_folder(&path);
        }
        if let Some(reason) = self.objection_to(&input) {
            return Err(Problem::Warning(format!("{} {reason} -- ignored", input.name)));
        }
        match self.objection_to_name(path, &input.name) {
            None => self.worker.handle(&input),
            // A tree is expected to hold files of both kinds, and -q takes the exit status away with the message.
            Some(_) if self.settings.is_quiet() || (self.settings.recursive && !self.settings.is_verbose()) => Ok(()),
            Some(problem) => Err(problem),
        }
    }

    fn take_folder(&mut self, folder: &Path) -> Result {
        // The whole list comes first, so that our own outputs are not on it.
        let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let paths: Vec<_> = entries.in_file(&names::display(folder))?;
        for path in paths {
            let outcome = self.take(&path, Origin::FoundInFolder);
            self.carry_on(outcome)?;
        }
        Ok(())
    }

    /// Opens `path` or, if a compressed file is wanted and there is none, `path` with a suffix.
    fn open(&self, path: &Path, origin: Origin) -> Result<Input> {
        let Settings { suffixes, force, task, .. } = self.settings;
        let in_place = self.settings.works_in_place();
        let opening = Opening { follows_links: *force || !in_place, waits: origin == Origin::Named && !in_place };
        let is_missing = |opened: &io::Result<_>| matches!(opened, Err(error) if error.kind() == ErrorKind::NotFound);

        let mut attempt = (Input::open(path, opening), path.to_owned());
        if is_missing(&attempt.0) && *task != Task::Compress && suffixes.find(path).is_none() {
            let mut others = suffixes.completions(path).into_iter().map(|path| (Input::open(&path, opening), path));
            attempt = others.find(|(opened, _)| !is_missing(opened)).unwrap_or(attempt);
        }
        match attempt {
            (Err(_), path) if !opening.follows_links && path.is_symlink() => {
                Err(Problem::Error(format!("{} is a symbolic link; use -f to follow it", names::display(&path))))
            }
            (opened, path) => opened.in_file(&names::display(&path)),
        }
    }

    /// Why `input` is not fit for the task, if it is not.
    fn objection_to(&self, input: &Input) -> Option<String> {
        if !self.settings.works_in_place() {
            // Reading what we write would go on until the disk is full.
            let is_stdout =
                platform::metadata(self.stdout).is_ok_and(|stdout| platform::is_same_file(&stdout, &input.metadata));
            return (is_stdout && input.metadata.is_file()).then(|| "is also the output".into());
        }
        let (peculiar, force) = (platform::peculiarities(&input.metadata), self.settings.force);
        Some(match peculiar.other_links {
            _ if !input.metadata.is_file() => "is not a directory or a regular file".into(),
            _ if peculiar.set_user_id => "is set-user-ID on execution".into(),
            _ if peculiar.set_group_id => "is set-group-ID on execution".into(),
            _ if force => return None,
            _ if peculiar.sticky => "has the sticky bit set".into(),
            0 => return None,
            1 => "has 1 other link".into(),
            links => format!("has {links} other links"),
        })
    }

    /// Why the suffix of `path` rules it out, if it does.
    fn objection_to_name(&self, path: &Path, name: &str) -> Option<Problem> {
        let settings = self.settings;
        let needs_suffix = match settings.task {
            Task::Compress if settings.to_stdout || settings.force => return None,
            Task::Compress => {
                let suffix = String::from_utf8_lossy(settings.suffixes.find(path)?);
                return Some(Problem::Notice(format!("{name} already has {suffix} suffix -- unchanged")));
            }
            Task::Decompress => !settings.to_stdout,
            _ => settings.recursive,
        };
        (needs_suffix && settings.suffixes.find(path).is_none())
            .then(|| Problem::Warning(format!("{name}: unknown suffix -- ignored")))
    }
}
