//! kgzip on Windows, where files, pipes and Ctrl-C all work in other ways than on Unix.

#![cfg(windows)]

mod common;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{env, thread};

use flate2::read::GzDecoder;
use flate2::{Compression, GzBuilder};
use tempfile::TempDir;
use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::{CTRL_C_EVENT, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler};

const TEXT: &[u8] = b"line ends \r\n and \n and Ctrl-Z \x1a stay as they are";

fn gzip(header: GzBuilder, data: &[u8]) -> Vec<u8> {
    let mut encoder = header.write(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

fn gunzip(file: &[u8]) -> Vec<u8> {
    let mut data = Vec::new();
    GzDecoder::new(file).read_to_end(&mut data).unwrap();
    data
}

fn at(seconds: u64) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(seconds)
}

/// A scratch folder that holds `a`, with [`TEXT`].
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("a", TEXT);
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, data: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, data).unwrap();
    }

    fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn metadata(&self, name: &str) -> fs::Metadata {
        self.path(name).metadata().unwrap()
    }

    fn make_read_only(&self, name: &str) {
        let mut permissions = self.metadata(name).permissions();
        permissions.set_readonly(true);
        fs::set_permissions(self.path(name), permissions).unwrap();
    }

    fn names(&self) -> Vec<OsString> {
        let mut names: Vec<_> = fs::read_dir(self.path("")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    }

    /// `arguments` go as they would be typed. Standard input is `NUL`.
    fn kgzip(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kgzip"));
        command.raw_arg(arguments).current_dir(self.path(""));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> Vec<u8> {
        succeeds(&mut self.kgzip(arguments))
    }

    /// As [`run`](Self::run), with `input` coming through a pipe.
    #[track_caller]
    fn filter(&self, arguments: &str, input: &[u8]) -> Vec<u8> {
        let (reader, mut writer) = std::io::pipe().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || writer.write_all(input));
            succeeds(self.kgzip(arguments).stdin(reader))
        })
    }
}

/// The output of a command that must succeed without a word.
#[track_caller]
fn succeeds(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{command:?}");
    output.stdout
}

#[track_caller]
fn complains(command: &mut Command, status: i32, words: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && message.contains(words), "{command:?}: {output:?}");
}

#[test]
fn a_file_is_replaced_and_keeps_its_time() {
    let folder = Folder::new();
    File::options().write(true).open(folder.path("a")).unwrap().set_modified(at(1_500_000_000)).unwrap();
    folder.run("--synchronous a");
    assert_eq!(folder.names(), ["a.gz"]);
    assert_eq!(gunzip(&folder.read("a.gz")), TEXT);
    assert_eq!(folder.read("a.gz")[4..8], 1_500_000_000_u32.to_le_bytes());
    folder.run("-d a.gz");
    assert_eq!(folder.names(), ["a"]);
    assert_eq!((&folder.read("a")[..], folder.metadata("a").modified().unwrap()), (TEXT, at(1_500_000_000)));
}

#[test]
fn a_folder_is_entered_only_on_request() {
    let folder = Folder::new();
    folder.write(r"tree\deep\b", TEXT);
    complains(&mut folder.kgzip("tree"), 2, "tree is a directory -- ignored");
    folder.run(r"-r tree\");
    assert_eq!(gunzip(&folder.read(r"tree\deep\b.gz")), TEXT);
    folder.run("-dr tree");
    assert_eq!(folder.read(r"tree\deep\b"), TEXT);
}

#[test]
fn pipes_carry_any_bytes_and_no_time() {
    let (folder, data) = (Folder::new(), [TEXT, &common::mixed(1 << 20, 1)].concat());
    let packed = folder.filter("--synchronous", &data);
    assert!(gunzip(&packed) == data && folder.filter("-d", &packed) == data);
    assert_eq!(packed[4..8], [0; 4]);
    assert_eq!(folder.filter("--offset 5 --length 4", &packed), b"ends");
    complains(folder.kgzip("--offset 5 --index-file a").stdin(Stdio::piped()), 1, "of no use on a pipe");
}

#[test]
fn a_redirected_file_is_still_a_file() {
    let folder = Folder::new();
    let input = File::options().read(true).write(true).open(folder.path("a")).unwrap();
    input.set_modified(at(1_500_000_000)).unwrap();
    succeeds(folder.kgzip("--synchronous").stdin(input).stdout(File::create(folder.path("b")).unwrap()));
    assert_eq!(gunzip(&folder.read("b")), TEXT);
    assert_eq!(folder.read("b")[4..8], 1_500_000_000_u32.to_le_bytes());
}

#[test]
fn the_null_device_is_empty_and_takes_anything() {
    let folder = Folder::new();
    assert_eq!(gunzip(&folder.run("")), b"");
    succeeds(folder.kgzip("-c --synchronous a").stdout(Stdio::null()));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::new();
    folder.write("b.gz", &gzip(GzBuilder::new(), &vec![0; 4 << 20]));
    let mut child = folder.kgzip("-dc b.gz").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(1), ""));
}

#[test]
fn only_force_overwrites_and_only_with_a_whole_file() {
    let folder = Folder::new();
    folder.write("a.gz", &gzip(GzBuilder::new(), b"old")[..15]);
    complains(&mut folder.kgzip("a"), 2, "a.gz already exists");
    complains(&mut folder.kgzip("-df a.gz"), 1, "unexpected end of file");
    assert_eq!(folder.names(), ["a", "a.gz"]);
    folder.run("-f a");
    assert_eq!(folder.names(), ["a.gz"]);
    assert_eq!(gunzip(&folder.read("a.gz")), TEXT);
}

#[test]
fn read_only_files_are_replaced_and_stay_read_only() {
    let folder = Folder::new();
    folder.write("a.gz", b"old");
    folder.make_read_only("a");
    folder.make_read_only("a.gz");
    folder.run("-f a");
    assert_eq!(folder.names(), ["a.gz"]);
    folder.run("-d a.gz");
    assert_eq!(folder.names(), ["a"]);
    assert!(folder.read("a") == TEXT && folder.metadata("a").permissions().readonly());
}

#[test]
fn a_file_with_other_links_needs_force() {
    let folder = Folder::new();
    fs::hard_link(folder.path("a"), folder.path("b")).unwrap();
    complains(&mut folder.kgzip("a"), 2, "a has 1 other link");
    folder.run("-f a");
    assert_eq!(folder.names(), ["a.gz", "b"]);
}

#[test]
fn one_file_is_known_under_two_spellings() {
    let (folder, file) = (Folder::new(), gzip(GzBuilder::new().filename("SELF.GZ"), TEXT));
    folder.write("self.gz", &file);
    complains(&mut folder.kgzip("-dNf self.gz"), 1, "its stored name is its own");
    complains(&mut folder.kgzip("-f --index --index-file SELF.gz self.gz"), 1, "the index cannot replace the data");
    let appending = File::options().append(true).open(folder.path("self.gz")).unwrap();
    complains(folder.kgzip("-c Self.gz").stdout(appending), 2, "is also the output");
    assert_eq!(folder.read("self.gz"), file);
}

#[test]
fn a_stored_name_stays_a_file_in_the_folder() {
    let cases: [(&[u8], &str); 10] = [
        (br"..\up", "up"),
        (b"C:drive", "drive"),
        ("café".as_bytes(), "café"),
        (b"caf\xe9", "café"),
        (b"x/C:drive", "b"),
        (b"other:stream", "b"),
        (b"nul", "b"),
        (b"COM1.txt", "b"),
        (b"b.gz.", "b"),
        (b"why?", "b"),
    ];
    for (stored, name) in cases {
        let folder = Folder::new();
        folder.write("b.gz", &gzip(GzBuilder::new().filename(stored), TEXT));
        folder.run("-dN b.gz");
        assert_eq!(folder.names(), ["a", name], "{}", stored.escape_ascii());
        assert_eq!(folder.read(name), TEXT);
    }
}

#[test]
fn a_device_is_no_place_for_an_output() {
    let folder = Folder::new();
    folder.write("nul-gz", &gzip(GzBuilder::new(), TEXT));
    complains(&mut folder.kgzip("-df nul-gz"), 1, "nul: ");
    assert_eq!(folder.names(), ["a", "nul-gz"]);
}

#[test]
fn wildcards_are_expanded() {
    let folder = Folder::new();
    for name in ["-b.log", "C.LOG", "d1", "d[1]", "e1", "e[1]", "ü.txt"] {
        folder.write(name, TEXT);
    }
    complains(&mut folder.kgzip("*.none"), 1, "*.none: ");
    folder.run("*.log d[1] e[1]* ?.txt");
    assert_eq!(folder.names(), ["-b.log.gz", "C.LOG.gz", "a", "d1", "d[1].gz", "e1", "e[1].gz", "ü.txt.gz"]);
}

/// Ctrl-C reaches every program on a console, so the test runs again on a console of its own.
#[test]
fn ctrl_c_removes_the_partial_output() {
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;
    const HAS_OWN_CONSOLE: &str = "KRAFTFLATE_HAS_OWN_CONSOLE";
    if env::var_os(HAS_OWN_CONSOLE).is_none() {
        let mut again = Command::new(env::current_exe().unwrap());
        again.arg("ctrl_c").env(HAS_OWN_CONSOLE, "1").creation_flags(CREATE_NO_WINDOW);
        let report = String::from_utf8(again.output().unwrap().stdout).unwrap();
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }

    extern "system" fn survive(_event: u32) -> i32 {
        TRUE
    }
    // SAFETY: `survive` is a handler that suits any thread, and none at all means that children take Ctrl-C again.
    unsafe {
        assert!(SetConsoleCtrlHandler(Some(survive), TRUE) != FALSE && SetConsoleCtrlHandler(None, FALSE) != FALSE)
    };

    let folder = Folder::new();
    folder.write("long", &common::mixed(16 << 20, 1));
    folder.write("long.gz", b"old");
    let mut child = folder.kgzip("-f -11 -p 1 --bgzf --index long").spawn().unwrap();
    // The output and its index are both begun.
    while folder.names().len() < 5 {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(1));
    }
    // SAFETY: it takes only numbers.
    assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, FALSE);
    assert_eq!(child.wait().unwrap().code(), Some(STATUS_CONTROL_C_EXIT));
    assert_eq!(folder.names(), ["a", "long", "long.gz"]);
    assert_eq!(folder.read("long.gz"), b"old");
}
