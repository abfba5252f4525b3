//! How the names of compressed and decompressed files follow from each other.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::platform::{entry_metadata, is_plain_name, is_same_file, path_from_bytes};

const MAX_SUFFIX_LENGTH: usize = 30;
const GZIP_SUFFIXES: [&str; 7] = [".gz", ".z", ".taz", ".tgz", "-gz", "-z", "_z"];
const ZLIB_SUFFIX: &str = ".zz";

/// The endings that mark a file as compressed. Case does not matter in them.
pub struct Suffixes {
    /// The one that new files get.
    chosen: Vec<u8>,
    known: Vec<Vec<u8>>,
}

impl Suffixes {
    pub fn new(chosen: &OsStr, with_zlib: bool) -> Result<Self, String> {
        if !(1..=MAX_SUFFIX_LENGTH).contains(&chosen.len()) {
            return Err(format!("invalid suffix '{}': it must have 1 to {MAX_SUFFIX_LENGTH} bytes", chosen.display()));
        }
        let chosen = chosen.as_encoded_bytes().to_vec();
        let mut known: Vec<Vec<u8>> = GZIP_SUFFIXES.map(Vec::from).into();
        known.extend(with_zlib.then(|| ZLIB_SUFFIX.into()));
        known.push(chosen.clone());
        Ok(Self { chosen, known })
    }

    /// The longest known suffix of `path`, as it is spelled there. A suffix is never the whole name.
    pub fn find<'a>(&self, path: &'a Path) -> Option<&'a [u8]> {
        let name = path.file_name()?.as_encoded_bytes();
        let endings = self.known.iter().filter_map(|known| ending(name, known));
        endings.max_by_key(|ending| ending.len())
    }

    pub fn is_zlib(&self, path: &Path) -> bool {
        self.find(path).is_some_and(|suffix| suffix.eq_ignore_ascii_case(ZLIB_SUFFIX.as_bytes()))
    }

    pub fn compressed_name(&self, path: &Path) -> PathBuf {
        with_suffix(path, &self.chosen)
    }

    /// `None` if `path` has no known suffix.
    pub fn decompressed_name(&self, path: &Path) -> Option<PathBuf> {
        let suffix = self.find(path)?;
        let stem = bytes(path).strip_suffix(suffix)?;
        let is_tar = [b".tgz", b".taz"].iter().any(|tar| suffix.eq_ignore_ascii_case(*tar));
        Some(path_from_bytes(&[stem, if is_tar { b".tar" } else { b"" }].concat()))
    }

    /// The files that `path` may stand for when it was typed without its suffix.
    pub fn completions(&self, path: &Path) -> [PathBuf; 5] {
        [&self.chosen[..], b".gz", b".z", b"-z", b".Z"].map(|suffix| with_suffix(path, suffix))
    }
}

fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn ending<'a>(name: &'a [u8], suffix: &[u8]) -> Option<&'a [u8]> {
    let start = name.len().checked_sub(suffix.len()).filter(|&start| start > 0)?;
    Some(&name[start..]).filter(|ending| ending.eq_ignore_ascii_case(suffix))
}

pub fn with_suffix(path: &Path, suffix: &[u8]) -> PathBuf {
    path_from_bytes(&[bytes(path), suffix].concat())
}

/// Paths that differ can still be one entry of a folder, as `a` and `A` are on some file systems.
pub fn is_same_entry(a: &Path, b: &Path) -> bool {
    a == b || matches!((entry_metadata(a), entry_metadata(b)), (Ok(a), Ok(b)) if is_same_file(&a, &b))
}

/// The file beside `path` that a header's name stands for. A header cannot choose the folder, or a device.
pub fn restored_name(path: &Path, stored: &[u8]) -> Option<PathBuf> {
    Some(path.with_file_name(path_from_bytes(stored).file_name().filter(|name| is_plain_name(name))?))
}

/// `path` with one character less in the longest dot-separated part of its name, for a file system that finds
/// the name too long once the suffix is on.
pub fn shortened(path: &Path) -> Option<PathBuf> {
    const SHORTEST_PART: usize = 3;

    let mut parts: Vec<&[u8]> = path.file_name()?.as_encoded_bytes().split(|&byte| byte == b'.').collect();
    let longest = parts.iter_mut().max_by_key(|part| part.len()).filter(|part| part.len() > SHORTEST_PART)?;
    let is_utf8_continuation = |byte: u8| byte & 0xC0 == 0x80;
    let last_character = longest.iter().rposition(|&byte| !is_utf8_continuation(byte)).filter(|&start| start > 0);
    *longest = &longest[..last_character.unwrap_or(longest.len() - 1)];
    Some(path.with_file_name(path_from_bytes(&parts.join(&b'.'))))
}

/// `name` with `?` for each control character, so that a terminal cannot take it for a command.
pub fn printable(name: &[u8]) -> Vec<u8> {
    let mut shown = Vec::with_capacity(name.len());
    for chunk in name.utf8_chunks() {
        shown.extend(chunk.valid().replace(char::is_control, "?").bytes());
        // Other bytes are probably Latin-1, whose upper control characters are these.
        shown.extend(chunk.invalid().iter().map(|&byte| if byte < 0xA0 { b'?' } else { byte }));
    }
    shown
}

/// `path` as messages show it.
pub fn display(path: &Path) -> String {
    String::from_utf8_lossy(&printable(bytes(path))).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortening_keeps_characters_and_extensions_whole() {
        assert_eq!(shortened(Path::new("d/a.café.txt")), Some("d/a.caf.txt".into()));
        assert_eq!(shortened(Path::new("long/abc.txt")), None);
    }

    #[test]
    fn printable_names_keep_letters_and_lose_controls() {
        assert_eq!(printable("é\x1b[2J\n\u{9b}".as_bytes()), "é?[2J??".as_bytes());
        assert_eq!(printable(b"caf\xe9\x9b"), b"caf\xe9?");
    }
}
