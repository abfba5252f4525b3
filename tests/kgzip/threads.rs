//! Decoding on several threads: nothing but the time and the memory may show it.

use std::io::Write;
use std::process::Stdio;

use flate2::GzBuilder;

use crate::common::Kind;
use crate::sandbox::{Sandbox, gzip, text};

const MIB: usize = 1 << 20;

#[test]
fn output_messages_and_status_are_those_of_one_thread() {
    let (sandbox, file) = (Sandbox::new(), gzip(GzBuilder::new(), &text(14 * MIB)));
    let (late, end) = (file.len() * 2 / 3, file.len());
    let changed = |at: usize, bytes: &[u8]| [&file[..at], bytes, &file[at + bytes.len()..]].concat();
    let (blocks, zlib) = (sandbox.output("kgzip --bgzf <a"), sandbox.output("kgzip -z <a"));
    let cases = [
        (file.clone(), 0),
        ([&blocks[..], &file, &[0; 20]].concat(), 0),
        ([&file[..], &blocks[..blocks.len() - 28]].concat(), 2),
        ([&file[..], &zlib].concat(), 2),
        ([&blocks[..], &file[..late]].concat(), 1),
        (changed(late, &[0; 70_000]), 1),
        (changed(end - 8, b"crc!"), 1),
    ];
    for (number, (file, status)) in cases.into_iter().enumerate() {
        sandbox.write("f.gz", &file);
        for script in ["cat f.gz | kgzip -d", "kgzip -tv f.gz", "kgzip -lv f.gz", "kgzip -f --index f.gz"] {
            let [alone, two, many] = [1, 2, 6].map(|threads| {
                let outcome = sandbox.run(&format!("{script} -p {threads}"));
                (outcome.status, outcome.stderr, outcome.stdout, std::fs::read(sandbox.path("f.gz.kfi")).ok())
            });
            assert!(alone == two && alone == many, "case {number}: {script}: {} {} {}", alone.1, two.1, many.1);
            // As in gzip, -v makes trailing zeros a warning.
            let status = if file.ends_with(&[0; 20]) && script.contains("v ") { 2 } else { status };
            assert!(alone.0 == status || script.contains("--index"), "case {number}: {script}: {}", alone.1);
        }
    }
}

/// A figure from the status of `command`, once it has taken `input` from a pipe, bar what the pipe holds.
fn status_after(command: &str, input: &[u8], field: &str) -> usize {
    let sandbox = Sandbox::new();
    let mut child = sandbox.shell(&format!("exec {command}")).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input).unwrap();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    assert!(child.wait().unwrap().success());
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn only_a_large_file_starts_threads() {
    let (small, large) = (gzip(GzBuilder::new(), &text(MIB)), gzip(GzBuilder::new(), &text(4 * MIB)).repeat(12));
    let threads = |command, file| status_after(command, file, "Threads:");
    let alone = threads("kgzip -t -p 1", &large);
    assert_eq!(threads("kgzip -t -p 4", &small), alone);
    assert!(threads("kgzip -t -p 4", &large) > alone + 1);
}

#[test]
fn memory_stays_within_its_bound_where_pieces_expand_a_thousandfold() {
    // The pixels make guesses long, and then each runs into zeros that copy from its unknown window.
    let stretch = [Kind::Pixels.generate(MIB, 1), vec![0; 20 * MIB]].concat();
    let file = gzip(GzBuilder::new(), &stretch).repeat(40);
    let peak = |threads| status_after(&format!("kgzip -t -p {threads}"), &file, "VmHWM:") << 10;
    let alone = peak(1);
    assert!(alone < 16 * MIB);
    for threads in [2, 4] {
        assert!(peak(threads) < alone + (24 + 26 * threads) * MIB, "{threads} threads");
    }
}
