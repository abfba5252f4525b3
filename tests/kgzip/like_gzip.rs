//! Each script runs twice, with GNU gzip and with kgzip linked in its place, and must do the same.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use flate2::GzBuilder;

use crate::sandbox::{Sandbox, gunzip, gzip, text};

/// What a script did, in a form that does not depend on the encoder or on the wording of messages.
#[derive(Debug, PartialEq)]
struct Effects {
    status: i32,
    stdout: String,
    complained: bool,
    files: BTreeMap<PathBuf, String>,
}

fn effects(sandbox: Sandbox, script: &str) -> Effects {
    let mut long = gzip(GzBuilder::new(), &text(3000));
    sandbox.write("cut.gz", &long[..long.len() - 4]);
    let crc = long.len() - 8;
    long[crc] ^= 1;
    sandbox.write("bad.gz", &long);

    let outcome = sandbox.run(script);
    assert!(outcome.status < 126, "{script}: {}", outcome.stderr);
    let mut files = BTreeMap::new();
    survey(&sandbox.path(""), Path::new(""), &mut files);
    Effects { status: outcome.status, stdout: content(&outcome.stdout), complained: !outcome.stderr.is_empty(), files }
}

fn survey(root: &Path, folder: &Path, files: &mut BTreeMap<PathBuf, String>) {
    for entry in fs::read_dir(root.join(folder)).unwrap().map(Result::unwrap) {
        let (path, metadata) = (folder.join(entry.file_name()), entry.metadata().unwrap());
        if metadata.is_dir() {
            survey(root, &path, files);
        }
        let data = if metadata.is_file() { content(&fs::read(entry.path()).unwrap()) } else { String::new() };
        // Samples are dated outside these years, so a time within them is the moment of the run.
        let time =
            Some((metadata.mtime(), metadata.mtime_nsec())).filter(|time| !(1.7e9..4e9).contains(&(time.0 as f64)));
        let (mode, owner, group) = (metadata.mode(), metadata.uid(), metadata.gid());
        files.insert(path, format!("{mode:o} {owner}:{group} {time:?} {data}"));
    }
}

fn content(bytes: &[u8]) -> String {
    match (flate2::read::GzDecoder::new(bytes).header(), gunzip(bytes)) {
        (Some(header), (data, true)) => {
            let name = header.filename().map(|name| name.escape_ascii().to_string());
            format!("gzip {:02x?} {name:?} [{}]", &bytes[..10], content(&data))
        }
        _ => bytes.escape_ascii().to_string(),
    }
}

/// Other versions differ in details. CI must have this one.
fn has_reference() -> bool {
    let is_there = Sandbox::new().run("gzip --version").stdout.starts_with(b"gzip 1.12\n");
    assert!(is_there || env::var_os("CI").is_none(), "GNU gzip 1.12 is not installed");
    is_there
}

fn agree(scripts: &[impl AsRef<str>]) {
    if !has_reference() {
        return eprintln!("skipped: GNU gzip 1.12 is not installed");
    }
    let mut differences = String::new();
    for script in scripts.iter().map(AsRef::as_ref) {
        let mut theirs = effects(Sandbox::new(), script);
        let mut ours = effects(Sandbox::new().link_as(&["gzip", "gunzip", "zcat"]), script);
        if ours != theirs {
            ours.files.retain(|path, file| theirs.files.get(path) != Some(file) || theirs.files.remove(path).is_none());
            differences += &format!("\n{script}\n  gzip:  {theirs:?}\n  kgzip: {ours:?}");
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

/// Every script that puts one of `firsts` and one of `seconds` in the two `{}` of `template`.
fn combinations(template: &str, firsts: &[&str], seconds: &[&str]) -> Vec<String> {
    let fill = |first, second| template.replacen("{}", first, 1).replacen("{}", second, 1);
    firsts.iter().flat_map(|first| seconds.iter().map(move |second| fill(first, second))).collect()
}

#[test]
fn options_are_spelled_and_placed_freely() {
    agree(&[
        "gzip a",
        "gzip -k9 a",
        "gzip a --keep --keep -kk",
        "gzip -d z.gz -c",
        "gzip --to-stdout --uncompress --silent z.gz",
        "gzip -1c a",
        "gzip -19c a",
        "gzip -c --best a --fast",
        "gzip -cn --rsyncable --synchronous a",
        "gzip --synchronous a",
        "gzip -b 12 a",
        "mv a ./-9; gzip -- -9",
        "mv a ./-; gzip ./-",
        "gzip -dc - z.gz <z.gz",
        "gzip -c a - a <a",
        "gzip -qv a",
        "gzip -vq a",
        "gzip -x a",
        "gzip -Z a",
        "gzip -10 a",
        "gzip --keep=yes a",
        "gzip a -S",
        "gzip ''",
        "for option in -h -H -V -L --he --vers --lic; do gzip $option a | grep -c . >/dev/null || exit 1; done",
    ]);
}

#[test]
fn every_abbreviation_that_gzip_takes_means_the_same() {
    let options = "stdout to-stdout decompress uncompress force keep list no-name name quiet silent recursive rsyncable \
                   synchronous test verbose fast best";
    let prefixes = options.split_whitespace().flat_map(|option| (1..=option.len()).map(|end| &option[..end]));
    agree(&prefixes.map(|prefix| format!("gzip --{prefix} a z.gz")).collect::<Vec<_>>());
}

#[test]
fn the_gzip_variable_tunes_but_does_not_command() {
    let values = ["", "-9", "--best", "-n --rsyncable", "-q", "-v", "-d", "-f", "-k", "-c", "-S .x", "a"];
    agree(&combinations("GZIP='{}' gzip {} a", &values, &["", "-1"]));
}

#[test]
fn the_program_name_chooses_the_task() {
    agree(&combinations(
        "{} {}",
        &["gunzip", "zcat"],
        &["z.gz", "z", "-c z.gz", "<z.gz", "-f <a", "a", "-l z.gz", "-t z"],
    ));
}

#[test]
fn gzips_own_scripts_work_on_top() {
    agree(&[
        "zgrep -c hello z.gz a",
        "zgrep absent z.gz",
        "zdiff z.gz a",
        "echo other >b; zcmp z.gz b | wc -l",
        "mv z.gz z; zforce z a",
        "tar czf t.tgz a; rm a; tar xzf t.tgz; tar tzf t.tgz; rm t.tgz",
    ]);
}

#[test]
fn names_and_times_are_stored_and_restored() {
    let options = ["", "-n", "-N", "-nN", "-Nn", "-m", "-nM", "-mN", "-Nm"];
    agree(&combinations("{} {}", &["gzip a", "gzip <a", "cat a | gzip", "gzip -d z.gz"], &options));
    agree(&combinations("touch -d @{} a; gzip {} a", &["0", "-5", "1", "4294967295", "4294967296"], &["", "-n", "-q"]));
    agree(&[
        "mkdir d; mv a d; gzip -c d/a",
        "mkdir d; mv z.gz d; gzip -dN d/z.gz",
        "touch orig; gzip -dN z.gz",
        "touch orig; gzip -dNf z.gz",
        "gzip -n a; gzip -dN a.gz",
        r"mv a $'caf\xe9 \n'; gzip caf*",
        r"mv a $'caf\xe9'; gzip caf*; mv caf* b.gz; gzip -dN b.gz",
        r"printf '\37\213\10\10\0\0\0\0\0\3../../up\0\3\0\0\0\0\0\0\0\0\0' >e.gz; gzip -dN e.gz",
        r"printf '\37\213\10\10\0\0\0\0\0\3/no/where\0\3\0\0\0\0\0\0\0\0\0' >e.gz; gzip -dN e.gz",
        "mv a $(printf %0252d.x 1); gzip 0*",
    ]);
}

#[test]
fn modes_owners_and_access_times_carry_over() {
    let changes = ["chmod 400", "chmod 751", "chmod u+s", "chmod g+s", "chmod +t", "chown 12:34"];
    agree(&combinations("umask 77; {} a z.gz; gzip {}", &changes, &["a", "-f a", "-d z.gz", "-c a"]));
    agree(&["touch -a -d @1300000000.5 a; gzip a; stat -c %x a.gz"]);
}

#[test]
fn suffixes_are_known_and_guessed() {
    let suffixes = [".gz", ".GZ", ".z", ".Z", ".tgz", ".tAz", "-gz", "-z", "_z", "_gz", ".zz", ""];
    let commands = ["-d n*", "-d n", "-dq n*", "n*", "-q n*", "-f n*", "-l n*", "-t n*"];
    agree(&combinations("mv z.gz n{}; gzip {}", &suffixes, &commands));
    agree(&combinations(
        "gzip {} a z.gz; gzip -d {} a* z.gz",
        &["-S .x", "-Sz", "--suffix=-x", "--suf -x"],
        &["", "-S .X", "-Sz"],
    ));
    agree(&[
        "gzip -S '' a",
        "gzip -d -S '' z.gz",
        "gzip -S 0123456789012345678901234567890 a",
        "gzip -S /x a",
        "mv z.gz zx.gz; gzip -d -S x.gz zx.gz",
        "mv z.gz z.x; gzip -d -S .x z",
        "mv z.gz .gz; gzip -d .gz",
        "mkdir d; mv z.gz d/.gz; gzip d/.gz",
    ]);
}

#[test]
fn links_special_files_and_existing_outputs_are_respected() {
    let options = ["", "-f", "-k", "-q", "-c"];
    let inputs = ["ln -s a l", "ln -s nowhere l", "ln a l", "ln a l; ln a m", "mkdir l", "ln -s . l", "true"];
    agree(&combinations("{}; gzip {} l", &inputs, &options));
    let outputs = ["echo old >a.gz", "mkdir a.gz", "ln -s z.gz a.gz", "ln -s nowhere a.gz", "ln z.gz a.gz"];
    agree(&combinations("{}; gzip {} a", &outputs, &options));
    agree(&combinations("{} z.gz l.gz; gzip {} l.gz", &["ln", "ln -s"], &["-d", "-df", "-dc", "-t", "-l"]));
    agree(&combinations("mkfifo p p.gz; gzip {} {}", &["", "-f", "-d"], &["p", "p.gz"]));
    agree(&["gzip -dc <(cat z.gz)", "gzip -cn <(sleep 0.1; cat a)", "gzip -c /dev/null", "gzip -c <."]);
}

#[test]
fn trees_are_walked_past_what_does_not_belong() {
    let tree = "mkdir -p d/e/empty; cp -p a d/e/b; cp -p z.gz d/e/y.gz; cp -p a z.gz d; {}; gzip {}";
    let extras = ["true", "ln -s ../a d/link", "mkfifo d/pipe", "cp -p a d/plain.gz"];
    let commands = ["-r d", "-rv d/", "-rk d a", "-dr d", "-drv d", "-tr d", "-trv d", "-lr d | sort", "-r d/e/y.gz"];
    agree(&combinations(tree, &extras, &commands));
    agree(&["gzip missing a", "gzip -d missing . z.gz", "gzip . a", "mkdir d; cp z.gz d/x; gzip -dcr d"]);
}

#[test]
fn damage_and_trailing_data_get_gzips_verdict() {
    let commands =
        ["-d m.gz", "-dq m.gz", "-dv m.gz", "-df m.gz", "-dc m.gz", "-dcf m.gz", "-df <m.gz", "-t m.gz", "-tf m.gz"];
    let files = [
        "cat z.gz z.gz",
        "cat z.gz; gzip </dev/null; cat z.gz",
        "cat z.gz; echo junk",
        "cat z.gz; printf x",
        r"cat z.gz; printf '\37\213'",
        "cat z.gz; head -c 1 /dev/zero",
        "cat z.gz; head -c 300000 /dev/zero",
        "cat z.gz; head -c 9 /dev/zero; cat z.gz",
        "cat z.gz bad.gz",
        "cat bad.gz",
        "cat cut.gz",
        "head -c 12 z.gz",
        "head -c 1 z.gz",
        "true",
        "cat a",
        r"printf '\37\213\7\0\0\0\0\0\0\3\3\0\0\0\0\0\0\0\0\0'",
        r"printf '\37\213\10\100\0\0\0\0\0\3\3\0\0\0\0\0\0\0\0\0'",
        r"printf '\37\213\10\0\0\0\0\0\0\3\7\0\0\0\0\0\0\0\0\0'",
    ];
    agree(&combinations("({}) >m.gz; gzip {}", &files, &commands));
}

#[test]
fn listings_and_reports_have_gzips_layout() {
    let inputs = ["z.gz", "z.gz z", "<z.gz", "< <(cat z.gz)", "a z.gz", "bad.gz z.gz", "cut.gz", "e.gz e.gz"];
    let template = "gzip </dev/null >e.gz; touch -r a e.gz; TZ=XYZ-5:30 gzip {} {}";
    agree(&combinations(template, &["-l", "-lv", "-lq", "-lN", "-lvN", "-lf", "-lt"], &inputs));
    agree(&combinations("gzip {} {} 2>&1", &["-dv", "-dvk", "-tv"], &["z.gz", "<z.gz"]));
    agree(&combinations("gzip {} {} 2>&1 >/dev/null | tr -d ' 0-9-'", &["-v", "-vk", "-vc"], &["a", "<a"]));
}

#[test]
fn a_failing_standard_output_is_noticed() {
    agree(&[
        "gzip -c a >/dev/full",
        "gzip -dc z.gz z.gz >/dev/full",
        "gzip -l z.gz >/dev/full",
        "yes | gzip -1 | gzip -d | head -1; echo ${PIPESTATUS[@]}",
    ]);
}
