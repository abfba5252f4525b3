//! Compresses FILE to FILE.gz, and reads that back to check it.
//!
//! ```sh
//! cargo run --release --example gzip_file FILE
//! ```

use std::error::Error;
use std::fs::File;
use std::io;
use std::path::PathBuf;

use kraftflate::read::MultiGzDecoder;
use kraftflate::{Compression, GzBuilder};

fn main() -> Result<(), Box<dyn Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: gzip_file FILE")?);
    let name = path.file_name().ok_or("FILE must name a file")?;
    let mut packed_path = path.clone().into_os_string();
    packed_path.push(".gz");

    let mut source = File::open(&path)?;
    let header = GzBuilder::new().filename(name.as_encoded_bytes());
    let mut encoder = header.write(File::create_new(&packed_path)?, Compression::default());
    io::copy(&mut source, &mut encoder)?;
    // Dropping the encoder would finish the file too, but could not report a full disk.
    let packed_size = encoder.finish()?.metadata()?.len();

    let size = MultiGzDecoder::new(File::open(&packed_path)?).verify()?;
    println!("{}: {size} bytes in {packed_size}", packed_path.display());
    Ok(())
}
