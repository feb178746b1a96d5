//! The arithmetic that a voice's lanes and an effect's channels have in common, so that filters can serve both.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::f32x4;

use super::lanes::*;

pub trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// Returns a vector of the same type with `value` in every lane.
    fn with(self, value: f32) -> Self;

    /// Returns `self * factor + term`.
    fn times_plus(self, factor: Self, term: Self) -> Self;

    fn root(self) -> Self;
}

macro_rules! vector {
    ($vector:ident, $bound:ident) => {
        impl<S: $bound> Vector for $vector<S> {
            #[inline(always)]
            fn with(self, value: f32) -> Self {
                Self::splat(self.simd, value)
            }

            #[inline(always)]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }

            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }
        }
    };
}

vector!(Floats, Span);
vector!(f32x4, Simd);
