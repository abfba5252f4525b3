//! Follows a stream through its header, body and trailer, and leaves the body to the raw decoder.

use crate::decode::{Inflater, Progress, Stop};
use crate::format::error::{DecompressError, Fault};
use crate::format::{Adler, Checksum, Field, Format, GzHeader, GzHeaderParser, zlib};

/// Runs the raw decoder on some input, for at most so many bytes, and adds those to the checksum.
pub(super) type Inflate<'a> = dyn FnMut(&[u8], usize, &mut Checksum) -> Progress + 'a;

#[derive(Clone, Debug)]
enum Part {
    /// The two bytes that tell the format.
    Signature,
    GzipHeader(GzHeaderParser),
    ZlibHeader,
    DictionaryId,
    /// Waits for the caller to give the dictionary with this Adler-32.
    Dictionary(u32),
    Body,
    Trailer,
    End,
    /// Zeros after the end, which nothing may follow.
    #[cfg(feature = "std")]
    Padding,
    Failed(DecompressError),
}

/// All that a decoder knows besides the raw decoder's state.
#[derive(Clone, Debug)]
pub(super) struct Unwrapper {
    part: Part,
    /// The offset at which `part` starts.
    part_start: u64,
    /// `None` until it is detected.
    pub(super) format: Option<Format>,
    pub(super) header: Option<GzHeader>,
    pub(super) total_in: u64,
    pub(super) total_out: u64,
    field: Field,
    checksum: Checksum,
}

/// The caller's choices, which outlast a reset.
#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    /// `None` detects it.
    pub(super) format: Option<Format>,
    pub(super) window_bits: u8,
    pub(super) limit: u64,
    /// Whether a gzip header's fields are collected, which allocates, or only checked.
    pub(super) keeps_header: bool,
}

impl Options {
    pub(super) fn new(format: Option<Format>, window_bits: u8) -> Options {
        Options { format, window_bits, limit: u64::MAX, keeps_header: true }
    }
}

impl Unwrapper {
    pub(super) fn new(format: Option<Format>) -> Unwrapper {
        let mut unwrapper = Unwrapper {
            part: Part::Signature,
            part_start: 0,
            format: None,
            header: None,
            total_in: 0,
            total_out: 0,
            field: Field::default(),
            checksum: Checksum::None,
        };
        if let Some(format) = format {
            unwrapper.begin(format);
        }
        unwrapper
    }

    /// Expects a stream, or a gzip member, at the current offset.
    #[inline]
    pub(super) fn begin(&mut self, format: Format) {
        (self.format, self.header, self.checksum) = (Some(format), None, Checksum::new(format));
        self.enter(match format {
            Format::Raw => Part::Body,
            Format::Zlib => Part::ZlibHeader,
            Format::Gzip => Part::GzipHeader(GzHeaderParser::default()),
        });
    }

    fn enter(&mut self, part: Part) {
        (self.part, self.part_start) = (part, self.total_in);
    }

    /// Records a fault whose offset counts from the start of the current part.
    fn fail(&mut self, error: DecompressError) {
        self.part = Part::Failed(error.shifted(self.part_start));
    }

    pub(super) fn can_have_next_member(&self) -> bool {
        self.has_ended() && self.format == Some(Format::Gzip)
    }

    /// The fault that stopped decoding, or [`Fault::Truncated`] if the stream has not ended.
    pub(super) fn check_complete(&self) -> Result<(), DecompressError> {
        self.check()?;
        if self.has_ended() { Ok(()) } else { Err(DecompressError::new(Fault::Truncated, self.total_in)) }
    }

    pub(super) fn has_ended(&self) -> bool {
        match self.part {
            Part::End => true,
            #[cfg(feature = "std")]
            Part::Padding => true,
            _ => false,
        }
    }

    /// After the end of a gzip member, expects another.
    pub(super) fn begin_next_member(&mut self) {
        match self.part {
            Part::End => self.begin(Format::Gzip),
            _ => self.fail(DecompressError::new(Fault::TrailingData, 0)),
        }
    }

    /// After the end of a gzip member, takes the zeros that `input` starts with, and returns their number.
    #[cfg(feature = "std")]
    pub(super) fn take_padding(&mut self, input: &[u8]) -> usize {
        let zeros = input.iter().take_while(|&&byte| byte == 0).count();
        if zeros > 0 && matches!(self.part, Part::End) {
            self.enter(Part::Padding);
        }
        self.total_in += zeros as u64;
        zeros
    }

    /// The fault that stops decoding, if there is one.
    pub(super) fn check(&self) -> Result<(), DecompressError> {
        match self.part {
            Part::Failed(error) => Err(error),
            Part::Dictionary(id) => Err(DecompressError::new(Fault::DictionaryNeeded(id), self.total_in - 4)),
            _ => Ok(()),
        }
    }

    pub(super) fn set_dictionary(
        &mut self,
        inflater: &mut Inflater,
        dictionary: &[u8],
    ) -> Result<u32, DecompressError> {
        let adler = Adler::of(dictionary);
        match self.part {
            Part::Dictionary(id) if id == adler => self.enter(Part::Body),
            Part::Body if self.format == Some(Format::Raw) => {}
            _ => return self.check().and(Err(DecompressError::new(Fault::UnexpectedDictionary, self.total_in))),
        }
        inflater.set_dictionary(dictionary);
        Ok(adler)
    }

    /// Decodes as far as `input` and `inflate` allow, to the end of one member at most.
    pub(super) fn step(&mut self, options: &Options, mut input: &[u8], inflate: &mut Inflate) -> Progress {
        let start = self.total_in;
        self.take_header(options, &mut input, inflate);
        let (mut written, mut stop) = (0, Stop::NeedsInput);
        if let Part::Body = self.part {
            let allowed = options.limit.saturating_sub(self.total_out).try_into().unwrap_or(usize::MAX);
            let progress = inflate(input, allowed, &mut self.checksum);
            (input, written) = (&input[progress.consumed..], progress.written);
            self.total_in += progress.consumed as u64;
            self.total_out += written as u64;
            match progress.stop {
                Ok(Stop::Finished) if self.checksum.trailer_size() == 0 => self.enter(Part::End),
                Ok(Stop::Finished) => self.enter(Part::Trailer),
                Ok(Stop::OutputFull) if self.total_out >= options.limit => self.exceed_limit(),
                Ok(pause) => stop = pause,
                Err(error) => self.fail(error),
            }
        }
        if let Part::Trailer = self.part {
            self.take_trailer(input);
        }
        let stop = self.check().map(|()| if self.has_ended() { Stop::Finished } else { stop });
        Progress { consumed: (self.total_in - start) as usize, written, stop }
    }

    pub(super) fn exceed_limit(&mut self) {
        self.part = Part::Failed(DecompressError::new(Fault::OutputLimit, self.total_in));
    }

    /// Takes whatever precedes the body off `input`.
    #[inline]
    pub(super) fn take_header(&mut self, options: &Options, input: &mut &[u8], inflate: &mut Inflate) {
        while matches!(self.part, Part::Signature | Part::GzipHeader(_) | Part::ZlibHeader | Part::DictionaryId)
            && !input.is_empty()
        {
            self.take_header_part(options, input, inflate);
        }
    }

    fn take_header_part(&mut self, options: &Options, input: &mut &[u8], inflate: &mut Inflate) {
        let (available, is_untouched) = (*input, self.total_in == self.part_start);
        let next: Option<Result<Part, DecompressError>> = match &mut self.part {
            Part::Signature => return self.detect(options, input, inflate),
            Part::GzipHeader(parser) if !options.keeps_header => {
                parser.skip(input).map(|is_whole| is_whole.then_some(Part::Body)).transpose()
            }
            Part::GzipHeader(parser) => parser.parse(input).transpose().map(|header| {
                self.header = Some(header?);
                Ok(Part::Body)
            }),
            Part::ZlibHeader => self.field.take_array(input).map(|header| {
                let parsed = zlib::parse_header(header, options.window_bits);
                let has_dictionary = parsed.map_err(|fault| DecompressError::new(fault, 0))?;
                Ok(if has_dictionary { Part::DictionaryId } else { Part::Body })
            }),
            _ => self.field.take_array(input).map(|id| Ok(Part::Dictionary(u32::from_be_bytes(id)))),
        };
        self.total_in += (available.len() - input.len()) as u64;
        match next {
            Some(Ok(part)) => self.enter(part),
            // Where an earlier member has ended, what is not gzip is something appended.
            Some(Err(error)) if error.fault() == Fault::NotGzip && self.part_start > 0 => {
                let junk = DecompressError::new(Fault::TrailingData, 0);
                self.fail(if is_untouched { DecompressError::after_member(available, 0) } else { junk });
            }
            Some(Err(error)) => self.fail(error),
            None => {}
        }
    }

    /// Looks at the first two bytes and takes neither, unless they come in separate calls.
    ///
    /// Every stream has at least two, and its first byte alone decodes to nothing.
    fn detect(&mut self, options: &Options, input: &mut &[u8], inflate: &mut Inflate) {
        let (mut ahead, is_first_held) = (*input, self.total_in > 0);
        let Some(signature) = self.field.take_array::<2>(&mut ahead) else {
            (*input, self.total_in) = (ahead, 1);
            return;
        };
        self.total_in = 0;
        self.begin(Format::detect(&signature));
        if is_first_held {
            self.step(options, &signature[..1], inflate);
            // The byte was reported as taken in the last call, even if the raw decoder now refuses it.
            self.total_in = 1;
        }
    }

    fn take_trailer(&mut self, mut input: &[u8]) {
        let available = input.len();
        let trailer = self.field.take(&mut input, self.checksum.trailer_size());
        self.total_in += (available - input.len()) as u64;
        match trailer.map(|trailer| self.checksum.verify(trailer)) {
            Some(Ok(())) => self.enter(Part::End),
            Some(Err(error)) => self.fail(error),
            None => {}
        }
    }
}
