//! The engine under the parallel writer and the BGZF writer: input is gathered into chunks, the chunks are
//! compressed in a [`Pipeline`], and their output goes to the sink in order.

use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;
use std::vec::Vec;
use std::{mem, thread};

use super::buffer::Buffer;
use super::intake::Intake;
use super::pipeline::{Job, Pipeline};
use crate::encode::{Deflater, Flush, Settings};
use crate::stream::io::sink::{Sink, uninterrupted};

/// While the source is silent, finished chunks are looked for this often.
const GLANCE: Duration = Duration::from_millis(1);
/// A source that only seems silent is read again after so many, since a dense level takes seconds over a chunk.
const GLANCES_ON_A_HINT: u64 = 100;

/// Why a chunk ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    /// More input follows, so the layout may leave some of this for the next chunk.
    Open,
    Flush,
    Finish,
}

/// How a format divides its input and joins the results. Runs on the calling thread.
pub(crate) trait Layout {
    type Plan: Plan;

    /// How much new input makes a chunk.
    const CHUNK_SIZE: usize;
    /// How much earlier input a chunk needs before it.
    const HISTORY: usize;

    /// Decides how to compress `input`, and how many of its bytes: all, unless `end` is [`End::Open`].
    fn plan(&mut self, input: &[u8], end: End) -> (Self::Plan, usize);

    /// Receives the compressed chunks in order, and may append to them.
    fn collect(&mut self, plan: Self::Plan, output: &mut Vec<u8>);
}

/// What there is to do with one chunk. Runs on any thread.
pub(crate) trait Plan: Send + 'static {
    /// Appends `input[start..]`, compressed, to `output`. What lies before `start` is history.
    fn compress(&mut self, deflater: &mut Deflater, input: &[u8], start: usize, output: &mut Vec<u8>);
}

/// Appends all of `input`, compressed and flushed, to `output`.
pub(crate) fn deflate(deflater: &mut Deflater, mut input: &[u8], flush: Flush, output: &mut Vec<u8>) {
    let mut collect = |deflater: &mut Deflater| {
        output.extend_from_slice(deflater.pending());
        deflater.consume(deflater.pending().len());
    };
    while !input.is_empty() {
        input = &input[deflater.write(input)..];
        collect(deflater);
    }
    deflater.flush(flush);
    collect(deflater);
}

#[derive(Default)]
struct Chunk {
    input: Buffer,
    /// Where the history ends and the chunk's own input starts.
    start: usize,
    output: Vec<u8>,
    /// How much of the output the sink has taken.
    sent: usize,
}

struct Task<P> {
    settings: Settings,
    plan: P,
    chunk: Chunk,
}

impl<P: Plan> Job for Task<P> {
    type Codec = Deflater;

    fn new_codec(&self) -> Deflater {
        Deflater::new(self.settings)
    }

    fn run(&mut self, deflater: &mut Deflater) {
        self.plan.compress(deflater, &self.chunk.input, self.chunk.start, &mut self.chunk.output);
    }
}

/// Every method can be called again after an error from the sink, and nothing is lost or sent twice.
pub(crate) struct ChunkWriter<W: Write, L: Layout> {
    sink: Sink<W>,
    layout: L,
    settings: Settings,
    filling: Chunk,
    pipeline: Pipeline<Task<L::Plan>>,
    sending: Option<Chunk>,
    spare: Vec<Chunk>,
    /// How the last chunk ended, if no input has come since.
    ended: End,
    /// The sink's error in a call that had already taken its input. The next call reports it.
    late_error: Option<io::Error>,
}

impl<W: Write, L: Layout> ChunkWriter<W, L> {
    pub(crate) fn new(sink: W, layout: L, level: u32, header: Vec<u8>) -> Self {
        ChunkWriter {
            sink: Sink::new(sink),
            layout,
            settings: Settings::at_level(level),
            filling: Chunk { output: header, ..Chunk::default() },
            pipeline: Pipeline::new(0),
            sending: None,
            spare: Vec::new(),
            ended: End::Open,
            late_error: None,
        }
    }

    pub(crate) fn set_threads(&mut self, threads: usize) {
        self.pipeline.set_threads(threads);
    }

    pub(crate) fn layout(&self) -> &L {
        &self.layout
    }

    pub(crate) fn layout_mut(&mut self) -> &mut L {
        &mut self.layout
    }

    pub(crate) fn sink(&self) -> &W {
        self.sink.get_ref()
    }

    pub(crate) fn sink_mut(&mut self) -> &mut W {
        self.sink.get_mut()
    }

    /// Writes nothing more.
    pub(crate) fn into_sink(mut self) -> W {
        self.sink.take()
    }

    /// How many bytes of input are not yet in the pipeline.
    pub(crate) fn held(&self) -> usize {
        self.filling.input.len() - self.filling.start
    }

    pub(crate) fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.fill(|buffer, room| {
            let taken = input.len().min(room);
            buffer.extend(&input[..taken]);
            Ok(taken)
        })
    }

    pub(crate) fn copy_from(&mut self, mut source: Intake<impl Read>) -> io::Result<u64> {
        let mut total = 0;
        loop {
            self.send_while_silent(&mut source)?;
            match self.fill(|buffer, room| buffer.read_from(&mut source, room))? {
                0 => return Ok(total),
                count => total += count as u64,
            }
        }
    }

    /// Sends each chunk as it is finished, until there is input or nothing is left to send.
    fn send_while_silent(&mut self, source: &mut Intake<impl Read>) -> io::Result<()> {
        if source.is_steady() {
            return Ok(());
        }
        for _ in 0..if source.is_live() { u64::MAX } else { GLANCES_ON_A_HINT } {
            self.send(Pipeline::is_full)?;
            if self.pipeline.is_empty() || source.is_ready(GLANCE) {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        if self.ended == End::Open {
            self.settle(End::Flush)?;
        }
        self.send_all()?;
        self.sink_mut().flush()
    }

    pub(crate) fn finish(&mut self) -> io::Result<()> {
        if self.ended == End::Finish { self.send_all() } else { self.settle(End::Finish) }
    }

    /// Ends the chunk early, and sends everything up to its end.
    pub(crate) fn settle(&mut self, end: End) -> io::Result<()> {
        let task = self.end_chunk(end);
        self.pipeline.submit_awaited(task);
        self.send_all()
    }

    pub(crate) fn send_all(&mut self) -> io::Result<()> {
        self.send(|_| true)
    }

    /// Lets `add` append to the open chunk, up to the room it is told of. Nothing can fail once it has.
    fn fill(&mut self, add: impl FnOnce(&mut Buffer, usize) -> io::Result<usize>) -> io::Result<usize> {
        if self.ended == End::Finish {
            return Err(io::Error::other("write after the stream was finished"));
        }
        self.send(Pipeline::is_full)?;
        let room = L::CHUNK_SIZE - self.held();
        let added = add(&mut self.filling.input, room)?;
        if added > 0 {
            self.ended = End::Open;
        }
        if added == room {
            let task = self.end_chunk(End::Open);
            self.pipeline.submit(task);
            // A sink that would block says so again if it still does.
            self.late_error = self.send(|_| false).err().filter(|error| error.kind() != ErrorKind::WouldBlock);
        }
        Ok(added)
    }

    /// Opens the next chunk with its history and whatever the layout leaves over.
    fn end_chunk(&mut self, end: End) -> Task<L::Plan> {
        let mut chunk = mem::replace(&mut self.filling, self.spare.pop().unwrap_or_default());
        let (plan, taken) = self.layout.plan(&chunk.input[chunk.start..], end);
        let cut = chunk.start + taken;
        if end != End::Finish {
            self.filling.start = cut.min(L::HISTORY);
            self.filling.input.extend(&chunk.input[cut - self.filling.start..]);
        }
        chunk.input.truncate(cut);
        self.ended = end;
        Task { settings: self.settings, plan, chunk }
    }

    /// Sends the chunks that are ready, and waits for more as long as `must_wait` says so.
    fn send(&mut self, must_wait: fn(&Pipeline<Task<L::Plan>>) -> bool) -> io::Result<()> {
        self.late_error.take().map_or(Ok(()), Err)?;
        loop {
            uninterrupted(|| self.send_current())?;
            let task = if must_wait(&self.pipeline) { self.pipeline.wait()? } else { self.pipeline.poll()? };
            let Some(Task { plan, mut chunk, .. }) = task else { return Ok(()) };
            self.layout.collect(plan, &mut chunk.output);
            self.sending = Some(chunk);
        }
    }

    fn send_current(&mut self) -> io::Result<()> {
        let Some(chunk) = &mut self.sending else { return Ok(()) };
        while chunk.sent < chunk.output.len() {
            chunk.sent += self.sink.write_some(&chunk.output[chunk.sent..])?;
        }
        chunk.input.clear();
        chunk.output.clear();
        (chunk.start, chunk.sent) = (0, 0);
        self.spare.extend(self.sending.take());
        Ok(())
    }
}

impl<W: Write, L: Layout> Drop for ChunkWriter<W, L> {
    fn drop(&mut self) {
        // During a panic the input is probably incomplete, and must not look whole.
        if self.sink.is_usable() && !thread::panicking() {
            self.late_error = None;
            let _ = self.finish();
        }
    }
}
