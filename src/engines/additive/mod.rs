//! Additive synthesis. Here the lanes hold one voice's partials, so that a single note is cheap too.

mod base;
mod oscillators;
mod shape;
#[cfg(test)]
mod tests;

use base::Base;
use oscillators::{Oscillators, mix};
pub use shape::partials;
use shape::{Shaped, shape};

use super::{Engine, Shared, Sound, Tick, band_fade};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, exp2, only, sin_pi, to_ints, unit};
use crate::dsp::phasor::phase_of;

pub const MOST_PARTIALS: usize = 512;
/// Partials are handled in groups of one vector.
const GROUPS: usize = MOST_PARTIALS / LANES;
/// A partial 140 dB down is skipped.
const INAUDIBLE: f32 = 1e-7;
/// In half turns. Steps of the golden angle never bunch, so neighbouring partials land far apart in the stereo field.
const GOLDEN_ANGLE: f32 = 0.763_932;

/// Where sixteen partials were left by the last tick.
#[derive(Clone, Copy, Default)]
struct Motion {
    phase: Lanes<i32>,
    /// In the middle and in the side channel.
    amplitudes: [Lanes; 2],
}

#[derive(Clone, Default)]
struct Voice {
    shaped: [Shaped; GROUPS],
    motion: [Motion; GROUPS],
    /// How many groups the spectrum fills, and how many it filled a tick ago.
    groups: usize,
    sounding: usize,
    hertz: f32,
    /// What the partial decay has taken from the second harmonic so far, in doublings.
    loss: f32,
}

pub struct Additive {
    voices: Box<[Voice]>,
    was_spread: bool,
}

impl Default for Additive {
    fn default() -> Self {
        Self { voices: vec![Voice::default(); LANES].into(), was_spread: false }
    }
}

/// What all banks use in turn.
#[derive(Default)]
pub struct Workshop {
    base: Base,
    oscillators: [[Oscillators; GROUPS]; 2],
}

impl Engine for Additive {
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, tick: &Tick, shared: &mut Shared, out: &mut Sound) {
        let (ids, workshop) = (&tick.params.additive, &mut *shared.additive);
        workshop.base.select(tick.choice(ids.spectrum), tick.values[ids.division]);
        let is_spread = tick.any(tick.get(simd, ids.spread).simd_gt(0.0));
        out.has_side = std::mem::replace(&mut self.was_spread, is_spread) || is_spread;
        (out.mid, out.side) = Default::default();
        let (seconds, has_formant) = (tick.seconds(simd), tick.in_use(ids.formant_gain));

        for lane in tick.notes.live {
            let (voice, fresh) = (&mut self.voices[lane], tick.notes.fresh.contains(lane));
            if fresh {
                (voice.hertz, voice.loss, voice.sounding) = (tick.frequency[lane], 0.0, 0);
            }
            if tick.changed(ids.section) || (has_formant && voice.hertz != tick.frequency[lane]) {
                voice.groups = shape(simd, tick, lane, &workshop.base, &mut voice.shaped);
            }
            voice.loss += tick.get_lane(lane, ids.decay) * seconds[lane] * OCTAVES_PER_DECIBEL;
            let active = voice.advance(simd, tick, lane, out.has_side, &mut workshop.oscillators);
            let channels = [&mut out.mid, &mut out.side].into_iter().take(1 + usize::from(out.has_side));
            for (channel, oscillators) in channels.zip(&workshop.oscillators) {
                for (sample, value) in channel.iter_mut().zip(mix(simd, &oscillators[..active])) {
                    sample[lane] = value;
                }
            }
        }
    }
}

impl Voice {
    /// Sets up an oscillator group for each group of partials that can be heard in this tick, and counts them.
    #[inline(always)]
    fn advance<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        has_side: bool,
        out: &mut [[Oscillators; GROUPS]; 2],
    ) -> usize {
        let (ids, fresh) = (&tick.params.additive, tick.notes.fresh.contains(lane));
        let (shift, spread) = (tick.get_lane(lane, ids.shift), tick.get_lane(lane, ids.spread));
        // The mean pitch of the tick puts each phase where a smooth slide would have.
        let note = 0.5 * (std::mem::replace(&mut self.hertz, tick.frequency[lane]) + tick.frequency[lane]);
        let mut active = 0;
        for index in 0..self.groups.max(self.sounding) {
            let (shaped, motion) = (&self.shaped[index], &mut self.motion[index]);
            let numbers = Lanes::COUNTING.load(simd) + (index * LANES) as f32;
            let hertz = shaped.ratio.load(simd).mul_add(note, shift);
            let increment = phase_of(hertz * (1.0 / tick.rate));
            if index >= self.sounding {
                let start = to_ints(numbers + 1.0) * tick.notes.start_phase[lane];
                *motion =
                    Motion { phase: (start - increment * tick.notes.onset[lane] as i32).into(), ..Motion::default() };
            }
            let phase = motion.phase.load(simd);
            motion.phase = (phase + increment * TICK as i32).into();

            // Partials also fade as a shift brings them near 0 Hz.
            let band = band_fade(hertz.abs(), tick.rate) * unit(hertz.abs().mul_sub(0.25, 0.5));
            let mut amplitude = if index < self.groups { shaped.gain.load(simd) * band } else { splat(simd, 0.0) };
            if self.loss > 0.0 {
                amplitude *= exp2(shaped.overtone.load(simd) * -self.loss);
            }
            let mut targets = [amplitude, splat(simd, 0.0)];
            if has_side {
                let angle = sin_pi(numbers * GOLDEN_ANGLE) * (spread * 0.25);
                targets = [amplitude * sin_pi(angle + 0.5), amplitude * sin_pi(angle)];
            }
            let ends = [targets[0].into(), targets[1].into()];
            let mut starts = std::mem::replace(&mut motion.amplitudes, ends);
            if fresh {
                starts = ends;
            }
            if starts[0].load(simd).abs().max(amplitude.abs()).simd_gt(INAUDIBLE).any_true() {
                // A partial that has jumped out of the band must not fade out as an alias.
                let inside = hertz.abs().simd_lt(0.5 * tick.rate);
                out[0][active] = Oscillators::new(phase, increment, only(inside, starts[0].load(simd)), targets[0]);
                if has_side {
                    out[1][active] = out[0][active].with_amplitude(only(inside, starts[1].load(simd)), targets[1]);
                }
                active += 1;
            }
        }
        self.sounding = self.groups;
        active
    }
}
