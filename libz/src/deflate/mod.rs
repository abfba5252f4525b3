//! zlib's rules for the encoder: which call is allowed when, and what it returns.

mod data_type;
mod settings;

use std::ffi::c_int;

use kraftflate::{Compress, FlushCompress, Format, GzBuilder};

use data_type::Sample;
pub use settings::*;

use crate::call::Call;
use crate::code::{Code, Flush, require};
use crate::ffi::HeaderSource;
use crate::memory::{Callbacks, Kind, Owned, State};

/// What the gzip header says of the system that wrote it.
const UNIX: u8 = 3;

#[derive(Clone)]
pub struct Deflate {
    codec: Compress,
    settings: Settings,
    /// Read when the stream starts. zlib keeps it over a reset, whatever its manual says.
    header: Option<HeaderSource>,
    stream: Stream,
}

/// What a reset forgets.
#[derive(Clone)]
struct Stream {
    has_started: bool,
    has_dictionary: bool,
    /// The strongest flush that was queued since the last input.
    flushed: Flush,
    last_call: LastCall,
    /// `None` once the guess is made.
    sample: Option<Sample>,
}

#[derive(Clone, Copy, PartialEq)]
enum LastCall {
    None,
    /// It filled the output, so the caller must repeat it, and that must not be an error.
    Cut,
    Complete(Flush),
}

impl Stream {
    fn new(settings: Settings) -> Stream {
        Stream {
            has_started: false,
            has_dictionary: false,
            flushed: Flush::Block,
            last_call: LastCall::None,
            // zlib judges by its first block, which is at least this long.
            sample: Some(Sample::new((64 << settings.memory_level) - 1)),
        }
    }
}

impl State for Deflate {
    const KIND: Kind = Kind(*b"kfde");
}

impl Deflate {
    /// A bounded encoder takes all its memory now, so that `deflate` cannot run out.
    pub fn new(callbacks: Callbacks, settings: Settings) -> Result<Owned<Deflate>, Code> {
        let settings = settings.for_memory_from(callbacks);
        let make = || Deflate { codec: settings.codec(), settings, header: None, stream: Stream::new(settings) };
        Owned::new(callbacks, settings.first_memory(), make)
    }

    pub fn copy(&self, callbacks: Callbacks) -> Result<Owned<Deflate>, Code> {
        Owned::new(callbacks, self.settings.first_memory(), || self.clone())
    }

    pub fn codec(&self) -> &Compress {
        &self.codec
    }

    /// Sets the `z_stream`'s fields for a new stream.
    pub fn announce(&self, call: &mut Call) {
        (call.clears_message, call.clears_totals) = (true, true);
        call.adler = Some(self.codec.checksum().unwrap_or(1));
        call.data_type = Some(data_type::UNKNOWN);
    }

    pub fn reset(&mut self, call: &mut Call) {
        self.codec.reset();
        // A reset undoes `tune`.
        self.settings.effort.apply(&mut self.codec);
        self.stream = Stream::new(self.settings);
        self.announce(call);
    }

    /// Only a raw stream can refer to the one before, as those of a cabinet file do.
    pub fn reset_keeping_history(&mut self, call: &mut Call) {
        let history = (self.settings.format == Format::Raw).then(|| self.codec.history().to_vec());
        self.reset(call);
        if let Some(history) = history {
            self.codec.set_dictionary(&history).expect("a new raw stream takes a dictionary");
        }
    }

    pub fn is_in_mid_stream(&self) -> bool {
        self.stream.last_call != LastCall::None && !self.is_finished()
    }

    fn is_finished(&self) -> bool {
        self.stream.flushed == Flush::Finish
    }

    pub fn set_header(&mut self, header: Option<HeaderSource>) -> Result<(), Code> {
        require(self.settings.format == Format::Gzip)?;
        self.header = header;
        Ok(())
    }

    pub fn set_dictionary(&mut self, call: &mut Call, dictionary: &[u8]) -> Result<(), Code> {
        let adler = self.codec.set_dictionary(dictionary).map_err(|_| Code::StreamError)?;
        call.other_input = dictionary.len().min(1 << self.settings.window_bits);
        self.stream.has_dictionary |= !dictionary.is_empty();
        // There is history again, which the next full flush must drop.
        self.stream.flushed = self.stream.flushed.min(Flush::Sync);
        call.adler = (self.settings.format == Format::Zlib).then_some(adler);
        Ok(())
    }

    pub fn prime(&mut self, bits: u16, count: u8) -> Result<(), Code> {
        self.start();
        self.codec.prime(bits, count).map_err(|_| Code::StreamError)?;
        self.stream.flushed = self.stream.flushed.min(Flush::Block);
        Ok(())
    }

    pub fn must_flush_for(&self, effort: Effort) -> bool {
        effort.needs_flush_after(self.settings.effort) && self.stream.last_call != LastCall::None
    }

    pub fn set_effort(&mut self, call: &mut Call, effort: Effort) -> Result<(), Code> {
        if self.must_flush_for(effort) {
            require(self.deflate(call, Flush::Block) != Code::StreamError)?;
            if !call.input.is_empty() || self.stream.flushed == Flush::None {
                return Err(Code::BufError);
            }
        }
        self.change(effort);
        Ok(())
    }

    /// Changes the effort for the input that follows, with no flush.
    pub fn change(&mut self, effort: Effort) {
        if effort != std::mem::replace(&mut self.settings.effort, effort) {
            effort.apply(&mut self.codec);
        }
    }

    pub fn tune(&mut self, longest_chain: c_int) {
        self.settings.effort.tuned(longest_chain).apply(&mut self.codec);
    }

    /// The most that one call with `Z_FINISH` makes of `input` bytes.
    pub fn bound(&self, input: usize) -> usize {
        self.settings.raw_bound(input).saturating_add(match self.settings.format {
            Format::Zlib => 2 + 4 + if self.stream.has_dictionary { 4 } else { 0 },
            Format::Gzip => 10 + 8 + self.header.map_or(0, HeaderSource::optional_size),
            _ => 0,
        })
    }

    pub fn deflate(&mut self, call: &mut Call, flush: Flush) -> Code {
        if call.lacks_buffer || (self.is_finished() && flush != Flush::Finish) {
            return call.refuse(Code::StreamError);
        }
        if call.output.is_full() {
            return call.refuse(Code::BufError);
        }
        let last_call = std::mem::replace(&mut self.stream.last_call, LastCall::Complete(flush));
        let is_idle = call.input.is_empty() && self.codec.pending_bytes() == 0;
        let is_repeat = matches!(last_call, LastCall::Complete(last) if flush <= last && flush != Flush::Finish);
        if is_idle && is_repeat {
            return call.refuse(Code::BufError);
        }

        self.start();
        self.pump(call);
        if self.is_finished() && !call.input.is_empty() && !call.output.is_full() {
            return call.refuse(Code::BufError);
        }
        // A call that only collects the rest of a flush writes no second marker.
        let is_queued = flush <= self.stream.flushed && (last_call == LastCall::Cut || self.is_finished());
        if call.input.is_empty() && !is_queued {
            self.queue_flush(flush);
            self.pump(call);
        }
        call.adler = self.codec.checksum();
        call.data_type = self.guess_data_type();

        if self.is_finished() && self.codec.pending_bytes() == 0 && call.input.is_empty() {
            return Code::StreamEnd;
        }
        if call.output.is_full() {
            self.stream.last_call = LastCall::Cut;
        }
        Code::Ok
    }

    fn start(&mut self) {
        if !self.stream.has_started && self.settings.format == Format::Gzip {
            let header = self.header.map_or_else(|| GzBuilder::new().operating_system(UNIX), HeaderSource::builder);
            self.codec.set_gzip_header(header).expect("a new gzip stream takes a header");
        }
        self.stream.has_started = true;
    }

    /// Takes input and gives output until one of them ends.
    fn pump(&mut self, call: &mut Call) {
        let taken = self.codec.compress_with(call.input, call.output.len(), |bytes| _ = call.output.put(bytes));
        let taken = call.input.split_off(..taken).unwrap_or_default();
        if !taken.is_empty() {
            self.stream.flushed = Flush::None;
            if let Some(sample) = &mut self.stream.sample {
                sample.add(taken);
            }
        }
    }

    fn queue_flush(&mut self, flush: Flush) {
        self.codec.queue_flush(match flush {
            Flush::None | Flush::Trees => return,
            Flush::Block => FlushCompress::Block,
            Flush::Partial => FlushCompress::Partial,
            Flush::Sync => FlushCompress::Sync,
            Flush::Full => FlushCompress::Full,
            Flush::Finish => FlushCompress::Finish,
        });
        self.stream.flushed = flush;
    }

    /// The guess, in the call that ends the first block that is coded.
    fn guess_data_type(&mut self) -> Option<c_int> {
        let flushed = self.stream.flushed;
        let ends_block = |sample: &mut Sample| match flushed {
            Flush::None => sample.is_full(),
            Flush::Finish => true,
            _ => !sample.is_empty(),
        };
        let sample = self.stream.sample.take_if(ends_block)?;
        if self.settings.effort.stores() {
            self.stream.sample = Stream::new(self.settings).sample;
            return None;
        }
        Some(sample.data_type())
    }
}
