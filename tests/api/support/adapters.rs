//! Drives the adapters over sources and sinks that take their time and keep failing.

use std::io::{self, BufReader, ErrorKind, Read, Write};

use kraftflate::wrapper::{Auto, Decodable, Encodable, Gzip, MultiGzip, Raw, Zlib};
use kraftflate::{Cause, Compression, DecompressError, Format, bufread, read, write};

use super::{Outcome, Pace};

/// A source or sink that moves a piece at a time, after a `WouldBlock` and an `Interrupted` for each.
#[derive(Debug)]
pub struct Flaky<T> {
    pub inner: T,
    pace: Pace,
    calls: usize,
}

impl<T> Flaky<T> {
    pub fn new(inner: T, pace: &Pace) -> Flaky<T> {
        Flaky { inner, pace: pace.clone(), calls: 0 }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 3 {
            1 => Err(ErrorKind::Interrupted.into()),
            2 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(wanted.min(self.pace.size())),
        }
    }
}

impl<R: Read> Read for Flaky<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let size = self.allowance(output.len())?;
        self.inner.read(&mut output[..size])
    }
}

impl<W: Write> Write for Flaky<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let size = self.allowance(input.len())?;
        self.inner.write(&input[..size])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).and_then(|_| self.inner.flush())
    }
}

/// Repeats `call` for as long as it is interrupted or would block.
pub fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            result => return result,
        }
    }
}

/// The stream's fault in `error`, which must be of the kind that flate2 gives.
#[track_caller]
pub fn fault_in(error: io::Error) -> DecompressError {
    let fault = DecompressError::from_io(&error).unwrap_or_else(|| panic!("not a fault in the stream: {error}"));
    let kind = if fault.cause() == Cause::Truncated { ErrorKind::UnexpectedEof } else { ErrorKind::InvalidInput };
    assert_eq!(error.kind(), kind);
    fault
}

pub fn read_all(mut reader: impl Read, pace: &Pace) -> Outcome {
    let (mut data, mut pace) = (Vec::new(), pace.clone());
    loop {
        let mut piece = vec![0; pace.size()];
        match persist(|| reader.read(&mut piece)) {
            Ok(0) => return (data, Ok(())),
            Ok(size) => data.extend(&piece[..size]),
            Err(error) => return (data, Err(fault_in(error))),
        }
    }
}

/// Writes until `data` ends or `writer` takes no more.
pub fn write_all(writer: &mut impl Write, mut data: &[u8], pace: &Pace) -> io::Result<()> {
    let mut pace = pace.clone();
    loop {
        let piece = pace.piece(data);
        match persist(|| writer.write(piece))? {
            0 => return Ok(()),
            size => data = &data[size..],
        }
    }
}

pub fn encode_every_way(format: Format, level: Compression, data: &[u8], pace: &Pace) -> [(String, Vec<u8>); 3] {
    match format {
        Format::Raw => encode_as::<Raw>(level, data, pace),
        Format::Zlib => encode_as::<Zlib>(level, data, pace),
        _ => encode_as::<Gzip>(level, data, pace),
    }
}

pub fn decode_every_way(format: Format, packed: &[u8], pace: &Pace) -> Vec<(String, Outcome)> {
    let mut outcomes = match format {
        Format::Raw => decode_as::<Raw>(packed, pace, u64::MAX),
        Format::Zlib => decode_as::<Zlib>(packed, pace, u64::MAX),
        _ => [decode_as::<Gzip>, decode_as::<MultiGzip>].map(|decode| decode(packed, pace, u64::MAX)).concat(),
    };
    if packed.len() >= 2 && Format::detect(packed) == format {
        outcomes.extend(decode_as::<Auto>(packed, pace, u64::MAX));
    }
    outcomes
}

fn encode_as<F: Encodable>(level: Compression, data: &[u8], pace: &Pace) -> [(String, Vec<u8>); 3] {
    let mut writer = write::Encoder::<_, F>::new(Flaky::new(Vec::new(), pace), level);
    write_all(&mut writer, data, pace).unwrap();
    persist(|| writer.try_finish()).unwrap();
    assert_eq!((writer.total_in(), writer.total_out()), (data.len() as u64, writer.get_ref().inner.len() as u64));
    named::<F, _>(
        pace,
        [
            read_all(read::Encoder::<_, F>::new(Flaky::new(data, pace), level), pace).0,
            read_all(bufread::Encoder::<_, F>::new(BufReader::new(Flaky::new(data, pace)), level), pace).0,
            writer.finish().unwrap().inner,
        ],
    )
}

/// The outcomes of the three decoders for `F`.
pub fn decode_as<F: Decodable>(packed: &[u8], pace: &Pace, limit: u64) -> Vec<(String, Outcome)> {
    let mut writer = write::Decoder::<_, F>::new(Flaky::new(Vec::new(), pace)).with_limit(limit);
    let written = write_all(&mut writer, packed, pace).and_then(|()| persist(|| writer.try_finish()));
    let outcomes = [
        read_all(read::Decoder::<_, F>::new(Flaky::new(packed, pace)).with_limit(limit), pace),
        read_all(bufread::Decoder::<_, F>::new(BufReader::new(Flaky::new(packed, pace))).with_limit(limit), pace),
        (writer.get_ref().inner.clone(), written.map_err(fault_in)),
    ];
    named::<F, _>(pace, outcomes).into()
}

fn named<F, T>(pace: &Pace, [read, bufread, write]: [T; 3]) -> [(String, T); 3] {
    let name = |module| format!("{module}, {}, {pace:?}", std::any::type_name::<F>());
    [(name("read"), read), (name("bufread"), bufread), (name("write"), write)]
}
