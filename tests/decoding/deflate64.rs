//! Deflate64 as 7-Zip writes it. The library's own tests generate the streams that 7-Zip does not.
//!
//! Without 7z that test is skipped, unless `KRAFTFLATE_REQUIRE_7Z` is set.

use std::fs;
use std::io::Read;
use std::process::Command;

use kraftflate::{Decompress, FlushDecompress, Format, Status, bufread, decompress_to_vec, read};

use crate::common::{Kind, mixed};
use crate::memory::peak_of;

/// The Deflate64 stream in the zip archive that 7-Zip makes of `data`.
fn packed_by_7z(data: &[u8], level: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("data"), data).unwrap();
    let arguments = ["a", "-mm=Deflate64", level, "data.zip", "data"];
    assert!(Command::new("7z").args(arguments).current_dir(&folder).output().unwrap().status.success());
    let archive = fs::read(folder.path().join("data.zip")).unwrap();
    let field = |at: usize, size| archive[at..][..size].iter().rfold(0, |value, &byte| value << 8 | usize::from(byte));
    assert_eq!(field(8, 2), 9, "the entry's method");
    archive[30 + field(26, 2) + field(28, 2)..][..field(18, 4)].to_vec()
}

#[test]
fn what_7_zip_writes_decodes_every_way() {
    if let Err(error) = Command::new("7z").output() {
        assert!(std::env::var_os("KRAFTFLATE_REQUIRE_7Z").is_none(), "cannot run 7z: {error}");
        return eprintln!("skipped: cannot run 7z: {error}");
    }
    let data = [mixed(400_000, 1), Kind::Noise.generate(60_000, 1).repeat(3)].concat();
    for level in ["-mx=1", "-mx=5"] {
        let packed = packed_by_7z(&data, level);
        assert!(decompress_to_vec(Format::Raw, &packed).is_err(), "it is not plain DEFLATE");

        let (mut decoder, mut back) = (Decompress::new_deflate64(), vec![0; data.len()]);
        for zlib_header in [true, false] {
            assert_eq!(decoder.decompress(&packed, &mut back, FlushDecompress::Finish), Ok(Status::StreamEnd));
            assert!(back == data && decoder.total_in() == packed.len() as u64);
            decoder.reset(zlib_header);
        }

        back.clear();
        let peak = peak_of(|| _ = read::Deflate64Decoder::new(&packed[..]).read_to_end(&mut back).unwrap());
        assert!(back == data);
        assert!(peak <= (32 + 256) << 10, "{peak} bytes with the input buffer");

        let file = [&packed[..], b"next entry"].concat();
        let mut decoder = bufread::Deflate64Decoder::new(&file[..]);
        assert!(Read::bytes(&mut decoder).map(Result::unwrap).eq(data.iter().copied()));
        assert_eq!(decoder.into_inner(), b"next entry");
    }
}

#[test]
fn the_last_length_symbol_has_sixteen_extra_bits() {
    // A fixed block: the letter a, then symbol 285 with all extra bits set, at distance 1.
    let packed = [0x4B, 0x1C, 0xFD, 0xFF, 0x07, 0x00];
    let mut back = Vec::new();
    bufread::Deflate64Decoder::new(&packed[..]).read_to_end(&mut back).unwrap();
    assert!(back == [b'a'; 1 + 65_538]);
}
