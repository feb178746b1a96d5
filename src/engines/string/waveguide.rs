//! One string's loop: a delay line, an all-pass for the fraction of a sample, all-passes for stiffness, a low-pass.

use super::tuning::{SHORTEST_DELAY, STIFF_STAGES, Tuning, split_delay};
use crate::dsp::delay::{Cursor, DelayLines};
use crate::dsp::lanes::*;
use crate::dsp::math::{only, to_ints};
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::Tick;

/// A loop whose length is modulated hard enough can pump itself up. No pluck comes near this.
const CEILING: f32 = 12.0;

pub struct Waveguide {
    pub lines: DelayLines,
    memory: Memory,
}

#[derive(Default)]
struct Memory {
    delay: Ramp,
    /// Samples since the note began. The line is not cleared for a new note; what is older is read as silence.
    age: Lanes,
    /// The last output of the tuning all-pass and of each stiffness stage.
    passed: [Lanes; STIFF_STAGES + 1],
    damped: Lanes,
}

/// A waveguide during one tick.
pub struct Running<'a, S: Span> {
    cursor: Cursor<'a>,
    memory: &'a mut Memory,
    tuning: &'a Tuning,
    delay: Line<S>,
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
        // Lanes that have never played are computed too, and a delay of zero has no all-pass.
        let delay = Ramp(Lanes([SHORTEST_DELAY; LANES]));
        Self { lines, memory: Memory { delay, ..Memory::default() } }
    }

    pub fn length(&self) -> usize {
        self.lines.length()
    }

    /// `restiffened` says that the stiffness stages have just joined or left the loop, and the line makes room at once.
    #[inline(always)]
    pub fn begin<'a, S: Span>(
        &'a mut self,
        tick: &Tick,
        steps: usize,
        tuning: &'a Tuning,
        delay: Floats<S>,
        fresh: LaneSet,
        restiffened: bool,
    ) -> Running<'a, S> {
        let simd = delay.simd;
        let memory = &mut self.memory;
        let jumping = if restiffened { LaneSet::ALL } else { fresh };
        let (fresh, delay) =
            (fresh.mask(simd), memory.delay.over(steps, delay.max(SHORTEST_DELAY), jumping.mask(simd)));
        let (whole, coefficient) = split_delay(delay.value, tuning.half_turns.load(simd));
        let mut passed = [splat(simd, 0.0); STIFF_STAGES + 1];
        for (stage, value) in passed.iter_mut().enumerate() {
            *value = only(!fresh, memory.passed[if restiffened { 0 } else { stage }].load(simd));
        }
        let mut running = Running {
            cursor: self.lines.open(),
            tuning,
            delay,
            is_moving: !delay.moving().and(tick.notes.live).is_empty(),
            whole,
            coefficient,
            age: only(!fresh, memory.age.load(simd)),
            last_read: splat(simd, 0.0),
            passed,
            damped: only(!fresh, memory.damped.load(simd)),
            memory,
        };
        running.last_read = running.read(whole + 1.0);
        running
    }
}

impl<S: Span> Running<'_, S> {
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
        self.damped = (wave - self.damped).mul_add(self.tuning.follow.load(wave.simd), self.damped);
        self.damped
    }

    /// Whether [`Self::arrive_plain`] will do.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        !self.is_moving && !self.tuning.is_stiff
    }

    #[inline(always)]
    pub fn arrive_plain(&mut self) -> Floats<S> {
        let wave = self.interpolate();
        self.damp(wave)
    }

    /// The wave that comes back to the bridge.
    #[inline(always)]
    pub fn arrive(&mut self) -> Floats<S> {
        let simd = self.age.simd;
        if self.is_moving {
            // Both taps are read again, so that the all-pass crosses whole samples without a transient.
            (self.whole, self.coefficient) = split_delay(self.delay.step(), self.tuning.half_turns.load(simd));
            self.last_read = self.read(self.whole + 1.0);
        }
        let mut earlier = self.passed[0];
        let mut wave = self.interpolate();
        if self.tuning.is_stiff {
            for stage in 1..=STIFF_STAGES {
                wave = (wave - self.passed[stage]).mul_add(self.tuning.stiffness.load(simd), earlier);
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
        (self.memory.age, self.memory.damped) = (self.age.into(), self.damped.into());
        for stage in 0..=STIFF_STAGES {
            self.memory.passed[stage] = self.passed[stage].into();
        }
    }
}
