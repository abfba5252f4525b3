//! The parallel writer and its settings.

use std::fmt;
use std::io::{self, Read, Write};
use std::vec::Vec;

use super::chunks::ChunkWriter;
use super::intake::Intake;
use super::live::Live;
use super::primed::Primed;
use crate::format::zlib;
use crate::{Compression, Format, GzBuilder};

/// Chooses the settings of a parallel [`Writer`], and then makes it.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Builder {
    level: Compression,
    threads: usize,
    rsyncable: bool,
}

impl Builder {
    /// Compresses at `level`, on one thread per core.
    pub fn new(level: Compression) -> Builder {
        Builder { level, ..Builder::default() }
    }

    /// Compresses on at most this many threads: 0 means one per core, and 1 starts none.
    ///
    /// An input of less than 1 MiB starts none either.
    pub fn threads(self, threads: usize) -> Builder {
        Builder { threads, ..self }
    }

    /// Makes a local change of the input a local change of the output, so that rsync and deduplicating backups
    /// move little more than the change. The output is slightly larger.
    pub fn rsyncable(self, rsyncable: bool) -> Builder {
        Builder { rsyncable, ..self }
    }

    /// Writes one gzip member, with no name and no time.
    pub fn gzip<W: Write>(self, sink: W) -> Writer<W> {
        self.gzip_with(GzBuilder::new(), sink)
    }

    /// Writes one gzip member with this header.
    pub fn gzip_with<W: Write>(self, header: GzBuilder, sink: W) -> Writer<W> {
        let mut bytes = Vec::new();
        header.write_header(self.level.level(), &mut bytes);
        self.build(Format::Gzip, bytes, sink)
    }

    /// Writes a zlib stream.
    pub fn zlib<W: Write>(self, sink: W) -> Writer<W> {
        let mut header = Vec::new();
        zlib::write_header(self.level.level(), zlib::MAX_WINDOW_BITS, None, &mut header);
        self.build(Format::Zlib, header, sink)
    }

    /// Writes raw DEFLATE.
    pub fn raw<W: Write>(self, sink: W) -> Writer<W> {
        self.build(Format::Raw, Vec::new(), sink)
    }

    fn build<W: Write>(self, format: Format, header: Vec<u8>, sink: W) -> Writer<W> {
        let mut chunks = ChunkWriter::new(sink, Primed::new(format, self.rsyncable), self.level.level(), header);
        chunks.set_threads(self.threads);
        Writer(chunks)
    }
}

/// Compresses what is written to it on several threads. A [`Builder`] makes it.
///
/// Only the calling thread touches the sink, in large writes, so the sink need be neither `Send` nor buffered. A slow
/// sink holds up the caller, and the memory stays bounded. After an error from the sink, the call can be repeated.
///
/// [`flush`](Write::flush) waits for every thread and makes all input so far decodable. Dropping the writer finishes
/// the stream but hides any error: call [`finish`](Self::finish).
pub struct Writer<W: Write>(ChunkWriter<W, Primed>);

impl<W: Write> Writer<W> {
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

    /// Ends the stream. Nothing can be written afterwards.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.0.finish()
    }

    /// Ends the stream and returns the sink.
    pub fn finish(mut self) -> io::Result<W> {
        let finished = self.try_finish();
        finished.and(Ok(self.abandon()))
    }

    /// Returns the sink without ending the stream, so that the output of a failed job does not pass for complete.
    pub fn abandon(self) -> W {
        self.0.into_sink()
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.0.sink()
    }

    /// The sink. Writing to it before the stream has ended corrupts the stream.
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
