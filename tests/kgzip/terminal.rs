//! What happens only on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Stdio};

use nix::pty::{Winsize, openpty};

use crate::sandbox::{GREETING, Sandbox, gunzip};

/// Starts `script` with all three streams on a terminal, and returns the user's side of it.
fn start(sandbox: &Sandbox, script: &str) -> (Child, File) {
    let terminal = openpty(&Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
    let stream = || Stdio::from(terminal.slave.try_clone().unwrap());
    let mut shell = sandbox.shell(script);
    let child = shell.env("TERM", "xterm").stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();
    (child, terminal.master.into())
}

/// Reads the screen up to the first `words`.
fn wait_for(screen: &mut File, words: &str) -> String {
    let mut shown = Vec::new();
    while !shown.ends_with(words.as_bytes()) {
        let mut byte = [0];
        assert!(screen.read_exact(&mut byte).is_ok(), "no {words:?} in {}", shown.escape_ascii());
        shown.extend(byte);
    }
    String::from_utf8_lossy(&shown).into_owned()
}

#[test]
fn the_user_decides_whether_to_overwrite() {
    for (answer, status) in [("y\n", 0), ("Yes\n", 0), ("n\n", 2), ("\n", 2)] {
        let sandbox = Sandbox::new();
        sandbox.write("a.gz", b"old");
        let (mut child, mut screen) = start(&sandbox, "kgzip a");
        wait_for(&mut screen, "a.gz already exists; do you wish to overwrite (y or n)? ");
        screen.write_all(answer.as_bytes()).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!(gunzip(&sandbox.read("a.gz")).0 == GREETING, status == 0);
        assert_eq!(sandbox.path("a").exists(), status != 0);
    }
}

#[test]
fn compressed_data_meets_a_terminal_only_by_force() {
    for (script, words) in [
        ("kgzip <a", "not written to a terminal"),
        ("kgzip -d", "not read from a terminal"),
        ("kgzip -t", "not read from a terminal"),
        ("kgzip -0f <a; false", "hello hello"),
    ] {
        let sandbox = Sandbox::new();
        let (mut child, mut screen) = start(&sandbox, script);
        wait_for(&mut screen, words);
        assert_eq!(child.wait().unwrap().code(), Some(1), "{script}");
    }
}

#[test]
fn long_work_shows_its_speed_and_the_time_left() {
    let sandbox = Sandbox::new();
    File::create(sandbox.path("huge")).unwrap().set_len(1 << 38).unwrap();
    let (mut child, mut screen) = start(&sandbox, "exec kgzip -p 1 huge");
    let shown = wait_for(&mut screen, " left");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(["huge", "%", "B/s"].iter().all(|part| shown.contains(part)), "{shown}");
}

#[test]
fn there_is_no_bar_under_q_or_over_piped_text() {
    let sandbox = Sandbox::new();
    let slowly = "(cat z.gz; sleep 2; cat z.gz)";
    let script = format!("{slowly} | kgzip -q >/dev/null & {slowly} | kgzip -d | wc -l; wait; echo end");
    let (mut child, mut screen) = start(&sandbox, &script);
    assert_eq!(wait_for(&mut screen, "end"), "2\r\nend");
    child.wait().unwrap();
}
