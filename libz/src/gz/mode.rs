//! The mode string of `gzopen`.

use std::ffi::c_int;

use crate::deflate::{DEFAULT_LEVEL, Effort};

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    Append,
}

#[derive(Clone, Copy)]
pub struct Mode {
    pub access: Access,
    pub is_exclusive: bool,
    pub closes_on_exec: bool,
    /// `None` writes the data as it is.
    pub(super) effort: Option<Effort>,
}

impl Mode {
    /// Of letters that contradict each other the last counts, and unknown ones are skipped.
    pub fn parse(letters: &[u8]) -> Option<Mode> {
        let (mut access, mut level, mut strategy) = (None, DEFAULT_LEVEL, 0);
        for &letter in letters {
            match letter {
                b'r' => access = Some(Access::Read),
                b'w' => access = Some(Access::Write),
                b'a' => access = Some(Access::Append),
                b'0'..=b'9' => level = c_int::from(letter - b'0'),
                b'f' => strategy = Effort::FILTERED,
                b'h' => strategy = Effort::HUFFMAN_ONLY,
                b'R' => strategy = Effort::RLE,
                b'F' => strategy = Effort::FIXED,
                b'+' => return None,
                _ => {}
            }
        }
        let has = |letter| letters.contains(&letter);
        let effort = Effort::new(level, strategy).ok().filter(|_| !has(b'T'));
        let mode = Mode { access: access?, is_exclusive: has(b'x'), closes_on_exec: has(b'e'), effort };
        (mode.access != Access::Read || effort.is_some()).then_some(mode)
    }
}
