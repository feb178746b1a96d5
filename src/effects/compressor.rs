//! A feed-forward compressor that follows the peak of both sides, and gives the reverb's send the same gain.

use super::insert::Insert;
use super::{EffectContext, EffectLevels, gain_of};
use crate::dsp::TICK;
use crate::dsp::frames::*;
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, decibels_to_gain, log2};
use crate::params::{Values, params};

/// The peak falls this many decibels in the release time.
const RELEASE_FALL: f32 = 10.0;

#[derive(Default)]
pub struct Compressor {
    peak: f32,
    /// The gain reduction in decibels, smoothed by the attack time.
    reduction: f32,
    /// The time at which the last processed tick ended, in seconds since the last reset.
    heard_until: f64,
    /// Until this time, in seconds, the compressor is not yet faded in, and its attack is instant.
    settles_until: f64,
    /// The last ratio above 1. The compressor keeps it while it fades out.
    ratio: f32,
    dry: FrameRamp,
    wet: FrameRamp,
}

/// Returns the gain reduction for a steady peak at each level, both in decibels.
#[cfg(any(feature = "editor", test))]
#[inline(always)]
pub fn reduction<S: Simd>(values: &Values, decibels: Floats<S>) -> Floats<S> {
    reduction_at(values[params().compressor.ratio], values, decibels)
}

#[inline(always)]
fn reduction_at<S: Simd>(ratio: f32, values: &Values, decibels: Floats<S>) -> Floats<S> {
    let ids = &params().compressor;
    let knee = values[ids.knee].max(1e-3);
    let over = decibels - (values[ids.threshold] - knee / 2.0);
    let bent = over.max(0.0).min(knee);
    (bent * bent).mul_add(0.5 / knee, (over - knee).max(0.0)) * (1.0 - 1.0 / ratio)
}

impl Insert for Compressor {
    const KEEPS_SOUND: bool = false;

    fn layout(context: &EffectContext) -> Option<usize> {
        context.is_on(params().compressor.ratio, 1.0).then_some(0)
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, context: &EffectContext, _: usize, is_fresh: bool, frames: &mut Frames) {
        let ids = &params().compressor;
        let values = context.values;
        let fall_a_second = RELEASE_FALL / values[ids.release];
        if is_fresh || context.is_on(ids.ratio, 1.0) {
            self.ratio = values[ids.ratio];
        }
        if is_fresh {
            // The release continues over the time for which the compressor did not run.
            let slept = (context.seconds - self.heard_until).max(0.0) as f32;
            self.peak *= gain_of(-fall_a_second * slept);
            let level = log2(splat(simd, self.peak)) / OCTAVES_PER_DECIBEL;
            let settled = reduction_at(self.ratio, values, level)[0];
            self.reduction = settled + (self.reduction - settled) * (-slept / values[ids.attack]).exp();
        }
        self.heard_until = context.seconds + TICK as f64 / f64::from(context.rate);
        // The coefficients are the fractions lost in each sample, which stay precise even when they are tiny.
        let release = -(-fall_a_second / context.rate * (std::f32::consts::LN_10 / 20.0)).exp_m1();
        let is_settling = context.seconds < self.settles_until;
        let attack = if is_settling { 1.0 } else { -(-1.0 / (values[ids.attack] * context.rate)).exp_m1() };
        let mut dry = self.dry.to(simd, 1.0 - values[ids.mix], is_fresh);
        let mut wet = self.wet.to(simd, values[ids.mix] * gain_of(values[ids.gain]), is_fresh);
        for frames in frames.as_chunks_mut::<LANES>().0 {
            let mut peaks = Lanes::ZERO;
            for (peak, [left, right, ..]) in peaks.0.iter_mut().zip(&*frames) {
                self.peak = left.abs().max(right.abs()).max(self.peak - self.peak * release);
                *peak = self.peak;
            }
            let mut reductions: Lanes =
                reduction_at(self.ratio, values, log2(peaks.load(simd)) / OCTAVES_PER_DECIBEL).into();
            for reduction in &mut reductions.0 {
                self.reduction += (*reduction - self.reduction) * attack;
                *reduction = self.reduction;
            }
            for (frame, gain) in frames.iter_mut().zip(decibels_to_gain(-reductions.load(simd)).to_array()) {
                *frame = (quad(simd, *frame) * wet.step().mul_add(gain, dry.step())).to_array();
            }
        }
    }

    fn tail(_: &EffectContext) -> f32 {
        0.0
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn settle_until(&mut self, seconds: f64) {
        self.settles_until = seconds;
    }

    fn report(&self, levels: &mut EffectLevels) {
        levels.compressor_peak = self.peak;
        levels.compression = self.reduction;
    }
}
