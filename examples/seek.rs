//! Prints a byte range of any gzip file: `cargo run --release --example seek -- FILE.gz OFFSET LENGTH`.
//!
//! The first run decodes the whole file and saves an index as `FILE.gz.kfi`. Later runs decode only what they need.

use std::env;
use std::error::Error;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use kraftflate::seek::{Index, Reader};

fn main() -> Result<(), Box<dyn Error>> {
    let [path, offset, length] = &env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: seek FILE.gz OFFSET LENGTH".into());
    };
    let (offset, length) = (offset.parse()?, length.parse()?);

    let mut reader = Reader::new(File::open(path)?, load_or_build_index(path)?)?;
    reader.seek(SeekFrom::Start(offset))?;
    io::copy(&mut reader.take(length), &mut io::stdout())?;
    Ok(())
}

fn load_or_build_index(path: &str) -> io::Result<Index> {
    let index_path = format!("{path}.kfi");
    match File::open(&index_path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let index = Index::build(File::open(path)?)?;
            index.write_to(File::create_new(index_path)?)?;
            Ok(index)
        }
        saved => Index::read_from(saved?),
    }
}
