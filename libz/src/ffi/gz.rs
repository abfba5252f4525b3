//! The exports that work on an open `gzFile`.

use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_void};
use std::ptr;

use super::handle::{Handle, text};
use super::{bytes, give, room};
use crate::call::Room;
use crate::code::{Code, Flush};
use crate::deflate::Effort;
use crate::gz::{GzFile, Problem, Report, Writer};

/// The size of a request, or else a problem with these words.
fn checked(size: Option<usize>, report: &mut Report, code: Code, words: &'static CStr) -> Option<usize> {
    if size.is_none() {
        report.set(Problem::Other(code, words));
    }
    size
}

fn as_int(length: usize) -> Option<usize> {
    c_int::try_from(length).ok().map(|_| length)
}

const PRODUCT_TOO_LARGE: &CStr = c"request does not fit in a size_t";

#[unsafe(no_mangle)]
unsafe extern "C" fn gzread(file: Handle, start: *mut u8, length: c_uint) -> c_int {
    let size = file.with(|file| {
        let reader = file.reader()?;
        let words = c"request does not fit in an int";
        let length = checked(as_int(length as usize), &mut reader.common.report, Code::StreamError, words)?;
        // SAFETY: the manual's contract.
        reader.read(unsafe { room(start, length) })
    });
    size.map_or(-1, |size| size as c_int)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzfread(start: *mut u8, size: usize, items: usize, file: Handle) -> usize {
    let items = file.with(|file| {
        let reader = file.reader()?;
        let length = checked(size.checked_mul(items), &mut reader.common.report, Code::StreamError, PRODUCT_TOO_LARGE)?;
        // SAFETY: the manual's contract.
        reader.read(unsafe { room(start, length) })?.checked_div(size)
    });
    items.unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn gzgetc(file: Handle) -> c_int {
    let mut byte = [0];
    let size = file.with(|file| file.reader()?.read(Room::Ours(&mut byte)));
    if size == Some(1) { byte[0].into() } else { -1 }
}

#[unsafe(no_mangle)]
extern "C" fn gzgetc_(file: Handle) -> c_int {
    gzgetc(file)
}

#[unsafe(no_mangle)]
extern "C" fn gzungetc(byte: c_int, file: Handle) -> c_int {
    file.with(|file| file.reader()?.unread((byte >= 0).then_some(byte as u8))).map_or(-1, |_| byte)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzgets(file: Handle, start: *mut u8, length: c_int) -> *mut u8 {
    // SAFETY: the manual's contract.
    let mut room = unsafe { room(start, length.try_into().unwrap_or(0)) };
    let size = file.with(|file| file.reader().filter(|_| !room.is_full())?.read_line(&mut room));
    if size.is_some_and(|size| size > 0 || length == 1) {
        room.put(&[0]);
    }
    if matches!(size, Some(1..)) { start } else { ptr::null_mut() }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzwrite(file: Handle, start: *const u8, length: c_uint) -> c_int {
    let size = file.with(|file| {
        let writer = file.writer()?;
        let words = c"requested length does not fit in int";
        let length = checked(as_int(length as usize), &mut writer.common.report, Code::DataError, words)?;
        // SAFETY: the manual's contract.
        writer.write(unsafe { bytes(start, length) })
    });
    size.unwrap_or(0) as c_int
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzfwrite(start: *const u8, size: usize, items: usize, file: Handle) -> usize {
    let items = file.with(|file| {
        let writer = file.writer()?;
        let length = checked(size.checked_mul(items), &mut writer.common.report, Code::StreamError, PRODUCT_TOO_LARGE)?;
        // SAFETY: the manual's contract.
        writer.write(unsafe { bytes(start, length) })?.checked_div(size)
    });
    items.unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn gzputc(file: Handle, byte: c_int) -> c_int {
    file.with(|file| file.writer()?.write(&[byte as u8])).map_or(-1, |_| byte & 0xFF)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzputs(file: Handle, line: *const c_char) -> c_int {
    let size = file.with(|file| {
        // SAFETY: the manual's contract.
        let (writer, line) = (file.writer()?, unsafe { text(line) }?.to_bytes());
        let words = c"string length does not fit in int";
        checked(as_int(line.len()), &mut writer.common.report, Code::StreamError, words)?;
        writer.write(line)
    });
    size.map_or(-1, |size| size as c_int)
}

type Formatter = unsafe extern "C" fn(request: *mut c_void, room: *mut u8, size: usize) -> c_int;

/// The work of `gzvprintf`, for gzprintf.c.
#[unsafe(no_mangle)]
unsafe extern "C" fn kraftflate_gzformat(file: Handle, format: Option<Formatter>, request: *mut c_void) -> c_int {
    let Some(format) = format else { return Code::StreamError as c_int };
    // SAFETY: `format` writes within the room, as `vsnprintf` does.
    let format = |room: &mut [u8]| unsafe { format(request, room.as_mut_ptr(), room.len()) }.try_into().unwrap_or(0);
    let result = file.with(|file| {
        let writer = file.writer()?;
        Some(writer.write_formatted(format).map_or(writer.common.report.code() as c_int, |size| size as c_int))
    });
    result.unwrap_or(Code::StreamError as c_int)
}

/// Runs `work` on a writer, and returns the file's code.
fn with_writer(file: Handle, work: impl FnOnce(&mut Writer) -> Option<()>) -> Code {
    let code = file.with(|file| {
        let writer = file.writer()?;
        work(writer);
        Some(writer.common.report.code())
    });
    code.unwrap_or(Code::StreamError)
}

#[unsafe(no_mangle)]
extern "C" fn gzflush(file: Handle, flush: c_int) -> Code {
    match Flush::from_number(flush) {
        None | Some(Flush::Block | Flush::Trees) => Code::StreamError,
        Some(flush) => with_writer(file, |writer| writer.flush(flush)),
    }
}

#[unsafe(no_mangle)]
extern "C" fn gzsetparams(file: Handle, level: c_int, strategy: c_int) -> Code {
    Effort::new(level, strategy)
        .map_or(Code::StreamError, |effort| with_writer(file, |writer| writer.set_effort(effort)))
}

#[unsafe(no_mangle)]
extern "C" fn gzbuffer(file: Handle, size: c_uint) -> c_int {
    file.with(|file| file.set_buffer_size(size)).map_or(-1, |()| 0)
}

#[unsafe(no_mangle)]
extern "C" fn gzrewind(file: Handle) -> c_int {
    file.with(|file| file.reader()?.rewind()).map_or(-1, |()| 0)
}

#[unsafe(no_mangle)]
extern "C" fn gzseek64(file: Handle, offset: i64, whence: c_int) -> i64 {
    let position = file.with(|file| match whence {
        libc::SEEK_SET => file.seek(offset),
        libc::SEEK_CUR => file.tell().checked_add(offset).and_then(|target| file.seek(target)),
        _ => None,
    });
    position.unwrap_or(-1)
}

#[unsafe(no_mangle)]
extern "C" fn gztell64(file: Handle) -> i64 {
    file.with(|file| Some(file.tell())).unwrap_or(-1)
}

#[unsafe(no_mangle)]
extern "C" fn gzoffset64(file: Handle) -> i64 {
    file.with(GzFile::file_offset).unwrap_or(-1)
}

/// Where `z_off_t` has 32 bits, a larger offset is an error.
fn narrowed(offset: i64) -> c_long {
    Some(offset as c_long).filter(|&narrow| i128::from(narrow) == offset.into()).unwrap_or(-1)
}

#[unsafe(no_mangle)]
extern "C" fn gzseek(file: Handle, offset: c_long, whence: c_int) -> c_long {
    narrowed(gzseek64(file, offset as _, whence))
}

#[unsafe(no_mangle)]
extern "C" fn gztell(file: Handle) -> c_long {
    narrowed(gztell64(file))
}

#[unsafe(no_mangle)]
extern "C" fn gzoffset(file: Handle) -> c_long {
    narrowed(gzoffset64(file))
}

#[unsafe(no_mangle)]
extern "C" fn gzeof(file: Handle) -> c_int {
    file.with(|file| Some(matches!(file, GzFile::Reading(reader) if reader.is_past_end()))).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "C" fn gzdirect(file: Handle) -> c_int {
    file.with(|file| Some(file.is_plain())).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "C" fn gzerror(file: Handle, code: Option<&mut c_int>) -> *const c_char {
    let message = file.with(|file| {
        let report = &file.common().report;
        give(code, report.code() as c_int);
        Some(report.message().as_ptr())
    });
    message.unwrap_or(ptr::null())
}

#[unsafe(no_mangle)]
extern "C" fn gzclearerr(file: Handle) {
    file.with(|file| {
        file.clear_problem();
        Some(())
    });
}
