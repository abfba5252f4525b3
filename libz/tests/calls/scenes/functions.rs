//! The functions that keep no state, and every function with arguments that it must refuse.

use std::ffi::{c_int, c_long, c_uint, c_ulong};
use std::ptr::{null, null_mut};

use super::api::*;
use super::samples::damage;
use super::stream::Stream;
use super::{Play, digest};

fn compress(z: &Api, data: &[u8], room: usize, level: c_int) -> (c_int, Vec<u8>) {
    let (mut packed, mut size) = (vec![0; room], room as c_ulong);
    let code = unsafe { (z.compress2)(packed.as_mut_ptr(), &mut size, data.as_ptr(), data.len() as c_ulong, level) };
    packed.truncate(size as usize);
    (code, packed)
}

fn uncompress(z: &Api, packed: &[u8], room: usize) -> (c_int, c_ulong, c_ulong, (usize, u32)) {
    let (mut data, mut size, mut taken) = (vec![0xA5; room], room as c_ulong, packed.len() as c_ulong);
    let code = unsafe { (z.uncompress2)(data.as_mut_ptr(), &mut size, packed.as_ptr(), &mut taken) };
    (code, size, taken, digest(&data))
}

pub fn one_call(play: &mut Play) {
    let (z, data, level) = (play.z, play.data(200_000), play.below(13) as c_int - 2);
    let (code, packed) = compress(z, &data, unsafe { (z.compressBound)(data.len() as c_ulong) } as usize, level);
    let (verdict, size, taken, content) = uncompress(&ZLIB, &packed, data.len() + 1);
    play.note("compress", (level, code, verdict, size, taken as usize == packed.len(), content));
    play.note("too little room", compress(z, &data, packed.len().saturating_sub(1), level).0);

    let mut packed = compress(&ZLIB, &data, 2 * data.len() + 100, 6).1;
    if play.one_in(2) {
        damage(play, &mut packed);
    }
    // With no room at all, the versions of zlib differ.
    for room in [data.len().max(1), data.len() + 9, 1 + play.skewed(data.len() + 1)] {
        play.note("uncompress", (room, uncompress(z, &packed, room)));
    }
}

pub fn checksums(play: &mut Play) {
    let (z, data) = (play.z, play.data(100_000));
    let (front, back) = data.split_at(play.below(data.len() + 1));
    let length = (play.skewed(1 << 24) as c_long) << play.below(c_long::BITS as usize - 25);
    for (sum, combine) in [(z.adler32, z.adler32_combine), (z.crc32, z.crc32_combine)] {
        unsafe {
            let over = |start, bytes: &[u8]| sum(start, bytes.as_ptr(), bytes.len() as c_uint);
            let start = sum(7, null(), 7);
            let (first, second) = (over(start, front), over(start, back));
            play.note("sums", (start, first, over(first, back), combine(first, second, length)));
            play.note("operator", (z.crc32_combine_op)(first, second, (z.crc32_combine_gen)(length)));
        }
    }
}

pub fn refusals(play: &mut Play) {
    let z = play.z;
    unsafe {
        play.note("constants", ((z.zlibCompileFlags)(), *(z.get_crc_table)()));
        play.note("zError", (-6..=2).map(|code| text((z.zError)(code))).collect::<Vec<_>>());
        let mut stream = Stream::new(z);
        for window in -17..48 {
            let codes = [(z.inflateInit2_)(stream.at(), window, VERSION, STREAM_SIZE), (z.inflateEnd)(stream.at())];
            play.note("inflateInit", (window, codes));
        }
        let settings = [[6, 8, 15, 8, 0]].into_iter().flat_map(|sound| {
            (0..5).flat_map(move |place| {
                (-17..34).map(move |value| {
                    let mut settings = sound;
                    settings[place] = value;
                    settings
                })
            })
        });
        for settings @ [level, method, window, memory, strategy] in settings {
            let code = (z.deflateInit2_)(stream.at(), level, method, window, memory, strategy, VERSION, STREAM_SIZE);
            play.note("deflateInit", (settings, code, (z.deflateEnd)(stream.at())));
        }
        for (at, version, size) in [
            (null_mut(), VERSION, STREAM_SIZE),
            (stream.at(), null(), STREAM_SIZE),
            (stream.at(), c"2".as_ptr(), STREAM_SIZE),
            (stream.at(), VERSION, 8),
        ] {
            let back = (z.inflateBackInit_)(at, 15, null_mut(), version, size);
            play.note(
                "version",
                [(z.inflateInit2_)(at, 15, version, size), (z.deflateInit2_)(at, 6, 8, 15, 8, 0, version, size), back],
            );
        }

        // These two leave the memory to the library.
        let (mut encoder, mut decoder) = (ZStream::default(), ZStream::default());
        (z.deflateInit2_)(&mut encoder, 6, 8, 15, 8, 0, VERSION, STREAM_SIZE);
        (z.inflateInit2_)(&mut decoder, 15, VERSION, STREAM_SIZE);
        for at in [null_mut(), stream.at(), &mut encoder.clone(), &mut decoder.clone(), &mut encoder, &mut decoder] {
            play.note("with nothing", with_nothing(z, at));
            play.note("msg", at.as_ref().map(|stream| text(stream.msg)));
        }

        let none = null_mut();
        play.note(
            "no file",
            [
                (z.gzbuffer)(none, 9),
                (z.gzread)(none, null_mut(), 0),
                (z.gzgetc)(none),
                (z.gzungetc)(1, none),
                (z.gzwrite)(none, null(), 0),
                (z.gzputs)(none, c"".as_ptr()),
                (z.gzputc)(none, 1),
                (z.gzflush)(none, 0),
                (z.gzsetparams)(none, 1, 0),
                (z.gzrewind)(none),
                (z.gzeof)(none),
                (z.gzdirect)(none),
                (z.gzclose)(none),
            ],
        );
        play.note(
            "no file",
            ((z.gzseek)(none, 0, 0), (z.gztell)(none), (z.gzoffset)(none), (z.gzerror)(none, null_mut())),
        );
        play.note(
            "no path",
            [
                (z.gzopen)(null(), c"r".as_ptr()),
                (z.gzopen)(c"".as_ptr(), c"r".as_ptr()),
                (z.gzdopen)(-1, c"r".as_ptr()),
            ],
        );
        play.note("bad modes", [c"", c"r+", c"rT", c"wx"].map(|mode| (z.gzopen)(c"/dev/null".as_ptr(), mode.as_ptr())));
        let full = (z.gzopen)(c"/dev/full".as_ptr(), c"w".as_ptr());
        let codes = [(z.gzputc)(full, 1), (z.gzflush)(full, FINISH), (z.gzputc)(full, 1)];
        play.note("a full disk", (codes, text((z.gzerror)(full, null_mut())), (z.gzclose)(full)));
    }
}

/// Every function of a stream, with null for each other pointer. The last two end it.
unsafe fn with_nothing(z: &Api, at: *mut ZStream) -> impl std::fmt::Debug + use<> {
    unsafe {
        let encoder = [
            (z.deflateReset)(at),
            (z.deflateResetKeep)(at),
            (z.deflateCopy)(null_mut(), at),
            (z.deflateParams)(at, 10, 0),
            (z.deflateParams)(at, 1, 0),
            (z.deflateTune)(at, 4, 4, 8, 4),
            (z.deflatePending)(at, null_mut(), null_mut()),
            (z.deflatePrime)(at, 17, 0),
            (z.deflateSetHeader)(at, null_mut()),
            (z.deflateSetDictionary)(at, null(), 0),
            (z.deflateGetDictionary)(at, null_mut(), null_mut()),
            (z.deflate)(at, -1),
            (z.deflate)(at, FINISH),
        ];
        let decoder = [
            (z.inflate)(at, FINISH),
            (z.inflateReset)(at),
            (z.inflateReset2)(at, 7),
            (z.inflateResetKeep)(at),
            (z.inflateCopy)(null_mut(), at),
            (z.inflatePrime)(at, 17, 0),
            (z.inflateSync)(at),
            (z.inflateSyncPoint)(at),
            (z.inflateValidate)(at, 1),
            (z.inflateUndermine)(at, 1),
            (z.inflateGetHeader)(at, null_mut()),
            (z.inflateSetDictionary)(at, null(), 0),
            (z.inflateGetDictionary)(at, null_mut(), null_mut()),
        ];
        (encoder, decoder, (z.inflateMark)(at), (z.inflateCodesUsed)(at), (z.deflateEnd)(at), (z.inflateEnd)(at))
    }
}
