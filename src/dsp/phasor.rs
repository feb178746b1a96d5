//! Oscillator phase as a 32-bit fraction of a turn (one cycle). It wraps exactly, and so never drifts or loses
//! precision.

use super::lanes::*;
use super::math::{sin_cos_pi, to_floats, to_ints};

const TURN: f32 = 4_294_967_296.0;
pub const QUARTER_TURN: i32 = 1 << 30;

/// Converts any number of turns to a phase.
#[inline(always)]
pub fn phase_of<S: Span>(turns: Floats<S>) -> Ints<S> {
    // Exactly half a turn overflows an `i32`, and processors differ in how they convert it.
    to_ints(((turns - turns.round_ties_even()) * TURN).min((TURN / 2.0).next_down()))
}

/// Converts a phase to half turns, from -1 to 1, which is what [`super::math::sin_pi`] takes.
#[inline(always)]
pub fn half_turns<S: Span>(phase: Ints<S>) -> Floats<S> {
    to_floats(phase) * (2.0 / TURN)
}

/// Returns the sine and cosine of a phase, which may both be negated. The top bit of the returned integer is set in the
/// lanes where they are.
#[inline(always)]
pub fn sin_cos_to_a_sign<S: Span>(phase: Ints<S>) -> ([Floats<S>; 2], Ints<S>) {
    // Shifting out the top bit takes away whole half turns.
    (sin_cos_pi(to_floats(phase << 1) * (1.0 / TURN)), phase + QUARTER_TURN)
}

/// How notes start within a tick.
#[derive(Clone, Copy)]
pub struct Start<S: Span> {
    pub fresh: Mask<S>,
    /// The phase that a new note has on its first sample.
    pub phase: Ints<S>,
    /// The sample of the tick on which the note starts, before oversampling.
    pub sample: Floats<S>,
}

/// An oscillator's phase and frequency in each lane, kept from tick to tick.
#[derive(Clone, Copy, Default)]
pub struct Phasor {
    phase: Lanes<i32>,
    increment: Lanes<i32>,
}

impl Phasor {
    /// Returns the phases for one tick of `steps` samples, which must be a power of two. During the tick the frequency
    /// ramps to `turns` per sample.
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

/// The phases of one tick. The phase grows by `increment` with each sample, and the increment grows by `slide`.
#[derive(Clone, Copy)]
pub struct Sweep<S: Span> {
    pub phase: Ints<S>,
    pub increment: Ints<S>,
    pub slide: Ints<S>,
}

impl<S: Span> Sweep<S> {
    /// Returns this sample's phase, and advances to the next.
    #[inline(always)]
    pub fn step(&mut self) -> Ints<S> {
        let phase = self.phase;
        self.phase += self.increment;
        self.increment += self.slide;
        phase
    }

    /// Returns the sweep whose phase is this one's plus `times` the other's.
    #[inline(always)]
    pub fn plus(self, other: Self, times: Ints<S>) -> Self {
        Self {
            phase: self.phase + other.phase * times,
            increment: self.increment + other.increment * times,
            slide: self.slide + other.slide * times,
        }
    }
}
