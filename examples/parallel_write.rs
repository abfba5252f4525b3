//! Compresses a file on every core: `cargo run --release --example parallel_write -- INPUT OUTPUT.gz`.

use std::env;
use std::error::Error;
use std::fs::File;

use kraftflate::{Compression, parallel};

fn main() -> Result<(), Box<dyn Error>> {
    let [input, output] = &env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: parallel_write INPUT OUTPUT.gz".into());
    };
    let input = File::open(input)?;

    let mut writer = parallel::Builder::new(Compression::default()).gzip(File::create_new(output)?);
    let size = writer.copy_from(input)?;
    let output = writer.finish()?;

    println!("{size} bytes became {}", output.metadata()?.len());
    Ok(())
}
