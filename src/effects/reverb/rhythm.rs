//! Rhythmic convolution: a response made of pulses, each of which repeats the sound at its own time.

use std::f32::consts::FRAC_PI_4;

use super::synthesis::{RATE, noise};
use crate::params::reverb::RHYTHM_STEPS;
use crate::params::{DEFAULT_TEMPO, Values, params};

/// How far pulses stand from the middle, where 1 is fully to one side.
const PAN: f32 = 0.6;
/// The time constant of a pulse's smear at the greatest size, in seconds.
const LONGEST_SMEAR: f32 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RhythmPattern {
    step_seconds: f64,
    steps: usize,
    swing: f32,
    cross: usize,
    levels: [f32; RHYTHM_STEPS],
}

impl RhythmPattern {
    /// The tempo is in beats a minute.
    pub fn of(values: &Values, tempo: f64) -> Self {
        let ids = &params().reverb.rhythm;
        // The tempo is rounded, so that a host's jitter does not have the response computed again and again.
        let tempo = if tempo.is_nan() { DEFAULT_TEMPO } else { (tempo.clamp(1.0, 1000.0) * 1000.0).round() / 1000.0 };
        Self {
            step_seconds: values.choice(ids.division).beats() * 60.0 / tempo,
            steps: (values[ids.steps] as usize).clamp(1, RHYTHM_STEPS),
            swing: values[ids.swing],
            cross: values[ids.cross] as usize,
            levels: ids.levels.map(|id| values[id]),
        }
    }

    /// Returns both sides of a response in which the pattern repeats, before any decay is applied.
    pub fn pulses(&self, frames: usize, size: f32) -> [Vec<f32>; 2] {
        let step = self.step_seconds * f64::from(RATE);
        let mut sides = [vec![0.0; frames], vec![0.0; frames]];
        let mut place = |steps: f64, level: f32, pan: f32| {
            let (at, angle) = ((steps * step).round() as usize, FRAC_PI_4 * (1.0 + pan));
            if at < frames {
                sides[0][at] += level * angle.cos();
                sides[1][at] += level * angle.sin();
            }
            at < frames
        };
        // Without cross pulses, the pattern's pulses alternate between the sides. With them, they keep to the left.
        let mut pan = -PAN;
        for index in 0.. {
            let (level, swing) = (self.levels[index % self.steps], f64::from(self.swing) * (index % 2) as f64 / 2.0);
            if !place(index as f64 + swing, level, if index == 0 { 0.0 } else { pan }) {
                break;
            }
            if index > 0 && level > 0.0 && self.cross == 0 {
                pan = -pan;
            }
        }
        let mut index = 1;
        while self.cross > 0 && place((index * self.steps) as f64 / self.cross as f64, 1.0, PAN) {
            index += 1;
        }
        sides.iter_mut().zip(0..).for_each(|(pulses, side)| smear(pulses, size, side));
        sides
    }
}

/// Moves a fraction of each pulse's energy, which grows with the size, into a burst of noise after it.
fn smear(pulses: &mut [f32], size: f32, side: u32) {
    let (smeared, samples) = (size * size, 1.0 + LONGEST_SMEAR * size.powi(3) * RATE as f32);
    let (mut power, release) = (0.0f32, 1.0 - (-2.0 / samples).exp());
    for (sample, counter) in pulses.iter_mut().zip(side << 24..) {
        let pulse = *sample;
        // Uniform noise has a third of the power of its peak.
        *sample = pulse * (1.0 - smeared).sqrt() + (3.0 * power * release).sqrt() * noise(counter);
        power = power * (1.0 - release) + smeared * pulse * pulse;
    }
}
