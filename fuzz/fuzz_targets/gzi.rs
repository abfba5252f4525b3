//! Any bytes are safe as a `.gzi` index, and no single wrong entry leads to data from the wrong place.

#![no_main]

mod blocks;

use std::io::{self, Cursor, Read};

use blocks::{Block, File};
use kraftflate::bgzf::{Index, Reader};

const EXCERPT: usize = 16;

/// An entry's number, and what is added to its two offsets.
type Edit = (u8, [i32; 2]);

fn excerpt(file: &File, saved: &[u8], offset: usize) -> io::Result<Vec<u8>> {
    let (index, mut bytes) = (Index::read_from(saved)?, Vec::new());
    let mut reader = Reader::new(Cursor::new(&file.bytes)).threads(1);
    let _ = index.virtual_offset(offset as u64);
    reader.seek_uncompressed(&index, offset as u64)?;
    reader.take(EXCERPT as u64).read_to_end(&mut bytes).map(|_| bytes)
}

libfuzzer_sys::fuzz_target!(|input: (u32, Edit, Vec<Block>, &[u8])| {
    let (offset, (number, changes), blocks, any_bytes) = input;
    let (file, mut saved) = (File::new(&blocks), Vec::new());
    let offset = offset as usize % (file.data.len() + 1);
    let expected = &file.data[offset..file.data.len().min(offset + EXCERPT)];
    Index::build(&file.bytes[..]).unwrap().write_to(&mut saved).unwrap();
    assert_eq!(excerpt(&file, &saved, offset).unwrap(), expected);

    let words = saved[8..].as_chunks_mut().0.iter_mut().skip(2 * usize::from(number));
    for (word, change) in words.zip(changes) {
        *word = u64::from_le_bytes(*word).wrapping_add_signed(change.into()).to_le_bytes();
    }
    assert!(excerpt(&file, &saved, offset).ok().is_none_or(|bytes| bytes == expected));

    let count = (any_bytes.len() as u64 / 16).to_le_bytes();
    for saved in [any_bytes, &[&count, any_bytes].concat()] {
        let _ = excerpt(&file, saved, offset);
    }
});
