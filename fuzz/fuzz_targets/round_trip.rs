//! Any data, level, format, splits and flushes: zlib reads what we write, and we read what it writes.

#![no_main]

use kraftflate::{Decompress, FlushCompress, compress_bound};
use kraftflate_fuzz::{Content, Flush, Pace, Settings, slices, zlib};

libfuzzer_sys::fuzz_target!(|input: (Settings, u16, Vec<(Content, Flush)>)| {
    let (settings, seed, messages) = input;
    let (format, pace) = (settings.format(), Pace::random(seed.into()));
    let (mut whole, mut split) = (settings.encoder(), settings.encoder());
    let (mut judge, mut their_encoder) = (zlib::decoder(format), zlib::encoder(format, settings.level.get().min(6)));
    let (mut data, mut packed, mut pieces, mut theirs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());

    let flushes = messages.iter().map(|(content, flush)| (Some(content), flush.get()));
    for (content, flush) in flushes.chain([(None, FlushCompress::Finish)]) {
        let message = content.map_or(&[][..], |content| content.append_to(&mut data, settings.most_input()));
        theirs.extend(zlib::write(&mut their_encoder, message, their_flush(flush)));
        if message.is_empty() {
            // Only this tells a new flush from the repeat that ends the last one, which a full buffer calls for.
            packed.extend(slices::write(&mut whole, message, FlushCompress::None, &pace));
            pieces.extend(slices::write(&mut split, message, FlushCompress::None, &pace));
        }
        packed.extend(slices::write(&mut whole, message, flush, &Pace::Steady(1 << 16)));
        pieces.extend(slices::write(&mut split, message, flush, &pace));
        if flush != FlushCompress::None {
            let unread = &packed[judge.total_in() as usize..];
            zlib::read(&mut judge, unread);
            assert_eq!(judge.total_out(), data.len() as u64, "the flush left input undecodable");
        }
    }

    assert!(pieces == packed, "the stream depends on the splits");
    assert!(zlib::unpack(format, &packed) == data);
    if settings.memory_level().is_none() && messages.iter().all(|(_, flush)| flush.get() == FlushCompress::None) {
        assert!(packed.len() <= compress_bound(format, data.len()));
    }
    for stream in [packed, theirs] {
        let (decoded, result) = slices::read(&mut Decompress::for_format(format), &stream, &pace);
        assert!(result == Ok(()) && decoded == data);
    }
});

fn their_flush(flush: FlushCompress) -> flate2::FlushCompress {
    match flush {
        FlushCompress::None => flate2::FlushCompress::None,
        FlushCompress::Partial => flate2::FlushCompress::Partial,
        FlushCompress::Sync => flate2::FlushCompress::Sync,
        FlushCompress::Full => flate2::FlushCompress::Full,
        _ => flate2::FlushCompress::Finish,
    }
}
