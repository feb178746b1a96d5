//! Lanes and blocks of samples as they are kept in memory between kernels.

use std::ops::{Index, IndexMut};

use super::span::{LANES, Span};
use super::vectors::{Floats, Ints};
use crate::dsp::TICK;

/// Sixteen numbers as they are stored, independent of any instruction set. `load` turns them into a vector.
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
    pub fn load<S: Span>(&self, simd: S) -> Floats<S> {
        Floats::load_array(simd, &self.0)
    }

    /// Writes the lanes that run and leaves the others as they are. For samples this is quicker than `into`.
    #[inline(always)]
    pub fn store<S: Span>(&mut self, value: Floats<S>) {
        value.store_array(&mut self.0);
    }
}

impl Lanes<i32> {
    #[inline(always)]
    pub fn load<S: Span>(&self, simd: S) -> Ints<S> {
        Ints::load_array(simd, &self.0)
    }
}

impl<S: Span> From<Floats<S>> for Lanes {
    #[inline(always)]
    fn from(vector: Floats<S>) -> Self {
        Self(vector.to_array())
    }
}

impl<S: Span> From<Ints<S>> for Lanes<i32> {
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
pub fn splat<S: Span>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

/// Sets the lanes that run to zero.
#[inline(always)]
pub fn silence<S: Span>(simd: S, samples: &mut [Lanes]) {
    for sample in samples {
        sample.store(splat(simd, 0.0));
    }
}

/// Copies the lanes that run.
#[inline(always)]
pub fn copy<S: Span>(simd: S, from: &[Lanes], to: &mut [Lanes]) {
    for (to, from) in to.iter_mut().zip(from) {
        to.store(from.load(simd));
    }
}
