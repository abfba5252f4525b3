//! The judge: real zlib, through flate2.

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use kraftflate::Format;

pub fn encoder(format: Format, level: u32) -> Compress {
    match format {
        Format::Gzip => Compress::new_gzip(Compression::new(level), 15),
        _ => Compress::new(Compression::new(level), format == Format::Zlib),
    }
}

pub fn decoder(format: Format) -> Decompress {
    if format == Format::Gzip { Decompress::new_gzip(15) } else { Decompress::new(format == Format::Zlib) }
}

/// Compresses all of `data`, and flushes.
pub fn write(encoder: &mut Compress, data: &[u8], flush: FlushCompress) -> Vec<u8> {
    // Room for what earlier calls left with zlib too: at most one block.
    let mut packed = Vec::with_capacity(2 * data.len() + (1 << 17));
    encoder.compress_vec(data, &mut packed, flush).unwrap();
    packed
}

pub fn pack(format: Format, level: u32, data: &[u8]) -> Vec<u8> {
    write(&mut encoder(format, level), data, FlushCompress::Finish)
}

/// All that `packed` decodes to, and the last status, or `None` after a fault.
pub fn read(decoder: &mut Decompress, packed: &[u8]) -> (Vec<u8>, Option<Status>) {
    let (mut data, start) = (Vec::new(), decoder.total_in());
    loop {
        data.reserve(1 << 16);
        let rest = &packed[(decoder.total_in() - start) as usize..];
        let status = decoder.decompress_vec(rest, &mut data, FlushDecompress::None).ok();
        if status != Some(Status::Ok) {
            return (data, status);
        }
    }
}

/// Decodes `packed`, which must be exactly one valid stream.
#[track_caller]
pub fn unpack(format: Format, packed: &[u8]) -> Vec<u8> {
    let mut decoder = decoder(format);
    let (data, status) = read(&mut decoder, packed);
    assert_eq!((status, decoder.total_in()), (Some(Status::StreamEnd), packed.len() as u64));
    data
}
