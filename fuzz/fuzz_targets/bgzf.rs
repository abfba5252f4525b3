//! On any BGZF file, sound or not: the reader gives no byte that zlib would not, and shares add up to the whole.

#![no_main]

mod blocks;

use std::io::{Cursor, Read};
use std::ops::Range;

use blocks::{Block, File};
use kraftflate::bgzf::{Index, Reader, blocks_in};
use kraftflate_fuzz::Damage;

libfuzzer_sys::fuzz_target!(|input: (u32, u32, Damage, Vec<Block>, &[u8])| {
    let (split, place, damage, blocks, tail) = input;
    let sound = File::new(&blocks);
    let file = [&damage.apply(sound.bytes.clone()), tail].concat();

    let (mut reader, mut data) = (Reader::new(Cursor::new(&file)).threads(1), Vec::new());
    let is_whole = reader.read_to_end(&mut data).is_ok();
    if file == sound.bytes {
        assert!(is_whole && reader.ended_with_eof_block() && data == sound.data);
    } else {
        let mut expected = Vec::new();
        let is_gzip = flate2::bufread::MultiGzDecoder::new(&file[..]).read_to_end(&mut expected).is_ok();
        assert!(if is_whole { data == expected && (is_gzip || file.is_empty()) } else { expected.starts_with(&data) });
    }

    let split = u64::from(split) % (file.len() as u64 + 2);
    let list =
        |range: Range<u64>| blocks_in(Cursor::new(&file), range).and_then(Iterator::collect::<Result<Vec<_>, _>>).ok();
    let (halves, mut joined) = ([0..split, split..u64::MAX], Vec::new());
    let lists = halves.clone().map(list);
    let shares = halves.map(|range| reader.seek_share(range).and_then(|()| reader.read_to_end(&mut joined)));
    let index = Index::build(&file[..]);
    if is_whole {
        assert!(shares.iter().all(Result::is_ok) && joined == data && index.is_ok());
        assert_eq!(lists.map(Option::unwrap).concat(), list(0..u64::MAX).unwrap());
    }
    // Any place must be safe to go to.
    let _ = reader.seek_virtual(u64::from(place).into()).and_then(|()| reader.read(&mut [0; 16]));
});
