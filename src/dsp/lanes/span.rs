//! The choice between running all sixteen lanes of a kernel and only the first eight.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16, i32x8, i32x16, mask32x8, mask32x16, u8x32, u8x64};

pub const LANES: usize = 16;

/// A token for a SIMD instruction set, together with how many of a bank's lanes it runs. By itself an instruction set
/// runs all sixteen.
pub trait Span: Copy {
    const LANES: usize;
    type Whole: Simd;
    type Floats: SimdFloat<Self::Whole, Element = f32, Mask = Self::Mask, ByteVector = Self::Bytes>
        + SimdCvtFloat<Self::Ints>;
    type Ints: SimdInt<Self::Whole, Element = i32, Mask = Self::Mask, ByteVector = Self::Bytes>
        + SimdCvtTruncate<Self::Floats>;
    type Mask: SimdMask<Self::Whole, Element = i32> + Select<Self::Floats> + Select<Self::Ints>;
    type Bytes: SimdBase<Self::Whole, Element = u8, ByteVector = Self::Bytes>;

    /// Returns the same instruction set, running all sixteen lanes.
    fn whole(self) -> Self::Whole;

    /// Reduces a vector to four lanes by summing every fourth one.
    fn quarter(floats: Self::Floats) -> f32x4<Self::Whole>;

    /// How many registers one vector takes.
    #[inline(always)]
    fn registers() -> usize {
        Self::LANES / <Self::Whole as Simd>::f32s::LEN
    }
}

impl<S: Simd> Span for S {
    const LANES: usize = LANES;
    type Whole = S;
    type Floats = f32x16<S>;
    type Ints = i32x16<S>;
    type Mask = mask32x16<S>;
    type Bytes = u8x64<S>;

    #[inline(always)]
    fn whole(self) -> S {
        self
    }

    #[inline(always)]
    fn quarter(floats: f32x16<S>) -> f32x4<S> {
        let (low, high) = floats.split();
        Half::<S>::quarter(low + high)
    }
}

/// Runs the first eight lanes.
#[derive(Clone, Copy)]
pub struct Half<S>(pub S);

impl<S: Simd> Span for Half<S> {
    const LANES: usize = LANES / 2;
    type Whole = S;
    type Floats = f32x8<S>;
    type Ints = i32x8<S>;
    type Mask = mask32x8<S>;
    type Bytes = u8x32<S>;

    #[inline(always)]
    fn whole(self) -> S {
        self.0
    }

    #[inline(always)]
    fn quarter(floats: f32x8<S>) -> f32x4<S> {
        let (low, high) = floats.split();
        low + high
    }
}
