//! `gzFile`: its opening and closing, and the three fields that the `gzgetc` macro works on.

use std::alloc::{self, Layout};
use std::ffi::{CStr, c_char, c_int, c_uint};
use std::fs::File;
use std::io::Write;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::ptr::{self, NonNull};

use crate::code::Code;
use crate::gz::{Access, Common, GzFile, Mode};

#[repr(C)]
pub struct Opened {
    /// The macro reads `next` while this is not zero, and moves all three.
    have: c_uint,
    next: *const u8,
    position: i64,
    file: GzFile,
}

/// A `gzFile`, which may be null.
#[repr(transparent)]
pub struct Handle<'a>(Option<&'a mut Opened>);

impl Handle<'_> {
    /// Runs `work` on the file, after catching up with what the macro has read.
    pub fn with<R>(self, work: impl FnOnce(&mut GzFile) -> Option<R>) -> Option<R> {
        let opened = self.0?;
        if let GzFile::Reading(reader) = &mut opened.file {
            reader.consume(reader.at_hand().len().saturating_sub(opened.have as usize));
        }
        let result = work(&mut opened.file);
        if let GzFile::Reading(reader) = &opened.file {
            (opened.have, opened.next) = (reader.at_hand().len() as c_uint, reader.at_hand().as_ptr());
        }
        opened.position = opened.file.tell();
        result
    }
}

/// # Safety
/// `text` is null or ends with a zero.
pub(super) unsafe fn text<'a>(text: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })
}

/// Takes all memory first, so that a failure leaves no descriptor open and closes none.
fn open(path: &[u8], mode: Option<&CStr>, descriptor: impl FnOnce(Mode) -> c_int) -> Option<NonNull<Opened>> {
    let (mode, common) = (Mode::parse(mode?.to_bytes())?, Common::new(path)?);
    // SAFETY: the layout is not empty, and the memory is written or freed. The descriptor is ours to close.
    unsafe {
        let opened = NonNull::new(alloc::alloc(Layout::new::<Opened>()))?.cast::<Opened>();
        let descriptor = descriptor(mode);
        if descriptor == -1 {
            alloc::dealloc(opened.as_ptr().cast(), Layout::new::<Opened>());
            return None;
        }
        let file = GzFile::new(File::from_raw_fd(descriptor), mode, common);
        opened.write(Opened { have: 0, next: ptr::null(), position: 0, file });
        Some(opened)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzopen(path: *const c_char, mode: *const c_char) -> Option<NonNull<Opened>> {
    // SAFETY: the manual's contract.
    let (path, mode) = unsafe { (text(path)?, text(mode)) };
    open(path.to_bytes(), mode, |mode| {
        let creation = libc::O_WRONLY | libc::O_CREAT | if mode.is_exclusive { libc::O_EXCL } else { 0 };
        let access = match mode.access {
            Access::Read => libc::O_RDONLY,
            Access::Write => creation | libc::O_TRUNC,
            Access::Append => creation | libc::O_APPEND,
        };
        // The standard library would always close the file on exec, which here the caller chooses.
        let flags = access | libc::O_LARGEFILE | if mode.closes_on_exec { libc::O_CLOEXEC } else { 0 };
        // SAFETY: the path ends with a zero.
        unsafe { libc::open(path.as_ptr(), flags, 0o666) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzopen64(path: *const c_char, mode: *const c_char) -> Option<NonNull<Opened>> {
    // SAFETY: the same contract.
    unsafe { gzopen(path, mode) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzdopen(descriptor: c_int, mode: *const c_char) -> Option<NonNull<Opened>> {
    let mut name = [0; size_of_val(b"<fd:-2147483648>") + 1];
    write!(&mut name[..], "<fd:{descriptor}>").ok()?;
    // SAFETY: the manual's contract.
    open(CStr::from_bytes_until_nul(&name).ok()?.to_bytes(), unsafe { text(mode) }, |_| descriptor)
}

/// Closes and frees the file, if it is what `is_expected`.
///
/// # Safety
/// The handle is from [`open`], and is not used again unless it is refused.
unsafe fn close(handle: Option<NonNull<Opened>>, is_expected: fn(&GzFile) -> bool) -> Code {
    // SAFETY: the caller's promise. The memory has a box's layout, and the descriptor is ours.
    unsafe {
        let Some(opened) = handle.filter(|opened| is_expected(&opened.as_ref().file)) else { return Code::StreamError };
        let (file, code) = Box::from_raw(opened.as_ptr()).file.finish();
        if libc::close(file.into_raw_fd()) == 0 { code } else { Code::Errno }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzclose(handle: Option<NonNull<Opened>>) -> Code {
    // SAFETY: the manual's contract.
    unsafe { close(handle, |_| true) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzclose_r(handle: Option<NonNull<Opened>>) -> Code {
    // SAFETY: the manual's contract.
    unsafe { close(handle, |file| matches!(file, GzFile::Reading(_))) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gzclose_w(handle: Option<NonNull<Opened>>) -> Code {
    // SAFETY: the manual's contract.
    unsafe { close(handle, |file| matches!(file, GzFile::Writing(_))) }
}

/// Writes the system's words for an `errno` to `room`, with a zero.
pub fn describe_errno(number: c_int, room: &mut [u8]) {
    // SAFETY: it writes no more than the given length.
    unsafe { libc::strerror_r(number, room.as_mut_ptr().cast(), room.len()) };
}
