//! Smooths a control signal for a moment, after a setting that shapes it has jumped.
//!
//! When an envelope's time is shortened or an LFO gets another shape, its output leaps however smoothly the setting
//! moves. For notes that are sounding, the output therefore goes through a low-pass for a moment, and then fades back
//! to the unfiltered signal.

use super::lanes::*;
use super::math::lerp;

/// The time constant of each of the low-pass's stages, in seconds. With three, a step starts without a corner.
const STAGE_TIME: f32 = 0.004;
const STAGES: usize = 3;
/// The signal stays filtered for this many seconds, which is long enough for the setting to arrive and the low-pass to
/// settle.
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
    /// Takes one tick's value and returns it, filtered in the lanes that are being eased. Easing begins in the
    /// `starting` lanes, and ends in the `fresh` ones, which hold new notes.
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
                // A lane that is fading back to the unfiltered signal no longer matches its low-pass, so the low-pass
                // restarts from the lane's last output.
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
            let mix = super::fade::smooth_step(self.seconds_left / RETURN_TIME);
            self.lanes.mask(simd).select(lerp(value, filtered, mix), value)
        })
    }

    /// The last tick's output.
    #[inline(always)]
    pub fn last<S: Span>(&self, simd: S) -> Floats<S> {
        self.last.load(simd)
    }

    /// Returns the lanes that are still being eased.
    #[inline(always)]
    pub fn lanes(&self) -> LaneSet {
        self.lanes
    }

    /// Takes `value` as the last output and stops easing. This restarts a signal for which ticks have been skipped.
    #[inline(always)]
    pub fn start_from<S: Span>(&mut self, value: Floats<S>) {
        self.last = value.into();
        self.lanes = LaneSet::NONE;
    }
}
