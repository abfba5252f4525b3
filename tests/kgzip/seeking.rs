//! Indexes, and byte ranges with and without them.

use flate2::GzBuilder;

use crate::sandbox::{Sandbox, gzip, text};

const SIZE: usize = 3 << 20;

/// With `data`, and the same as `plain.gz`.
fn sandbox() -> (Sandbox, Vec<u8>) {
    let (sandbox, data) = (Sandbox::new(), text(SIZE));
    sandbox.write("data", &data);
    sandbox.output("kgzip -1c data >plain.gz");
    (sandbox, data)
}

#[track_caller]
fn assert_ranges(sandbox: &Sandbox, arguments: &str, data: &[u8]) {
    let ranges = [
        ("--length 10", 0..10),
        ("--offset 65270 --length 20", 65_270..65_290),
        ("--offset 1M --length 1100K", 1 << 20..(1 << 20) + (1100 << 10)),
        ("--offset 3145720", SIZE - 8..SIZE),
        ("--offset 3145720 --length 1G", SIZE - 8..SIZE),
        ("--offset 5 --length 0", 0..0),
        ("--offset 1T", 0..0),
    ];
    for (options, range) in ranges {
        assert!(sandbox.output(&format!("kgzip {options} {arguments}")) == data[range], "{options} {arguments}");
    }
}

#[test]
fn a_range_needs_no_index() {
    let (sandbox, data) = sandbox();
    assert_ranges(&sandbox, "<plain.gz", &data);
    sandbox.complains("head -c 9999 plain.gz | kgzip --offset 2M --length 1", 1, "unexpected end of file at byte 9999");
}

#[test]
fn an_index_is_found_beside_its_file_and_spares_the_data_before_the_range() {
    let (sandbox, data) = sandbox();
    sandbox.output("kgzip --index plain.gz; kgzip -1 --bgzf --index data");
    assert_eq!(sandbox.names(), ["a", "data.gz", "data.gz.gzi", "plain.gz", "plain.gz.kfi", "z.gz"]);
    for name in ["plain.gz", "data.gz"] {
        assert_ranges(&sandbox, name, &data);
        let mut damaged = sandbox.read(name);
        damaged[200_000..200_100].fill(0);
        sandbox.write(name, &damaged);
        assert!(sandbox.output(&format!("kgzip --offset 3000000 {name}")) == data[3_000_000..]);
        sandbox.complains(&format!("kgzip --offset 3000000 <{name}"), 1, "at byte");
    }
}

#[test]
fn a_bgzf_index_is_the_same_whenever_it_is_built() {
    let (sandbox, data) = sandbox();
    sandbox.output("kgzip -1 --bgzf --index --index-file during <data >b.gz; kgzip --index b.gz; mv b.gz.gzi after");
    assert_eq!(sandbox.read("during"), sandbox.read("after"));
    assert_ranges(&sandbox, "--index-file during b.gz", &data);
}

#[test]
fn a_stale_or_damaged_index_is_refused() {
    let (sandbox, data) = sandbox();
    sandbox.output("kgzip --index plain.gz; cp plain.gz.kfi whole; head -c 999 whole >cut");
    sandbox.complains("kgzip --offset 2M --index-file cut plain.gz", 1, "cut: ");
    sandbox.complains("kgzip --offset 2M --index-file absent plain.gz", 1, "absent: No such file");
    sandbox.write("plain.gz", &gzip(GzBuilder::new(), &data[..999]));
    sandbox.complains("kgzip --offset 9 plain.gz", 1, "plain.gz.kfi: ");

    sandbox.output("kgzip -k1 --bgzf --index data; kgzip -f0 --bgzf data");
    sandbox.complains("kgzip --offset 2M data.gz", 1, "data.gz.gzi is stale");
}

#[test]
fn a_list_of_blocks_that_does_not_fit_its_file_is_refused_with_the_cause() {
    let (sandbox, _) = sandbox();
    sandbox.output("kgzip -1k --bgzf --index data; cp data.gz whole");
    let refuses = |cause: &str| {
        let outcome = sandbox.complains("kgzip --offset 2M --length 5 data.gz", 1, cause);
        assert!(outcome.stdout.is_empty() && outcome.stderr.contains("data.gz.gzi"), "{}", outcome.stderr);
    };
    sandbox.output("truncate -s 100000 data.gz");
    refuses("but the file ends at byte 100000");
    sandbox.output("head -c 1M data | kgzip -1 --bgzf >data.gz");
    refuses("but the file ends at byte");

    // The range lies in block 32. The index has a count, and no entry for block 0.
    sandbox.output("cp whole data.gz");
    let (index, entry) = (sandbox.read("data.gz.gzi"), 8 + 31 * 16);
    for (at, cause) in
        [(entry, "but the blocks there"), (entry + 8, "but the blocks there"), (entry + 11, "out of order")]
    {
        let mut altered = index.clone();
        altered[at] ^= 1;
        sandbox.write("data.gz.gzi", &altered);
        refuses(cause);
    }
}

#[test]
fn a_range_is_verified_with_either_index() {
    let (sandbox, _) = sandbox();
    // In stored blocks, only a CRC can tell.
    sandbox.output("kgzip -0c data >plain.gz; kgzip --index plain.gz; kgzip -0 --bgzf --index data");
    for name in ["plain.gz", "data.gz"] {
        let mut damaged = sandbox.read(name);
        damaged[1_500_000] ^= 1;
        sandbox.write(name, &damaged);
        assert_eq!(sandbox.complains(&format!("kgzip --offset 1498000 --length 2000 {name}"), 1, name).stdout, b"");
    }
}

#[test]
fn any_gzip_file_that_can_be_decompressed_can_be_indexed() {
    let (sandbox, data) = sandbox();
    sandbox.output("head -c 1M data | kgzip -1 --bgzf >b1; tail -c 2M data | kgzip -1 --bgzf >b2");
    sandbox.output("head -c 1M data | kgzip -1 >p1; tail -c 2M data | kgzip -1 >p2; head -c 999 /dev/zero >zeros");
    for parts in ["b1 b2", "b1 b2 zeros", "b1 p2", "b1 p2 zeros", "p1 b2"] {
        sandbox.output(&format!("rm -f x.gz*; cat {parts} | tee x.gz | kgzip --index --index-file x.gz.piped"));
        sandbox.output("kgzip --index x.gz");
        assert_ranges(&sandbox, "x.gz", &data);
        assert_ranges(&sandbox, "--index-file x.gz.piped x.gz", &data);
    }
    for parts in ["b1 b2 a", "p1 p2 a", "b1 b2 zeros a"] {
        sandbox.complains(&format!("rm x.gz*; cat {parts} >x.gz; kgzip --index x.gz"), 2, "trailing garbage");
        assert!(sandbox.output("kgzip --offset 2M --length 1M x.gz") == data[2 << 20..], "{parts}");
    }
    sandbox.complains("head -c -99 b1 >cut.gz; kgzip --index cut.gz", 1, "unexpected end of file");
    assert!(!sandbox.names().iter().any(|name| name.starts_with("cut.gz.")));
}

#[test]
fn an_index_is_as_private_as_its_file_and_replaces_nothing_unasked() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.printed("chmod 640 z.gz; kgzip --index z.gz; stat -c %a z.gz.kfi"), "640\n");
    sandbox.complains("kgzip --index z.gz", 2, "z.gz.kfi already exists");
    sandbox.complains("kgzip -f --index --index-file ./z.gz z.gz", 1, "cannot replace the data");
    sandbox.complains("kgzip -f --index --index-file z.gz <z.gz", 1, "cannot replace the data");
    sandbox.complains("kgzip --index <z.gz", 1, "use --index-file");
    sandbox.complains("kgzip --index a", 1, "not in gzip format");
    assert_eq!(sandbox.names(), ["a", "z.gz", "z.gz.kfi"]);
}
