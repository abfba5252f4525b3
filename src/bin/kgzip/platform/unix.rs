//! Owners, links, descriptors and signals, on Unix.

pub use std::env::args_os as arguments;
use std::ffi::OsStr;
use std::fs::{File, OpenOptions, Permissions};
pub use std::fs::{Metadata, metadata as path_metadata, remove_file, rename, symlink_metadata as entry_metadata};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::{mem, process, ptr, thread};

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::signal::{SigSet, Signal};
use nix::{libc, unistd};
use signal_hook::low_level::emulate_default_handler;

use super::{Opening, Peculiarities};

/// The gzip header's code for this system.
pub const OPERATING_SYSTEM: u8 = 3;

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

pub fn is_plain_name(_: &OsStr) -> bool {
    true
}

pub fn metadata(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

/// A standard stream as a plain file, which has no buffer and no lock.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

pub fn write_stdout(mut stdout: &File, bytes: &[u8]) -> io::Result<usize> {
    stdout.write(bytes)
}

pub fn sync_stdout(stdout: &File) -> io::Result<()> {
    match stdout.sync_data() {
        // A pipe or a terminal has nothing to synchronise, and not every system says so in the same way.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        Err(_) if stdout.metadata().is_ok_and(|it| is_pipe(&it) || it.file_type().is_char_device()) => Ok(()),
        outcome => outcome,
    }
}

pub fn open(path: &Path, opening: Opening) -> io::Result<File> {
    let mut flags = OFlag::O_NOCTTY;
    flags.set(OFlag::O_NOFOLLOW, !opening.follows_links);
    flags.set(OFlag::O_NONBLOCK, !opening.waits);
    OpenOptions::new().read(true).custom_flags(flags.bits()).open(path)
}

/// Creates a new file that only its owner can read, until it is given its input's mode.
pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)
}

pub fn make_blocking(file: &File) -> io::Result<()> {
    let flags = OFlag::from_bits_retain(fcntl(file, FcntlArg::F_GETFL)?);
    fcntl(file, FcntlArg::F_SETFL(flags - OFlag::O_NONBLOCK))?;
    Ok(())
}

/// Closes `file` and reports failure, which is how network file systems report a lost write.
pub fn close(file: File) -> io::Result<()> {
    Ok(unistd::close(file)?)
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

pub fn peculiarities(metadata: &Metadata) -> Peculiarities {
    Peculiarities {
        set_user_id: metadata.mode() & 0o4000 != 0,
        set_group_id: metadata.mode() & 0o2000 != 0,
        sticky: metadata.mode() & 0o1000 != 0,
        other_links: metadata.nlink().saturating_sub(1),
    }
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo() || metadata.file_type().is_socket()
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Gives `file` the mode of `model`, and its owner and group as far as this user may.
pub fn copy_access(file: &File, model: &Metadata) -> io::Result<()> {
    // The group comes before the mode, so that the wrong group never has access. The owner comes last, because
    // a file that was given away can no longer be changed.
    let _ = fchown(file, None, Some(model.gid()));
    let outcome = file.set_permissions(Permissions::from_mode(model.mode() & 0o777));
    let _ = fchown(file, Some(model.uid()), None);
    outcome
}

/// Whether the terminal on standard error is ours to draw on, rather than another job's.
pub fn is_in_foreground() -> bool {
    unistd::tcgetpgrp(io::stderr()).ok().is_none_or(|group| group == unistd::getpgrp())
}

/// Ends the program as a closed pipe ends any other, which shells know not to mention.
pub fn die_of_closed_pipe() -> ! {
    die_of(Signal::SIGPIPE)
}

fn die_of(signal: Signal) -> ! {
    let _ = emulate_default_handler(signal as i32);
    process::exit(128 + signal as i32)
}

/// Runs `clean_up` before a signal ends the program, and holds its result until the end.
///
/// This must be called before any thread starts, since threads inherit the blocked signals.
pub fn on_fatal_signal<Guard: 'static>(clean_up: fn() -> Guard) -> io::Result<()> {
    use Signal::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};

    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];
    let watched: SigSet = fatal.into_iter().filter(|&signal| !is_ignored(signal)).collect();
    watched.thread_block()?;
    let watcher = thread::Builder::new().spawn(move || {
        if let Ok(signal) = watched.wait() {
            let _guard = clean_up();
            die_of(signal);
        }
    });
    watcher.map(drop).or_else(|error| watched.thread_unblock().map_err(|_| error))
}

/// Whether the caller wants `signal` ignored, as `nohup` does. A thread that waits for it would get it all the same.
#[allow(unsafe_code, reason = "nix can read a signal's action only by changing it")]
fn is_ignored(signal: Signal) -> bool {
    // SAFETY: all zeros are a valid `sigaction`. With no new action the call changes nothing, and only writes to that.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal as libc::c_int, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
