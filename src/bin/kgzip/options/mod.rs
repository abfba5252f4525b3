//! From the command line to the settings that the rest of the program reads.

mod definition;
mod invocation;

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use clap_complete::Shell;
use kraftflate::Compression;

pub use definition::Options;
use definition::{DENSEST_LEVEL, DIGIT_FLAGS};
pub use invocation::program_name;

use crate::files::names::Suffixes;

/// What to do with each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Compress,
    Decompress,
    Test,
    List,
    Index,
    Print(Range),
    Inspect { json: bool },
}

/// A part of the decompressed data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub offset: u64,
    pub length: u64,
}

/// What compressed data is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gzip,
    Zlib,
    Bgzf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// A text about the program, printed instead of any work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Document {
    License,
    ManPage,
    Completions(Shell),
}

/// The options, with defaults filled in and contradictions settled.
pub struct Settings {
    pub program: String,
    pub task: Task,
    pub document: Option<Document>,
    pub operands: Vec<OsString>,
    pub to_stdout: bool,
    pub force: bool,
    pub keep: bool,
    pub recursive: bool,
    pub synchronous: bool,
    pub verbosity: Verbosity,
    pub suffixes: Suffixes,
    /// Whether the file's name is stored in the header, or restored from it.
    pub carries_name: bool,
    /// The same for its time.
    pub carries_time: bool,
    pub format: Format,
    pub reads_zlib: bool,
    pub level: Compression,
    pub rsyncable: bool,
    /// Zero stands for one per core.
    pub threads: usize,
    pub writes_index: bool,
    pub index_file: Option<PathBuf>,
    /// Whether some options came from the deprecated `GZIP` variable.
    pub used_variable: bool,
}

impl Settings {
    /// Reads the arguments that follow `program`, and the value of the `GZIP` variable.
    pub fn parse(
        program: &str,
        typed: impl Iterator<Item = OsString>,
        variable: Option<&OsStr>,
    ) -> Result<Self, clap::Error> {
        let mut arguments = variable.map_or(Ok(Vec::new()), invocation::from_variable)?;
        let used_variable = !arguments.is_empty();
        arguments.extend(invocation::implied_by(program).map(OsString::from));
        arguments.extend(typed);

        let matches = Options::command().no_binary_name(true).bin_name(program).try_get_matches_from(&arguments)?;
        let options = Options::from_arg_matches(&matches)?;
        let refuse = |message| Options::command().bin_name(program).error(ErrorKind::InvalidValue, message);
        if options.index_file.is_some() && options.files.len() > 1 {
            return Err(refuse("--index-file names the index of one FILE".into()));
        }

        let task = task(&options);
        let carries = |ids: &[&str]| match last_given(&matches, ids) {
            Some(id) => !id.starts_with("no_"),
            None => task == Task::Compress,
        };
        let is_pigz = program.ends_with("pigz");
        // gzip leaves .zz files alone, and so must we under its names, and when sweeping through a tree.
        let knows_zz = options.zlib || is_pigz || (program == "kgzip" && task != Task::Compress && !options.recursive);
        let default_suffix = if options.zlib { ".zz" } else { ".gz" };
        let suffix = options.suffix.as_deref().unwrap_or(default_suffix.as_ref());
        Ok(Self {
            program: program.into(),
            task,
            document: document(&options),
            to_stdout: options.stdout,
            force: options.force,
            keep: options.keep,
            recursive: options.recursive,
            synchronous: options.synchronous,
            verbosity: verbosity(&options),
            suffixes: Suffixes::new(suffix, knows_zz).map_err(refuse)?,
            carries_name: carries(&["name", "no_name"]),
            carries_time: carries(&["name", "no_name", "time", "no_time"]),
            format: format(&options),
            reads_zlib: options.zlib || is_pigz,
            level: Compression::new(level(&options, &matches, &arguments).map_err(refuse)?),
            rsyncable: options.rsyncable,
            threads: options.processes.map_or(0, usize::from),
            writes_index: options.index,
            index_file: options.index_file,
            operands: if options.files.is_empty() { vec!["-".into()] } else { options.files },
            used_variable,
        })
    }

    /// Whether named files are converted into other files, rather than only read.
    pub fn works_in_place(&self) -> bool {
        matches!(self.task, Task::Compress | Task::Decompress) && !self.to_stdout
    }

    pub fn is_quiet(&self) -> bool {
        self.verbosity == Verbosity::Quiet
    }

    pub fn is_verbose(&self) -> bool {
        self.verbosity == Verbosity::Verbose
    }
}

fn task(options: &Options) -> Task {
    match *options {
        Options { inspect, json, .. } if inspect || json => Task::Inspect { json },
        Options { offset, length, .. } if offset.or(length).is_some() => {
            Task::Print(Range { offset: offset.unwrap_or(0), length: length.unwrap_or(u64::MAX) })
        }
        Options { list: true, .. } => Task::List,
        Options { test: true, .. } => Task::Test,
        Options { decompress: true, .. } => Task::Decompress,
        Options { index: true, bgzf: false, .. } => Task::Index,
        _ => Task::Compress,
    }
}

fn document(options: &Options) -> Option<Document> {
    match options {
        Options { license: true, .. } => Some(Document::License),
        Options { man: true, .. } => Some(Document::ManPage),
        _ => options.completions.map(Document::Completions),
    }
}

fn verbosity(options: &Options) -> Verbosity {
    match options {
        Options { quiet: true, .. } => Verbosity::Quiet,
        Options { verbose: true, .. } => Verbosity::Verbose,
        _ => Verbosity::Normal,
    }
}

fn format(options: &Options) -> Format {
    match options {
        Options { bgzf: true, .. } => Format::Bgzf,
        Options { zlib: true, .. } => Format::Zlib,
        _ => Format::Gzip,
    }
}

/// Of the options `ids`, the one that stands last on the line.
fn last_given<'a>(matches: &ArgMatches, ids: &[&'a str]) -> Option<&'a str> {
    let given = ids.iter().filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine));
    given.max_by_key(|id| matches.index_of(id)).copied()
}

fn level(options: &Options, matches: &ArgMatches, arguments: &[OsString]) -> Result<u32, String> {
    let last = last_given(matches, &[&DIGIT_FLAGS[..], &["level"]].concat());
    let Some((digit, _)) = (0..).zip(DIGIT_FLAGS).find(|&(_, id)| Some(id) == last) else {
        return Ok(options.level.unwrap_or(Compression::default().level()));
    };
    // To the parser, as to gzip, `-11` is `-1` twice. Only its spelling tells it apart.
    match (digit, last_number(arguments, options.suffix.as_deref())) {
        (1, Some("11")) => Ok(DENSEST_LEVEL),
        (0, Some(number)) if number != "0" => Err(format!("there is no option -{number}; see --level")),
        _ => Ok(digit),
    }
}

/// The last run of digits among the short options, if no `--fast` follows it.
fn last_number<'a>(arguments: &'a [OsString], suffix: Option<&OsStr>) -> Option<&'a str> {
    const TAKE_A_VALUE: [char; 3] = ['S', 'p', 'b'];

    let options = arguments.iter().take_while(|argument| *argument != "--");
    let mut last = None;
    for word in options.filter(|word| Some(word.as_os_str()) != suffix).filter_map(|word| word.to_str()) {
        if word.starts_with("--fa") {
            last = None;
        } else if word.starts_with('-') && !word.starts_with("--") {
            let flags = word.split(TAKE_A_VALUE).next().unwrap_or(word);
            last = flags.split(|c: char| !c.is_ascii_digit()).rfind(|run| !run.is_empty()).or(last);
        }
    }
    last
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(program: &str, line: &str) -> Result<Settings, clap::Error> {
        Settings::parse(program, line.split_whitespace().map(OsString::from), None)
    }

    #[test]
    fn the_definitions_are_consistent() {
        Options::command().debug_assert();
    }

    #[test]
    fn the_last_level_on_the_line_counts() {
        let cases = [
            ("", 6),
            ("-0", 0),
            ("-9 -1", 1),
            ("-1 -9 -1", 1),
            ("-19", 9),
            ("--best f --fast", 1),
            ("-3 --level 12", 12),
            ("--level=12 -3", 3),
            ("-11", 13),
            ("-k11c", 13),
            ("-11 -p11", 13),
            ("-11 -1", 1),
            ("-11 --fast", 1),
            ("-1 -1", 1),
            ("-1 -p11", 1),
            ("-1 -S -11", 1),
            ("-1 -- -11", 1),
        ];
        for (line, level) in cases {
            assert_eq!(parse("kgzip", line).unwrap().level.level(), level, "{line}");
        }
    }

    #[test]
    fn senseless_options_are_refused() {
        for line in
            ["-10", "--level 14", "-p 0", "--bgzf -z", "--index-file i", "--index --index-file i a b", "-l --json"]
        {
            assert!(parse("kgzip", line).is_err(), "{line}");
        }
    }

    #[test]
    fn the_program_name_chooses_the_task() {
        for (program, task, to_stdout) in [
            ("gzip", Task::Compress, false),
            ("pigz", Task::Compress, false),
            ("gunzip", Task::Decompress, false),
            ("unpigz", Task::Decompress, false),
            ("zcat", Task::Decompress, true),
            ("gzcat", Task::Decompress, true),
        ] {
            let settings = parse(program, "").unwrap();
            assert_eq!((settings.task, settings.to_stdout), (task, to_stdout), "{program}");
        }
    }
}
