//! One stream from pieces that are each primed with the input before them and end on a byte boundary.

use std::vec::Vec;

use super::chunks::{End, Layout, Plan, deflate};
use super::rsync;
use crate::encode::{Deflater, Flush};
use crate::format::symbols::WINDOW;
use crate::format::{Checksum, Format};

pub(super) struct Primed {
    format: Format,
    rsyncable: bool,
    /// Of the chunks collected so far.
    checksum: Checksum,
}

impl Primed {
    pub(super) fn new(format: Format, rsyncable: bool) -> Primed {
        Primed { format, rsyncable, checksum: Checksum::new(format) }
    }
}

const _: () = assert!(rsync::MAX_PIECE <= Primed::CHUNK_SIZE, "a full chunk must hold a whole piece");

impl Layout for Primed {
    type Plan = Pieces;

    /// Priming and a fresh block cost the same for any chunk. At this size that is about 1% of its time.
    const CHUNK_SIZE: usize = 1024 * 1024;
    const HISTORY: usize = WINDOW;

    fn plan(&mut self, input: &[u8], end: End) -> (Pieces, usize) {
        let (mut pieces, mut taken) = (Vec::new(), 0);
        while self.rsyncable
            && let Some(length) = rsync::first_piece(&input[taken..])
        {
            pieces.push((length, Flush::Sync));
            taken += length;
        }
        // An open rsyncable piece waits for its end, because where the chunks end must not show in the output.
        if !(self.rsyncable && end == End::Open) {
            pieces.push((input.len() - taken, if end == End::Finish { Flush::Finish } else { Flush::Sync }));
            taken = input.len();
        }
        (Pieces { pieces, checksum: Checksum::new(self.format) }, taken)
    }

    fn collect(&mut self, plan: Pieces, output: &mut Vec<u8>) {
        self.checksum.combine(&plan.checksum);
        if let Some((_, Flush::Finish)) = plan.pieces.last() {
            self.checksum.write_trailer(output);
        }
    }
}

pub(super) struct Pieces {
    /// Each one's length, and how it ends.
    pieces: Vec<(usize, Flush)>,
    checksum: Checksum,
}

impl Plan for Pieces {
    fn compress(&mut self, deflater: &mut Deflater, input: &[u8], mut start: usize, output: &mut Vec<u8>) {
        self.checksum.update(&input[start..]);
        for &(length, flush) in &self.pieces {
            // Starting afresh makes a piece's bytes depend on nothing but itself and its history.
            deflater.reset();
            deflater.set_dictionary(&input[start.saturating_sub(WINDOW)..start]);
            deflate(deflater, &input[start..start + length], flush, output);
            start += length;
        }
    }
}
