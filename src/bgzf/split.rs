//! Finds the blocks in any byte range of a file, with no index.
//!
//! Something that looks like a header need not be one: a BGZF file stored inside another is full of them. But any
//! 64 KiB of a file hold the start of a true block. So we take every look-alike in 64 KiB before the range, and follow
//! each from size to size. If all that reach the range enter it at the same place, the true one did too.

use std::collections::BTreeSet;
use std::io::{self, Read, Seek};
use std::iter;
use std::ops::Range;
use std::vec::Vec;

use super::block::{Header, MAX_BLOCK};
use super::headers::Headers;

/// Lists the blocks that start in `range` of a BGZF file, each as the bytes of the file that it takes up.
///
/// The range may start and end anywhere. Ranges that cover a file without overlap list each of its blocks once, and
/// data that merely looks like a block is never listed. This reads about 128 KiB and then the headers.
pub fn blocks_in<R: Read + Seek>(
    mut source: R,
    range: Range<u64>,
) -> io::Result<impl Iterator<Item = io::Result<Range<u64>>>> {
    let first = first_block_from(&mut source, range.start)?;
    let mut file = Headers::new(source)?;
    let mut next = Some(first);
    Ok(iter::from_fn(move || {
        let start = next.take().filter(|&start| start < range.end.min(file.size))?;
        Some(file.block_end(start).map(|end| start..*next.insert(end)))
    }))
}

/// The offset of the first block that starts at or after `target`, or else of the end of the file.
pub(super) fn first_block_from(source: impl Read + Seek, target: u64) -> io::Result<u64> {
    let mut file = Headers::new(source)?;
    if target >= file.size {
        return Ok(file.size);
    }
    // False trails seldom last, so if some reach the target, start further back.
    let mut distance = MAX_BLOCK as u64;
    while distance < target {
        let starts = file.look_alikes(target - distance)?;
        if let [only] = file.follow(starts, target)?[..] {
            return Ok(only);
        }
        distance = distance.saturating_mul(4);
    }
    let mut offset = 0;
    while offset < target {
        offset = file.block_end(offset)?;
    }
    Ok(offset)
}

impl<R: Read + Seek> Headers<R> {
    /// The offsets of all that looks like a header in the 64 KiB from `start`.
    fn look_alikes(&mut self, start: u64) -> io::Result<BTreeSet<u64>> {
        // The last may reach a whole block further.
        let bytes = self.read_at(start, 2 * MAX_BLOCK)?;
        let found = (0..bytes.len().min(MAX_BLOCK)).filter(|&at| Header::parse(&bytes[at..]).is_ok());
        Ok(found.map(|at| start + at as u64).collect())
    }

    /// Follows trails of blocks, and returns the places at or after `target` where they arrive.
    /// Always taking the hindmost makes trails that meet count as one.
    fn follow(&mut self, mut trails: BTreeSet<u64>, target: u64) -> io::Result<Vec<u64>> {
        while trails.first().is_some_and(|&offset| offset < target)
            && let Some(offset) = trails.pop_first()
        {
            trails.extend(self.try_block_end(offset)?);
        }
        Ok(trails.into_iter().collect())
    }
}
