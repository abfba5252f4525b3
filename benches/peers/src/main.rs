//! Measures kraftflate beside its peers, on one thread, and checks every output.

mod cases;
mod contenders;
mod footprint;
mod inputs;
mod plot;
mod race;
mod report;

use std::error::Error;
use std::path::PathBuf;

use clap::Parser;

use cases::{Bench, Case};

/// Measures kraftflate beside its peers. Only ratios within one run mean much.
#[derive(Parser)]
struct Options {
    #[arg(required = true)]
    cases: Vec<Case>,
    /// The files to measure on [default: generated data of ten kinds]
    #[arg(long)]
    folder: Option<PathBuf>,
    /// Each input's best of this many rounds counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Print a line per input
    #[arg(long)]
    each: bool,
    /// Where `plot` writes its SVG
    #[arg(long, default_value = "docs/speed-and-size.svg")]
    svg: PathBuf,
}

fn main() -> Result<(), Box<dyn Error>> {
    let Options { cases, folder, rounds, each, svg } = Options::parse();
    let inputs = match folder {
        Some(folder) => inputs::read(&folder).map_err(|error| format!("{}: {error}", folder.display()))?,
        None => inputs::generated(),
    };
    let bench = Bench { inputs, rounds, each, svg };
    cases.into_iter().try_for_each(|case| bench.run(case))
}
