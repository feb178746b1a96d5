//! The FM engine's pitch envelope, which moves all the operators that follow the key.

use super::envelope::{RateLevelEnvelope, Rise};
use super::operator::{SHORTEST, is_stepped};
use crate::dsp::lanes::*;
use crate::dsp::math::exp2;
use crate::engines::Tick;

#[derive(Clone, Copy, Default)]
pub struct PitchEnvelope {
    pub envelope: RateLevelEnvelope,
    factor: Lanes,
}

impl PitchEnvelope {
    /// Works out all that depends only on the settings, and starts the fresh lanes.
    #[inline(always)]
    pub fn prepare<S: Span>(&mut self, simd: S, tick: &Tick) {
        let ids = &tick.engines.fm.pitch_envelope;
        for (index, stage) in self.envelope.stages.iter_mut().enumerate() {
            let time = tick.get(simd, ids.times[index]);
            stage.target = (tick.get(simd, ids.levels[index]) / 12.0).into();
            stage.rate = (splat(simd, 1.0) / time.max(SHORTEST)).into();
            stage.wait = if is_stepped(tick) { Lanes::ZERO } else { time.into() };
        }
        self.envelope.restart(tick.fresh(simd), self.envelope.stages[3].target.load(simd));
    }

    /// What the note's frequency is multiplied by at the end of this tick. `vibrato` is in semitones.
    #[inline(always)]
    pub fn advance<S: Span>(&mut self, simd: S, tick: &Tick, vibrato: Option<Floats<S>>) -> Floats<S> {
        if self.envelope.advance(simd, tick, Rise::Straight) || vibrato.is_some() {
            let octaves = vibrato.unwrap_or(splat(simd, 0.0)).mul_add(1.0 / 12.0, self.envelope.level.load(simd));
            self.factor = exp2(octaves).into();
        }
        self.factor.load(simd)
    }
}
