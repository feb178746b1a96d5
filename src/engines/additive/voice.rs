//! The phases and amplitudes of one voice's partials, carried from tick to tick.

use super::base::GROUPS;
use super::oscillators::{Oscillators, PhaseStep};
use super::recorded::RecordingReader;
use super::shape::ShapedPartials;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, only, sin_pi, to_ints, unit};
use crate::dsp::phasor::phase_of;
use crate::engines::{Tick, band_fade};

/// A partial 140 dB down is skipped.
const INAUDIBLE: f32 = 1e-7;
/// The golden angle, in half turns. Its multiples never bunch, so neighbouring partials land far apart in the stereo
/// field.
const GOLDEN_ANGLE: f32 = 0.763_932;

/// The state of sixteen partials at the end of the last tick.
#[derive(Clone, Copy, Default)]
struct GroupState {
    phase: Lanes<i32>,
    step: PhaseStep,
    is_heard: bool,
    /// The amplitudes in the mid and the side channel.
    amplitudes: [Lanes; 2],
    /// The factors by which the shaped gains were multiplied to give those amplitudes.
    factors: [Lanes; 2],
}

#[derive(Default)]
pub struct AdditiveVoice {
    /// The spectrum that the controls ask for.
    pub shaped: [ShapedPartials; GROUPS],
    state: [GroupState; GROUPS],
    /// How many groups the spectrum fills, and how many it filled a tick ago.
    pub groups: usize,
    pub sounding: usize,
    /// The number of audible groups, counted from the first, that includes all those whose amplitudes are ramping.
    pub sliding: usize,
    pub hertz: f32,
    /// Whether the frequencies and amplitudes stood still in the last tick.
    pub is_settled: bool,
    /// How far the partial decay has lowered the second harmonic so far, as a base-2 logarithm of gain.
    pub loss: f32,
    pub reader: RecordingReader,
    pub skipped: SkippedCycles,
}

/// The cycles that passed while the voice was muted, which its phases must catch up on.
#[derive(Clone, Copy, Default)]
pub struct SkippedCycles {
    /// The cycles of the note's own frequency, and those of the frequency shift.
    turns: f64,
    shift_turns: f64,
}

impl GroupState {
    #[cold]
    #[inline(never)]
    fn catch_up(&mut self, ratios: &Lanes, skipped: SkippedCycles) {
        for (phase, &ratio) in self.phase.0.iter_mut().zip(&ratios.0) {
            let turns = f64::from(ratio) * skipped.turns + skipped.shift_turns;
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

impl AdditiveVoice {
    /// Keeps time through a muted tick that lasts `seconds`.
    #[inline(always)]
    pub fn skip_tick(&mut self, tick: &Tick, lane: usize, seconds: f32) {
        let note = 0.5 * (std::mem::replace(&mut self.hertz, tick.frequency[lane]) + tick.frequency[lane]);
        self.skipped.turns += f64::from(note * seconds);
        self.skipped.shift_turns += f64::from(tick.get_lane(lane, tick.engines.additive.shift) * seconds);
        self.is_settled = false;
    }

    /// Sets up the oscillators of a voice in which nothing changes, and returns how many groups are audible.
    #[inline(always)]
    pub fn hold<S: Simd>(&mut self, simd: S, out: &mut [Oscillators; GROUPS]) -> usize {
        let mut active = 0;
        for state in &mut self.state[..self.groups] {
            let oscillators = &mut out[active];
            state.run(simd, oscillators);
            [oscillators.weights[0][0], oscillators.weights[1][0]] = state.amplitudes;
            active += usize::from(state.is_heard);
        }
        active
    }

    /// Sets up the oscillators between two readings of a recording, when only the gains change. Returns how many groups
    /// are audible.
    #[inline(always)]
    pub fn glide<S: Simd>(&mut self, simd: S, channels: usize, out: &mut [Oscillators; GROUPS]) -> usize {
        let mut active = 0;
        for (index, state) in self.state[..self.groups].iter_mut().enumerate() {
            let (oscillators, gain) = (&mut out[active], self.reader.gain(simd, index));
            state.run(simd, oscillators);
            for (channel, (last, factor)) in state.amplitudes.iter_mut().zip(&state.factors).enumerate().take(channels)
            {
                oscillators.slide(channel, last.load(simd), gain * factor.load(simd));
                *last = (gain * factor.load(simd)).into();
            }
            active += usize::from(state.is_heard);
        }
        active
    }

    /// Sets up the oscillators when anything may have changed, and returns how many groups are audible. An amplitude
    /// that changes by no more than `step` needs no ramp.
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
        let skipped = std::mem::take(&mut self.skipped);
        let (mut active, mut sliding) = (0, 0);
        for index in 0..self.groups.max(self.sounding) {
            let (shaped, state) = (&self.shaped[index], &mut self.state[index]);
            let numbers = Lanes::COUNTING.load(simd) + (index * LANES) as f32;
            let hertz = shaped.ratio.load(simd).mul_add(note, shift);
            let increment = phase_of(hertz * (1.0 / tick.rate));
            if index >= self.sounding {
                let start = to_ints(numbers + 1.0) * tick.notes.start_phase[lane];
                state.phase = (start - increment * tick.notes.onset[lane] as i32).into();
                state.amplitudes = [Lanes::ZERO; 2];
            }
            if skipped.turns > 0.0 {
                state.catch_up(&shaped.ratio, skipped);
            }

            // Partials also fade as a shift brings them near 0 Hz.
            let mut factor = band_fade(hertz.abs(), tick.rate) * unit(hertz.abs().mul_sub(0.25, 0.5));
            if self.loss > 0.0 {
                factor *= exp2(shaped.overtone.load(simd) * -self.loss);
            }
            let mut factors = [factor, splat(simd, 0.0)];
            if has_side {
                let angle = sin_pi(numbers * GOLDEN_ANGLE) * (spread * 0.25);
                factors = [factor * sin_pi(angle + 0.5), factor * sin_pi(angle)];
            }
            let gain = if index < self.groups { shaped.gain.load(simd) } else { splat(simd, 0.0) };
            let (amplitude, targets) = (gain * factor, [gain * factors[0], gain * factors[1]]);
            state.factors = [factors[0].into(), factors[1].into()];
            state.is_heard = state.amplitudes[0].load(simd).abs().max(amplitude.abs()).simd_gt(INAUDIBLE).any_true();
            if state.is_heard {
                state.step = PhaseStep::new(increment);
            } else {
                state.step.increment = increment.into();
            }
            state.run(simd, &mut out[active]);
            // A partial that has jumped out of the band must not fade out as an alias.
            let (inside, mut change) = (hertz.abs().simd_lt(0.5 * tick.rate), splat(simd, 0.0));
            for (channel, (last, target)) in state.amplitudes.iter_mut().zip(targets).enumerate() {
                let from = if fresh { target } else { only(inside, last.load(simd)) };
                out[active].slide(channel, from, target);
                (*last, change) = (target.into(), change.max((target - from).abs()));
            }
            active += usize::from(state.is_heard);
            sliding = if change.simd_gt(step).any_true() { active } else { sliding };
        }
        (self.sounding, self.sliding) = (self.groups, sliding);
        active
    }
}
