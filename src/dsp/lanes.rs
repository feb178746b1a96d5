//! Sixteen numbers side by side, and the choice of instructions to run them with.
//!
//! Kernels are generic over [`Simd`] and always work on sixteen lanes: one AVX-512 register, two of AVX2, four of
//! SSE2 or NEON. Everything that a kernel calls must be `#[inline(always)]`, closures included, or `outlined!`; anything
//! else is compiled without the chosen instructions.

use std::ops::{Index, IndexMut};

pub use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16, mask32x16};

use super::TICK;

pub const LANES: usize = 16;

pub type Floats<S> = f32x16<S>;
/// Arithmetic on these wraps.
pub type Ints<S> = i32x16<S>;
pub type Mask<S> = mask32x16<S>;

/// Any number of floats side by side, for arithmetic that the voices and the effects share.
pub trait Vector<S: Simd>: SimdFloat<S, Element = f32> {}
impl<S: Simd, V: SimdFloat<S, Element = f32>> Vector<S> for V {}

/// [`Floats`] at rest, free of any instruction set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes<T = f32>(pub [T; LANES]);

/// One tick of sound in each lane.
pub type Block = [Lanes; TICK];
pub const SILENT_BLOCK: Block = [Lanes::ZERO; TICK];

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const COUNTING: Self = Self([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Floats<S> {
        Floats::load_array_ref(simd, &self.0)
    }
}

impl Lanes<i32> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Ints<S> {
        Ints::load_array_ref(simd, &self.0)
    }
}

impl<S: Simd> From<Floats<S>> for Lanes {
    #[inline(always)]
    fn from(vector: Floats<S>) -> Self {
        Self(vector.to_array())
    }
}

impl<S: Simd> From<Ints<S>> for Lanes<i32> {
    #[inline(always)]
    fn from(vector: Ints<S>) -> Self {
        Self(vector.to_array())
    }
}

impl<T> Index<usize> for Lanes<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: usize) -> &T {
        &self.0[lane]
    }
}

impl<T> IndexMut<usize> for Lanes<T> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut T {
        &mut self.0[lane]
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

/// Some of the sixteen lanes. Iterating gives their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSet(pub u16);

impl LaneSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u16::MAX);

    #[inline(always)]
    pub fn of<S: Simd>(mask: Mask<S>) -> Self {
        Self(mask.to_bitmask() as u16)
    }

    #[inline(always)]
    pub fn mask<S: Simd>(self, simd: S) -> Mask<S> {
        Mask::from_bitmask(simd, self.0.into())
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 == 1
    }

    pub fn set(&mut self, lane: usize, member: bool) {
        self.0 = self.0 & !(1 << lane) | u16::from(member) << lane;
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % LANES)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Width {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2),
    /// NEON on ARM, and scalar code on anything else.
    #[cfg(not(target_arch = "x86_64"))]
    Native(Level),
}

impl Width {
    /// Every width that runs here, widest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        let widths =
            [level.as_avx512().map(Self::Avx512), level.as_avx2().map(Self::Avx2), level.as_sse2().map(Self::Sse2)];
        #[cfg(not(target_arch = "x86_64"))]
        let widths = [Some(Self::Native(level))];
        widths.into_iter().flatten().collect()
    }

    /// The widest, unless the environment variable `SESTINA_SIMD` names another that runs here.
    pub fn detect() -> Self {
        let (widths, wanted) = (Self::available(), std::env::var("SESTINA_SIMD").unwrap_or_default());
        widths.iter().copied().find(|width| width.name() == wanted).unwrap_or(widths[0])
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Sse2(_) => "sse2",
            #[cfg(not(target_arch = "x86_64"))]
            Self::Native(_) => "native",
        }
    }
}

/// `vectorized!(width, simd => kernel(simd, ..))` compiles the call once for each [`Width`] and runs the right one.
macro_rules! vectorized {
    ($width:expr, $simd:ident => $body:expr) => {
        match $width {
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::lanes::Width::Avx512($simd) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::lanes::Width::Avx2($simd) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::lanes::Width::Sse2($simd) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            #[cfg(not(target_arch = "x86_64"))]
            $crate::dsp::lanes::Width::Native(level) => fearless_simd::dispatch!(level, $simd => $body),
        }
    };
}
pub(crate) use vectorized;

/// The body of a large kernel that is `#[inline(never)]`, so that it is compiled once for each width rather than into
/// every caller, and still has that width's instructions.
macro_rules! outlined {
    ($simd:expr, $body:block) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use outlined;

/// Applies a function of lanes to each of a slice of inputs, for drawing.
#[cfg(any(feature = "editor", test))]
macro_rules! map_lanes {
    ($inputs:expr, |$simd:ident, $x:ident| $body:expr) => {{
        let width = Width::detect();
        let mut outputs = Vec::new();
        for chunk in $inputs.chunks(LANES) {
            let mut lanes = Lanes::ZERO;
            lanes.0[..chunk.len()].copy_from_slice(chunk);
            let mapped: Lanes = vectorized!(width, $simd => { let $x = lanes.load($simd); $body.into() });
            outputs.extend_from_slice(&mapped.0[..chunk.len()]);
        }
        outputs
    }};
}
#[cfg(any(feature = "editor", test))]
pub(crate) use map_lanes;

/// Lane `i` of the result is the sum of all lanes of `rows[i]`.
#[inline(always)]
pub fn sum_rows<S: Simd>(simd: S, rows: &[Lanes; LANES]) -> Floats<S> {
    #[inline(always)]
    fn fold<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
        a.unzip_low(b) + a.unzip_high(b)
    }
    let mut quarters = [splat(simd, 0.0); 4];
    for (quarter, [a, b, c, d]) in quarters.iter_mut().zip(rows.as_chunks().0) {
        *quarter = fold(fold(a.load(simd), b.load(simd)), fold(c.load(simd), d.load(simd)));
    }
    fold(fold(quarters[0], quarters[1]), fold(quarters[2], quarters[3]))
}

/// Sums the lanes of each sample of a block.
#[inline(always)]
pub fn sum_lanes<S: Simd>(simd: S, block: &Block) -> [f32; TICK] {
    let mut sums = [0.0; TICK];
    for (sums, rows) in sums.as_chunks_mut().0.iter_mut().zip(block.as_chunks().0) {
        sum_rows(simd, rows).store_array(sums);
    }
    sums
}

/// Lane `j` of `columns[i]` becomes lane `i` of `rows[j]`.
#[inline(always)]
pub fn transpose<S: Simd>(simd: S, rows: &[Lanes; LANES], columns: &mut [Lanes; LANES]) {
    let mut vectors = [splat(simd, 0.0); LANES];
    for (vector, row) in vectors.iter_mut().zip(rows) {
        *vector = row.load(simd);
    }
    for _ in 0..LANES.ilog2() {
        let before = vectors;
        for i in 0..LANES / 2 {
            (vectors[2 * i], vectors[2 * i + 1]) = before[i].interleave(before[i + LANES / 2]);
        }
    }
    for (column, vector) in columns.iter_mut().zip(vectors) {
        *column = vector.into();
    }
}
