//! How far two places in the input agree.

/// Slices of this many bytes compare quickly, whether the build is optimised or not.
const STRIDE: usize = 16;

/// How many bytes from `here` on equal those from `there` on, up to `most`.
#[inline]
pub(super) fn equal_ahead(bytes: &[u8], here: usize, there: usize, most: usize) -> usize {
    let mut len = 0;
    while len < most && bytes[here + len] == bytes[there + len] {
        len += 1;
        while len % STRIDE == 0 && len + STRIDE <= most && is_stride_equal(bytes, here + len, there + len) {
            len += STRIDE;
        }
    }
    len
}

/// How many bytes before `here` equal those before `there`, up to `most`.
#[inline]
pub(super) fn equal_behind(bytes: &[u8], here: usize, there: usize, most: usize) -> usize {
    let mut len = 0;
    while len < most && bytes[here - len - 1] == bytes[there - len - 1] {
        len += 1;
        while len % STRIDE == 0
            && len + STRIDE <= most
            && is_stride_equal(bytes, here - len - STRIDE, there - len - STRIDE)
        {
            len += STRIDE;
        }
    }
    len
}

#[inline(always)]
fn is_stride_equal(bytes: &[u8], here: usize, there: usize) -> bool {
    bytes[here..here + STRIDE] == bytes[there..there + STRIDE]
}

/// A [`Ruler`] measures this many bytes at a time.
pub(super) const GLANCE: usize = 32;

/// Compares two places, in plain code or with vectors.
pub(super) trait Ruler: Copy {
    /// How many bytes from `at` on are equal, up to a glance.
    fn ahead(self, here: &[u8], there: &[u8], at: usize) -> usize;

    /// How many bytes before `at` are equal, up to a glance.
    fn behind(self, here: &[u8], there: &[u8], at: usize) -> usize;

    /// [`equal_ahead`], which may read a glance further.
    #[inline(always)]
    fn far_ahead(self, bytes: &[u8], here: usize, there: usize, most: usize) -> usize {
        let (mut len, mut seen) = (0, GLANCE);
        while seen == GLANCE && len < most {
            seen = self.ahead(&bytes[here..], &bytes[there..], len);
            len += seen;
        }
        len.min(most)
    }

    /// [`equal_behind`], which may read a glance further.
    #[inline(always)]
    fn far_behind(self, bytes: &[u8], here: usize, there: usize, most: usize) -> usize {
        let (mut len, mut seen) = (0, GLANCE);
        while seen == GLANCE && len < most {
            seen = self.behind(&bytes[here - there..], bytes, there - len);
            len += seen;
        }
        len.min(most)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Plain;

// Inlined, these loops are unrolled at each of the walker's many uses.
impl Ruler for Plain {
    #[inline(never)]
    fn ahead(self, here: &[u8], there: &[u8], at: usize) -> usize {
        let mut len = 0;
        while len < GLANCE && here[at + len] == there[at + len] {
            len += 1;
        }
        len
    }

    #[inline(never)]
    fn behind(self, here: &[u8], there: &[u8], at: usize) -> usize {
        let mut len = 0;
        while len < GLANCE && here[at - len - 1] == there[at - len - 1] {
            len += 1;
        }
        len
    }
}

#[cfg(vectors)]
pub(super) use kernel::Vectors;

#[cfg(vectors)]
mod kernel {
    use fearless_simd::{prelude::*, u8x32};

    use super::{GLANCE, Ruler};
    use crate::tier::vector::load;

    #[derive(Clone, Copy)]
    pub(in crate::lz77) struct Vectors<S>(pub(in crate::lz77) S);

    impl<S: Simd> Vectors<S> {
        /// A bit for each byte of a glance that differs.
        #[inline(always)]
        fn differing(self, here: &[u8], there: &[u8], at: usize) -> u32 {
            let (here, there): (u8x32<S>, u8x32<S>) = (load(self.0, here, at), load(self.0, there, at));
            !(here.simd_eq(there).to_bitmask() as u32)
        }
    }

    impl<S: Simd> Ruler for Vectors<S> {
        #[inline(always)]
        fn ahead(self, here: &[u8], there: &[u8], at: usize) -> usize {
            self.differing(here, there, at).trailing_zeros() as usize
        }

        #[inline(always)]
        fn behind(self, here: &[u8], there: &[u8], at: usize) -> usize {
            self.differing(here, there, at - GLANCE).leading_zeros() as usize
        }
    }
}
