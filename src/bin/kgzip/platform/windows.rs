//! Handles, attributes, names and the console, on Windows.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{env, mem, process};

use windows_sys::Win32::Foundation::{ERROR_PIPE_NOT_CONNECTED, FALSE, STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_READ_ATTRIBUTES, FILE_WRITE_ATTRIBUTES,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

use super::{Opening, Peculiarities};

/// The gzip header's code for an unknown system. Its codes for Windows name a file system.
pub const OPERATING_SYSTEM: u8 = 255;

const OPENS_FOLDERS: u32 = FILE_FLAG_BACKUP_SEMANTICS;

/// The arguments with their wildcards expanded, which the shells here leave to the program.
pub fn arguments() -> impl Iterator<Item = OsString> {
    env::args_os().flat_map(|argument| argument.to_str().and_then(matching_paths).unwrap_or(vec![argument]))
}

/// Only `*` and `?` are wild. No name can hold them, whereas brackets are common in names.
fn matching_paths(pattern: &str) -> Option<Vec<OsString>> {
    if !pattern.trim_start_matches(r"\\?\").contains(['*', '?']) {
        return None;
    }
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?.flatten();
    // A file's name must not pass for an option.
    let operand =
        |path: PathBuf| if path.to_string_lossy().starts_with('-') { Path::new(".").join(path) } else { path };
    Some(paths.map(|path| operand(path).into()).collect()).filter(|paths: &Vec<_>| !paths.is_empty())
}

/// Takes UTF-8, with the lone surrogates that Rust's own names may hold, and any other byte as gzip's Latin-1.
pub fn path_from_bytes(mut bytes: &[u8]) -> PathBuf {
    let mut units = Vec::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        bytes = match &bytes[chunk.valid().len()..] {
            [0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, rest @ ..] => {
                units.push(0xD000 | u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F));
                rest
            }
            [latin_1, rest @ ..] => {
                units.push((*latin_1).into());
                rest
            }
            [] => break,
        };
    }
    OsString::from_wide(&units).into()
}

/// Whether `name` stands for a file of just that name: not for a drive, a device or a stream of another file.
pub fn is_plain_name(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_ascii_uppercase();
    let stem = name.split('.').next().unwrap_or_default().trim_end_matches(' ');
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    let is_device = is_port || ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"].contains(&stem);
    let is_forbidden = |character: char| character < ' ' || "<>:\"|?*".contains(character);
    !is_device && !name.contains(is_forbidden) && !name.ends_with(['.', ' '])
}

/// As the standard library's, which takes a pipe for a file, fails on a device, and cannot tell two files apart.
pub struct Metadata {
    /// `None` for a pipe or a device.
    on_disk: Option<fs::Metadata>,
    is_pipe: bool,
    /// The volume, and the file's number there.
    identity: Option<(u64, u64)>,
    links: u64,
}

impl Metadata {
    pub fn is_file(&self) -> bool {
        self.on_disk.as_ref().is_some_and(fs::Metadata::is_file)
    }

    pub fn is_dir(&self) -> bool {
        self.on_disk.as_ref().is_some_and(fs::Metadata::is_dir)
    }

    pub fn len(&self) -> u64 {
        self.on_disk.as_ref().map_or(0, fs::Metadata::len)
    }

    pub fn modified(&self) -> io::Result<SystemTime> {
        self.on_disk.as_ref().ok_or(ErrorKind::Unsupported)?.modified()
    }

    pub fn accessed(&self) -> io::Result<SystemTime> {
        self.on_disk.as_ref().ok_or(ErrorKind::Unsupported)?.accessed()
    }
}

pub fn metadata(file: &File) -> io::Result<Metadata> {
    let kind = winapi_util::file::typ(file)?;
    // A whole drive counts as a disk file, but has no such facts.
    let Some(Ok(facts)) = kind.is_disk().then(|| winapi_util::file::information(file)) else {
        return Ok(Metadata { on_disk: None, is_pipe: kind.is_pipe(), identity: None, links: 1 });
    };
    // Some network drives give every file the number zero.
    let identity = (facts.file_index() != 0).then(|| (facts.volume_serial_number(), facts.file_index()));
    Ok(Metadata { on_disk: Some(file.metadata()?), is_pipe: false, identity, links: facts.number_of_links() })
}

/// Of what `path` leads to.
pub fn path_metadata(path: &Path) -> io::Result<Metadata> {
    metadata(&open_attributes(path, 0, 0)?)
}

/// Of `path` itself, also if it is a link.
pub fn entry_metadata(path: &Path) -> io::Result<Metadata> {
    metadata(&open_attributes(path, 0, FILE_FLAG_OPEN_REPARSE_POINT)?)
}

fn open_attributes(path: &Path, access: u32, flags: u32) -> io::Result<File> {
    OpenOptions::new().access_mode(FILE_READ_ATTRIBUTES | access).custom_flags(OPENS_FOLDERS | flags).open(path)
}

/// A standard stream as a plain file, which has no buffer and no lock.
pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// A console would show UTF-8 in its own code page, so text for it goes through the standard library's conversion.
pub fn write_stdout(mut stdout: &File, bytes: &[u8]) -> io::Result<usize> {
    match stdout.is_terminal().then(|| bytes.utf8_chunks().next()).flatten() {
        None => stdout.write(bytes).map_err(|error| match error.raw_os_error().map(i32::cast_unsigned) {
            // The standard library knows the other ways in which a pipe's reader can have left.
            Some(ERROR_PIPE_NOT_CONNECTED) => ErrorKind::BrokenPipe.into(),
            _ => error,
        }),
        Some(chunk) if chunk.valid().is_empty() => stdout.write(chunk.invalid()),
        Some(chunk) => {
            io::stdout().write_all(chunk.valid().as_bytes())?;
            io::stdout().flush().map(|()| chunk.valid().len())
        }
    }
}

/// Only a file has anything to synchronise.
pub fn sync_stdout(stdout: &File) -> io::Result<()> {
    if metadata(stdout)?.is_file() { stdout.sync_data() } else { Ok(()) }
}

pub fn open(path: &Path, opening: Opening) -> io::Result<File> {
    // The flag that opens a link itself would also pass by the drivers behind deduplicated files and those in a cloud.
    if !opening.follows_links && path.is_symlink() {
        return Err(io::Error::other("is a symbolic link"));
    }
    OpenOptions::new().read(true).custom_flags(OPENS_FOLDERS).open(path)
}

/// Creates a new file, with the access that its folder hands down.
pub fn create_private(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    // `NUL` is "created" in any folder, and would swallow the data.
    if metadata(&file)?.is_file() { Ok(file) } else { Err(io::Error::other("is the name of a device")) }
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    despite_read_only(path, || fs::remove_file(path))
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    despite_read_only(to, || fs::rename(from, to))
}

/// Windows will not `remove` a read-only file. To gzip's users that mark guards the contents, and not the name.
fn despite_read_only(path: &Path, remove: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let refusal = match remove() {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => error,
        outcome => return outcome,
    };
    let mark = |read_only| {
        set_read_only(&open_attributes(path, FILE_WRITE_ATTRIBUTES, FILE_FLAG_OPEN_REPARSE_POINT)?, read_only)
    };
    if !path.symlink_metadata().is_ok_and(|entry| entry.permissions().readonly()) || mark(false).is_err() {
        return Err(refusal);
    }
    remove().inspect_err(|_| drop(mark(true)))
}

fn set_read_only(file: &File, read_only: bool) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(read_only);
    file.set_permissions(permissions)
}

pub fn make_blocking(_: &File) -> io::Result<()> {
    Err(ErrorKind::WouldBlock.into())
}

pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn peculiarities(metadata: &Metadata) -> Peculiarities {
    Peculiarities { other_links: metadata.links.saturating_sub(1), ..Peculiarities::default() }
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.is_pipe
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    a.identity.is_some() && a.identity == b.identity
}

/// Makes `file` read-only if `model` is.
pub fn copy_access(file: &File, model: &Metadata) -> io::Result<()> {
    let is_read_only = model.on_disk.as_ref().is_some_and(|model| model.permissions().readonly());
    if is_read_only { set_read_only(file, true) } else { Ok(()) }
}

pub fn is_in_foreground() -> bool {
    true
}

pub fn die_of_closed_pipe() -> ! {
    process::exit(1)
}

/// Runs `clean_up` before Ctrl-C, Ctrl-Break or a closed console ends the program, and holds its result until the end.
#[allow(unsafe_code, reason = "the crates for this return from the handler before cleaning up, too late on a close")]
pub fn on_fatal_signal<Guard: 'static>(clean_up: fn() -> Guard) -> io::Result<()> {
    static CLEAN_UP: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

    extern "system" fn handler(_event: u32) -> BOOL {
        CLEAN_UP.wait()();
        process::exit(STATUS_CONTROL_C_EXIT)
    }

    CLEAN_UP.get_or_init(|| Box::new(move || mem::forget(clean_up())));
    // SAFETY: `handler` has the signature that Windows expects, lives as long as the program, and suits any thread.
    match unsafe { SetConsoleCtrlHandler(Some(handler), TRUE) } {
        FALSE => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
