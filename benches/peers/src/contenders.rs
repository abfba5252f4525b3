//! Each library behind one signature. All speak raw DEFLATE, unless their names or arguments say otherwise.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use isal_sys::igzip_lib as isal;
use kraftflate::Format;
use libdeflater::{CompressionLvl, Compressor, Decompressor};

pub const OURS: &str = "kraftflate";

/// Codes a whole message into a buffer that has room for it, and returns the bytes written.
pub type Work = Box<dyn FnMut(&[u8], &mut [u8]) -> usize>;

pub struct Contender {
    pub library: &'static str,
    pub level: Option<u32>,
    pub work: Work,
}

fn contender(
    library: &'static str,
    level: impl Into<Option<u32>>,
    work: impl FnMut(&[u8], &mut [u8]) -> usize + 'static,
) -> Contender {
    Contender { library, level: level.into(), work: Box::new(work) }
}

/// Makes a contender build its encoder anew for every message.
pub fn anew(make: fn(u32) -> Contender, level: u32) -> Contender {
    contender(make(level).library, level, move |message, room| (make(level).work)(message, room))
}

/// kraftflate and flate2 have one API, and so one set of contenders.
macro_rules! with_flate2_api {
    ($module:ident, $api:ident, $library:expr) => {
        pub mod $module {
            use std::io::Read;

            use $api::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, read, write};

            use super::*;

            const PIECE: usize = 8 << 10;

            pub fn encoder(level: u32) -> Contender {
                flushing_encoder(level, usize::MAX)
            }

            pub fn flushing_encoder(level: u32, flush_every: usize) -> Contender {
                driving(Compress::new(Compression::new(level), false), level, flush_every)
            }

            #[allow(dead_code, reason = "ours has a memory level too")]
            pub fn windowed_encoder(window_bits: u8) -> Contender {
                driving(Compress::new_with_window_bits(Compression::new(6), false, window_bits), 6, usize::MAX)
            }

            pub(super) fn driving(mut encoder: Compress, level: u32, flush_every: usize) -> Contender {
                contender($library, level, move |message, room| {
                    if encoder.total_in() > 0 {
                        encoder.reset();
                    }
                    let mut pieces = message.chunks(flush_every).peekable();
                    while let Some(piece) = pieces.next() {
                        let flush = if pieces.peek().is_some() { FlushCompress::Sync } else { FlushCompress::Finish };
                        encoder.compress(piece, &mut room[encoder.total_out() as usize..], flush).unwrap();
                    }
                    encoder.total_out() as usize
                })
            }

            pub fn decoder() -> Contender {
                let mut decoder = Decompress::new(false);
                contender($library, None, move |stream, room| {
                    decoder.reset(false);
                    decoder.decompress(stream, room, FlushDecompress::Finish).unwrap();
                    decoder.total_out() as usize
                })
            }

            /// Builds its decoder anew for every message.
            pub fn new_decoder() -> Contender {
                contender($library, None, |stream, room| {
                    let mut decoder = Decompress::new(false);
                    decoder.decompress(stream, room, FlushDecompress::Finish).unwrap();
                    decoder.total_out() as usize
                })
            }

            pub fn gzip_writer(level: u32) -> Contender {
                contender($library, level, move |message, room| {
                    let mut writer = write::GzEncoder::new(std::io::Cursor::new(room), Compression::new(level));
                    for piece in message.chunks(PIECE) {
                        writer.write_all(piece).unwrap();
                    }
                    writer.finish().unwrap().position() as usize
                })
            }

            pub fn gzip_reader() -> Contender {
                gzip_reader_in(PIECE)
            }

            pub fn gzip_reader_in(piece: usize) -> Contender {
                let mut piece = vec![0; piece];
                contender($library, None, move |stream, room| {
                    let (mut reader, mut sink) = (read::GzDecoder::new(stream), &mut *room);
                    while let len @ 1.. = reader.read(&mut piece).unwrap() {
                        sink.write_all(&piece[..len]).unwrap();
                    }
                    let left = sink.len();
                    room.len() - left
                })
            }
        }
    };
}

with_flate2_api!(ours, kraftflate, OURS);
with_flate2_api!(zlib_rs, flate2, "zlib-rs");

/// Ours at level 6, under a limit on memory.
pub fn bounded(window_bits: u8, memory_level: u8) -> Contender {
    let encoder = kraftflate::Compress::new_with_window_bits(kraftflate::Compression::new(6), false, window_bits);
    ours::driving(encoder.with_memory_level(memory_level), 6, usize::MAX)
}

pub fn libdeflate(level: u32) -> Contender {
    let mut encoder = Compressor::new(CompressionLvl::new(level as i32).unwrap());
    contender("libdeflate", level, move |message, room| encoder.deflate_compress(message, room).unwrap())
}

pub fn libdeflate_decoder() -> Contender {
    let mut decoder = Decompressor::new();
    contender("libdeflate", None, move |stream, room| decoder.deflate_decompress(stream, room).unwrap())
}

/// Puts gzip's or zlib's header and trailer around what `encoder` writes.
pub fn wrapped(mut encoder: Contender, format: Format) -> Contender {
    contender(encoder.library, encoder.level, move |message, room| {
        let (header, trailer): (&[u8], _) = if format == Format::Gzip {
            let trailer = [libdeflater::crc32(message), message.len() as u32].map(u32::to_le_bytes).concat();
            (&[0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF], trailer)
        } else {
            (&[0x78, 0x9C], libdeflater::adler32(message).to_be_bytes().to_vec())
        };
        room[..header.len()].copy_from_slice(header);
        let end = header.len() + (encoder.work)(message, &mut room[header.len()..]);
        room[end..][..trailer.len()].copy_from_slice(&trailer);
        end + trailer.len()
    })
}

/// Our decoder and libdeflate's, for gzip or zlib.
pub fn checking_decoders(format: Format) -> Vec<Contender> {
    let (mut ours, mut peer) = (kraftflate::Decompress::for_format(format), Decompressor::new());
    let decode = if format == Format::Gzip { Decompressor::gzip_decompress } else { Decompressor::zlib_decompress };
    vec![
        contender(OURS, None, move |stream, room| whole_stream(&mut ours, stream, room)),
        contender("libdeflate", None, move |stream, room| decode(&mut peer, stream, room).unwrap()),
    ]
}

/// Our decoder and the deflate64 crate's.
pub fn deflate64_decoders() -> Vec<Contender> {
    let mut ours = kraftflate::Decompress::new_deflate64();
    vec![
        contender(OURS, None, move |stream, room| whole_stream(&mut ours, stream, room)),
        // It has no reset.
        contender("deflate64", None, |stream, room| {
            deflate64::InflaterManaged::new().inflate(stream, room).bytes_written
        }),
    ]
}

/// Writes the stream of a zip entry, and the rest of the archive after it.
pub fn seven_zip_deflate64() -> Contender {
    contender("7-Zip", None, |message, room| {
        let folder = tempfile::tempdir().unwrap();
        // What comes from a pipe is never stored instead.
        let mut command = Command::new("7z");
        command.args(["a", "-mm=Deflate64", "-sidata", "data.zip"]).current_dir(&folder);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().expect("7z is installed");
        child.stdin.take().unwrap().write_all(message).unwrap();
        assert!(child.wait().unwrap().success());
        let archive = fs::read(folder.path().join("data.zip")).unwrap();
        let field = |at: usize| usize::from(u16::from_le_bytes([archive[at], archive[at + 1]]));
        let (method, name_len, extra_len) = (field(8), field(26), field(28));
        assert_eq!(method, 9);
        let stream = &archive[30 + name_len + extra_len..];
        room[..stream.len()].copy_from_slice(stream);
        stream.len()
    })
}

fn whole_stream(decoder: &mut kraftflate::Decompress, stream: &[u8], room: &mut [u8]) -> usize {
    decoder.reset(true);
    decoder.decompress(stream, room, kraftflate::FlushDecompress::Finish).unwrap();
    decoder.check_complete().unwrap();
    decoder.total_out() as usize
}

/// zlib's one-call function, with its wrapper cut off. The Adler-32 adds about 1% to its time.
pub fn zlib(level: u32) -> Contender {
    contender("zlib", level, move |message, room| {
        let mut len = room.len() as _;
        // SAFETY: both pointers come with the lengths of their slices.
        let status = unsafe {
            libz_sys::compress2(room.as_mut_ptr(), &mut len, message.as_ptr(), message.len() as _, level as i32)
        };
        assert_eq!(status, libz_sys::Z_OK);
        room.copy_within(2..len as usize - 4, 0);
        len as usize - 6
    })
}

pub fn isal(level: u32) -> Contender {
    let sizes = [isal::ISAL_DEF_LVL1_DEFAULT, isal::ISAL_DEF_LVL2_DEFAULT, isal::ISAL_DEF_LVL3_DEFAULT];
    let mut scratch = vec![0u8; sizes[level as usize - 1] as usize];
    // SAFETY: a C struct of integers and pointers, for which zero is a valid value.
    let mut state: Box<isal::isal_zstream> = Box::new(unsafe { std::mem::zeroed() });
    contender("ISA-L", level, move |message, room| {
        // SAFETY: every pointer comes with the length of its slice, and the input is only read.
        unsafe {
            isal::isal_deflate_stateless_init(&mut *state);
            (state.next_in, state.avail_in) = (message.as_ptr().cast_mut(), message.len().try_into().unwrap());
            (state.next_out, state.avail_out) = (room.as_mut_ptr(), room.len().try_into().unwrap());
            (state.level_buf, state.level_buf_size) = (scratch.as_mut_ptr(), scratch.len() as u32);
            (state.level, state.end_of_stream) = (level, 1);
            assert_eq!(isal::isal_deflate_stateless(&mut *state), 0);
        }
        state.total_out as usize
    })
}

pub fn isal_decoder() -> Contender {
    // SAFETY: a C struct of integers and pointers, for which zero is a valid value.
    let mut state: Box<isal::inflate_state> = Box::new(unsafe { std::mem::zeroed() });
    contender("ISA-L", None, move |stream, room| {
        // SAFETY: every pointer comes with the length of its slice, and the input is only read.
        unsafe {
            isal::isal_inflate_init(&mut *state);
            (state.next_in, state.avail_in) = (stream.as_ptr().cast_mut(), stream.len().try_into().unwrap());
            (state.next_out, state.avail_out) = (room.as_mut_ptr(), room.len().try_into().unwrap());
            assert_eq!(isal::isal_inflate_stateless(&mut *state), 0);
        }
        state.total_out as usize
    })
}

pub fn miniz_oxide_decoder() -> Contender {
    contender("miniz_oxide", None, |stream, room| {
        miniz_oxide::inflate::decompress_slice_iter_to_slice(room, std::iter::once(stream), false, true).unwrap()
    })
}

pub fn zopfli() -> Contender {
    contender("zopfli", None, |message, room| {
        let mut sink = std::io::Cursor::new(room);
        zopfli::compress(zopfli::Options::default(), zopfli::Format::Deflate, message, &mut sink).unwrap();
        sink.position() as usize
    })
}
