//! A buffer that starts on a cache line, so that no whole vector in it straddles two.

use alloc::vec;
use alloc::vec::Vec;

const CACHE_LINE: usize = 64;

/// Scratch space that grows on demand. Growing loses the contents.
#[derive(Default)]
pub(crate) struct Aligned<T> {
    padded: Vec<T>,
}

impl<T: Copy + Default> Aligned<T> {
    const PADDING: usize = CACHE_LINE / size_of::<T>();

    /// The first `len` elements, which are zero if they have never been written.
    #[inline]
    pub(crate) fn first(&mut self, len: usize) -> &mut [T] {
        if self.padded.len() < len + Self::PADDING {
            self.padded = vec![T::default(); len + Self::PADDING];
        }
        let skip = self.skip();
        &mut self.padded[skip..][..len]
    }

    #[inline]
    fn skip(&self) -> usize {
        self.padded.as_ptr().align_offset(CACHE_LINE) % Self::PADDING
    }

    /// The space as `COUNT` arrays.
    #[inline]
    pub(crate) fn arrays<const LEN: usize, const COUNT: usize>(&mut self) -> &mut [[T; LEN]; COUNT] {
        self.first(LEN * COUNT).as_chunks_mut().0.try_into().expect("the length is their product")
    }
}

impl<T: Copy + Default> Clone for Aligned<T> {
    /// The copy's first cache line may lie at another place in its padding.
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        if let Some(len) = self.padded.len().checked_sub(Self::PADDING) {
            copy.first(len).copy_from_slice(&self.padded[self.skip()..][..len]);
        }
        copy
    }
}
