//! Chooses the CPU tier that the vector code runs on.

pub(crate) use fearless_simd::Level as Tier;

/// The best tier of this CPU. Without `std` that is the best one enabled at compile time.
pub(crate) fn best() -> Tier {
    #[cfg(any(test, fuzzing))]
    if let Some(tier) = forced::TIER.get() {
        return tier;
    }
    Tier::try_detect().unwrap_or(Tier::baseline())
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

    /// Runs `work` once per tier of this CPU; the encoders and decoders that it makes use that tier.
    pub fn on_each_tier<T>(mut work: impl FnMut() -> T) -> alloc::vec::Vec<T> {
        let best = super::best();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let tiers = [
            best.as_sse2().map(Tier::Sse2),
            best.as_sse4_2().map(Tier::Sse4_2),
            best.as_avx2().map(Tier::Avx2),
            best.as_avx512().map(Tier::Avx512),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let tiers = [Some(best)];
        let results = tiers.into_iter().flatten().map(|tier| {
            TIER.set(Some(tier));
            work()
        });
        let results = results.collect();
        TIER.set(None);
        results
    }
}
