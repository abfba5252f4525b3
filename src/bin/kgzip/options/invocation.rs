//! Options that arrive by other ways than the command line: the program's name and the `GZIP` variable.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;
use clap::error::ErrorKind;
use clap::parser::ValueSource;

use super::definition::{DIGIT_FLAGS, Options};

/// The name that the program was started under, without its folder.
pub fn program_name(first_argument: Option<&OsStr>) -> String {
    let stem = first_argument.and_then(|path| Path::new(path).file_stem());
    stem.map_or("kgzip".into(), |stem| stem.to_string_lossy().into_owned())
}

/// The options that `program` stands for.
pub fn implied_by(program: &str) -> Option<&'static str> {
    let program = program.to_ascii_lowercase();
    if program.ends_with("zcat") {
        Some("-dc")
    } else {
        (program.ends_with("unzip") || program == "unpigz").then_some("-d")
    }
}

/// Splits the `GZIP` variable into options. It may tune the output, but not change which files are touched.
pub fn from_variable(value: &OsStr) -> Result<Vec<OsString>, clap::Error> {
    const HARMLESS: [&str; 8] = ["level", "name", "no_name", "time", "no_time", "quiet", "verbose", "rsyncable"];

    let value = value.to_string_lossy();
    let is_harmless = |word: &str| {
        let command = Options::command().no_binary_name(true);
        let ids: Vec<_> = command.get_arguments().map(|argument| argument.get_id().to_string()).collect();
        let Ok(matches) = command.try_get_matches_from([word]) else { return false };
        let mut given = ids.iter().filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine));
        word != "--" && given.all(|id| HARMLESS.contains(&id.as_str()) || DIGIT_FLAGS.contains(&id.as_str()))
    };
    match value.split_whitespace().find(|word| !is_harmless(word)) {
        Some(word) => {
            let message = format!("'{word}' is not allowed in the GZIP environment variable");
            Err(Options::command().error(ErrorKind::InvalidValue, message))
        }
        None => Ok(value.split_whitespace().map(OsString::from).collect()),
    }
}
