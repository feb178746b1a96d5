//! The parts that all LFOs have in common: a phase, a waveform and a fade-in. The caller decides when an LFO starts and
//! how fast it runs.

use crate::dsp::lanes::*;
use crate::dsp::math::{only, sin_pi, to_ints, unit};
use crate::dsp::random;
use crate::params::modulation::LfoShape;

/// Where an LFO stands in each lane. It is kept in integers, since f32 would stall at slow rates.
#[derive(Clone, Copy, Default)]
pub struct Lfo {
    /// Whole cycles, which number the steps of the random shapes.
    pub cycles: Lanes<i32>,
    /// The position within the cycle, as an unsigned 32-bit fraction.
    pub phase: Lanes<i32>,
}

impl Lfo {
    /// Sets the cycle count and the phase in these lanes.
    #[inline(always)]
    pub fn set<S: Span>(&mut self, lanes: Mask<S>, cycles: Ints<S>, phase: Ints<S>) {
        self.cycles = lanes.select(cycles, self.cycles.load(cycles.simd)).into();
        self.phase = lanes.select(phase, self.phase.load(phase.simd)).into();
    }

    /// Moves on by less than a cycle.
    #[inline(always)]
    pub fn advance<S: Span>(&mut self, step: Ints<S>) {
        let simd = step.simd;
        let before = self.signed_phase(simd);
        self.phase = (self.phase.load(simd) + step).into();
        let cycles = self.cycles.load(simd);
        self.cycles = self.signed_phase(simd).simd_lt(before).select(cycles + 1, cycles).into();
    }

    /// Returns the phase minus half a cycle, so that signed comparisons put phases in order.
    #[inline(always)]
    pub fn signed_phase<S: Span>(&self, simd: S) -> Ints<S> {
        self.phase.load(simd) ^ i32::MIN
    }

    /// Adds `degrees` to the phase, which the caller gives as `fraction`. Returns the cycle's number and the fraction
    /// of it, as [`wave`] takes them.
    ///
    /// The voice's LFOs and FM's LFO round `fraction` differently. Each must keep its own rounding, since the last bit
    /// decides on which tick a square wave's edge falls in a stored sound.
    #[inline(always)]
    pub fn ahead<S: Span>(&self, fraction: Floats<S>, degrees: Floats<S>) -> (Ints<S>, Floats<S>) {
        let turns = fraction + degrees / 360.0;
        (self.cycles.load(turns.simd) + to_ints(turns.floor()), turns - turns.floor())
    }
}

/// Returns the fraction of its depth that an LFO has reached, `age` seconds into a note.
#[inline(always)]
pub fn fade_in<S: Span>(age: Floats<S>, delay: Floats<S>, fade: Floats<S>) -> Floats<S> {
    unit((age - delay) / fade.max(1e-6))
}

/// Returns the waveform, from -1 to 1, at `fraction` of the cycle with the number `cycle`. The number matters only to
/// the random shapes.
#[inline(always)]
pub fn wave<S: Span>(shape: LfoShape, seed: Ints<S>, cycle: Ints<S>, fraction: Floats<S>) -> Floats<S> {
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
