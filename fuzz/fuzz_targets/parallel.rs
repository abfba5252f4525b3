//! With pieces so tiny that seams fall everywhere, the parallel reader gives one thread's bytes and fault.

#![no_main]

use std::io::Read;

use flate2::FlushCompress;
use kraftflate::{DecompressError, Format, bufread, parallel};
use kraftflate_fuzz::{Content, Damage, Size, zlib};

const MOST_DATA: usize = 100_000;

fn outcome(mut reader: impl Read) -> (Vec<u8>, Option<DecompressError>) {
    let mut data = Vec::new();
    let fault = reader.read_to_end(&mut data).err().map(|error| DecompressError::from_io(&error).unwrap());
    (data, fault)
}

/// A member with a new block after every `block` bytes, at any bit.
fn member(format: Format, level: u8, block: usize, data: &[u8]) -> Vec<u8> {
    let mut encoder = zlib::encoder(format, (level % 5).into());
    let mut stream = Vec::new();
    data.chunks(block).for_each(|part| stream.extend(zlib::write(&mut encoder, part, FlushCompress::Partial)));
    [stream, zlib::write(&mut encoder, &[], FlushCompress::Finish)].concat()
}

/// Each with its level.
type Members = Vec<(u8, Content)>;

libfuzzer_sys::fuzz_target!(|input: ([u8; 3], Size, Damage, Members, &[u8])| {
    let ([mode, block, stride], piece, damage, members, tail) = input;
    let format = if mode % 4 == 0 { Format::Zlib } else { Format::Gzip };
    let (mut file, mut data) = (Vec::new(), Vec::new());
    for (level, content) in members.iter().take(8) {
        // At level 0 a member may hold the file so far, whose blocks then look true.
        let data = if *level == 5 { &file } else { content.append_to(&mut data, MOST_DATA) };
        file.extend(member(format, *level, 200 + 16 * usize::from(block), data));
    }
    let file = [&damage.apply(file), tail].concat();
    // The oracle would take anything else for raw DEFLATE.
    if Format::detect(&file) == Format::Raw {
        return;
    }
    // One thread makes its guesses too, and repeatably.
    let threads = if mode >= 240 { 2 + usize::from(mode) / 4 % 4 } else { 1 };
    let reader = parallel::Reader::with_tiny_pieces(&file[..], 64 + 16 * usize::from(stride), 50 + 2 * piece.get());
    let ((data, fault), expected) = (outcome(reader.threads(threads)), outcome(bufread::AutoDecoder::new(&file[..])));
    assert_eq!((data.len(), fault), (expected.0.len(), expected.1));
    assert!(data == expected.0);
});
