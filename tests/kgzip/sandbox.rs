//! A scratch folder with sample files, and a shell in which `gzip` is either GNU's or ours.

use std::io::{Read, Write};
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, UNIX_EPOCH};
use std::{env, fs};

use flate2::{Compression, GzBuilder};
use tempfile::TempDir;

use crate::common::Kind;

pub const KGZIP: &str = env!("CARGO_BIN_EXE_kgzip");
pub const GREETING: &[u8] = b"hello hello hello hello\n";

pub fn text(length: usize) -> Vec<u8> {
    Kind::Text.generate(length, 1)
}

/// One member, written by zlib.
pub fn gzip(header: GzBuilder, data: &[u8]) -> Vec<u8> {
    let mut encoder = header.write(Vec::new(), Compression::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// All that zlib can decode of `file`, and whether that is the whole of it.
pub fn gunzip(file: &[u8]) -> (Vec<u8>, bool) {
    let mut data = Vec::new();
    let is_whole = flate2::read::MultiGzDecoder::new(file).read_to_end(&mut data).is_ok();
    (data, is_whole)
}

pub struct Sandbox {
    root: TempDir,
}

pub struct Outcome {
    /// As a shell gives it: 128 plus the number of a fatal signal.
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Sandbox {
    /// Holds `a`, the greeting, and `z.gz`, the greeting compressed under the name `orig`.
    /// GNU's programs answer to their names, and ours to `kgzip`.
    pub fn new() -> Self {
        let sandbox = Self { root: TempDir::new().unwrap() };
        fs::create_dir(sandbox.path("")).unwrap();
        fs::create_dir(sandbox.programs()).unwrap();
        sandbox.write("a", GREETING);
        sandbox.write("z.gz", &gzip(GzBuilder::new().filename("orig").mtime(1_400_000_000), GREETING));
        sandbox.link_as(&["kgzip"])
    }

    /// Makes kgzip answer to `names` too.
    pub fn link_as(self, names: &[&str]) -> Self {
        for name in names {
            symlink(KGZIP, self.programs().join(name)).unwrap();
        }
        self
    }

    fn programs(&self) -> PathBuf {
        self.root.path().join("bin")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("files").join(name)
    }

    /// Writes a file whose time is long past.
    pub fn write(&self, name: &str, data: &[u8]) {
        let mut file = fs::File::create(self.path(name)).unwrap();
        file.write_all(data).unwrap();
        file.set_modified(UNIX_EPOCH + Duration::new(1_500_000_000, 123_456_789)).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn shell(&self, script: &str) -> Command {
        let mut command = Command::new("bash");
        let path = format!("{}:{}", self.programs().display(), env::var("PATH").unwrap());
        command
            .args(["--norc", "-c", script])
            .current_dir(self.path(""))
            .env_clear()
            .env("PATH", path)
            .stdin(Stdio::null());
        command
    }

    /// Whether all of `programs` are installed. CI must have them.
    pub fn has(&self, programs: &str) -> bool {
        let are_there = self.run(&format!("type {programs}")).status == 0;
        if !are_there {
            assert!(env::var_os("CI").is_none(), "one of these is not installed: {programs}");
            eprintln!("skipped: one of these is not installed: {programs}");
        }
        are_there
    }

    pub fn run(&self, script: &str) -> Outcome {
        let output = self.shell(script).output().unwrap();
        let status = output.status.code().or(output.status.signal().map(|signal| 128 + signal)).unwrap();
        Outcome { status, stdout: output.stdout, stderr: String::from_utf8_lossy(&output.stderr).into_owned() }
    }

    /// The output of a script whose every command must succeed without a word.
    #[track_caller]
    pub fn output(&self, script: &str) -> Vec<u8> {
        let outcome = self.run(&format!("set -e -o pipefail; {script}"));
        assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""), "{script}");
        outcome.stdout
    }

    #[track_caller]
    pub fn printed(&self, script: &str) -> String {
        String::from_utf8(self.output(script)).unwrap()
    }

    /// The outcome of a script that must end with `status` and a message that holds `words`.
    #[track_caller]
    pub fn complains(&self, script: &str, status: i32, words: &str) -> Outcome {
        let outcome = self.run(script);
        assert!(
            outcome.status == status && outcome.stderr.contains(words),
            "{script}: {} {}",
            outcome.status,
            outcome.stderr
        );
        outcome
    }
}
