//! One voice's partials, from tick to tick.

use super::GROUPS;
use super::oscillators::{Oscillators, Step};
use super::recorded::Reader;
use super::shape::Shaped;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, only, sin_pi, to_ints, unit};
use crate::dsp::phasor::phase_of;
use crate::engines::{Tick, band_fade};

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
pub struct Voice {
    pub shaped: [Shaped; GROUPS],
    motion: [Motion; GROUPS],
    /// How many groups the spectrum fills, and how many it filled a tick ago.
    pub groups: usize,
    pub sounding: usize,
    /// How many of the heard groups it takes to cover those whose amplitudes are sliding.
    pub sliding: usize,
    pub hertz: f32,
    /// Whether the last tick's frequencies and amplitudes were already where they are heading.
    pub is_settled: bool,
    /// What the partial decay has taken from the second harmonic so far, in doublings.
    pub loss: f32,
    pub reader: Reader,
    pub missed: Missed,
}

/// What the phases have yet to make up for, after the voice has been muted.
#[derive(Clone, Copy, Default)]
pub struct Missed {
    /// Of the note's own frequency, and of the shift.
    turns: f64,
    shift_turns: f64,
}

impl Motion {
    #[cold]
    #[inline(never)]
    fn catch_up(&mut self, ratios: &Lanes, missed: Missed) {
        for (phase, &ratio) in self.phase.0.iter_mut().zip(&ratios.0) {
            let turns = f64::from(ratio) * missed.turns + missed.shift_turns;
            *phase = phase.wrapping_add((turns.fract() * 2f64.powi(32)) as i64 as i32);
        }
    }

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
    /// Lets a muted tick of `seconds` go by.
    #[inline(always)]
    pub fn miss(&mut self, tick: &Tick, lane: usize, seconds: f32) {
        let note = 0.5 * (std::mem::replace(&mut self.hertz, tick.frequency[lane]) + tick.frequency[lane]);
        self.missed.turns += f64::from(note * seconds);
        self.missed.shift_turns += f64::from(tick.get_lane(lane, tick.engines.additive.shift) * seconds);
        self.is_settled = false;
    }

    /// Sets up the oscillators of a voice in which nothing moves, and counts their groups.
    #[inline(always)]
    pub fn hold<S: Simd>(&mut self, simd: S, out: &mut [Oscillators; GROUPS]) -> usize {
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
    pub fn glide<S: Simd>(&mut self, simd: S, channels: usize, out: &mut [Oscillators; GROUPS]) -> usize {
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
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        has_side: bool,
        step: f32,
        out: &mut [Oscillators; GROUPS],
    ) -> usize {
        let ids = &tick.engines.additive;
        let fresh = tick.notes.fresh.contains(lane);
        let (shift, spread) = (tick.get_lane(lane, ids.shift), tick.get_lane(lane, ids.spread));
        // The mean pitch of the tick puts each phase where a smooth slide would have.
        let note = 0.5 * (std::mem::replace(&mut self.hertz, tick.frequency[lane]) + tick.frequency[lane]);
        let missed = std::mem::take(&mut self.missed);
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
            if missed.turns > 0.0 {
                motion.catch_up(&shaped.ratio, missed);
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
