//! The last stage: a soft clip far above full scale, which protects ears and speakers.

use super::{Activity, Bus, Effect, EffectContext};
use crate::dsp::is_within;

/// The clip begins at this amplitude, just over +12 dBFS. Below it the output is untouched.
const KNEE: f32 = 4.0;
/// The output approaches this amplitude, just under +24 dBFS, and never passes it.
const CEILING: f32 = 15.8;

pub struct Ceiling;

impl Effect for Ceiling {
    fn process(&mut self, context: &EffectContext, bus: &mut Bus) {
        if context.activity == Activity::Idle || is_within(KNEE, &bus.sound) {
            return;
        }
        for sample in bus.sound.as_flattened_mut() {
            let over = (sample.abs() - KNEE).min(1e6) / (CEILING - KNEE);
            if sample.is_nan() {
                *sample = 0.0;
            } else if over > 0.0 {
                *sample = (KNEE + (CEILING - KNEE) * over / (1.0 + over)).copysign(*sample);
            }
        }
    }
}
