//! Whatever goes wrong, the input stays and no partial output does.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use flate2::GzBuilder;
use nix::pty::openpty;
use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use nix::sys::signal::kill;
use nix::unistd::Pid;

use crate::common::Kind;
use crate::sandbox::{GREETING, Sandbox, gzip, text};

/// Starts `script` beside `huge`, a sparse file that takes minutes, and waits until it has made a file.
fn start_long_work(sandbox: &Sandbox, script: &str) -> Child {
    File::create(sandbox.path("huge")).unwrap().set_len(1 << 38).unwrap();
    let before = sandbox.names();
    let mut child = sandbox.shell(script).spawn().unwrap();
    while sandbox.names() == before {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Returns the signal that ended `child`.
fn send(mut child: Child, signals: &[Signal]) -> Option<Signal> {
    for &signal in signals {
        kill(Pid::from_raw(child.id().cast_signed()), signal).unwrap();
    }
    child.wait().unwrap().signal()?.try_into().ok()
}

#[test]
fn a_signal_removes_the_partial_output_and_still_kills() {
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ] {
        let sandbox = Sandbox::new();
        let child = start_long_work(&sandbox, "ulimit -c 0; exec env --default-signal kgzip --bgzf --index huge");
        assert_eq!(send(child, &[signal]), Some(signal));
        assert_eq!(sandbox.names(), ["a", "huge", "z.gz"], "{signal}");
    }
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let sandbox = Sandbox::new();
    let child = start_long_work(&sandbox, "trap '' HUP; exec kgzip huge");
    assert_eq!(send(child, &[SIGHUP, SIGTERM]), Some(SIGTERM));
}

#[test]
fn a_file_being_overwritten_survives_until_its_replacement_is_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("huge.gz", b"old");
    send(start_long_work(&sandbox, "exec kgzip -f huge"), &[SIGTERM]);
    assert_eq!(sandbox.read("huge.gz"), b"old");

    sandbox.complains("head -c 30 z.gz >a.gz; kgzip -df a.gz", 1, "unexpected end of file");
    assert_eq!(sandbox.read("a"), GREETING);
    assert_eq!(sandbox.names(), ["a", "a.gz", "huge", "huge.gz", "z.gz"]);
}

#[test]
fn a_file_is_overwritten_where_its_absolute_path_is_of_no_use() {
    // The folder above is closed. That does not stop root, but a path that is too long does.
    let script = "for _ in {1..20}; do mkdir $(printf %0250d 0); cd 0*; done; echo new >b; echo old >b.gz
        trap 'chmod 700 ..' EXIT; chmod 0 ..; kgzip -f b; kgzip -dc b.gz; ls -A";
    assert_eq!(Sandbox::new().printed(script), "new\nb.gz\n");
}

/// Runs `change` on `log` while kgzip has it open and waits at the terminal for leave to overwrite `log.gz`.
fn compress_during(sandbox: &Sandbox, change: &str) -> (Option<i32>, String) {
    sandbox.write("log", GREETING);
    sandbox.write("log.gz", b"old");
    let terminal = openpty(None, None).unwrap();
    let mut child = sandbox.shell("exec kgzip log").stdin(terminal.slave).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap());
    messages.read_until(b'?', &mut Vec::new()).unwrap();
    sandbox.output(change);
    let mut keyboard = File::from(terminal.master);
    keyboard.write_all(b"y\n").unwrap();
    (child.wait().unwrap().code(), io::read_to_string(messages).unwrap())
}

#[test]
fn a_file_that_changes_while_it_is_compressed_is_not_removed() {
    for (change, warning) in [
        ("echo more >>log", "log: file size changed while zipping"),
        ("truncate -s 5 log", "log: file size changed while zipping"),
        ("printf J 1<>log", "log: not removed: it changed while it was read"),
        ("mv log log.1; cp -p log.1 log", "log: not removed: another file has taken its name"),
    ] {
        let sandbox = Sandbox::new();
        let (status, message) = compress_during(&sandbox, change);
        assert!(status == Some(2) && message.contains(warning), "{change}: {status:?} {message}");
        assert_eq!(sandbox.output("gzip -dc log.gz"), sandbox.read("log"), "{change}");
    }
    let sandbox = Sandbox::new();
    assert_eq!((compress_during(&sandbox, "cat log").0, sandbox.path("log").exists()), (Some(0), false));
}

#[test]
fn a_file_that_grows_on_its_way_to_standard_output_gets_gzips_message_and_status() {
    let sandbox = Sandbox::new();
    sandbox.write("log", &text(500_000));
    let script = "set -o pipefail; kgzip -0 <log | { head -c 1; echo more >>log; cat; }";
    sandbox.complains(script, 0, "stdin: file size changed while zipping");
    // Such a file states no size, but has not changed.
    sandbox.output("kgzip -c /proc/version");
}

#[test]
fn an_output_that_cannot_be_written_is_removed() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", &Kind::Noise.generate(3 << 20, 1));
    sandbox.write("text.gz", &gzip(GzBuilder::new(), &text(300_000)));
    for (arguments, output) in [("noise", "noise.gz"), ("--bgzf --index noise", "noise.gz"), ("-d text.gz", "text")] {
        sandbox.complains(&format!("ulimit -f 100; kgzip -p 2 {arguments}"), 1, &format!("{output}: File too large"));
        assert_eq!(sandbox.names(), ["a", "noise", "text.gz", "z.gz"]);
    }
}

#[test]
fn an_input_that_cannot_be_read_gives_no_finished_stream() {
    let sandbox = Sandbox::new();
    for format in ["", "--bgzf"] {
        sandbox.complains(&format!("kgzip {format} <. >out.gz"), 1, "stdin: Is a directory");
        sandbox.complains("kgzip -t out.gz", 1, "unexpected end of file");
    }
}

#[test]
fn a_stored_name_cannot_make_a_file_replace_itself() {
    let sandbox = Sandbox::new();
    let file = gzip(GzBuilder::new().filename("self.gz"), GREETING);
    sandbox.write("self.gz", &file);
    sandbox.complains("kgzip -dNf ./self.gz", 1, "its stored name is its own");
    assert_eq!(sandbox.read("self.gz"), file);
}

#[test]
fn a_stored_name_that_names_no_file_is_passed_over() {
    for stored in ["", ".", "..", "../", "/"] {
        let sandbox = Sandbox::new();
        sandbox.write("b.gz", &gzip(GzBuilder::new().filename(stored), GREETING));
        assert_eq!(sandbox.output("kgzip -dN b.gz; cat b"), GREETING, "{stored}");
    }
}

#[test]
fn names_that_shorten_alike_do_not_overwrite_each_other() {
    let sandbox = Sandbox::new();
    sandbox.complains("echo 1 >$(printf %0254d 1); echo 2 >$(printf %0254d 2); kgzip -f 0*", 1, "File exists");
    assert_eq!(sandbox.printed("kgzip -dc 0*.gz; cat 0*2"), "1\n2\n");
}

#[test]
fn the_output_is_not_taken_as_an_input() {
    let sandbox = Sandbox::new();
    sandbox.complains("mkdir d; cp a d; kgzip -rc d >d/all.gz", 2, "d/all.gz is also the output");
    assert_eq!(sandbox.output("gzip -dc d/all.gz"), GREETING);
}

#[test]
fn one_bad_file_does_not_end_the_list() {
    let sandbox = Sandbox::new();
    sandbox.complains("head -c 20 z.gz >cut.gz; kgzip -d cut.gz z.gz", 1, "cut.gz: unexpected end of file at byte 20");
    assert_eq!(sandbox.names(), ["a", "cut.gz", "z"]);
}
