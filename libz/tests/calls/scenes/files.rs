//! The gz* functions.

use std::ffi::{CString, c_int, c_long, c_uint};
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;

use tempfile::NamedTempFile;

use super::api::*;
use super::samples::{Judge, damage, pack};
use super::{Play, digest};

fn open(play: &mut Play, file: &NamedTempFile, mode: &str) -> File {
    let (path, letters) = (CString::new(file.path().as_os_str().as_bytes()).unwrap(), CString::new(mode).unwrap());
    let handle = if play.one_in(3) && !mode.contains('w') {
        unsafe { (play.z.gzdopen)(file.reopen().unwrap().into_raw_fd(), letters.as_ptr()) }
    } else {
        unsafe { (play.z.gzopen)(path.as_ptr(), letters.as_ptr()) }
    };
    assert!(!handle.is_null());
    if play.one_in(2) {
        let size = play.pick(&[8, 100, 100_000]);
        play.note("gzbuffer", (size, unsafe { (play.z.gzbuffer)(handle, size) }));
    }
    handle
}

/// The code, and the message without the file's name.
fn error(z: &Api, file: File) -> (c_int, String) {
    let mut code = 0;
    let message = text(unsafe { (z.gzerror)(file, &mut code) }).unwrap();
    (code, message.split_once(": ").map_or("", |(_, words)| words).to_owned())
}

/// What the `gzgetc` macro of `zlib.h` does.
unsafe fn getc_macro(z: &Api, file: File) -> c_int {
    #[repr(C)]
    struct Front {
        have: c_uint,
        next: *const u8,
        position: i64,
    }
    unsafe {
        let front = &mut *file.cast::<Front>();
        if front.have == 0 {
            return (z.gzgetc)(file);
        }
        *front = Front { have: front.have - 1, next: front.next.add(1), position: front.position + 1 };
        (*front.next.sub(1)).into()
    }
}

pub fn read(play: &mut Play) {
    let (z, members, mut content, mut total) = (play.z, play.below(4), Vec::new(), 0);
    for _ in 0..members {
        let data = play.data(150_000);
        content.extend(pack(play, &data, 31, &[]));
        total += data.len();
    }
    if members == 0 || play.one_in(4) {
        let plain = play.data(60_000);
        total += plain.len();
        content.extend(plain);
    }
    let is_damaged = play.one_in(4);
    if is_damaged {
        damage(play, &mut content);
    }
    play.note("read", (members, content.len(), total, is_damaged));
    let path = NamedTempFile::new().unwrap();
    std::fs::write(&path, content).unwrap();
    let file = open(play, &path, "rb");
    // Which call meets a fault depends on how far each library reads ahead. So a damaged file is read in one.
    for _ in 0..if is_damaged { 0 } else { play.skewed(60) } {
        let (size, mut room) = (play.skewed(70_000), vec![0xA5; 70_000]);
        let (at, place) = (room.as_mut_ptr(), play.skewed(total + 10) as c_long);
        let (what, result) = unsafe {
            match play.below(12) {
                0 | 1 => ("gzread", (z.gzread)(file, at, size as c_uint).into()),
                2 => ("gzfread", (z.gzfread)(at, 3, size / 3, file) as c_long),
                // The manual has a line of no bytes terminated, which zlib does not do.
                3 | 4 if size != 1 => ("gzgets", (z.gzgets)(file, at, size as c_int).is_null().into()),
                5 => ("gzgetc", (0..size % 50).map(|_| c_long::from(getc_macro(z, file))).sum()),
                6 if (z.gzgetc)(file) >= 0 => ("gzungetc", (z.gzungetc)(size as c_int % 256, file).into()),
                7 => ("gzseek", (z.gzseek)(file, place, libc::SEEK_SET)),
                // zlib forgets a seek that it has put off when the next one fails.
                8 if (z.gzgetc)(file) >= 0 => {
                    ("gzseek on", (z.gzseek)(file, place - 20, play.pick(&[libc::SEEK_CUR, libc::SEEK_END])))
                }
                9 if play.one_in(3) => ("gzrewind", (z.gzrewind)(file).into()),
                10 => {
                    // Carries out a seek that was put off. zlib's `gzdirect` would load the bytes before its target,
                    // and `gzgetc` would give those.
                    if (z.gztell)(file) > 0 {
                        (z.gzgetc)(file);
                    }
                    ("gzdirect", (z.gzdirect)(file).into())
                }
                _ => ("as a writer", ((z.gzputc)(file, 1) + (z.gzflush)(file, FINISH) + (z.gzclose_w)(file)).into()),
            }
        };
        let state = unsafe { ((z.gztell)(file), (z.gzeof)(file), error(z, file)) };
        play.note(what, (size, place, "gives", result, digest(&room[..size + 1]), state));
    }
    let mut room = vec![0; 4 << 20];
    let size = unsafe { (z.gzread)(file, room.as_mut_ptr(), room.len() as c_uint) };
    play.note("the rest", (size, digest(&room[..size.max(0) as usize]), error(z, file), unsafe { (z.gzeof)(file) }));
    if play.one_in(2) {
        unsafe { (z.gzclearerr)(file) };
        play.note("cleared", (error(z, file), unsafe { (z.gzeof)(file) }));
    }
    let close = play.pick(&[z.gzclose, z.gzclose_r]);
    play.note("gzclose", unsafe { close(file) });
}

/// Has a right answer of its own, because zlib 1.2.13 gives the file's first byte.
pub fn byte_after_seek_and_gzdirect(z: &'static Api, content: &[u8], place: c_long) -> c_int {
    let path = NamedTempFile::new().unwrap();
    std::fs::write(&path, content).unwrap();
    let file = open(&mut Play::new(z, &[], 0), &path, "rb");
    unsafe {
        assert_eq!((z.gzseek)(file, place, libc::SEEK_SET), place);
        (z.gzdirect)(file);
        let byte = getc_macro(z, file);
        assert_eq!((z.gzclose)(file), OK);
        byte
    }
}

/// What each member holds, and the verdict on it.
fn members(mut packed: Vec<u8>) -> Vec<(c_int, (usize, u32))> {
    let mut members = Vec::new();
    while !packed.is_empty() && members.last().is_none_or(|&(code, _)| code == STREAM_END) {
        let mut data = Vec::new();
        members.push((Judge::new(31).read(&mut packed, &mut data), digest(&data)));
    }
    members
}

pub fn write(play: &mut Play) {
    let (z, path, is_plain) = (play.z, NamedTempFile::new().unwrap(), play.one_in(6));
    let content = || {
        let bytes = std::fs::read(&path).unwrap();
        if is_plain { vec![(OK, digest(&bytes))] } else { members(bytes) }
    };
    for &access in &["w", "a"][..1 + play.below(2)] {
        let mode =
            [access, if is_plain { "T" } else { play.pick(&["", "b", "1", "9f", "h", "R", "F", "0e"]) }].concat();
        play.note("write", &mode);
        let file = open(play, &path, &mode);
        for _ in 0..play.skewed(30) {
            let data = play.data(60_000);
            let (at, size) = (data.as_ptr(), data.len());
            let line = CString::new(data.iter().map(|byte| byte | 1).collect::<Vec<_>>()).unwrap();
            let (what, result) = unsafe {
                match play.below(10) {
                    0 | 1 => ("gzwrite", (z.gzwrite)(file, at, size as c_uint).into()),
                    2 => ("gzfwrite", (z.gzfwrite)(at, 5, size / 5, file) as c_long),
                    3 => ("gzputs", (z.gzputs)(file, line.as_ptr()).into()),
                    4 => ("gzputc", (z.gzputc)(file, size as c_int).into()),
                    // Before the first write, zlib 1.2.13 fills the gap with stale memory.
                    5 if (z.gzputc)(file, 1) == 1 => {
                        ("gzseek", (z.gzseek)(file, size as c_long - 5, play.pick(&[libc::SEEK_CUR, libc::SEEK_SET])))
                    }
                    6 if !is_plain => {
                        ("gzsetparams", (z.gzsetparams)(file, 1 + size as c_int % 9, play.pick(&[0, 2])).into())
                    }
                    7 => {
                        let code = (z.gzflush)(file, play.pick(&[SYNC_FLUSH, FULL_FLUSH, FINISH]));
                        let is_at_the_end = (z.gzoffset)(file) as u64 == path.as_file().metadata().unwrap().len();
                        play.note("flushed", (content(), is_at_the_end));
                        ("gzflush", code.into())
                    }
                    8 => ("gzdirect", (z.gzdirect)(file).into()),
                    _ => ("as a reader", ((z.gzgetc)(file) + (z.gzrewind)(file) + (z.gzclose_r)(file)).into()),
                }
            };
            play.note(what, (size, "gives", result, unsafe { ((z.gztell)(file), (z.gzeof)(file)) }, error(z, file)));
        }
        let code = unsafe { play.pick(&[z.gzclose, z.gzclose_w])(file) };
        play.note("gzclose", (code, content()));
    }
}
