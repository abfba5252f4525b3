//! The options as they are typed. The help, the man page and the completions all come from here.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgGroup, Parser, ValueHint, value_parser};
use clap_complete::Shell;

pub const DENSEST_LEVEL: u32 = 13;

/// The ids of `-0` to `-9`, in order.
pub const DIGIT_FLAGS: [&str; 10] = ["0", "fast", "2", "3", "4", "5", "6", "7", "8", "best"];

const LEVELS: &str = "Compression";
const SEEKING: &str = "Seeking";
const INSPECTING: &str = "Inspecting";
const ABOUT: &str = "About kgzip";

/// Compress or decompress gzip files, on every core
#[derive(Parser)]
#[command(
    name = "kgzip",
    version,
    after_help = "Exit status: 0 for success, 1 after an error, 2 after a warning.\n\
                  Under the name gunzip or unpigz, -d is implied; under the name zcat, -dc.",
    max_term_width = 100,
    infer_long_args = true,
    args_override_self = true,
    disable_help_flag = true,
    disable_version_flag = true,
    args = digit_flags(),
    args = about_flags(),
    group = ArgGroup::new("range").args(["offset", "length"]).multiple(true).conflicts_with_all(["list", "test"]),
    group = ArgGroup::new("report").args(["inspect", "json"]).multiple(true)
        .conflicts_with_all(["list", "test", "index", "range"]),
    group = ArgGroup::new("indexed").args(["index", "offset", "length"]).multiple(true),
)]
pub struct Options {
    /// Files to replace with their compressed or decompressed form; none, or -, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<OsString>,

    /// Write to standard output and keep the files
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Overwrite outputs, accept links and terminals, and with -dc pass plain data through
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input files
    #[arg(short, long)]
    pub keep: bool,
    /// List each compressed file's sizes and ratio
    #[arg(short, long)]
    pub list: bool,
    /// Neither store nor restore the name and time (the default for -d)
    #[arg(short, long)]
    pub no_name: bool,
    /// Store or restore the name and time (the default when compressing)
    #[arg(short = 'N', long)]
    pub name: bool,
    /// Neither store nor restore the time
    #[arg(short = 'm')]
    pub no_time: bool,
    /// Store or restore the time
    #[arg(short = 'M')]
    pub time: bool,
    /// Use up to N threads [default: one per core]
    #[arg(short, long, alias = "threads", value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub processes: Option<u16>,
    /// Print no warnings and no progress bar
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,
    /// Descend into directories
    #[arg(short, long)]
    pub recursive: bool,
    /// Name compressed files with SUFFIX [default: .gz]
    #[arg(short = 'S', long, allow_hyphen_values = true)]
    pub suffix: Option<OsString>,
    /// Have the output on disk before removing the input
    #[arg(long, short_alias = 'Y')]
    pub synchronous: bool,
    /// Check each compressed file, and write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Report on each file
    #[arg(short, long)]
    pub verbose: bool,

    /// Level 0 (store) to 13 (densest) [default: 6]; -0 to -9 also work, and -11 is level 13
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(DENSEST_LEVEL)))]
    #[arg(help_heading = LEVELS)]
    pub level: Option<u32>,
    /// Keep a change in the input local in the output, for rsync and backups
    #[arg(long, short_alias = 'R', help_heading = LEVELS)]
    pub rsyncable: bool,
    /// Write BGZF, the blocked gzip of bgzip and samtools
    #[arg(long, conflicts_with_all = ["zlib", "rsyncable"], help_heading = LEVELS)]
    pub bgzf: bool,
    /// Write zlib (.zz) instead of gzip; with -d, read it too
    #[arg(short, long, help_heading = LEVELS)]
    pub zlib: bool,

    /// Index a compressed FILE as FILE.kfi, or FILE.gzi if it is BGZF; with --bgzf, index while compressing
    #[arg(long, conflicts_with_all = ["decompress", "list", "test", "zlib", "range"], help_heading = SEEKING)]
    pub index: bool,
    /// Write or read the index at PATH instead
    #[arg(long, value_name = "PATH", requires = "indexed", conflicts_with = "recursive", help_heading = SEEKING)]
    pub index_file: Option<PathBuf>,
    /// Print the decompressed data from this byte on, using the index if there is one
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes, help_heading = SEEKING)]
    pub offset: Option<u64>,
    /// Print at most this much; BYTES may end in K, M, G or T (powers of 1024)
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes, help_heading = SEEKING)]
    pub length: Option<u64>,

    /// Show where the bits of a gzip, zlib or raw DEFLATE stream go; -v adds each block's codes
    #[arg(long, help_heading = INSPECTING)]
    pub inspect: bool,
    /// Inspect, and print one line of JSON per file
    #[arg(long, help_heading = INSPECTING)]
    pub json: bool,

    /// Print the licence
    #[arg(short = 'L', long, help_heading = ABOUT)]
    pub license: bool,
    /// Print a completion script
    #[arg(long, value_name = "SHELL", help_heading = ABOUT)]
    pub completions: Option<Shell>,
    /// Print the man page, in roff
    #[arg(long, help_heading = ABOUT)]
    pub man: bool,

    // gzip accepts these two and does nothing with them.
    #[arg(short, long, hide = true)]
    pub ascii: bool,
    #[arg(short, long, hide = true)]
    pub bits: Option<u32>,
}

fn digit_flags() -> impl Iterator<Item = Arg> {
    ('0'..='9').zip(DIGIT_FLAGS).map(|(digit, id)| {
        let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue).help_heading(LEVELS);
        match digit {
            '1' => flag.long(id).help("Level 1, the fastest"),
            '9' => flag.long(id).help("Level 9"),
            _ => flag.hide(true),
        }
    })
}

fn about_flags() -> [Arg; 2] {
    let flag = |id, short| Arg::new(id).short(short).long(id).help_heading(ABOUT);
    [
        flag("help", 'h').short_alias('H').action(ArgAction::Help).help("Print this help"),
        flag("version", 'V').action(ArgAction::Version).help("Print the version"),
    ]
}

fn parse_bytes(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G", "T"].iter().position(|known| unit.eq_ignore_ascii_case(known));
    let (Ok(count), Some(power)) = (digits.parse::<u64>(), power) else {
        return Err("expected a whole number of bytes, such as 4096 or 64M");
    };
    count.checked_mul(1 << (10 * power)).ok_or("too large")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn byte_counts_take_binary_units() {
        assert_eq!(["0", "17", "2k", "3M", "1T"].map(parse_bytes), [0, 17, 2048, 3 << 20, 1 << 40].map(Ok));
    }

    #[test]
    fn unclear_byte_counts_are_refused() {
        for text in ["", "K", "-1", "1.5M", "1,000", "10MB", "16777216T"] {
            assert!(parse_bytes(text).is_err(), "{text}");
        }
    }
}
