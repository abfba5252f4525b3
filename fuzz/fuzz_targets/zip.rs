//! kgzip's zip reader reads every form of entry, accepts only data whose CRC the file states, and is safe on any bytes.

#![no_main]

#[path = "../../tests/common/zip.rs"]
mod encoder;
#[path = "kgzip/mod.rs"]
mod files;
#[allow(dead_code, unused_imports, reason = "each target uses one format")]
#[path = "../../src/bin/kgzip/formats/mod.rs"]
mod formats;

use arbitrary::Arbitrary;
use encoder::Form;
use formats::zip::{Entry, Sequel};
use kraftflate::Crc;
use kraftflate_fuzz::{Content, Damage};

#[derive(Arbitrary, Debug)]
enum File {
    Bytes(Vec<u8>),
    Made { form: u8, damage: Damage, content: Content },
}

/// The entry's data, if all is well.
fn read(file: &[u8], piece: u8) -> Option<Vec<u8>> {
    // Three bytes of Deflate64 can stand for 64 KiB.
    let file = &file[..file.len().min(if file.get(8) == Some(&9) { 200 } else { 5000 })];
    let (data, end) = files::outcome(file, piece, |source, sink| Entry::read_header(source)?.copy(source, sink));
    let ((size, sequel), mut crc) = (end.ok()?, Crc::new());
    crc.update(&data);
    assert!(size == data.len() as u64 && file.windows(4).any(|word| word == crc.sum().to_le_bytes()));
    (sequel == Sequel::Directory).then_some(data)
}

libfuzzer_sys::fuzz_target!(|input: (u8, File)| {
    match input {
        (piece, File::Bytes(file)) => drop(read(&file, piece)),
        (piece, File::Made { form, damage, content }) => {
            let (forms, data) = (Form::all(), content.to_vec(2000));
            let sound = forms[usize::from(form) % forms.len()].file(&data);
            let file = damage.apply(sound.clone());
            let found = read(&file, piece);
            // Stored data of unknown size can hold a true descriptor of its own start.
            assert!(
                file != sound || found.as_ref() == Some(&data) || data.windows(4).any(|word| word == b"PK\x07\x08")
            );
        }
    }
});
