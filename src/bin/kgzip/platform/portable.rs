//! The same services from the standard library alone, for systems without Unix's owners, links and signals.

pub use std::env::args_os as arguments;
use std::ffi::OsStr;
use std::fs::File;
pub use std::fs::{Metadata, metadata as path_metadata, remove_file, rename, symlink_metadata as entry_metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::{Opening, Peculiarities};

/// The gzip header's code for an unknown system.
pub const OPERATING_SYSTEM: u8 = 255;

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn is_plain_name(_: &OsStr) -> bool {
    true
}

pub fn metadata(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

pub fn write_stdout(mut stdout: &File, bytes: &[u8]) -> io::Result<usize> {
    stdout.write(bytes)
}

pub fn sync_stdout(stdout: &File) -> io::Result<()> {
    stdout.sync_data()
}

#[cfg(windows)]
pub fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn open(path: &Path, opening: Opening) -> io::Result<File> {
    if !opening.follows_links && path.is_symlink() {
        return Err(io::Error::other("is a symbolic link"));
    }
    File::open(path)
}

pub fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub fn make_blocking(_: &File) -> io::Result<()> {
    Err(io::ErrorKind::WouldBlock.into())
}

pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn peculiarities(_: &Metadata) -> Peculiarities {
    Peculiarities::default()
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    !metadata.is_file()
}

pub fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}

pub fn copy_access(file: &File, model: &Metadata) -> io::Result<()> {
    file.set_permissions(model.permissions())
}

pub fn is_in_foreground() -> bool {
    true
}

pub fn die_of_closed_pipe() -> ! {
    process::exit(1)
}

pub fn on_fatal_signal<Guard>(_: fn() -> Guard) -> io::Result<()> {
    Ok(())
}
