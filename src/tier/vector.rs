//! Small helpers for the tier's own vector width.

use fearless_simd::prelude::*;

#[inline(always)]
pub(crate) fn load<S: Simd, V: SimdBase<S>>(simd: S, from: &[V::Element], at: usize) -> V {
    V::from_slice(simd, &from[at..at + V::LEN])
}

#[inline(always)]
pub(crate) fn store<S: Simd, V: SimdBase<S>>(values: V, to: &mut [V::Element], at: usize) {
    values.store_slice(&mut to[at..at + V::LEN]);
}

/// The overlapping four-byte words that start at `at`, `at + 1` and so on.
#[inline(always)]
pub(crate) fn words<S: Simd>(simd: S, bytes: &[u8], at: usize) -> S::u32s {
    let overlapping = S::u8s::from_fn(simd, |i| (i / 4 + i % 4) as u8);
    load::<S, S::u8s>(simd, bytes, at).swizzle_dyn(overlapping).bitcast()
}

/// The last `N` lanes of `before`, then the first lanes of `values`.
#[inline(always)]
pub(crate) fn delayed<S: Simd, const N: usize>(before: S::u32s, values: S::u32s) -> S::u32s {
    match S::u32s::LEN - N {
        15 => before.slide::<15>(values),
        14 => before.slide::<14>(values),
        7 => before.slide::<7>(values),
        6 => before.slide::<6>(values),
        3 => before.slide::<3>(values),
        _ => before.slide::<2>(values),
    }
}

/// A table of 32 bytes that every byte of a vector can index at once.
#[derive(Clone, Copy)]
pub(crate) struct Table32<S: Simd>(S::u8s, S::u8s);

impl<S: Simd> Table32<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, table: &[u8; 32]) -> Self {
        Table32(S::u8s::from_fn(simd, |i| table[i % 32]), S::u8s::from_fn(simd, |i| table[16 + i % 16]))
    }

    /// An index of 32 or more gives any value.
    #[inline(always)]
    pub(crate) fn get(self, indices: S::u8s) -> S::u8s {
        if S::u8s::LEN >= 32 { self.0.swizzle_dyn(indices) } else { self.0.concat_swizzle_dyn(self.1, indices) }
    }
}
