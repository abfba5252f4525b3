//! `--inspect` and `--json`.

use flate2::GzBuilder;
use serde_json::{Value, json};

use crate::common::mixed;
use crate::sandbox::{Sandbox, gzip};

/// One fixed block: the literal `a`, then a match of length 9 at distance 1.
const TEN_LETTERS: &[u8] = b"\x4B\x84\x03\x00";

fn parse(output: &[u8]) -> Value {
    serde_json::from_slice(output).unwrap()
}

fn blocks(report: &Value) -> impl Iterator<Item = &Value> {
    report["members"].as_array().unwrap().iter().flat_map(|member| member["blocks"].as_array().unwrap())
}

fn sum<'a>(values: impl Iterator<Item = &'a Value>) -> u64 {
    values.map(|value| value.as_u64().unwrap()).sum()
}

#[test]
fn a_known_block_is_accounted_for_bit_by_bit() {
    let sandbox = Sandbox::new();
    sandbox.write("raw", TEN_LETTERS);
    let report = parse(&sandbox.output("kgzip --inspect --json -v <raw"));
    let block = &report["members"][0]["blocks"][0];
    assert_eq!(report["members"][0]["format"], "raw");
    assert_eq!(
        json!([block["type"], block["uncompressed_bytes"], block["literals"], block["matches"]]),
        json!(["fixed", 10, 1, 1])
    );
    let bits = json!({
        "header": 3, "literals": 8, "length_codes": 7, "length_extra": 0, "distance_codes": 5, "distance_extra": 0,
        "end_of_block": 7, "stored": 0,
    });
    assert_eq!(block["bits"], bits);
    assert_eq!(block["literal_length_code"][97], json!({ "symbol": 97, "codeword": "10010001", "count": 1 }));
    assert_eq!(report["summary"]["lengths"][6], json!({ "min": 9, "max": 9, "count": 1 }));
}

#[test]
fn the_parts_add_up_to_the_file_whoever_wrote_it() {
    let sandbox = Sandbox::new();
    sandbox.write("data", &mixed(300_000, 4));
    for writer in ["gzip", "kgzip", "kgzip -0", "kgzip -z", "kgzip --bgzf"] {
        let report = parse(&sandbox.output(&format!("{writer} <data >x; kgzip --json x")));
        assert_eq!(sum(blocks(&report).map(|block| &block["uncompressed_bytes"])), 300_000, "{writer}");
        assert_eq!(sum(report["summary"]["bits"].as_object().unwrap().values()), 8 * sandbox.read("x").len() as u64);
        for spread in ["lengths", "distances"] {
            let counts = report["summary"][spread].as_array().unwrap().iter().map(|row| &row["count"]);
            assert_eq!(sum(counts), sum(blocks(&report).map(|block| &block["matches"])), "{writer}");
        }
        assert_eq!(report["error"], Value::Null);
    }
}

#[test]
fn headers_are_shown_and_cannot_command_the_terminal() {
    let sandbox = Sandbox::new();
    let header = GzBuilder::new().filename(&b"caf\xE9"[..]).comment("\"\x1b[2J").extra([1, 255]).mtime(86_400);
    sandbox.write("x.gz", &gzip(header.operating_system(3), b""));
    let expected = json!({ "name": "café", "comment": "\"\x1b[2J", "extra": "01ff", "mtime": 86_400, "os": 3 });
    assert_eq!(parse(&sandbox.output("kgzip --json x.gz"))["members"][0]["header"], expected);
    let text = sandbox.printed("kgzip --inspect x.gz");
    assert!(["café", "\"?[2J", "1970-01-02 00:00:00 UTC"].iter().all(|field| text.contains(field)), "{text}");
}

#[test]
fn json_escapes_every_control_character() {
    let sandbox = Sandbox::new();
    let controls: String = ('\u{1}'..='\u{A0}').filter(|character| character.is_control()).collect();
    let latin_1: Vec<u8> = controls.chars().map(|character| character as u8).collect();
    sandbox.write("\u{9B}\x7F.gz", &gzip(GzBuilder::new().filename(controls.as_str()).comment(latin_1), b""));
    let line = sandbox.printed("kgzip --json [!z]*.gz");
    assert!(!line.trim_end_matches('\n').contains(char::is_control), "{line:?}");
    let header = &parse(line.as_bytes())["members"][0]["header"];
    assert_eq!([&header["name"], &header["comment"]], [controls.as_str(); 2]);
}

#[test]
fn the_text_draws_bars_and_v_adds_the_codes() {
    let sandbox = Sandbox::new();
    sandbox.write("raw", TEN_LETTERS);
    let words = |script| sandbox.printed(script).split_whitespace().collect::<Vec<_>>().join(" ");
    let text = words("kgzip --inspect raw");
    assert!(text.contains("1 fixed 0 30 10 3 1 1 27 5"), "{text}");
    assert!(text.contains(&format!("literals 8 25.0% {} length", "█".repeat(36))), "{text}");
    assert!(text.contains("9-10 1 100.0% █") && !text.contains("10010001"), "{text}");
    assert!(words("kgzip --inspect -v raw").contains("97 'a' 10010001 1"));
}

#[test]
fn a_damaged_file_is_reported_up_to_its_fault() {
    let sandbox = Sandbox::new();
    let file = [sandbox.read("z.gz"), gzip(GzBuilder::new(), &mixed(300, 5))].concat();
    for length in [0, 1, 12, 20, 30, 40, 60, file.len() - 9, file.len() - 1] {
        sandbox.write("cut", &file[..length]);
        let fault = format!("unexpected end of file at byte {length}");
        let report = parse(&sandbox.complains("kgzip --json -v cut", 1, &fault).stdout);
        assert_eq!(report["error"]["offset"], length);
        assert_eq!(report["members"][0]["uncompressed_bytes"] == 24, length >= 40);
        let text = String::from_utf8(sandbox.complains("kgzip --inspect -v cut", 1, &fault).stdout).unwrap();
        assert!(text.trim_end().ends_with(&fault), "{text}");
    }
    sandbox.complains("cat z.gz a | kgzip --inspect", 2, "trailing data");
    sandbox.complains("printf 'BZh91AY&SY' | kgzip --inspect", 1, "it looks like bzip2");
}
