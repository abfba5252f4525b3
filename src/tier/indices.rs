//! Counting for the loops that visit every byte.

/// `0..len`. In an unoptimised build each turn of a `Range` makes four calls, which cost more than most twins' work.
#[inline(always)]
pub(crate) fn indices(len: usize) -> Indices {
    Indices { next: 0, len }
}

pub(crate) struct Indices {
    next: usize,
    len: usize,
}

impl Iterator for Indices {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let index = self.next;
        if index >= self.len {
            return None;
        }
        self.next = index + 1;
        Some(index)
    }
}
