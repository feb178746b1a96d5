//! The read position of one side of the delay, and how it moves when the delay time changes.

use crate::dsp::TICK;
use crate::dsp::frames::{Frame, FrameLine, Frames, QuadLine, quad};
use crate::dsp::lanes::*;

/// For a change of up to this many seconds the tap slides, which bends the pitch as a tape echo does. For a larger one
/// it cross-fades.
const LONGEST_SLIDE: f32 = 0.03;
/// The time constant of each of the slide's two smoothing stages, and the length of the cross-fade, in seconds.
const SLIDE_TIME: f32 = 0.04;
const FADE_TIME: f32 = 0.05;
/// A slide ends when it is within this many samples of its target.
const ARRIVED: f32 = 1e-3;

#[derive(Clone, Copy, Default)]
pub struct Tap {
    /// The target delay in samples. It is a whole number, so that a tap at rest needs no interpolation, which would
    /// dull the echoes.
    delay: usize,
    /// The distance in samples that is still to slide, after the first smoothing stage and after the second.
    lag: [f32; 2],
    wander: f32,
    /// The delay that a cross-fade is leaving. `old_mix` is its weight, which falls from 1 to 0.
    old_delay: usize,
    old_lag: f32,
    old_mix: f32,
}

impl Tap {
    pub fn at(delay: usize, wander: f32) -> Self {
        Self { delay, wander, ..Self::default() }
    }

    /// Returns the longest delay that it is reading, in samples.
    pub fn reach(&self) -> usize {
        let old = if self.old_mix > 0.0 { self.old_delay as f32 + self.old_lag } else { 0.0 };
        ((self.delay as f32 + self.lag[1]).max(old) + self.wander) as usize
    }

    /// Moves towards a delay of `wanted` samples, and adds one tick of the channels that `side` selects to `out`.
    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "each is a plain value of the tick")]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        line: &FrameLine,
        rate: f32,
        wanted: usize,
        wander: f32,
        side: Frame,
        out: &mut Frames,
    ) {
        let further = self.delay as f32 - wanted as f32;
        if (further + self.lag[1]).abs() <= LONGEST_SLIDE * rate {
            self.delay = wanted;
            self.lag = self.lag.map(|lag| lag + further);
        } else if self.old_mix == 0.0 {
            *self = Self { old_delay: self.delay, old_lag: self.lag[1], old_mix: 1.0, ..Self::at(wanted, self.wander) };
        }
        let before = *self;
        let follow = TICK as f32 / (SLIDE_TIME * rate);
        self.lag[0] -= self.lag[0] * follow;
        self.lag[1] += (self.lag[0] - self.lag[1]) * follow;
        if self.lag.iter().all(|lag| lag.abs() < ARRIVED) {
            self.lag = [0.0; 2];
        }
        self.wander = wander;
        self.old_mix = (self.old_mix - TICK as f32 / (FADE_TIME * rate)).max(0.0);

        // The two taps' gains add up to 1, so that the cross-fade never raises the loop's gain.
        let side = quad(simd, side);
        let [from, to] = [before.old_mix, self.old_mix].map(|x| x * x * (3.0 - 2.0 * x));
        let extra = [before.lag[1] + before.wander, self.lag[1] + self.wander];
        line.add_tap(self.delay, extra, QuadLine::between(side * (1.0 - from), side * (1.0 - to)), out);
        if from > 0.0 {
            let extra = [self.old_lag + before.wander, self.old_lag + self.wander];
            line.add_tap(self.old_delay, extra, QuadLine::between(side * from, side * to), out);
        }
    }
}
