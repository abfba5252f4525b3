//! Writes BGZF, several blocks to a job.

use std::fmt;
use std::io::{self, Read, Write};
use std::vec::Vec;

use super::block::{EOF_BLOCK, HEADER_SIZE, Header, MAX_BLOCK, TRAILER_SIZE, VirtualOffset};
use super::index::{Entry, Index};
use crate::encode::{self, Deflater, Flush};
use crate::format::Checksum;
use crate::parallel::Live;
use crate::parallel::chunks::{ChunkWriter, End, Layout, Plan, deflate};
use crate::parallel::intake::Intake;
use crate::{Compression, Format};

/// How much data goes into a block: as much as bgzip puts there.
const BLOCK_DATA: usize = 0xFF00;

const _: () = assert!(
    HEADER_SIZE + encode::bound(BLOCK_DATA) + TRAILER_SIZE <= MAX_BLOCK,
    "a block of incompressible data must fit"
);

/// Compresses what is written to it into BGZF, on one thread per core.
///
/// [`flush`](Write::flush) ends the current block. Threads, errors and dropping are as for
/// [`parallel::Writer`](crate::parallel::Writer), and here too the bytes do not depend on the number of threads.
pub struct Writer<W: Write>(ChunkWriter<W, Blocked>);

impl<W: Write> Writer<W> {
    /// Starts a file. Offsets count from where `sink` is now.
    pub fn new(sink: W, level: Compression) -> Writer<W> {
        Writer(ChunkWriter::new(sink, Blocked::default(), level.level(), Vec::new()))
    }

    /// Compresses on at most this many threads: 0 means one per core, and 1 starts none.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Writer<W> {
        self.0.set_threads(threads);
        self
    }

    /// Also builds an [`index`](Self::index), which takes 16 bytes per block.
    ///
    /// # Panics
    /// If blocks have already been written.
    #[must_use]
    pub fn indexed(mut self) -> Writer<W> {
        let layout = self.0.layout_mut();
        assert!(layout.next.compressed == 0, "an index must be asked for before writing");
        layout.index = Some(Index::default());
        self
    }

    /// The index of the blocks written so far, if the writer is [`indexed`](Self::indexed).
    /// It is complete after [`try_finish`](Self::try_finish).
    pub fn index(&self) -> Option<&Index> {
        self.0.layout().index.as_ref()
    }

    /// Where the next byte of input will be.
    ///
    /// This waits until all full blocks are written, so calling it for every record leaves the threads idle. To keep
    /// them busy, note plain offsets and convert them afterwards with [`Index::virtual_offset`].
    pub fn virtual_offset(&mut self) -> io::Result<VirtualOffset> {
        if self.0.held() >= BLOCK_DATA { self.0.settle(End::Open) } else { self.0.send_all() }?;
        VirtualOffset::new(self.0.layout().next.compressed, self.0.held() as u16)
            .ok_or_else(|| io::ErrorKind::FileTooLarge.into())
    }

    /// Compresses all of `source` and returns its length. This saves the copy that [`io::copy`] would make.
    ///
    /// Nothing is written while a read waits. For a pipe or a socket, see [`copy_from_live`](Self::copy_from_live).
    pub fn copy_from(&mut self, source: impl Read) -> io::Result<u64> {
        self.0.copy_from(Intake::new(source))
    }

    /// As [`copy_from`](Self::copy_from), and writes each chunk as soon as it is finished, also while `source` is
    /// silent. Only the chunk that is not yet full is held back. The bytes are the same.
    pub fn copy_from_live(&mut self, source: impl Live) -> io::Result<u64> {
        self.0.copy_from(Intake::live(source))
    }

    /// Waits for the threads and writes their chunks, which otherwise wait for the next call. Call it before a pause
    /// in the input. Unlike [`flush`](Write::flush) it does not end the open chunk, so the bytes stay the same.
    pub fn catch_up(&mut self) -> io::Result<()> {
        self.0.send_all()
    }

    /// Ends the file with the [`EOF_BLOCK`]. Nothing can be written afterwards.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.0.finish()
    }

    /// Ends the file and returns the sink.
    pub fn finish(mut self) -> io::Result<W> {
        let finished = self.try_finish();
        finished.and(Ok(self.abandon()))
    }

    /// Returns the sink without ending the file, so that the output of a failed job lacks the [`EOF_BLOCK`].
    pub fn abandon(self) -> W {
        self.0.into_sink()
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.0.sink()
    }

    /// The sink. Writing to it before the file has ended corrupts the file.
    pub fn get_mut(&mut self) -> &mut W {
        self.0.sink_mut()
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.0.write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Blocked {
    /// Where the block after those collected starts.
    next: Entry,
    index: Option<Index>,
}

impl Layout for Blocked {
    type Plan = Blocks;

    /// Enough blocks that handing them to a thread costs next to nothing.
    const CHUNK_SIZE: usize = 8 * BLOCK_DATA;
    const HISTORY: usize = 0;

    fn plan(&mut self, input: &[u8], end: End) -> (Blocks, usize) {
        let left_over = if end == End::Open { input.len() % BLOCK_DATA } else { 0 };
        (Blocks { sizes: Vec::new(), is_last: end == End::Finish }, input.len() - left_over)
    }

    fn collect(&mut self, plan: Blocks, output: &mut Vec<u8>) {
        for (block_size, data_size) in plan.sizes {
            if let Some(index) = &mut self.index {
                index.push(self.next);
            }
            self.next = self.next.after(block_size, data_size);
        }
        if plan.is_last {
            output.extend(EOF_BLOCK);
        }
    }
}

struct Blocks {
    /// Each block's size and that of its data, once it is compressed.
    sizes: Vec<(usize, usize)>,
    is_last: bool,
}

impl Plan for Blocks {
    fn compress(&mut self, deflater: &mut Deflater, input: &[u8], start: usize, output: &mut Vec<u8>) {
        for data in input[start..].chunks(BLOCK_DATA) {
            let block_start = output.len();
            output.extend([0; HEADER_SIZE]);
            deflater.reset();
            deflate(deflater, data, Flush::Finish, output);
            let mut checksum = Checksum::new(Format::Gzip);
            checksum.update(data);
            checksum.write_trailer(output);

            let block_size = output.len() - block_start;
            output[block_start..][..HEADER_SIZE].copy_from_slice(&Header::bytes(block_size));
            self.sizes.push((block_size, data.len()));
        }
    }
}
