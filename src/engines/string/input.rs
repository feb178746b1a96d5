//! Feeds another source into the string's loop.

use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, only, unit};
use crate::dsp::ramp::Ramp;
use crate::engines::Tick;

/// The string's power is measured over this many seconds.
const POWER_TIME: f32 = 0.05;
/// An input that is in tune with the string would build up for as long as the decay time. So the input's gain falls to
/// zero as the string's power rises from `FULL_POWER`, which is that of a full voice, to `MOST_POWER`.
const FULL_POWER: f32 = 0.5;
const MOST_POWER: f32 = 1.0;

#[derive(Default)]
pub struct StringInput {
    gain: Ramp,
    power: Lanes,
}

impl StringInput {
    /// Adds one tick of `input` to `samples`, which may be at a lower rate. The gain makes a noise input equally loud
    /// at any decay time.
    #[inline(never)]
    pub fn add<S: Span>(&mut self, tick: &Tick, loop_gain: Floats<S>, input: &Block, samples: &mut [Lanes]) {
        outlined!(loop_gain.simd, {
            let simd = loop_gain.simd;
            let power = only(!tick.fresh(simd), self.power.load(simd));
            self.power = power.into();
            let open = unit((-power + MOST_POWER) / (MOST_POWER - FULL_POWER));
            let factor = TICK / samples.len();
            let gain = (-loop_gain).mul_add(loop_gain, 1.0).max(0.0).sqrt() * open / factor as f32;
            let mut gain = self.gain.over(samples.len(), gain, tick.fresh(simd));
            for (sample, group) in samples.iter_mut().zip(input.chunks(factor)) {
                let gain = gain.step();
                for input in group {
                    sample.store(input.load(simd).mul_add(gain, sample.load(simd)));
                }
            }
        })
    }

    /// Updates the measured power with the string's output in a tick that lasted `seconds`.
    #[inline(never)]
    pub fn measure<S: Span>(&mut self, tick: &Tick, seconds: Floats<S>, samples: &[Lanes]) {
        outlined!(seconds.simd, {
            let simd = seconds.simd;
            let mut power = splat(simd, 0.0);
            for sample in samples {
                power = sample.load(simd).mul_add(sample.load(simd), power);
            }
            let power = only(tick.notes.live.mask(simd), power / samples.len() as f32);
            self.power = lerp(self.power.load(simd), power, seconds / POWER_TIME).into();
        })
    }
}
