//! The verdict on a file that was decoded without fault.

use super::sizes::Sizes;
use crate::options::Settings;
use crate::problem::Problem;

#[derive(Default)]
pub struct Decoded {
    pub sizes: Sizes,
    pub trailing: Option<Trailing>,
    /// It is BGZF, and lacks the empty block that shows that a file is whole.
    pub lacks_eof_block: bool,
}

/// What was found after the last member, or after a zip file's first entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trailing {
    /// The padding that tapes and disk images add.
    Zeros,
    Garbage {
        offset: u64,
    },
    ZipEntries,
    NoZipDirectory {
        offset: u64,
    },
}

impl Decoded {
    /// Whether the output may be less than the file holds or held, so that it cannot take the file's place.
    pub fn may_be_partial(&self) -> bool {
        self.lacks_eof_block || matches!(self.trailing, Some(Trailing::ZipEntries | Trailing::NoZipDirectory { .. }))
    }

    pub fn warnings(&self, name: &str, settings: &Settings) -> impl Iterator<Item = Problem> {
        let cut = self.lacks_eof_block.then(|| "the BGZF EOF block is missing, so the file may be truncated".into());
        let trailing = self.trailing.and_then(|trailing| match trailing {
            Trailing::Zeros => settings.is_verbose().then(|| "decompression OK, trailing zero bytes ignored".into()),
            Trailing::Garbage { offset } => {
                Some(format!("decompression OK, trailing garbage ignored from byte {offset}"))
            }
            Trailing::ZipEntries => Some("has more than one entry -- rest ignored".into()),
            Trailing::NoZipDirectory { offset } => {
                Some(format!("no zip directory at byte {offset}, so entries may be missing"))
            }
        });
        [cut, trailing].into_iter().flatten().map(move |text: String| Problem::Warning(format!("{name}: {text}")))
    }
}
