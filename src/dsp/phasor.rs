//! Phase as a 32-bit fraction of a turn, which wraps exactly and so never drifts or loses precision.

use super::lanes::*;
use super::math::{sin_cos_pi, to_floats, to_ints};

const TURN: f32 = 4_294_967_296.0;
pub const QUARTER_TURN: i32 = 1 << 30;

/// Any number of turns as a phase.
#[inline(always)]
pub fn phase_of<S: Span>(turns: Floats<S>) -> Ints<S> {
    // Exactly half a turn does not fit, and processors differ in what they make of that.
    to_ints(((turns - turns.round_ties_even()) * TURN).min((TURN / 2.0).next_down()))
}

/// A phase in half turns, from -1 to 1, as [`super::math::sin_pi`] takes it.
#[inline(always)]
pub fn half_turns<S: Span>(phase: Ints<S>) -> Floats<S> {
    to_floats(phase) * (2.0 / TURN)
}

/// The sine and cosine of a phase, both but for a sign. Where they are negated, the integers have their top bit set.
#[inline(always)]
pub fn sin_cos_to_a_sign<S: Span>(phase: Ints<S>) -> ([Floats<S>; 2], Ints<S>) {
    // Shifting out the top bit takes away whole half turns.
    (sin_cos_pi(to_floats(phase << 1) * (1.0 / TURN)), phase + QUARTER_TURN)
}

/// How notes start within a tick.
#[derive(Clone, Copy)]
pub struct Start<S: Span> {
    pub fresh: Mask<S>,
    /// The phase that a fresh lane has on its first sample.
    pub phase: Ints<S>,
    /// Which sample of the tick that is, before oversampling.
    pub sample: Floats<S>,
}

#[derive(Clone, Copy, Default)]
pub struct Phasor {
    phase: Lanes<i32>,
    increment: Lanes<i32>,
}

impl Phasor {
    /// The phases of one tick of `steps` samples, a power of two, during which the frequency slides to `turns` a sample.
    #[inline(always)]
    pub fn advance<S: Span>(&mut self, turns: Floats<S>, steps: usize, start: Start<S>) -> Sweep<S> {
        let simd = turns.simd;
        let target = phase_of(turns);
        let lead = to_ints(start.sample * (steps / super::TICK) as f32);
        let phase = start.fresh.select(start.phase - target * lead, self.phase.load(simd));
        let increment = start.fresh.select(target, self.increment.load(simd));
        let slide = (target - increment) >> steps.trailing_zeros();
        let steps = steps as i32;
        self.phase = (phase + increment * steps + slide * (steps * (steps - 1) / 2)).into();
        self.increment = target.into();
        Sweep { phase, increment, slide }
    }
}

#[derive(Clone, Copy)]
pub struct Sweep<S: Span> {
    pub phase: Ints<S>,
    pub increment: Ints<S>,
    pub slide: Ints<S>,
}

impl<S: Span> Sweep<S> {
    /// This sample's phase; moves on to the next.
    #[inline(always)]
    pub fn step(&mut self) -> Ints<S> {
        let phase = self.phase;
        self.phase += self.increment;
        self.increment += self.slide;
        phase
    }

    /// The sweep of this phase plus a whole multiple of another.
    #[inline(always)]
    pub fn plus(self, other: Self, times: Ints<S>) -> Self {
        Self {
            phase: self.phase + other.phase * times,
            increment: self.increment + other.increment * times,
            slide: self.slide + other.slide * times,
        }
    }
}
