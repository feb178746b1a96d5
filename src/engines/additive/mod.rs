//! Additive synthesis. Here the lanes hold one voice's partials, so that a single note is cheap too.

mod base;
mod oscillators;
mod recorded;
mod shape;
#[cfg(test)]
mod tests;

use base::Base;
use oscillators::{Oscillators, Step, Sums, mix};
use recorded::Reader;
pub use shape::partials;
use shape::{Shaped, shape};

use super::recording::Moment;
use super::{Engine, Shared, Sound, Tick, band_fade};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, exp2, only, sin_pi, to_ints, unit};
use crate::dsp::phasor::phase_of;
use crate::params::engines::Spectrum;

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
    step: Step,
    is_heard: bool,
    /// In the middle and in the side channel.
    amplitudes: [Lanes; 2],
    /// How much of the shaped gain those are.
    shares: [Lanes; 2],
}

#[derive(Default)]
struct Voice {
    shaped: [Shaped; GROUPS],
    motion: [Motion; GROUPS],
    /// How many groups the spectrum fills, and how many it filled a tick ago.
    groups: usize,
    sounding: usize,
    /// How many of the heard groups it takes to cover those whose amplitudes are sliding.
    sliding: usize,
    hertz: f32,
    /// Whether the last tick's frequencies and amplitudes were already where they are heading.
    is_settled: bool,
    /// What the partial decay has taken from the second harmonic so far, in doublings.
    loss: f32,
    reader: Reader,
}

pub struct Additive {
    /// Has room for every lane from the start, and is filled as lanes are first played: most of the banks never
    /// are, and room that is never touched costs no memory.
    voices: Vec<Voice>,
    was_spread: bool,
}

impl Default for Additive {
    fn default() -> Self {
        Self { voices: Vec::with_capacity(LANES), was_spread: false }
    }
}

impl Additive {
    #[cold]
    #[inline(never)]
    fn fill_to(&mut self, lane: usize) {
        self.voices.resize_with(lane + 1, Voice::default);
    }
}

/// What all banks use in turn.
#[derive(Default)]
pub struct Workshop {
    base: Base,
    oscillators: [Oscillators; GROUPS],
    sums: Sums,
    moment: Moment,
    /// For the mid and the side channel and each half of the tick, a row of samples from each voice.
    rows: [[[Lanes; LANES]; 2]; 2],
}

impl Engine for Additive {
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, tick: &Tick, shared: &mut Shared, out: &mut Sound) {
        let (ids, workshop) = (&tick.params.additive, &mut *shared.additive);
        workshop.base.select(tick.choice(ids.spectrum), tick.values[ids.division]);
        let is_spread = tick.any(tick.get(simd, ids.spread).simd_gt(0.0));
        out.has_side = std::mem::replace(&mut self.was_spread, is_spread) || is_spread;
        let (seconds, has_formant) = (tick.seconds(simd), tick.in_use(ids.formant_gain));
        let channels = 1 + usize::from(out.has_side);
        let recording = shared.recording.as_deref().filter(|_| tick.choice(ids.spectrum) == Spectrum::Recording);
        let noise = recording.filter(|_| tick.in_use(tick.params.resynth.noise)).map(|recording| &recording.noise);

        for lane in tick.notes.live {
            if lane >= self.voices.len() {
                self.fill_to(lane);
            }
            let (voice, fresh) = (&mut self.voices[lane], tick.notes.fresh.contains(lane));
            if fresh {
                (voice.hertz, voice.loss, voice.sounding) = (tick.frequency[lane], 0.0, 0);
                voice.reader.restart();
            }
            let is_bent = voice.hertz != tick.frequency[lane];
            let is_reshaped = tick.changed(ids.section) || (has_formant && is_bent);
            if is_reshaped {
                voice.groups = shape(simd, tick, lane, &workshop.base, &mut voice.shaped);
            }
            let loss = tick.get_lane(lane, ids.decay) * seconds[lane] * OCTAVES_PER_DECIBEL;
            voice.loss += loss;
            let is_still = !is_bent && !is_reshaped && loss == 0.0;
            let mut is_steady = std::mem::replace(&mut voice.is_settled, is_still) && is_still;
            if let Some(recording) = recording {
                if is_reshaped {
                    voice.reader.reshape(simd, &voice.shaped[..voice.groups], &workshop.base.weights);
                }
                is_steady &= !voice.reader.advance(simd, tick, lane, recording, &mut workshop.moment);
                if !is_steady {
                    voice.groups = voice.reader.write(simd, &mut voice.shaped);
                }
                out.finished.set(lane, voice.reader.has_ended);
            }
            // Fetched early, so that its wait for memory passes while the partials are worked out. It is all mid.
            let mut rest = match noise {
                Some(noise) => noise.mix(simd, tick.clock, tick.notes.seed[lane], &voice.reader.noise),
                None => [splat(simd, 0.0); 2],
            };
            let (active, sliding) = match (is_steady, recording) {
                (true, None) => (voice.hold(simd, &mut workshop.oscillators), 0),
                (true, Some(_)) => (voice.glide(simd, channels, &mut workshop.oscillators), voice.sliding),
                (false, _) => {
                    let step = recording.map_or(0.0, |_| voice.reader.step);
                    (voice.advance(simd, tick, lane, out.has_side, step, &mut workshop.oscillators), voice.sliding)
                }
            };
            for (channel, [early, late]) in workshop.rows.iter_mut().enumerate().take(channels) {
                let halves = mix(simd, &workshop.oscillators[..active], channel, sliding, &mut workshop.sums);
                (early[lane], late[lane]) =
                    ((halves[0].load(simd) + rest[0]).into(), (halves[1].load(simd) + rest[1]).into());
                rest = [splat(simd, 0.0); 2];
            }
        }
        for (block, halves) in [&mut out.mid, &mut out.side].into_iter().zip(&workshop.rows).take(channels) {
            for (samples, rows) in block.as_chunks_mut().0.iter_mut().zip(halves) {
                transpose(simd, rows, samples);
            }
        }
    }
}

impl Motion {
    /// Starts the oscillators, and moves on to the next tick.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, oscillators: &mut Oscillators) {
        if self.is_heard {
            oscillators.start(self.phase.load(simd), &self.step);
        }
        self.phase = (self.phase.load(simd) + (self.step.increment.load(simd) << TICK.ilog2())).into();
    }
}

impl Voice {
    /// Sets up the oscillators of a voice in which nothing moves, and counts their groups.
    #[inline(always)]
    fn hold<S: Simd>(&mut self, simd: S, out: &mut [Oscillators; GROUPS]) -> usize {
        let mut active = 0;
        for motion in &mut self.motion[..self.groups] {
            let oscillators = &mut out[active];
            motion.run(simd, oscillators);
            [oscillators.weights[0][0], oscillators.weights[1][0]] = motion.amplitudes;
            active += usize::from(motion.is_heard);
        }
        active
    }

    /// The same between two readings of a recording, when only the gains move.
    #[inline(always)]
    fn glide<S: Simd>(&mut self, simd: S, channels: usize, out: &mut [Oscillators; GROUPS]) -> usize {
        let mut active = 0;
        for (index, motion) in self.motion[..self.groups].iter_mut().enumerate() {
            let (oscillators, gain) = (&mut out[active], self.reader.gain(simd, index));
            motion.run(simd, oscillators);
            for (channel, (last, share)) in motion.amplitudes.iter_mut().zip(&motion.shares).enumerate().take(channels)
            {
                oscillators.slide(channel, last.load(simd), gain * share.load(simd));
                *last = (gain * share.load(simd)).into();
            }
            active += usize::from(motion.is_heard);
        }
        active
    }

    /// Sets up oscillators for the groups that can be heard, and counts them. A change of up to `step` does not slide.
    #[inline(always)]
    fn advance<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        has_side: bool,
        step: f32,
        out: &mut [Oscillators; GROUPS],
    ) -> usize {
        let (ids, fresh) = (&tick.params.additive, tick.notes.fresh.contains(lane));
        let (shift, spread) = (tick.get_lane(lane, ids.shift), tick.get_lane(lane, ids.spread));
        // The mean pitch of the tick puts each phase where a smooth slide would have.
        let note = 0.5 * (std::mem::replace(&mut self.hertz, tick.frequency[lane]) + tick.frequency[lane]);
        let (mut active, mut sliding) = (0, 0);
        for index in 0..self.groups.max(self.sounding) {
            let (shaped, motion) = (&self.shaped[index], &mut self.motion[index]);
            let numbers = Lanes::COUNTING.load(simd) + (index * LANES) as f32;
            let hertz = shaped.ratio.load(simd).mul_add(note, shift);
            let increment = phase_of(hertz * (1.0 / tick.rate));
            if index >= self.sounding {
                let start = to_ints(numbers + 1.0) * tick.notes.start_phase[lane];
                motion.phase = (start - increment * tick.notes.onset[lane] as i32).into();
                motion.amplitudes = [Lanes::ZERO; 2];
            }

            // Partials also fade as a shift brings them near 0 Hz.
            let mut share = band_fade(hertz.abs(), tick.rate) * unit(hertz.abs().mul_sub(0.25, 0.5));
            if self.loss > 0.0 {
                share *= exp2(shaped.overtone.load(simd) * -self.loss);
            }
            let mut shares = [share, splat(simd, 0.0)];
            if has_side {
                let angle = sin_pi(numbers * GOLDEN_ANGLE) * (spread * 0.25);
                shares = [share * sin_pi(angle + 0.5), share * sin_pi(angle)];
            }
            let gain = if index < self.groups { shaped.gain.load(simd) } else { splat(simd, 0.0) };
            let (amplitude, targets) = (gain * share, [gain * shares[0], gain * shares[1]]);
            motion.shares = [shares[0].into(), shares[1].into()];
            motion.is_heard = motion.amplitudes[0].load(simd).abs().max(amplitude.abs()).simd_gt(INAUDIBLE).any_true();
            if motion.is_heard {
                motion.step = Step::new(increment);
            } else {
                motion.step.increment = increment.into();
            }
            motion.run(simd, &mut out[active]);
            // A partial that has jumped out of the band must not fade out as an alias.
            let (inside, mut change) = (hertz.abs().simd_lt(0.5 * tick.rate), splat(simd, 0.0));
            for (channel, (last, target)) in motion.amplitudes.iter_mut().zip(targets).enumerate() {
                let from = if fresh { target } else { only(inside, last.load(simd)) };
                out[active].slide(channel, from, target);
                (*last, change) = (target.into(), change.max((target - from).abs()));
            }
            active += usize::from(motion.is_heard);
            sliding = if change.simd_gt(step).any_true() { active } else { sliding };
        }
        (self.sounding, self.sliding) = (self.groups, sliding);
        active
    }
}
