//! Keeps the output within full scale. It adds no latency: it looks ahead only as far as the tick that it is given.

use super::insert::SWITCH_TIME;
use super::{Activity, Bus, Effect, EffectContext, EffectLevels};
use crate::dsp::{StereoTick, TICK, is_within};
use crate::params::{Switch, params};

/// Peaks up to this amplitude, -1.9 dBFS, are untouched. Higher ones are bent towards full scale.
const KNEE: f32 = 0.8;
/// The gain stays down for this many seconds, half a period at 20 Hz, so that it does not ripple with the wave.
const HOLD_TIME: f32 = 0.025;
const RELEASE_TIME: f32 = 0.1;

pub struct Limiter {
    gain: f32,
    /// The lowest gain that was needed in each of three recent intervals, each half the hold time long. The first is
    /// the current interval.
    needed: [f32; 3],
    /// How many seconds of the current interval have passed.
    filled: f32,
    /// How far the limiter is faded in, from 0 to 1. It is `None` after a reset, when there is nothing to fade.
    mix: Option<f32>,
    /// The time at which the last processed tick ended, in seconds since the last reset.
    heard_until: f64,
}

/// The gain that brings a peak to its place on the curve.
pub fn gain_for(peak: f32) -> f32 {
    let over = (peak - KNEE).max(0.0);
    if over > 0.0 { (KNEE + (1.0 - KNEE) * over / (over + 1.0 - KNEE)) / peak } else { 1.0 }
}

impl Limiter {
    pub fn new() -> Self {
        Self { gain: 1.0, needed: [1.0; 3], filled: 0.0, mix: None, heard_until: 0.0 }
    }

    /// Records that the last `seconds` needed `gain`, and returns the lowest gain needed within the hold time.
    fn hold(&mut self, gain: f32, seconds: f32) -> f32 {
        self.filled += seconds;
        if self.filled > HOLD_TIME / 2.0 {
            self.needed = [1.0, self.needed[0], self.needed[1]];
            self.filled = 0.0;
        }
        self.needed[0] = self.needed[0].min(gain);
        self.needed.into_iter().fold(1.0, f32::min)
    }

    fn limit(&mut self, seconds: f32, mixes: [f32; 2], [left, right]: &mut StereoTick) {
        let needed: [f32; TICK] = std::array::from_fn(|index| gain_for(left[index].abs().max(right[index].abs())));
        let held = self.hold(needed.into_iter().fold(1.0, f32::min), seconds);
        let released = self.gain + (held - self.gain) * (seconds / RELEASE_TIME);
        let end = if held - released < 1e-4 { held } else { released };
        // The gain follows the gentlest straight line that stays below the gain that each sample needs.
        let slopes = needed.iter().zip(1..).map(|(needed, steps): (_, u8)| (needed - self.gain) / f32::from(steps));
        let slope = slopes.fold((end - self.gain) / TICK as f32, f32::min);
        for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let steps = (index + 1) as f32;
            let gain = (self.gain + slope * steps).max(end.min(self.gain));
            let mix = mixes[0] + (mixes[1] - mixes[0]) * steps / TICK as f32;
            for sample in [left, right] {
                let limited = (*sample * gain).clamp(-1.0, 1.0);
                *sample = limited + (*sample - limited) * (1.0 - mix);
            }
        }
        self.gain = end;
    }
}

impl Effect for Limiter {
    fn process(&mut self, context: &EffectContext, bus: &mut Bus) {
        let wanted = f32::from(context.values.choice(params().main.limiter) == Switch::On);
        let from = self.mix.filter(|_| context.activity == Activity::Sounding).unwrap_or(wanted);
        let seconds = TICK as f32 / context.rate;
        let mix = wanted.clamp(from - seconds / SWITCH_TIME, from + seconds / SWITCH_TIME);
        if from == 0.0 {
            self.reset();
        } else if context.activity == Activity::Waking {
            let slept = (context.seconds - self.heard_until).max(0.0) as f32;
            *self = Self { gain: 1.0 + (self.gain - 1.0) * (-slept / RELEASE_TIME).exp(), ..Self::new() };
        }
        self.mix = Some(mix);
        if context.activity != Activity::Idle && from + mix > 0.0 {
            self.heard_until = context.seconds + f64::from(seconds);
            if self.gain < 1.0 || !is_within(KNEE, &bus.sound) {
                self.limit(seconds, [from, mix], &mut bus.sound);
            }
        }
    }

    fn reset(&mut self) {
        *self = Self::new();
    }

    fn report(&self, levels: &mut EffectLevels) {
        levels.limiting = -20.0 * self.gain.max(1e-6).log10();
    }
}
