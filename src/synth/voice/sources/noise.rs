//! The voice's noise source, in each of its colours.

use super::{Played, SoundSource, SourceResources, is_heard};
use crate::dsp::lanes::*;
use crate::dsp::noise::Noise;
use crate::dsp::ramp::Ramp;
use crate::engines::{Tick, VoiceSound};
use crate::params::Choice;
use crate::params::voice::{EngineInput, NoiseColor};

/// Keeps the noise's random numbers apart from the engine's.
const SEED: i32 = 0x6c07_8965;

pub struct NoiseSource {
    noise: Noise,
    level: Ramp,
    /// The colour that the filter last ran with.
    color: NoiseColor,
}

impl SoundSource for NoiseSource {
    #[inline(always)]
    fn is_patched(tick: &Tick) -> bool {
        tick.choice(tick.params.main.input) == EngineInput::Noise
    }

    fn new(rate: f32) -> Self {
        Self { noise: Noise::new(rate), level: Ramp::default(), color: NoiseColor::White }
    }

    fn reset(&mut self, rate: f32) {
        *self = Self::new(rate);
    }

    #[inline(always)]
    fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        is_patched: bool,
        resources: &mut SourceResources,
        own: &mut VoiceSound,
    ) -> Played<S> {
        let simd = age.simd;
        let ids = &tick.params.noise;
        self.noise.restart(tick.notes.fresh);
        let level = self.level.to(tick.get(simd, ids.level), tick.fresh(simd));
        let is_heard = is_heard(tick, &level);
        if !is_heard && !is_patched {
            return Played::nothing(simd, LaneSet::ALL);
        }
        // The filter is cleared when the colour changes, since one colour's state could be far too large for another.
        if std::mem::replace(&mut self.color, tick.choice(ids.color)) != self.color {
            self.noise.restart(LaneSet::ALL);
        }
        let color = &resources.noise_colors[self.color.index()];
        self.noise.render(color, tick.notes.seed.load(simd) ^ SEED, tick.clock, &mut own.mid);
        Played {
            level: Some(level),
            envelope: splat(simd, 1.0),
            finished: if is_heard { LaneSet::NONE } else { LaneSet::ALL },
        }
    }
}
