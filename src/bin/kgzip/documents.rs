//! The texts about the program that it can print.

use std::io::{self, Write};

use clap::CommandFactory;

use crate::options::{Document, Options};
use crate::problem::{Problem, Result};

pub fn print(document: Document) -> Result {
    // Through a buffer, because the generator of completions panics if its writer fails.
    let mut text = Vec::new();
    let rendered = match document {
        Document::License => {
            writeln!(text, "kgzip {}\nLicense: {}", env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_LICENSE"))
        }
        Document::ManPage => clap_mangen::Man::new(Options::command()).render(&mut text),
        Document::Completions(shell) => {
            clap_complete::generate(shell, &mut Options::command(), "kgzip", &mut text);
            Ok(())
        }
    };
    rendered.and_then(|()| io::stdout().write_all(&text)).map_err(Problem::of_stdout)
}
