//! Every CPU tier writes the same stream as the build that has no `unsafe`.

#![no_main]

use kraftflate_fuzz::{Content, Settings, zlib};

/// Compresses `$messages` with the crate `$build`, with a sync flush after each but the last.
macro_rules! compress {
    ($build:ident, $settings:expr, $messages:expr) => {{
        use $build::{Compress, Compression, FlushCompress, Strategy};
        let level = Compression::new($settings.level.get());
        let mut encoder = Compress::new_with_window_bits(level, true, $settings.window_bits());
        if let Some(level) = $settings.memory_level() {
            encoder = encoder.with_memory_level(level);
        }
        encoder.set_strategy($settings.strategy.choose([Strategy::Default, Strategy::HuffmanOnly, Strategy::Rle]));
        let mut packed = Vec::new();
        for (index, message) in $messages.iter().enumerate() {
            let flush = if index + 1 < $messages.len() { FlushCompress::Sync } else { FlushCompress::Finish };
            packed.reserve(2 * message.len() + 100);
            encoder.compress_vec(message, &mut packed, flush).unwrap();
        }
        packed
    }};
}

libfuzzer_sys::fuzz_target!(|input: (Settings, [Content; 3])| {
    let (settings, contents) = input;
    let mut data = Vec::new();
    let messages = contents.map(|content| content.append_to(&mut data, settings.most_input() / 2).to_vec());

    let safe = compress!(kraftflate_safe, settings, messages);
    assert!(zlib::unpack(kraftflate::Format::Zlib, &safe) == data);
    kraftflate::on_each_tier(|| assert!(compress!(kraftflate, settings, messages) == safe));
});
