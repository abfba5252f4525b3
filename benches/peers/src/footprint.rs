//! The memory that one connection's encoder and decoder hold between flushed messages.

use crate::inputs::Input;

#[path = "../../../tests/common/memory.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod memory;

const MESSAGE: usize = 200;

/// The most bytes that an encoder and a decoder hold after any of the messages in `data`.
macro_rules! held_by {
    ($api:ident, $window_bits:expr, $data:expr) => {{
        use $api::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};
        let (mut frame, mut plain) = ([0; 2 * MESSAGE], [0; 2 * MESSAGE]);
        let (mut encoder, mut decoder) = (Meter::default(), Meter::default());
        let mut compress =
            encoder.around(|| Box::new(Compress::new_with_window_bits(Compression::default(), false, $window_bits)));
        let mut decompress = decoder.around(|| Box::new(Decompress::new_with_window_bits(false, $window_bits)));
        for message in $data.chunks(MESSAGE) {
            encoder.around(|| compress.compress(message, &mut frame, FlushCompress::Sync).unwrap());
            let frame = &frame[..(compress.total_out() - decompress.total_in()) as usize];
            decoder.around(|| decompress.decompress(frame, &mut plain, FlushDecompress::Sync).unwrap());
            assert_eq!(&plain[..message.len()], message);
        }
        [encoder.most, decoder.most]
    }};
}

/// Adds up what one object's calls allocate and free.
#[derive(Default)]
struct Meter {
    held: isize,
    most: isize,
}

impl Meter {
    fn around<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let (before, result) = (memory::held(), work());
        self.held += memory::held() - before;
        self.most = self.most.max(self.held);
        result
    }
}

pub fn print(inputs: &[Input]) {
    println!("\nKiB held between flushed {MESSAGE} B messages at level 6, on the worst input: encoder, decoder");
    for (window_bits, messages) in [(15, 1), (15, 5000), (12, 5000), (9, 5000)] {
        let worst = |held: &dyn Fn(&[u8]) -> [isize; 2]| {
            let each = inputs.iter().map(|input| held(&input.bytes[..input.bytes.len().min(messages * MESSAGE)]));
            each.fold([0; 2], |[a, b], [c, d]| [a.max(c), b.max(d)]).map(|bytes| (bytes + 1023) >> 10)
        };
        let ours = worst(&|data| held_by!(kraftflate, window_bits, data));
        let zlib_rs = worst(&|data| held_by!(flate2, window_bits, data));
        println!(
            "  {window_bits:>2} window bits, {messages:>4} messages: kraftflate {ours:>3?}, zlib-rs {zlib_rs:>3?}"
        );
    }
}
