//! Drives `Compress` and `Decompress`.

use kraftflate::{Compress, Compression, Decompress, DecompressError, FlushCompress, FlushDecompress, Format, Status};

use super::{Outcome, Pace};

/// The kinds of buffer that a call can write to.
#[derive(Clone, Copy, Debug)]
enum Buffer {
    Slice,
    Uninit,
    Vec,
    Borrowed,
}

/// Compresses all of `data` and completes `flush`, in pieces as `pace` says, and returns the output.
pub fn write(encoder: &mut Compress, data: &[u8], flush: FlushCompress, pace: &Pace) -> Vec<u8> {
    write_to(Buffer::Slice, encoder, data, flush, pace.clone())
}

/// Compresses all of `data`, and ends the stream.
pub fn finish(encoder: &mut Compress, data: &[u8]) -> Vec<u8> {
    write(encoder, data, FlushCompress::Finish, &Pace::WHOLE)
}

/// Decodes until the stream or `packed` ends.
pub fn read(decoder: &mut Decompress, packed: &[u8], pace: &Pace) -> Outcome {
    read_to(Buffer::Slice, decoder, packed, pace.clone())
}

pub fn encode_every_way(format: Format, level: Compression, data: &[u8], pace: &Pace) -> [(String, Vec<u8>); 3] {
    [Buffer::Slice, Buffer::Uninit, Buffer::Vec].map(|buffer| {
        let packed =
            write_to(buffer, &mut Compress::for_format(format, level), data, FlushCompress::Finish, pace.clone());
        (format!("Compress, {buffer:?}, {pace:?}"), packed)
    })
}

pub fn decode_every_way(format: Format, packed: &[u8], pace: &Pace) -> [(String, Outcome); 4] {
    [Buffer::Slice, Buffer::Uninit, Buffer::Vec, Buffer::Borrowed].map(|buffer| {
        let outcome = read_to(buffer, &mut Decompress::for_format(format), packed, pace.clone());
        (format!("Decompress, {buffer:?}, {pace:?}"), outcome)
    })
}

fn write_to(buffer: Buffer, encoder: &mut Compress, mut data: &[u8], flush: FlushCompress, mut pace: Pace) -> Vec<u8> {
    let mut packed = Vec::new();
    loop {
        let (input, room) = (pace.piece(data), pace.size());
        let is_last = input.len() == data.len();
        let (before_in, before_out) = (encoder.total_in(), encoder.total_out());
        let (status, output) =
            compress(buffer, encoder, input, room, if is_last { flush } else { FlushCompress::None });
        assert_eq!(encoder.total_out() - before_out, output.len() as u64);
        data = &data[(encoder.total_in() - before_in) as usize..];
        packed.extend(&output);
        if status == Status::StreamEnd || (is_last && output.len() < room) {
            assert!(data.is_empty(), "input is left although there was room");
            assert_eq!(status == Status::StreamEnd, flush == FlushCompress::Finish);
            return packed;
        }
        assert_eq!(status, Status::Ok);
    }
}

fn read_to(buffer: Buffer, decoder: &mut Decompress, mut packed: &[u8], mut pace: Pace) -> Outcome {
    let mut data = Vec::new();
    loop {
        let (before_in, before_out) = (decoder.total_in(), decoder.total_out());
        let (status, output) = decompress(buffer, decoder, pace.piece(packed), pace.size());
        assert_eq!(decoder.total_out() - before_out, output.len() as u64);
        packed = &packed[(decoder.total_in() - before_in) as usize..];
        data.extend(output);
        match status {
            Ok(Status::Ok) => {}
            Ok(status) => {
                assert!(status == Status::StreamEnd || packed.is_empty(), "no progress although there was input");
                return (data, decoder.check_complete());
            }
            Err(error) => return (data, Err(error)),
        }
    }
}

fn compress(
    buffer: Buffer,
    encoder: &mut Compress,
    input: &[u8],
    room: usize,
    flush: FlushCompress,
) -> (Status, Vec<u8>) {
    let before = encoder.total_out();
    let mut output = Vec::with_capacity(room);
    let status = match buffer {
        Buffer::Slice => encoder.compress(input, zeroed(&mut output), flush),
        Buffer::Uninit => encoder.compress_uninit(input, output.spare_capacity_mut(), flush),
        _ => return (encoder.compress_vec(input, &mut output, flush).unwrap(), output),
    };
    // SAFETY: the call initialised as many bytes as it counted.
    unsafe { output.set_len((encoder.total_out() - before) as usize) };
    (status.unwrap(), output)
}

fn decompress(
    buffer: Buffer,
    decoder: &mut Decompress,
    input: &[u8],
    room: usize,
) -> (Result<Status, DecompressError>, Vec<u8>) {
    let (before, flush) = (decoder.total_out(), FlushDecompress::None);
    let mut output = Vec::with_capacity(room);
    let status = match buffer {
        Buffer::Slice => decoder.decompress(input, zeroed(&mut output), flush),
        Buffer::Uninit => decoder.decompress_uninit(input, output.spare_capacity_mut(), flush),
        Buffer::Vec => return (decoder.decompress_vec(input, &mut output, flush), output),
        Buffer::Borrowed => {
            let status = decoder.decompress_borrowed(input).inspect(|(_, bytes)| output.extend(*bytes));
            return (status.map(|(status, _)| status), output);
        }
    };
    // SAFETY: the call initialised as many bytes as it counted.
    unsafe { output.set_len((decoder.total_out() - before) as usize) };
    (status, output)
}

fn zeroed(output: &mut Vec<u8>) -> &mut [u8] {
    output.resize(output.capacity(), 0);
    output
}
