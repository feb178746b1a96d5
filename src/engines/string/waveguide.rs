//! One string's loop: a delay line, an all-pass for the fraction of a sample, all-passes for stiffness, a low-pass.

use super::tuning::{LEAST_HELD_BACK, LoopTuning, SHORTEST_DELAY, STIFF_STAGES, split_delay};
use crate::dsp::delay::{DelayCursor, DelayLines};
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, only, to_ints};
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::Tick;

/// The wave is clamped to this, since a loop whose length is modulated hard can gain energy. No pluck comes near it.
const CEILING: f32 = 12.0;

pub struct Waveguide {
    pub lines: DelayLines,
    state: LoopState,
}

struct LoopState {
    delay: Ramp,
    /// The coefficients of the low-pass and of the stiffness stages.
    lowpass_coefficient: Ramp,
    stiffness: Ramp,
    is_stiff: bool,
    /// Samples since the note began. The line is not cleared for a new note; what is older is read as silence.
    age: Lanes,
    /// The last output of the tuning all-pass and of each stiffness stage.
    passed: [Lanes; STIFF_STAGES + 1],
    damped: Lanes,
}

impl Default for LoopState {
    fn default() -> Self {
        Self {
            // Lanes that have never played are computed too, and a delay of zero has no all-pass.
            delay: Ramp(Lanes([SHORTEST_DELAY; LANES])),
            lowpass_coefficient: Ramp::default(),
            stiffness: Ramp::default(),
            is_stiff: false,
            age: Lanes::ZERO,
            passed: Default::default(),
            damped: Lanes::ZERO,
        }
    }
}

/// A waveguide during one tick.
pub struct ActiveWaveguide<'a, S: Span> {
    cursor: DelayCursor<'a>,
    state: &'a mut LoopState,
    tuning: &'a LoopTuning,
    delay: Line<S>,
    lowpass_coefficient: Line<S>,
    stiffness: Line<S>,
    is_moving: bool,
    whole: Floats<S>,
    coefficient: Floats<S>,
    age: Floats<S>,
    last_read: Floats<S>,
    passed: [Floats<S>; STIFF_STAGES + 1],
    damped: Floats<S>,
}

impl Waveguide {
    pub fn new(lines: DelayLines) -> Self {
        Self { lines, state: LoopState::default() }
    }

    pub fn reset(&mut self) {
        self.state = LoopState::default();
    }

    /// Puts the stiffness stages into the loop or takes them out. They are at their least delay then, where they act
    /// almost as a plain delay, so the line is shortened or lengthened by that much.
    #[cold]
    #[inline(never)]
    fn switch_stiffness<S: Span>(&mut self, simd: S, is_stiff: bool) {
        outlined!(simd, {
            let state = &mut self.state;
            let held_back = LEAST_HELD_BACK * STIFF_STAGES as f32;
            let delay = (state.delay.0.load(simd) + if is_stiff { -held_back } else { held_back }).max(SHORTEST_DELAY);
            state.delay.0 = delay.into();
            state.is_stiff = is_stiff;
            if !is_stiff {
                state.passed[0] = state.passed[STIFF_STAGES];
                return;
            }
            state.stiffness.0 = Lanes([(1.0 - LEAST_HELD_BACK) / (1.0 + LEAST_HELD_BACK); LANES]);
            // What the shorter line would have given a sample ago goes into the first stage, and what the longer one
            // did give comes out of the last.
            let cursor = self.lines.open();
            let whole = to_ints(delay);
            let entering = lerp(cursor.read(whole + 1), cursor.read(whole + 2), delay.fract());
            let entering = only(state.age.load(simd).simd_ge(delay + 2.0), entering);
            let leaving = state.passed[0].load(simd);
            for (stage, passed) in state.passed.iter_mut().enumerate() {
                *passed = lerp(entering, leaving, stage as f32 / STIFF_STAGES as f32).into();
            }
        })
    }

    pub fn length(&self) -> usize {
        self.lines.length()
    }

    #[inline(always)]
    pub fn begin<'a, S: Span>(
        &'a mut self,
        tick: &Tick,
        steps: usize,
        tuning: &'a LoopTuning,
        delay: Floats<S>,
        fresh: LaneSet,
    ) -> ActiveWaveguide<'a, S> {
        let simd = delay.simd;
        if self.state.is_stiff != tuning.is_stiff {
            self.switch_stiffness(simd, tuning.is_stiff);
        }
        let state = &mut self.state;
        let fresh = fresh.mask(simd);
        let delay = state.delay.over(steps, delay.max(SHORTEST_DELAY), fresh);
        let lowpass_coefficient = state.lowpass_coefficient.over(steps, tuning.lowpass_coefficient.load(simd), fresh);
        let stiffness = state.stiffness.over(steps, tuning.stiffness.load(simd), fresh);
        let (whole, coefficient) = split_delay(delay.value, tuning.half_turns.load(simd));
        let mut passed = [splat(simd, 0.0); STIFF_STAGES + 1];
        for (stage, value) in passed.iter_mut().enumerate() {
            *value = only(!fresh, state.passed[stage].load(simd));
        }
        let mut running = ActiveWaveguide {
            cursor: self.lines.open(),
            tuning,
            delay,
            lowpass_coefficient,
            stiffness,
            is_moving: !delay
                .moving()
                .or(lowpass_coefficient.moving())
                .or(stiffness.moving())
                .and(tick.notes.live)
                .is_empty(),
            whole,
            coefficient,
            age: only(!fresh, state.age.load(simd)),
            last_read: splat(simd, 0.0),
            passed,
            damped: only(!fresh, state.damped.load(simd)),
            state,
        };
        running.last_read = running.read(whole + 1.0);
        running
    }
}

impl<S: Span> ActiveWaveguide<'_, S> {
    #[inline(always)]
    fn read(&self, delay: Floats<S>) -> Floats<S> {
        only(self.age.simd_ge(delay), self.cursor.read(to_ints(delay)))
    }

    #[inline(always)]
    fn interpolate(&mut self) -> Floats<S> {
        let read = self.read(self.whole);
        self.passed[0] = (read - self.passed[0]).mul_add(self.coefficient, self.last_read);
        self.last_read = read;
        self.passed[0]
    }

    #[inline(always)]
    fn damp(&mut self, wave: Floats<S>) -> Floats<S> {
        self.damped = (wave - self.damped).mul_add(self.lowpass_coefficient.value, self.damped);
        self.damped
    }

    /// Returns whether the loop is neither stiff nor changing, so that the faster [`Self::arrive_plain`] can be used.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        !self.is_moving && !self.tuning.is_stiff
    }

    #[inline(always)]
    pub fn arrive_plain(&mut self) -> Floats<S> {
        let wave = self.interpolate();
        self.damp(wave)
    }

    /// Returns the next sample of the wave that comes back to the bridge.
    #[inline(always)]
    pub fn arrive(&mut self) -> Floats<S> {
        let simd = self.age.simd;
        if self.is_moving {
            // Both taps are read again, so that the all-pass crosses whole samples without a transient.
            (self.whole, self.coefficient) = split_delay(self.delay.step(), self.tuning.half_turns.load(simd));
            self.last_read = self.read(self.whole + 1.0);
            self.lowpass_coefficient.step();
            self.stiffness.step();
        }
        let mut earlier = self.passed[0];
        let mut wave = self.interpolate();
        if self.tuning.is_stiff {
            for stage in 1..=STIFF_STAGES {
                wave = (wave - self.passed[stage]).mul_add(self.stiffness.value, earlier);
                earlier = std::mem::replace(&mut self.passed[stage], wave);
            }
        }
        self.damp(wave)
    }

    /// Sends a wave down the string, and returns it.
    #[inline(always)]
    pub fn leave(&mut self, wave: Floats<S>) -> Floats<S> {
        let wave = wave.max(-CEILING).min(CEILING);
        self.cursor.write(wave);
        self.age += 1.0;
        wave
    }

    #[inline(always)]
    pub fn end(self) {
        (self.state.age, self.state.damped) = (self.age.into(), self.damped.into());
        for stage in 0..=STIFF_STAGES {
            self.state.passed[stage] = self.passed[stage].into();
        }
    }
}
