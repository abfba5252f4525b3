//! How far two places in the input agree, in plain code.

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
