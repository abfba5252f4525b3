//! What one sweep hands the next: columns of packed values, each of a type that alone knows its layout.

use core::marker::PhantomData;

/// The sweeps take this many positions at a time, so that what one hands the next stays in the nearest cache.
pub(super) const BATCH: usize = 1024;

/// Scratch space for one column, and for a vector to overshoot. It means nothing until a [`Column`] takes it.
pub(super) type Room = [u32; BATCH + 64];

/// A value in 32 bits. `Of<u32>` is one of them, and `Of` a vector is one per lane.
pub(crate) trait Packed {
    type Of<W>;
    fn from_bits<W>(bits: W) -> Self::Of<W>;
    fn bits<W>(value: Self::Of<W>) -> W;
}

/// Declares a [`Packed`] type. If it is given two fields, they are its high and its low 16 bits.
macro_rules! packed {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        $visibility struct $name<W = u32>(W);

        impl $crate::lz77::column::Packed for $name {
            type Of<W> = $name<W>;
            #[inline(always)]
            fn from_bits<W>(bits: W) -> $name<W> {
                $name(bits)
            }
            #[inline(always)]
            fn bits<W>(value: $name<W>) -> W {
                value.0
            }
        }
    };
    ($(#[$doc:meta])* $visibility:vis struct $name:ident { $high:ident, $low:ident }) => {
        $crate::lz77::column::packed! { $(#[$doc])* $visibility struct $name; }

        impl<W: $crate::tier::Word> $name<W> {
            #[inline(always)]
            $visibility fn new($high: W, $low: W) -> Self {
                $name($high << 16 | $low)
            }
            #[inline(always)]
            $visibility fn $high(self) -> W {
                self.0 >> 16
            }
            #[inline(always)]
            $visibility fn $low(self) -> W {
                self.0 & 0xFFFF
            }
        }
    };
}
pub(super) use packed;

/// Up to [`BATCH`] values of one meaning. Its owner knows how many count.
pub(crate) struct Column<'a, T> {
    room: &'a mut Room,
    meaning: PhantomData<T>,
}

impl<'a, T: Packed> Column<'a, T> {
    #[inline(always)]
    pub(super) fn new(room: &'a mut Room) -> Self {
        Column { room, meaning: PhantomData }
    }

    #[inline(always)]
    pub(super) fn get(&self, at: usize) -> T::Of<u32> {
        T::from_bits(self.room[at])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, at: usize, value: T::Of<u32>) {
        self.room[at] = T::bits(value);
    }

    #[cfg(test)]
    pub(super) fn to_vec(&self, count: usize) -> alloc::vec::Vec<u32> {
        self.room[..count].to_vec()
    }
}

#[cfg(vectors)]
mod kernel {
    use fearless_simd::prelude::*;

    use super::{BATCH, Column, Packed, Room};
    use crate::tier::vector::{load, store};

    impl<'a, T: Packed> Column<'a, T> {
        /// Gives the values up.
        #[inline(always)]
        pub(in crate::lz77) fn into_room(self) -> &'a mut Room {
            self.room
        }

        #[inline(always)]
        pub(in crate::lz77) fn load<S: Simd>(&self, simd: S, at: usize) -> T::Of<S::u32s> {
            T::from_bits(load(simd, self.room, at))
        }

        #[inline(always)]
        pub(in crate::lz77) fn store<S: Simd>(&mut self, _: S, at: usize, values: T::Of<S::u32s>) {
            store(T::bits::<S::u32s>(values), self.room, at);
        }

        /// Packs the values that `keep` selects behind the `kept` that there are.
        #[inline(always)]
        pub(in crate::lz77) fn keep<S: Simd>(&mut self, _: S, kept: usize, values: T::Of<S::u32s>, keep: S::mask32s) {
            // The remainder changes nothing, but shows the compiler that the store is in bounds.
            store(T::bits::<S::u32s>(values).compress(keep), self.room, kept % BATCH);
        }
    }
}
