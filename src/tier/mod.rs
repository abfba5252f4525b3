//! Chooses between a vector kernel and its scalar twin.
//!
//! A kernel's *twin* is plain code that says what the kernel computes. It stands first in its file, a test compares
//! the two, and it runs wherever no vector tier does. `build.rs` decides which tiers are compiled.

mod indices;
#[cfg(vectors)]
pub(crate) mod vector;

use core::ops::{Add, BitAnd, BitOr, Shl, Shr, Sub};

pub(crate) use indices::indices;

/// A `u32` or a vector of them. A packed type that is generic over it states its layout once, for kernel and twin.
pub(crate) trait Word:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitOr<Output = Self>
    + Shl<Output = Self>
    + Add<u32, Output = Self>
    + Sub<u32, Output = Self>
    + BitAnd<u32, Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
}

impl<W> Word for W where
    W: Copy
        + Add<Output = W>
        + Sub<Output = W>
        + BitOr<Output = W>
        + Shl<Output = W>
        + Add<u32, Output = W>
        + Sub<u32, Output = W>
        + BitAnd<u32, Output = W>
        + Shl<u32, Output = W>
        + Shr<u32, Output = W>
{
}

/// The instructions that kernels run on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tier {
    Scalar,
    #[cfg(tier = "avx2")]
    Avx2(fearless_simd::Avx2),
    #[cfg(tier = "avx512")]
    Avx512(fearless_simd::Avx512),
    #[cfg(tier = "neon")]
    Neon(fearless_simd::Neon),
    #[cfg(tier = "simd128")]
    Simd128(fearless_simd::WasmSimd128),
}

/// Runs code on a [`Tier`]. Whatever it calls gets the tier's instructions only if it is `#[inline(always)]`.
///
/// - `dispatch!(tier, simd => kernel(simd), else twin())` runs one of the two. Without `cfg(vectors)` the kernel is
///   not compiled, and need not exist.
/// - `dispatch!(tier, plain())` compiles the same code for each tier, for the compiler to vectorise.
macro_rules! dispatch {
    ($tier:expr, $simd:ident => $kernel:expr, else $twin:expr) => {
        match $tier {
            $crate::tier::Tier::Scalar => $twin,
            #[cfg(tier = "avx2")]
            $crate::tier::Tier::Avx2($simd) => $crate::tier::dispatch!(@on $simd, $kernel),
            #[cfg(tier = "avx512")]
            $crate::tier::Tier::Avx512($simd) => $crate::tier::dispatch!(@on $simd, $kernel),
            #[cfg(tier = "neon")]
            $crate::tier::Tier::Neon($simd) => $crate::tier::dispatch!(@on $simd, $kernel),
            #[cfg(tier = "simd128")]
            $crate::tier::Tier::Simd128($simd) => $crate::tier::dispatch!(@on $simd, $kernel),
        }
    };
    (@on $simd:ident, $kernel:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $kernel)
    };
    ($tier:expr, $plain:expr) => {
        $crate::tier::dispatch!($tier, simd => $plain, else $plain)
    };
}
pub(crate) use dispatch;

/// The tiers that are compiled and that this CPU has, from the plainest up. Without `std` the CPU is taken to have
/// only what the target promises.
#[inline]
fn available() -> impl DoubleEndedIterator<Item = Tier> {
    #[cfg(vectors)]
    let cpu = fearless_simd::Level::try_detect().unwrap_or(fearless_simd::Level::baseline());
    let tiers = [
        Some(Tier::Scalar),
        #[cfg(tier = "avx2")]
        cpu.as_avx2().map(Tier::Avx2),
        #[cfg(tier = "avx512")]
        cpu.as_avx512().map(Tier::Avx512),
        #[cfg(tier = "neon")]
        cpu.as_neon().map(Tier::Neon),
        #[cfg(tier = "simd128")]
        cpu.as_wasm_simd128().map(Tier::Simd128),
    ];
    tiers.into_iter().flatten()
}

/// The fastest tier here.
#[inline]
pub(crate) fn best() -> Tier {
    #[cfg(any(test, fuzzing))]
    if let Some(tier) = forced::TIER.get() {
        return tier;
    }
    available().next_back().unwrap_or(Tier::Scalar)
}

#[cfg(any(test, fuzzing))]
pub use forced::on_each_tier;

#[cfg(any(test, fuzzing))]
mod forced {
    use super::Tier;
    use core::cell::Cell;

    std::thread_local! {
        pub(super) static TIER: Cell<Option<Tier>> = const { Cell::new(None) };
    }

    /// Runs `work` once per tier of this CPU, the scalar one first; the encoders and decoders that it makes use that tier.
    pub fn on_each_tier<T>(mut work: impl FnMut() -> T) -> alloc::vec::Vec<T> {
        let results = super::available().map(|tier| {
            TIER.set(Some(tier));
            work()
        });
        let results = results.collect();
        TIER.set(None);
        results
    }
}

/// Asserts that `work` gives on every tier what it gives with the twins, and returns that.
#[cfg(test)]
#[track_caller]
pub(crate) fn same_as_twin<T: PartialEq + core::fmt::Debug>(mut work: impl FnMut(Tier) -> T) -> T {
    let mut results = on_each_tier(|| (best(), work(best()))).into_iter();
    let (_, expected) = results.next().expect("the scalar tier is always there");
    for (tier, result) in results {
        assert_eq!(result, expected, "{tier:?} differs from its twin");
    }
    expected
}
