//! The shapes of every LFO.

use crate::dsp::lanes::*;
use crate::dsp::math::{only, sin_pi};
use crate::dsp::random;
use crate::params::modulation::LfoShape;

/// The waveform at `fraction` of the cycle with number `cycle`. All but the random ones start at the centre or the top.
#[inline(always)]
pub fn wave<S: Simd>(shape: LfoShape, seed: Ints<S>, cycle: Ints<S>, fraction: Floats<S>) -> Floats<S> {
    match shape {
        LfoShape::Sine => sin_pi(fraction * 2.0),
        LfoShape::Triangle => ((fraction + 0.25).fract() - 0.5).abs().mul_add(-4.0, 1.0),
        LfoShape::SawUp => fraction.mul_sub(2.0, 1.0),
        LfoShape::SawDown => fraction.mul_add(-2.0, 1.0),
        LfoShape::Square => only(fraction.simd_lt(0.5), splat(fraction.simd, 2.0)) - 1.0,
        LfoShape::SampleAndHold => random::uniform(seed, cycle),
        LfoShape::SmoothRandom => random::smooth(seed, cycle, fraction),
    }
}
