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
        // An open rsyncable piece waits for its end, because where the chunks end must not show in the output.
        let (rest, taken) = match end {
            End::Open if self.rsyncable => (None, rsync::last_cut(input)),
            End::Open | End::Flush => (Some(Flush::Sync), input.len()),
            End::Finish => (Some(Flush::Finish), input.len()),
        };
        (Pieces { rsyncable: self.rsyncable, rest, checksum: Checksum::new(self.format) }, taken)
    }

    fn collect(&mut self, plan: Pieces, output: &mut Vec<u8>) {
        self.checksum.combine(&plan.checksum);
        if let Some(Flush::Finish) = plan.rest {
            self.checksum.write_trailer(output);
        }
    }
}

pub(super) struct Pieces {
    rsyncable: bool,
    /// How the piece after the last of the content's cuts ends. `None` if the chunk ends at that cut.
    rest: Option<Flush>,
    checksum: Checksum,
}

impl Plan for Pieces {
    fn compress(&mut self, deflater: &mut Deflater, input: &[u8], start: usize, output: &mut Vec<u8>) {
        self.checksum.update(&input[start..]);
        let cuts = self.rsyncable.then(|| rsync::cuts(&input[start..])).into_iter().flatten();
        let ends = cuts.map(|cut| (start + cut, Flush::Sync)).chain(self.rest.map(|flush| (input.len(), flush)));
        let mut start = start;
        for (end, flush) in ends {
            // Starting afresh makes a piece's bytes depend on nothing but itself and its history.
            deflater.reset();
            deflater.set_dictionary(&input[start.saturating_sub(WINDOW)..start]);
            deflate(deflater, &input[start..end], flush, output);
            start = end;
        }
    }
}
