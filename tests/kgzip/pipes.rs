//! Input that stops for a while: all that can be done with it by then comes out.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::sandbox::{Sandbox, gunzip, text};

/// Feeds `input` to `command`, and keeps the pipe open until the output so far `is_enough`. Returns the whole output.
fn hold_open(command: &str, input: &[u8], is_enough: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let sandbox = Sandbox::new();
    let mut child = sandbox.shell(command).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (release, released) = mpsc::channel();
    let mut output = Vec::new();
    thread::scope(|scope| {
        let feeder = scope.spawn(move || {
            stdin.write_all(input).unwrap();
            released.recv_timeout(Duration::from_secs(60))
        });
        let mut piece = vec![0; 1 << 20];
        while !is_enough(&output)
            && let count @ 1.. = stdout.read(&mut piece).unwrap()
        {
            output.extend(&piece[..count]);
        }
        let _ = release.send(());
        stdout.read_to_end(&mut output).unwrap();
        assert!(feeder.join().unwrap().is_ok(), "{command} held its output back");
    });
    child.wait().unwrap();
    output
}

#[test]
fn compressing_holds_back_no_more_than_a_chunk() {
    let data = text(3 << 20);
    for options in ["-p 1", "-p 2", "-p 8", "-p 2 --bgzf", "-p 2 --rsyncable"] {
        let is_enough = |output: &[u8]| gunzip(output).0.len() >= data.len() - (256 << 10);
        let output = hold_open(&format!("exec kgzip -1 {options}"), &data, is_enough);
        assert!(gunzip(&output) == (data.clone(), true), "{options}");
    }
}

#[test]
fn decoding_holds_back_nothing() {
    let (sandbox, data) = (Sandbox::new(), text(12 << 20));
    sandbox.write("data", &data);
    for format in ["", "--bgzf", "-z"] {
        let file = sandbox.output(&format!("kgzip -1 {format} <data"));
        for threads in [1, 2, 8] {
            let output = hold_open(&format!("exec kgzip -dz -p {threads}"), &file, |output| output.len() == data.len());
            assert!(output == data, "{format} on {threads} threads");
        }
    }
}
