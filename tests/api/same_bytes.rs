//! Every build writes the same bytes, whatever its CPU, word size and features.

use std::fmt::Write;
use std::fs;

use kraftflate::{Compress, Crc, FlushCompress, Format, Strategy};

use crate::common::{Kind, mixed};
use crate::support::{Pace, levels, slices};

/// One line for each stream: what it is, its size and its CRC.
fn fingerprints() -> String {
    let mut lines = String::new();
    let mut record = |name: String, packed: Vec<u8>| {
        let mut crc = Crc::new();
        crc.update(&packed);
        writeln!(lines, "{name}: {} bytes, {:08x}", packed.len(), crc.sum()).unwrap();
    };
    let data = mixed(400_000, 1);
    for level in levels() {
        let encoder = || Compress::for_format(Format::Zlib, level);
        let size = if level.level() < 10 { data.len() } else { data.len() / 4 };
        record(format!("{level:?}, mixed"), slices::finish(&mut encoder(), &data[..size]));
        for kind in Kind::ALL {
            record(format!("{level:?}, {kind:?}"), slices::finish(&mut encoder(), &kind.generate(size / 10, 2)));
        }
        for strategy in [Strategy::Default, Strategy::HuffmanOnly, Strategy::Rle] {
            let mut encoder = Compress::new_with_window_bits(level, false, 12);
            encoder.set_strategy(strategy);
            encoder.set_dictionary(&data[..5000]).unwrap();
            let messages = (0..15).map(|power| &data[1 << power..2 << power]);
            let packed =
                messages.flat_map(|message| slices::write(&mut encoder, message, FlushCompress::Sync, &Pace::WHOLE));
            record(format!("{level:?}, {strategy:?}, flushed"), packed.collect());
        }
    }
    lines
}

#[test]
#[ignore = "needs another build to compare with; .ci/run sets that up"]
fn this_build_writes_the_same_bytes_as_the_first() {
    let path = std::env::var_os("KRAFTFLATE_FINGERPRINTS").expect("KRAFTFLATE_FINGERPRINTS names a file");
    let ours = fingerprints();
    if !fs::exists(&path).unwrap() {
        fs::write(&path, &ours).unwrap();
    }
    let first = fs::read_to_string(&path).unwrap();
    let differing: Vec<_> = ours.lines().zip(first.lines()).filter(|(ours, first)| ours != first).collect();
    assert!(ours == first, "this build, then the first: {differing:#?}");
}
