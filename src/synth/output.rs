//! The last stage: master gain, and a ceiling that protects ears and speakers.

use crate::dsp::{StereoTick, TICK};

/// Just over +12 dBFS. Below it the output is untouched.
const KNEE: f32 = 4.0;
/// Just under +24 dBFS.
const CEILING: f32 = 15.8;

/// A gain that slides through each tick.
pub struct Fader(pub f32);

impl Fader {
    pub fn apply(&mut self, target: f32, sound: &mut StereoTick) {
        let start = std::mem::replace(&mut self.0, target);
        if start != 1.0 || target != 1.0 {
            let slope = (target - start) / TICK as f32;
            for channel in sound {
                channel.iter_mut().enumerate().for_each(|(index, sample)| *sample *= start + slope * index as f32);
            }
        }
    }
}

/// Whether every sample is a number within `limit` of zero.
pub fn is_within(limit: f32, sound: &StereoTick) -> bool {
    // A fold rather than `all`, which would stop early and so not be vectorised.
    sound.as_flattened().iter().fold(true, |within, sample| within & (sample.abs() <= limit))
}

pub fn limit(sound: &mut StereoTick) {
    if is_within(KNEE, sound) {
        return;
    }
    for sample in sound.as_flattened_mut() {
        let over = (sample.abs() - KNEE).min(1e6) / (CEILING - KNEE);
        if sample.is_nan() {
            *sample = 0.0;
        } else if over > 0.0 {
            *sample = (KNEE + (CEILING - KNEE) * over / (1.0 + over)).copysign(*sample);
        }
    }
}
