//! An output file, which exists in the end either whole or not at all.

use std::fs::{self, File, FileTimes};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use super::{Sink, names};
use crate::options::Settings;
use crate::platform::{self, Metadata};
use crate::problem::{InFile, Problem, Result, describe, tell};

/// The files being written. Creating, finishing and removing one happen under this lock, so a signal cannot fall
/// between a change on disk and its record here.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the files being written. No other is started or finished while the result is held.
pub fn remove_unfinished() -> impl Sized {
    let mut paths = unfinished();
    for path in paths.drain(..) {
        let _ = platform::remove_file(&path);
    }
    paths
}

/// An entry in [`UNFINISHED`]. If it is still there when this is dropped, the file is removed.
struct Draft(PathBuf);

impl Draft {
    fn create(path: PathBuf) -> io::Result<(File, Self)> {
        let mut paths = unfinished();
        let file = platform::create_private(&path)?;
        paths.push(path.clone());
        Ok((file, Self(path)))
    }

    fn publish(self, destination: &Path) -> io::Result<()> {
        let mut paths = unfinished();
        if self.0 != destination {
            platform::rename(&self.0, destination)?;
        }
        paths.retain(|path| *path != self.0);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        for path in unfinished().extract_if(.., |path| *path == self.0) {
            let _ = platform::remove_file(&path);
        }
    }
}

/// A file being written. Unless it is [finished](Self::finish), the disk is left as it was.
pub struct NewFile {
    file: File,
    draft: Draft,
    pub path: PathBuf,
    /// As messages show it.
    pub name: String,
}

impl NewFile {
    /// Starts the file `path`. One that is already there is replaced only by leave, and only when this is finished.
    pub fn create(path: &Path, settings: &Settings) -> Result<Self> {
        let name = names::display(path);
        match Self::create_fresh(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                if !settings.force && !user_agrees_to_replace(&name, &settings.program) {
                    return Err(Problem::Declined(format!("{name} already exists; not overwritten")));
                }
                Self::create_replacement(path).in_file(&name)
            }
            created => created.in_file(&name),
        }
    }

    /// Starts the file `path`, which must not exist.
    pub fn create_fresh(path: &Path) -> io::Result<Self> {
        Self::new(path, path.into())
    }

    fn create_replacement(path: &Path) -> io::Result<Self> {
        if fs::symlink_metadata(path)?.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        // The path stays as relative as the user's, since the folders above the current one may be closed to us.
        loop {
            let temporary = folder_of(path).join(format!(".kgzip-{:08x}", RandomState::new().hash_one(()) as u32));
            match Self::new(path, temporary) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                created => return created,
            }
        }
    }

    fn new(path: &Path, draft: PathBuf) -> io::Result<Self> {
        let (file, draft) = Draft::create(draft)?;
        Ok(Self { file, draft, path: path.into(), name: names::display(path) })
    }

    pub fn sink(&self) -> Sink<'_> {
        Sink::named(&self.file, &self.name)
    }

    /// Takes over the owner, mode and access time of `model`. The data is whole without them, so failure only warns.
    pub fn resemble(&self, model: &Metadata, modified: Option<SystemTime>) -> Result {
        let mut times = FileTimes::new();
        if let Some(modified) = modified {
            times = times.set_modified(modified).set_accessed(model.accessed().unwrap_or(modified));
        }
        let outcome = self.file.set_times(times).and(platform::copy_access(&self.file, model));
        outcome.map_err(|error| Problem::Warning(format!("{}: {}", self.name, describe(&error))))
    }

    /// Closes the file and puts it in its place; if `synchronous`, on the disk itself.
    pub fn finish(self, synchronous: bool) -> Result {
        let Self { file, draft, path, name } = self;
        if synchronous {
            file.sync_all().in_file(&name)?;
        }
        platform::close(file).and_then(|()| draft.publish(&path)).in_file(&name)?;
        if synchronous {
            platform::sync_folder(folder_of(&path)).in_file(&name)?;
        }
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn user_agrees_to_replace(name: &str, program: &str) -> bool {
    if !io::stdin().is_terminal() || !platform::is_in_foreground() {
        return false;
    }
    tell(format_args!("{program}: {name} already exists; do you wish to overwrite (y or n)? "));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer).is_ok() && answer.starts_with(['y', 'Y'])
}
