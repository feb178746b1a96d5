//! Measures each voice's power and phase, which the keyboard needs when the voice's key is struck again.

use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, only};
use crate::engines::Tick;
use crate::synth::keyboard::Voices;

/// The samples of each tick that are measured. A few are enough, and they are unevenly spaced so that no tone has its
/// zeros on all of them.
const PROBES: [usize; 4] = [4, 11, 21, 30];
/// The power is the mean over this many seconds, or over the note so far.
const WINDOW: f32 = 0.02;

#[inline(always)]
pub fn measure<S: Span>(tick: &Tick, voices: &mut Voices, age: Floats<S>, gain: Floats<S>, sound: &Block) {
    let simd = age.simd;
    let seconds = tick.seconds(simd);
    let mut power = splat(simd, 0.0);
    for index in PROBES {
        let sample = sound[index].load(simd) * gain;
        power = (sample * sample).mul_add(1.0 / PROBES.len() as f32, power);
    }
    voices.power = lerp(voices.power.load(simd), power, (seconds / age.min(WINDOW)).min(1.0)).into();
    voices.hertz = *tick.frequency;
    let turns = only(!tick.fresh(simd), voices.turns.load(simd));
    voices.turns = tick.frequency.load(simd).mul_add(seconds, turns).fract().into();
}
