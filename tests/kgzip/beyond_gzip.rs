//! What kgzip adds to gzip, and where it means to differ.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use flate2::{Compression, Crc, GzBuilder};

use crate::common::{Kind, mixed};
use crate::sandbox::{GREETING, Sandbox, gunzip, gzip, text};

#[test]
fn every_level_round_trips_with_gzip() {
    let (sandbox, data) = (Sandbox::new(), mixed(60_000, 1));
    sandbox.write("data", &data);
    for level in 0..=13 {
        assert!(sandbox.output(&format!("kgzip --level {level} <data | gzip -d")) == data, "level {level}");
    }
    for level in 1..=9 {
        assert!(sandbox.output(&format!("gzip -{level} <data | kgzip -d")) == data, "gzip's level {level}");
    }
}

#[test]
fn levels_reach_the_encoder() {
    let sandbox = Sandbox::new();
    sandbox.write("data", &text(40_000));
    let [stored, fast, best, densest] =
        ["-0", "-1", "-9", "-11"].map(|level| sandbox.output(&format!("kgzip {level} <data")));
    assert!(stored.len() > 40_000 && fast.len() > best.len() && best.len() >= densest.len());
    assert!(densest == sandbox.output("kgzip --level 13 <data"));
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_pipes() {
    let sandbox = Sandbox::new();
    sandbox.write("data", &mixed(3 << 20, 2));
    for format in ["", "--rsyncable", "--bgzf", "-z"] {
        let alone = sandbox.output(&format!("kgzip -1nc -p 1 {format} data"));
        assert!(alone == sandbox.output(&format!("cat data | kgzip -1 -p 3 {format}")), "{format}");
    }
}

#[test]
fn rsyncable_output_resynchronises_after_an_insertion() {
    let (sandbox, data) = (Sandbox::new(), text(3 << 20));
    sandbox.write("old", &data);
    sandbox.write("new", &[&data[..100_000], b"inserted", &data[100_000..]].concat());
    let shared_tail = |options: &str| {
        let [old, new] = ["old", "new"].map(|name| sandbox.output(&format!("kgzip -1nc -p 2 {options} {name}")));
        let after_trailer = old.iter().rev().zip(new.iter().rev()).skip(8);
        after_trailer.take_while(|(old, new)| old == new).count() as f64 / old.len() as f64
    };
    assert!(shared_tail("--rsyncable") > 0.85);
    assert!(shared_tail("") < 0.05);
}

#[test]
fn zlib_is_written_and_read_on_request() {
    let sandbox = Sandbox::new().link_as(&["unpigz"]);
    let mut data = Vec::new();
    flate2::read::ZlibDecoder::new(&sandbox.output("kgzip -z a; cat a.zz")[..]).read_to_end(&mut data).unwrap();
    assert_eq!(data, GREETING);
    for script in ["kgzip -dz <a.zz", "kgzip -dc a.zz", "unpigz <a.zz", "kgzip -dz <z.gz", "kgzip -d a.zz; cat a"] {
        assert_eq!(sandbox.output(script), GREETING, "{script}");
    }
    assert_eq!(sandbox.output("kgzip -zc a a | kgzip -dz"), GREETING.repeat(2));
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    let formats: [(&str, &[u8]); 5] = [
        ("zip", b"PK\x05\x06\x00\x00\x00\x00"),
        ("zstd", b"\x28\xB5\x2F\xFD\x24\x00\x01\x00"),
        ("xz", b"\xFD7zXZ\x00\x00\x04"),
        ("bzip2", b"BZh91AY&SY"),
        ("zlib", b"\x78\x9C\x03\x00\x00\x00\x00\x01"),
    ];
    for (format, start) in formats {
        sandbox.write("x.gz", start);
        sandbox.complains("kgzip -d x.gz", 1, &format!("x.gz: not in gzip format; it looks like {format}"));
    }
    sandbox.complains("tar cf x.gz a; kgzip -d x.gz", 1, "it looks like tar");
    sandbox.complains("kgzip -dc a", 1, "a: not in gzip format\n");
}

#[test]
fn a_fault_is_placed_in_the_file_and_all_before_it_is_delivered() {
    let sandbox = Sandbox::new();
    let first = sandbox.read("z.gz");
    let stored_block_then_type_3 = b"\x1F\x8B\x08\0\0\0\0\0\0\x03\0\x02\0\xFD\xFFok\x07";
    sandbox.write("x.gz", &[&first[..], stored_block_then_type_3].concat());
    let outcome = sandbox.complains("kgzip -dc x.gz", 1, &format!("invalid block type at byte {}", first.len() + 17));
    assert_eq!(outcome.stdout, [GREETING, b"ok"].concat());
}

#[test]
fn bgzf_gets_the_verdict_of_any_gzip_file() {
    let (sandbox, data) = (Sandbox::new(), Kind::Text.generate(1 << 20, 3));
    sandbox.write("data", &data);
    let blocked = sandbox.output("kgzip --bgzf -1k data; cat data.gz");
    assert!(gunzip(&blocked) == (data.clone(), true));
    for decode in ["kgzip -d -p 1", "kgzip -d -p 2"] {
        assert!(sandbox.output(&format!("(cat data.gz; head -c 99 /dev/zero) | {decode}")) == data);
        assert!(sandbox.output(&format!("cat data.gz z.gz data.gz | {decode}")) == [&data, GREETING, &data].concat());
        let garbage = format!("garbage ignored from byte {}", blocked.len());
        assert!(sandbox.complains(&format!("cat data.gz a | {decode}"), 2, &garbage).stdout == data);

        let cut = blocked.len() * 3 / 4;
        let outcome =
            sandbox.complains(&format!("head -c {cut} data.gz | {decode}"), 1, &format!("file at byte {cut}"));
        assert!(outcome.stdout == gunzip(&blocked[..cut]).0);
    }
}

#[test]
fn bgzf_cut_between_blocks_is_delivered_with_a_warning_and_kept() {
    let (sandbox, data) = (Sandbox::new(), text(200_000));
    sandbox.write("data", &data);
    sandbox.output("kgzip --bgzf -1 <data >whole.gz; head -c -28 whole.gz >cut.gz");
    let warning = "the BGZF EOF block is missing";
    for script in [
        "kgzip -t cut.gz",
        "kgzip -l cut.gz",
        "kgzip --index cut.gz",
        "kgzip --offset 1M cut.gz",
        "kgzip --offset 1M <cut.gz",
        "cat whole.gz cut.gz | kgzip -t",
        "cat z.gz cut.gz | kgzip -t",
        "(cat cut.gz; head -c 99 /dev/zero) | kgzip -t",
    ] {
        sandbox.complains(script, 2, warning);
    }
    assert!(sandbox.complains("kgzip -dc -p 1 cut.gz", 2, warning).stdout == data);
    sandbox.complains("kgzip -d cut.gz", 2, warning);
    assert!(sandbox.read("cut") == data && sandbox.path("cut.gz").exists());
    sandbox.output("cat cut.gz whole.gz | kgzip -t; kgzip -d whole.gz; test ! -e whole.gz");
}

#[test]
fn decoded_data_is_passed_on_before_more_input_is_awaited() {
    let sandbox = Sandbox::new();
    // Not blocking, as some runtimes leave their children's descriptors.
    let (ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let mut child = sandbox.shell("exec kgzip -d").stdin(OwnedFd::from(theirs)).stdout(Stdio::piped()).spawn().unwrap();
    let mut encoder = flate2::write::GzEncoder::new(ours, Compression::default());
    for word in [b"ping", b"pong"] {
        encoder.write_all(word).and_then(|()| encoder.flush()).unwrap();
        let mut echo = [0; 4];
        child.stdout.as_mut().unwrap().read_exact(&mut echo).unwrap();
        assert_eq!(&echo, word);
    }
    drop(encoder);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_listing_counts_every_member_and_survives_padding() {
    let sandbox = Sandbox::new();
    let row = sandbox.printed("(cat z.gz z.gz; head -c 9 /dev/zero) | kgzip -lq");
    assert_eq!(row.split_whitespace().nth(1), Some("48"));
}

#[test]
#[ignore = "decodes 5 GiB"]
fn a_listing_is_right_past_4_gib() {
    const PIECES: usize = 5 << 10;
    let mut piece = flate2::write::DeflateEncoder::new(Vec::new(), Compression::default());
    piece.write_all(&vec![0; 1 << 20]).and_then(|()| piece.flush()).unwrap();
    let (mut one, mut all) = (Crc::new(), Crc::new());
    one.update(&vec![0; 1 << 20]);
    (0..PIECES).for_each(|_| all.combine(&one));
    let trailer = [all.sum().to_le_bytes(), (1u32 << 30).to_le_bytes()].concat();
    let empty = gzip(GzBuilder::new(), b"");

    let sandbox = Sandbox::new();
    sandbox.write("x.gz", &[&empty[..10], &piece.get_ref().repeat(PIECES), &empty[10..12], &trailer].concat());
    assert_eq!(sandbox.printed("kgzip -lq x.gz").split_whitespace().nth(1), Some("5368709120"));
}

#[test]
fn a_listing_shows_no_control_characters() {
    let sandbox = Sandbox::new();
    sandbox.write("x.gz", &gzip(GzBuilder::new().filename("dir/a\x1b[2Jb\r\n"), GREETING));
    assert!(sandbox.printed("kgzip -lqN x.gz").ends_with("% a?[2Jb??\n"));
}

#[test]
fn the_man_page_and_the_completions_know_the_options() {
    let sandbox = Sandbox::new();
    for option in ["--help", "--man", "--completions bash", "--completions zsh", "--completions fish"] {
        let document = sandbox.printed(&format!("kgzip {option}"));
        assert!(["rsyncable", "bgzf", "fast", "inspect"].iter().all(|name| document.contains(name)), "{option}");
    }
}
