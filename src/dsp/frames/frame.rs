//! A frame of four channels, the conversions to and from stereo, and ramps with a value for each channel.

use fearless_simd::f32x4;

use crate::dsp::lanes::*;
use crate::dsp::{StereoTick, TICK};

pub type Quad<S> = f32x4<S>;
/// One sample of the four channels, as it is stored. [`quad`] loads it into a register.
pub type Frame = [f32; 4];
pub type Frames = [Frame; TICK];

pub const SILENT_FRAMES: Frames = [[0.0; 4]; TICK];
/// Gains that select the left channels, and gains that select the right ones.
pub const SIDES: [Frame; 2] = [[1.0, 0.0, 1.0, 0.0], [0.0, 1.0, 0.0, 1.0]];
/// The level, -140 dB, below which an effect counts as silent and may stop running.
pub const AT_REST: f32 = 1e-7;

#[inline(always)]
pub fn quad<S: Simd>(simd: S, frame: Frame) -> Quad<S> {
    Quad::load_array(simd, frame)
}

#[inline(always)]
pub fn swap_sides<S: Simd>(x: Quad<S>) -> Quad<S> {
    let [left, right, left_send, right_send] = x.to_array();
    quad(x.simd, [right, left, right_send, left_send])
}

#[inline(always)]
pub fn interleave<S: Simd>(simd: S, sound: &StereoTick, send: &StereoTick) -> Frames {
    let mut frames = SILENT_FRAMES;
    for (index, four) in frames.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let rows = [&sound[0], &sound[1], &send[0], &send[1]];
        *four = transpose_four(simd, rows.map(|row| row.as_chunks().0[index]));
    }
    frames
}

/// Splits frames into the sound and its copy for the reverb.
#[inline(always)]
pub fn separate<S: Simd>(simd: S, frames: &Frames) -> [StereoTick; 2] {
    let mut ticks = [[[0.0; TICK]; 2]; 2];
    for (index, four) in frames.as_chunks::<4>().0.iter().enumerate() {
        for (row, samples) in ticks.as_flattened_mut().iter_mut().zip(transpose_four(simd, *four)) {
            row.as_chunks_mut().0[index] = samples;
        }
    }
    ticks
}

#[inline(always)]
pub fn is_at_rest<S: Simd>(simd: S, frames: &Frames) -> bool {
    let mut peak = splat(simd, 0.0);
    for samples in frames.as_flattened().as_chunks().0 {
        peak = peak.max(Floats::load_array(simd, samples).abs());
    }
    peak.reduce_max() < AT_REST
}

/// A control value for each channel, which remembers where the last tick left it.
#[derive(Clone, Copy, Default)]
pub struct FrameRamp(Frame);

impl FrameRamp {
    /// Returns a ramp to `target` over one tick. If `is_fresh`, it starts at the target.
    #[inline(always)]
    pub fn to<S: Simd>(&mut self, simd: S, target: impl SimdInto<Quad<S>, S>, is_fresh: bool) -> QuadLine<S> {
        self.towards(simd, target, 1.0, is_fresh)
    }

    /// Returns a ramp that covers only `fraction` of the distance to `target`, which smooths a target that jumps.
    #[inline(always)]
    pub fn towards<S: Simd>(
        &mut self,
        simd: S,
        target: impl SimdInto<Quad<S>, S>,
        fraction: f32,
        is_fresh: bool,
    ) -> QuadLine<S> {
        let target = target.simd_into(simd);
        let value = if is_fresh { target } else { quad(simd, self.0) };
        let end = (value - target).mul_add(1.0 - fraction, target);
        self.0 = end.to_array();
        QuadLine { value, slope: (end - value) * (1.0 / TICK as f32) }
    }
}

#[derive(Clone, Copy)]
pub struct QuadLine<S: Simd> {
    pub value: Quad<S>,
    pub slope: Quad<S>,
}

impl<S: Simd> QuadLine<S> {
    #[inline(always)]
    pub fn between(from: Quad<S>, to: Quad<S>) -> Self {
        Self { value: from, slope: (to - from) * (1.0 / TICK as f32) }
    }

    /// Returns this sample's value, and advances to the next.
    #[inline(always)]
    pub fn step(&mut self) -> Quad<S> {
        let value = self.value;
        self.value += self.slope;
        value
    }

    #[inline(always)]
    pub fn is_level(&self) -> bool {
        self.slope.simd_eq(0.0).all_true()
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.is_level() && self.value.simd_eq(0.0).all_true()
    }
}
