//! Copies each entry's step into a table of bytes. One pass over a finished table costs less than writing both.

use super::entry::{Entry, Step};
use crate::tier::{Tier, dispatch};
#[cfg(vectors)]
use fearless_simd::{prelude::*, u32x8, u64x4};

/// The slices have one length, which is a multiple of 32.
pub(super) fn copy(tier: Tier, entries: &[Entry], steps: &mut [Step]) {
    dispatch!(tier, simd => copy_wide(simd, entries, steps), else copy_each(entries, steps));
}

fn copy_each(entries: &[Entry], steps: &mut [Step]) {
    for (step, entry) in steps.iter_mut().zip(entries) {
        *step = entry.step;
    }
}

#[cfg(vectors)]
#[inline(always)]
fn copy_wide<S: Simd>(simd: S, entries: &[Entry], steps: &mut [Step]) {
    let (groups, _) = entries.as_chunks::<8>().0.as_chunks();
    for (steps, [a, b, c, d]) in steps.as_chunks_mut::<32>().0.iter_mut().zip(groups) {
        let front = low_halves(simd, a).narrow(low_halves(simd, b));
        let back = low_halves(simd, c).narrow(low_halves(simd, d));
        for (step, &low) in steps.iter_mut().zip(front.narrow(back).as_slice()) {
            *step = Step::from_low_byte(low);
        }
    }
}

#[cfg(vectors)]
#[inline(always)]
fn low_halves<S: Simd>(simd: S, [a, b, c, d, e, f, g, h]: &[Entry; 8]) -> u32x8<S> {
    let front = u64x4::simd_from(simd, [a.to_word(), b.to_word(), c.to_word(), d.to_word()]);
    front.narrow(u64x4::simd_from(simd, [e.to_word(), f.to_word(), g.to_word(), h.to_word()]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode::Dialect;
    use crate::test_data::Rng;

    #[test]
    fn the_kernel_copies_what_its_twin_does() {
        let mut rng = Rng::new(1);
        let entries = [(); 256].map(|()| Entry::litlen(rng.below(288), 1 + rng.below(15) as u32, Dialect::Deflate));
        let steps = crate::tier::same_as_twin(|tier| {
            let mut steps = [Step::MISS; 256];
            copy(tier, &entries, &mut steps);
            steps
        });
        assert_eq!(steps, entries.map(|entry| entry.step));
    }
}
