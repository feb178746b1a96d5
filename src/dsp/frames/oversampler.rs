//! Takes frames to twice or four times their rate and back, through the decimator's half-band filters.

use super::{Frame, Frames, Quad, quad};
use crate::dsp::TICK;
use crate::dsp::decimator::{GENTLE, STEEP, all_passes};
use crate::dsp::lanes::*;

/// The number of frames in one tick at the highest rate.
pub const MOST_FRAMES: usize = 4 * TICK;

#[derive(Clone, Copy, Default)]
struct Stages {
    outer: [Frame; STEEP.len() + 2],
    inner: [Frame; GENTLE.len() + 2],
}

#[derive(Clone, Copy)]
pub struct Oversampler {
    factor: usize,
    up: Stages,
    down: Stages,
}

impl Oversampler {
    /// Makes an oversampler whose `factor` is 1, 2 or 4.
    pub fn new(factor: usize) -> Self {
        Self { factor, up: Stages::default(), down: Stages::default() }
    }

    pub fn factor(&self) -> usize {
        self.factor
    }

    /// Upsamples one tick into `scratch`, and returns the part that it has filled.
    #[inline(always)]
    pub fn up<'a, S: Simd>(
        &mut self,
        simd: S,
        frames: &Frames,
        scratch: &'a mut [Frame; MOST_FRAMES],
    ) -> &'a mut [Frame] {
        let raised = &mut scratch[..TICK * self.factor];
        let end = raised.len();
        raised[end - TICK..].copy_from_slice(frames);
        if self.factor >= 2 {
            double(simd, STEEP, &mut self.up.outer, &mut raised[end - 2 * TICK..]);
        }
        if self.factor >= 4 {
            double(simd, GENTLE, &mut self.up.inner, raised);
        }
        raised
    }

    #[inline(always)]
    pub fn down<S: Simd>(&mut self, simd: S, raised: &mut [Frame], frames: &mut Frames) {
        if self.factor >= 4 {
            halve(simd, GENTLE, &mut self.down.inner, raised);
        }
        if self.factor >= 2 {
            halve(simd, STEEP, &mut self.down.outer, &mut raised[..2 * TICK]);
        }
        frames.copy_from_slice(&raised[..TICK]);
    }
}

/// Runs `work` with the filter's memory in registers.
#[inline(always)]
fn with_memory<S: Simd, const N: usize>(simd: S, state: &mut [Frame; N], work: impl FnOnce(&mut [Quad<S>; N])) {
    let mut memory = [Quad::splat(simd, 0.0); N];
    for (memory, frame) in memory.iter_mut().zip(&*state) {
        *memory = quad(simd, *frame);
    }
    work(&mut memory);
    for (frame, memory) in state.iter_mut().zip(memory) {
        *frame = memory.to_array();
    }
}

/// Doubles the rate in place. The input is the second half of `frames`, and the output fills all of it.
#[inline(always)]
fn double<S: Simd, const SECTIONS: usize, const MEMORY: usize>(
    simd: S,
    coefficients: [f32; SECTIONS],
    state: &mut [Frame; MEMORY],
    frames: &mut [Frame],
) {
    let half = frames.len() / 2;
    with_memory(
        simd,
        state,
        #[inline(always)]
        |memory| {
            for index in 0..half {
                let [early, late] = all_passes(coefficients, memory, [quad(simd, frames[half + index]); 2]);
                frames[2 * index] = early.to_array();
                frames[2 * index + 1] = late.to_array();
            }
        },
    );
}

/// Halves the rate in place. The output is the first half of `frames`.
#[inline(always)]
fn halve<S: Simd, const SECTIONS: usize, const MEMORY: usize>(
    simd: S,
    coefficients: [f32; SECTIONS],
    state: &mut [Frame; MEMORY],
    frames: &mut [Frame],
) {
    with_memory(
        simd,
        state,
        #[inline(always)]
        |memory| {
            for index in 0..frames.len() / 2 {
                let pair = [quad(simd, frames[2 * index + 1]), quad(simd, frames[2 * index])];
                let [even, odd] = all_passes(coefficients, memory, pair);
                frames[index] = ((even + odd) * 0.5).to_array();
            }
        },
    );
}
