//! What gzip reads besides gzip: `.Z` files, and a zip file's single entry.

use crate::common::{Kind, mixed};
use crate::lzw::Dialect;
use crate::sandbox::{GREETING, Sandbox, text};
use crate::zip::{Form, Totals};

const USUAL: Dialect = Dialect { bits: 16, clears_after: Some(usize::MAX) };
const DEFLATED: Form = Form { is_stored: false, totals: Totals::InHeader };

/// Checks that the file `x` decodes to `data`, by name and from a pipe that brings it in odd pieces.
#[track_caller]
fn assert_holds(sandbox: &Sandbox, data: &[u8], case: impl std::fmt::Debug) {
    for script in ["kgzip -dc x", "dd if=x bs=7 status=none | kgzip -d"] {
        assert!(sandbox.output(script) == data, "{script}: {case:?}");
    }
}

#[test]
fn lzw_of_every_width_is_read_as_gzip_reads_it() {
    let (sandbox, data) = (Sandbox::new(), [mixed(250_000, 1), Kind::Noise.generate(80_000, 1)].concat());
    for bits in 9..=16 {
        for clears_after in [None, Some(usize::MAX), Some(2003)] {
            let dialect = Dialect { bits, clears_after };
            sandbox.write("x", &dialect.compress(&data));
            assert!(sandbox.output("gzip -d <x") == data, "{dialect:?}");
            assert_holds(&sandbox, &data, dialect);
        }
    }
    for length in 0..20 {
        sandbox.write("x", &USUAL.compress(&GREETING[..length]));
        assert_holds(&sandbox, &GREETING[..length], length);
    }
}

#[test]
fn what_compress_writes_is_read() {
    let (sandbox, data) = (Sandbox::new(), mixed(400_000, 2));
    if sandbox.has("compress") {
        sandbox.write("data", &data);
        for bits in 10..=16 {
            sandbox.output(&format!("compress -f -b {bits} <data >x"));
            assert_holds(&sandbox, &data, bits);
        }
        // Its 9-bit files are sound or not, depending on its version.
        let [ours, theirs] = ["kgzip", "gzip"].map(|name| sandbox.run(&format!("compress -f -b 9 <data | {name} -d")));
        assert!(ours.status == theirs.status && (ours.status != 0 || ours.stdout == data));
    }
}

#[test]
fn a_z_file_is_replaced_listed_and_tested_under_any_name() {
    let sandbox = Sandbox::new().link_as(&["gzip", "zcat"]);
    sandbox.write("b.Z", &USUAL.compress(GREETING));
    assert!(sandbox.printed("gzip -t b.Z; gzip -lv b.Z").contains("\ncompr "));
    assert_eq!(sandbox.output("zcat b; cat z.gz b.Z | zcat; gzip -d b.Z; cat b"), GREETING.repeat(4));
    assert_eq!(sandbox.names(), ["a", "b", "z.gz"]);
}

#[test]
fn bad_lzw_gets_its_fault_after_the_data_before_it() {
    let sandbox = Sandbox::new();
    let cases: [(&[u8], &str, &[u8]); 7] = [
        (b"", "unexpected end of file at byte 2", b""),
        (b"\x91", "unsupported LZW code width of 17 bits at byte 2", b""),
        (b"\x88", "unsupported LZW code width of 8 bits at byte 2", b""),
        (b"\xB0", "at byte 2", b""),
        (b"\x90a", "unexpected end of file at byte 4", b""),
        (b"\x90\x01\x01", "undefined LZW code at byte 3", b""),
        (b"\x90a\x04\x02", "undefined LZW code at byte 4", b"a"),
    ];
    for (rest, fault, before) in cases {
        sandbox.write("x.Z", &[b"\x1F\x9D", rest].concat());
        assert_eq!(sandbox.complains("kgzip -dc x.Z", 1, fault).stdout, before);
        sandbox.complains("kgzip -d x.Z", 1, fault);
        assert_eq!(sandbox.names(), ["a", "x.Z", "z.gz"]);
    }
}

#[test]
fn a_zip_entry_is_read_in_every_form() {
    let sandbox = Sandbox::new();
    let with_a_false_end = [&text(150_000)[..], b"PK\x07\x08", &[0; 30], b"PK\x07"].concat();
    for form in Form::all() {
        for data in [b"", GREETING, &with_a_false_end] {
            sandbox.write("x", &form.file(data));
            assert_holds(&sandbox, data, form);
        }
    }
}

#[test]
fn what_zip_and_7_zip_write_is_read() {
    // Only Deflate64 reaches the second copy of the noise.
    let (sandbox, data) = (Sandbox::new(), [Kind::Noise.generate(50_000, 3).repeat(2), mixed(200_000, 3)].concat());
    if sandbox.has("zip 7z") {
        sandbox.write("data", &data);
        for (writer, method) in [
            ("zip -q x.zip data", 8),
            ("zip -q0 x.zip data", 0),
            ("zip -q -fz x.zip data", 8),
            ("cat data | zip -q | cat >x.zip", 8),
            ("zip -q0 - data | cat >x.zip", 0),
            ("7z a -mm=Deflate x.zip data", 8),
            ("7z a -mm=Deflate64 x.zip data", 9),
        ] {
            sandbox.output(&format!("{writer}; mv x.zip x"));
            assert_eq!(sandbox.read("x")[8], method, "{writer}");
            assert_holds(&sandbox, &data, writer);
        }
    }
}

#[test]
fn a_zip_file_is_replaced_only_if_its_entry_is_all_that_it_holds() {
    let sandbox = Sandbox::new();
    let (entry, whole) = (DEFLATED.entry(GREETING), DEFLATED.file(GREETING));
    sandbox.write("two.zip", &[&entry[..], &whole].concat());
    assert_eq!(sandbox.complains("kgzip -dc two.zip", 2, "more than one entry -- rest ignored").stdout, GREETING);
    sandbox.complains("kgzip -dS .zip two.zip", 1, "more than one entry -- unchanged");
    sandbox.write("cut.zip", &entry);
    sandbox.complains("kgzip -dS .zip cut.zip", 2, &format!("no zip directory at byte {}", entry.len()));
    sandbox.write("one.zip", &whole);
    assert_eq!(sandbox.output("kgzip -dS .zip one.zip; cat one cut"), GREETING.repeat(2));
    assert_eq!(sandbox.names(), ["a", "cut", "cut.zip", "one", "two.zip", "z.gz"]);
}

#[test]
fn a_bad_zip_entry_gets_its_fault() {
    let sandbox = Sandbox::new();
    for form in Form::all() {
        let entry = form.entry(GREETING);
        for length in [4, 29, 31, entry.len() - 13, entry.len() - 1] {
            sandbox.write("x", &entry[..length]);
            sandbox.complains("kgzip -t x", 1, &format!("unexpected end of file at byte {length}"));
        }
    }
    sandbox.output("rm x");
    let signed = Form { totals: Totals::InDescriptor { is_signed: true, width: 4 }, ..DEFLATED };
    let end = signed.entry(GREETING).len();
    for (form, at, bits, fault) in [
        (DEFLATED, 6, 1, "is encrypted"),
        (DEFLATED, 8, 4, "compression method 12"),
        (DEFLATED, 14, 1, "data checksum mismatch"),
        (DEFLATED, 22, 1, "data length mismatch"),
        (DEFLATED, 31, 4, "invalid block type at byte 31"),
        (Form { is_stored: true, ..DEFLATED }, 35, 1, "data checksum mismatch"),
        (signed, end - 12, 1, "data checksum mismatch"),
        (signed, end - 4, 1, "data length mismatch"),
    ] {
        let mut file = form.file(GREETING);
        file[at] ^= bits;
        sandbox.write("x.gz", &file);
        sandbox.complains("kgzip -d x.gz", 1, fault);
        assert!(sandbox.path("x.gz").exists() && !sandbox.path("x").exists());
    }
}
