//! kgzip's `.Z` decoder reads every dialect, gives only true bytes of a cut file, and is safe on any bytes.

#![no_main]

#[path = "../../tests/common/lzw.rs"]
mod encoder;
#[path = "kgzip/mod.rs"]
mod files;
#[allow(dead_code, unused_imports, reason = "each target uses one format")]
#[path = "../../src/bin/kgzip/formats/mod.rs"]
mod formats;

use arbitrary::Arbitrary;
use encoder::Dialect;
use formats::lzw;
use kraftflate_fuzz::{Content, Damage};

#[derive(Arbitrary, Debug)]
enum File {
    AfterMagic(Vec<u8>),
    Made { bits: u8, clears_after: Option<u16>, damage: Damage, content: Content },
}

libfuzzer_sys::fuzz_target!(|input: (u8, File)| {
    #[allow(clippy::redundant_closure, reason = "only a closure is generic over the source's lifetime")]
    let decode = |file: &[u8]| files::outcome(file, input.0, |source, sink| lzw::copy(source, sink));
    match input.1 {
        // The output can grow with the square of the input.
        File::AfterMagic(bytes) => drop(decode(&[lzw::MAGIC, &bytes[..bytes.len().min(1500)]].concat())),
        File::Made { bits, clears_after, damage, content } => {
            let dialect = Dialect { bits: 9 + usize::from(bits % 8), clears_after: clears_after.map(usize::from) };
            let data = content.to_vec(2500);
            let sound = dialect.compress(&data);
            let file = damage.apply(sound.clone());
            let (decoded, end) = decode(&file);
            assert!(!sound.starts_with(&file) || data.starts_with(&decoded));
            assert!(file != sound || (decoded == data && end == Ok(data.len() as u64)));
        }
    }
});
