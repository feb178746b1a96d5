//! The master gain, which also applies the fade around a change of sound.

use super::{Activity, Bus, Effect, EffectContext};
use crate::dsp::fade::Fader;
use crate::params::params;

pub struct MasterGain(Fader);

impl MasterGain {
    pub fn new() -> Self {
        Self(Fader(1.0))
    }
}

impl Effect for MasterGain {
    fn process(&mut self, context: &EffectContext, bus: &mut Bus) {
        if context.activity == Activity::Idle {
            return;
        }
        let decibels = context.values[params().main.master_gain];
        let gain = if decibels == 0.0 { 1.0 } else { 10f32.powf(decibels / 20.0) } * context.switch_gain;
        if context.activity == Activity::Waking {
            self.0 = Fader(gain);
        }
        self.0.apply(gain, &mut bus.sound);
    }
}
