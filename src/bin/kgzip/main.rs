//! kgzip: gzip's command line over kraftflate.
//!
//! `options` reads the arguments, `session` finds each input and hands it to one of the `tasks`, `formats` decodes
//! what a file holds, and `files` does the reading and writing.

#![deny(unsafe_code)]

mod documents;
mod files;
mod formats;
mod options;
mod platform;
mod problem;
mod session;
mod tasks;

use std::env;
use std::process::ExitCode;

use options::Settings;
use problem::{Problem, Reporter};

fn main() -> ExitCode {
    let mut arguments = platform::arguments();
    let program = options::program_name(arguments.next().as_deref());
    let settings = match Settings::parse(&program, arguments, env::var_os("GZIP").as_deref()) {
        Ok(settings) => settings,
        // Help and the version arrive here too. clap's own status for misuse, 2, is gzip's for a mere warning.
        Err(message) if message.print().is_err() || message.use_stderr() => return ExitCode::FAILURE,
        Err(_) => return ExitCode::SUCCESS,
    };

    let mut reporter = Reporter::new(program, settings.verbosity);
    if settings.used_variable {
        reporter.report(Problem::Notice("the GZIP environment variable is deprecated; use an alias".into()));
    }
    let outcome = match settings.document {
        Some(document) => documents::print(document),
        None => session::run(&settings, &mut reporter),
    };
    if let Err(problem) = outcome {
        reporter.report(problem);
    }
    reporter.exit_code()
}
