//! Rounds off a control signal for a moment, after a setting that shapes it has jumped.
//!
//! An envelope whose time is cut, or an LFO that is given another shape, leaps however smoothly the setting moves. So
//! for the notes that are sounding the signal goes through a low-pass, and then fades back to its unfiltered self.

use super::lanes::*;
use super::math::lerp;

/// The time constant of each of the low-pass's stages, in seconds. With three, a step starts without a corner.
const STAGE_TIME: f32 = 0.004;
const STAGES: usize = 3;
/// Long enough for the setting to arrive and the low-pass to settle.
const FILTERED_TIME: f32 = 0.06;
const RETURN_TIME: f32 = 0.03;

#[derive(Clone, Copy, Default)]
pub struct Easing {
    /// The last tick's output.
    last: Lanes,
    stages: [Lanes; STAGES],
    lanes: LaneSet,
    seconds_left: f32,
}

impl Easing {
    /// Passes on one tick's value. The `starting` lanes are eased from here on, and the `fresh` ones are let go.
    #[inline(always)]
    pub fn follow<S: Span>(&mut self, value: Floats<S>, starting: LaneSet, fresh: LaneSet, seconds: f32) -> Floats<S> {
        let is_eased = !self.lanes.or(starting).is_empty();
        let output = if is_eased { self.ease(value, starting, fresh, seconds) } else { value };
        self.last = output.into();
        output
    }

    #[cold]
    #[inline(never)]
    fn ease<S: Span>(&mut self, value: Floats<S>, starting: LaneSet, fresh: LaneSet, seconds: f32) -> Floats<S> {
        outlined!(value.simd, {
            let simd = value.simd;
            let mut filtered_lanes = self.lanes;
            if !starting.is_empty() {
                // A lane that is fading back has left its low-pass behind, and starts again from its output.
                if self.seconds_left < RETURN_TIME {
                    filtered_lanes = LaneSet::NONE;
                }
                self.seconds_left = FILTERED_TIME + RETURN_TIME;
            }
            self.lanes = self.lanes.or(starting).without(fresh);
            self.seconds_left -= seconds;

            let follow = seconds / (seconds + STAGE_TIME);
            let mut filtered = value;
            for stage in &mut self.stages {
                let before = filtered_lanes.mask(simd).select(stage.load(simd), self.last.load(simd));
                filtered = lerp(before, filtered, follow);
                *stage = filtered.into();
            }
            if self.seconds_left <= 0.0 {
                self.lanes = LaneSet::NONE;
            }
            let share = super::fade::smooth_step(self.seconds_left / RETURN_TIME);
            self.lanes.mask(simd).select(lerp(value, filtered, share), value)
        })
    }

    /// The last tick's output.
    #[inline(always)]
    pub fn last<S: Span>(&self, simd: S) -> Floats<S> {
        self.last.load(simd)
    }

    /// The lanes whose output still lags.
    #[inline(always)]
    pub fn lanes(&self) -> LaneSet {
        self.lanes
    }

    /// For a signal that has been skipped: takes `value` as its last output, and eases nothing.
    #[inline(always)]
    pub fn start_from<S: Span>(&mut self, value: Floats<S>) {
        self.last = value.into();
        self.lanes = LaneSet::NONE;
    }
}
