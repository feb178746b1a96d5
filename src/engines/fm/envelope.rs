//! The four-stage rate and level envelope, for an operator's level and for pitch. Both are measured in octaves: an
//! octave of level is a doubling of the amplitude, or 6.02 dB.
//!
//! The floor and the shape of a rise are fitted to renders of Dexed, as docs/dx7.md describes.

use crate::dsp::adsr::SIXTY_DECIBELS;
use crate::dsp::lanes::*;
use crate::dsp::math::only;
use crate::engines::Tick;

/// The level, 90 dB down, at which an operator is silent.
pub const FLOOR: f32 = -14.94;
/// The parameter that sets a stage's time gives the seconds that a fall of this many octaves takes, which is 60 dB.
pub const FALL_OCTAVES: f32 = SIXTY_DECIBELS;
/// A rise skips the inaudible levels below this one.
const RISE_START: f32 = -8.29;
/// A rise approaches this level exponentially. It lies above full level, and so is never reached.
const RISE_AIM: f32 = 1.53;
/// How many time constants a rise from silence to full level takes: ln((RISE_AIM - RISE_START) / RISE_AIM).
pub const RISE_TIME_CONSTANTS: f32 = 1.859;
/// The least change of level in a tick. A smaller one would be lost in rounding.
const LEAST_STEP: f32 = 1e-6;

/// The stages count from 0. The third moves to the sustain level and stays there, and the fourth is the release.
const SUSTAIN: i32 = 2;
const RELEASE: i32 = 3;

/// One stage's settings.
#[derive(Clone, Copy, Default)]
pub struct Stage {
    pub target: Lanes,
    /// The speed, in octaves of level or pitch a second.
    pub rate: Lanes,
    /// How many seconds the stage lasts if it starts at its target.
    pub wait: Lanes,
}

/// The shape of a rising stage. A falling stage is always straight.
#[derive(Clone, Copy)]
pub enum Rise<S: Span> {
    Straight,
    /// The rise is fast at first and slows towards the loudest level that an operator can have. The envelope's levels
    /// are relative to the operator's output level, which is `headroom` octaves below that.
    Curved {
        headroom: Floats<S>,
    },
}

#[derive(Clone, Copy, Default)]
pub struct RateLevelEnvelope {
    pub stages: [Stage; 4],
    pub level: Lanes,
    stage: Lanes<i32>,
    waited: Lanes,
    released: LaneSet,
    /// Lanes that rest on their sustain or final level.
    settled: LaneSet,
}

impl RateLevelEnvelope {
    /// Starts the fresh lanes from `level`, and has every lane look at its stage's settings again, since those may have
    /// changed.
    #[inline(always)]
    pub fn restart<S: Span>(&mut self, fresh: Mask<S>, level: Floats<S>) {
        let simd = level.simd;
        self.level = fresh.select(level, self.level.load(simd)).into();
        self.stage = fresh.select(Ints::splat(simd, 0), self.stage.load(simd)).into();
        self.waited = only(!fresh, self.waited.load(simd)).into();
        self.settled = LaneSet::NONE;
    }

    /// Advances to the end of this tick. Returns false if the level cannot have changed.
    #[inline(always)]
    pub fn advance<S: Span>(&mut self, simd: S, tick: &Tick, rise: Rise<S>) -> bool {
        // A note that is released within its first tick still gets that tick of attack.
        let released = tick.notes.live.without(tick.notes.held).without(tick.notes.fresh);
        if released == self.released && tick.notes.live.without(self.settled).is_empty() {
            return false;
        }
        self.released = released;
        let stage = released.mask(simd).select(Ints::splat(simd, RELEASE), self.stage.load(simd));
        let [mut target, mut rate, mut wait] = [splat(simd, 0.0); 3];
        for (index, settings) in self.stages.iter().enumerate() {
            let here = stage.simd_eq(index as i32);
            target = here.select(settings.target.load(simd), target);
            rate = here.select(settings.rate.load(simd), rate);
            wait = here.select(settings.wait.load(simd), wait);
        }

        let (before, seconds) = (self.level.load(simd), tick.seconds(simd));
        let step = (rate * seconds).max(LEAST_STEP);
        let rising = before.simd_lt(target);
        let risen = match rise {
            Rise::Curved { headroom } if tick.any(rising) => {
                let from = before.max(headroom + RISE_START);
                // This factor is close to 1 - exp(-step), and passes 1 for a large step.
                (headroom + RISE_AIM - from).mul_add(step / step.mul_add(0.5, 1.0), from)
            }
            _ => before + step,
        };
        let level = rising.select(risen.min(target), (before - step).max(target));

        // At most one stage ends in a tick, so that each level is reached however short the next stage is.
        let (arrived, waited) = (level.simd_eq(target), self.waited.load(simd) + seconds);
        let done = arrived & stage.simd_lt(SUSTAIN) & (level.simd_ne(before) | waited.simd_ge(wait));
        self.stage = done.select(stage + 1, stage).into();
        self.waited = only(!done, waited).into();
        self.level = level.into();
        self.settled = LaneSet::of(arrived & stage.simd_ge(SUSTAIN));
        true
    }

    /// The lanes that have reached their last level after key-up.
    #[inline(always)]
    pub fn ended(&self) -> LaneSet {
        self.settled.and(self.released)
    }

    /// How many stages a lane has completed.
    pub fn progress(&self, lane: usize) -> usize {
        self.stage[lane] as usize + usize::from(self.settled.contains(lane))
    }
}
