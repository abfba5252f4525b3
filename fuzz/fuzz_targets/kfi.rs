//! A gzip file is indexed exactly when it can be read, and no saved index, however forged, is unsafe to use.

#![no_main]

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use kraftflate::seek::{Index, Reader};
use kraftflate::{Crc, Format, bufread};
use kraftflate_fuzz::{Content, Damage, zlib};

const SPAN: usize = 1024;
/// A larger span only makes the reader clear a larger buffer.
const SPAN_FIELD_TOP: std::ops::Range<usize> = 34..36;

fn read_from(file: &[u8], saved: &[u8], offset: usize) -> io::Result<Vec<u8>> {
    let (mut reader, mut bytes) = (Reader::new(Cursor::new(file), Index::read_from(saved)?)?, Vec::new());
    reader.seek(SeekFrom::Start(offset as u64))?;
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

libfuzzer_sys::fuzz_target!(|input: (u16, bool, Damage, [(u8, Content); 2])| {
    let (offset, harms_index, damage, members) = input;
    let file = members
        .map(|(level, content)| zlib::pack(Format::Gzip, (level % 3).into(), &content.to_vec(3 * SPAN)))
        .concat();
    let file = if harms_index { file } else { damage.apply(file) };

    let (mut data, mut saved) = (Vec::new(), Vec::new());
    let is_gzip = file.starts_with(b"\x1F\x8B") && bufread::AutoDecoder::new(&file[..]).read_to_end(&mut data).is_ok();
    let index = Index::build_with_span(&file[..], SPAN);
    assert_eq!(index.is_ok(), is_gzip);
    let Ok(index) = index else { return };
    index.write_to(&mut saved).unwrap();
    let offset = usize::from(offset) % (data.len() + 1);
    assert!(read_from(&file, &saved, offset).unwrap() == data[offset..]);

    // With its CRC mended, the damage reaches the fields, and the decoder's state among them.
    let (body, stored) = saved.split_at(saved.len() - 4);
    let (forged, mut crc) = (damage.apply(body.to_vec()), Crc::new());
    if harms_index && forged.get(SPAN_FIELD_TOP).is_none_or(|top| top == [0, 0]) {
        crc.update(&forged);
        let mended = crc.sum().to_le_bytes();
        assert!(mended == stored || Index::read_from(forged.chain(stored)).is_err());
        let _ = read_from(&file, &[&forged[..], &mended].concat(), offset);
    }
});
