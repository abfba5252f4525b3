//! Distances as the dense levels keep them.

use crate::format::symbols::{distance_base, distance_slot};

/// A distance in a form that keeps its order, and whose top six bits, the *band*, tell its slot.
///
/// A slot with up to 10 extra bits has a band to itself; a wider one spans several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Banded(pub(super) u16);

impl Banded {
    pub(super) const NONE: Banded = Banded(u16::MAX);
    pub(super) const BAND_SHIFT: u32 = 10;
    pub(super) const BANDS: usize = 64;
    const NARROW_SLOTS: usize = 24;
    /// What is added to a distance in a wide slot.
    const WIDE_OFFSET: u16 = ((Self::NARROW_SLOTS as u16) << Self::BAND_SHIFT) - distance_base(Self::NARROW_SLOTS);

    pub(super) fn new(distance: usize) -> Banded {
        Banded(match distance_slot(distance) {
            slot @ ..Self::NARROW_SLOTS => (slot as u16) << Self::BAND_SHIFT | (distance as u16 - distance_base(slot)),
            _ => distance as u16 + Self::WIDE_OFFSET,
        })
    }

    pub(super) const fn band(self) -> usize {
        (self.0 >> Self::BAND_SHIFT) as usize
    }

    /// Beyond the window for the bands that no distance has.
    pub(super) const fn distance(self) -> usize {
        const BASES: [u16; Banded::BANDS] = {
            let (mut bases, mut band) = ([0; Banded::BANDS], 0);
            while band < Banded::BANDS {
                let first = (band as u16) << Banded::BAND_SHIFT;
                bases[band] =
                    if band < Banded::NARROW_SLOTS { distance_base(band) } else { first - Banded::WIDE_OFFSET };
                band += 1;
            }
            bases
        };
        (BASES[self.band()] + self.0 % (1 << Self::BAND_SHIFT)) as usize
    }

    pub(super) const fn slot(self) -> usize {
        distance_slot(self.distance())
    }
}

#[cfg(vectors)]
pub(super) mod kernel {
    use fearless_simd::{f32x16, i32x16, prelude::*};

    use super::Banded;

    /// [`Banded::new`] of sixteen distances, each given less one.
    #[inline(always)]
    pub(in super::super) fn banded<S: Simd>(offsets: i32x16<S>) -> i32x16<S> {
        // As a float, an offset from 2 up has its slot in the exponent and the first bit of the mantissa.
        let float: i32x16<S> = offsets.to_float::<f32x16<S>>().bitcast();
        let slots = ((float >> 22) - 2 * 127).max(offsets.min(1));
        let extra = offsets - (float & (-1 << 22)).bitcast::<f32x16<S>>().to_int::<i32x16<S>>();
        let wide = offsets + (i32::from(Banded::WIDE_OFFSET) + 1);
        slots.simd_lt(Banded::NARROW_SLOTS as i32).select(slots << Banded::BAND_SHIFT | extra, wide)
    }
}
