//! An attack, decay, sustain and release envelope in each lane.

use super::easing::Easing;
use super::lanes::*;
use super::math::{exp2, lerp, one_minus_exp2, only};

/// A ratio of 60 dB, as a base-2 logarithm.
pub const SIXTY_DECIBELS: f32 = 9.965_784;
/// A release is over once it is 100 dB down.
const SILENT: f32 = 1e-5;
const SHORTEST: f32 = 1e-6;

/// An envelope's settings. Times are in seconds, and curves run from 0 (straight) to 1 (exponential).
#[derive(Clone, Copy)]
pub struct AdsrShape<T> {
    pub attack: T,
    pub decay: T,
    pub sustain: T,
    pub release: T,
    pub attack_curve: T,
    pub decay_curve: T,
    pub release_curve: T,
}

#[derive(Clone, Copy, Default)]
pub struct Adsr {
    /// Progress runs from 0 to 1 during the attack, and on from 1 during the decay. The release starts it from 0 again.
    progress: Lanes,
    released_from: Lanes,
    level: Lanes,
    released: LaneSet,
    /// The sample clock at which the next tick is expected. `Tick::envelope` uses it to notice skipped ticks.
    pub due: u64,
    /// `Tick::envelope` passes the level through this, so that a jump of a time or a curve does not click.
    pub easing: Easing,
}

/// Returns the level of an attack after the fraction `progress` of its time. The level reaches 1 when `progress` does.
#[inline(always)]
pub fn attack_level<S: Span>(progress: Floats<S>, curve: Floats<S>) -> Floats<S> {
    let bend = curve.max(1e-4) * -SIXTY_DECIBELS;
    one_minus_exp2(bend * progress) / one_minus_exp2(bend)
}

/// Returns the fraction of a decay or release that remains at `progress`. When its time is up a thousandth remains,
/// whatever the curve.
#[inline(always)]
pub fn remaining<S: Span>(progress: Floats<S>, curve: Floats<S>) -> Floats<S> {
    // This is an exponential minus an offset that vanishes at curve 1, so that a long tail keeps its precision.
    let bend = curve.max(0.002) * -SIXTY_DECIBELS;
    let scale = splat(progress.simd, 0.999) / one_minus_exp2(bend);
    (scale * exp2(bend * progress) - (scale - 1.0).max(0.0)).max(0.0)
}

impl Adsr {
    /// Advances by `seconds` and returns the level. The `fresh` lanes restart, and lanes that are not `held` release.
    #[inline(always)]
    pub fn advance<S: Span>(
        &mut self,
        shape: AdsrShape<Floats<S>>,
        seconds: Floats<S>,
        fresh: LaneSet,
        held: LaneSet,
    ) -> Floats<S> {
        let simd = seconds.simd;
        // A note that is released within its first tick still gets that tick of attack.
        let released = LaneSet::ALL.without(held).without(fresh);
        let letting_go = released.without(self.released);
        self.released = released;
        let before = only(!fresh.or(letting_go).mask(simd), self.progress.load(simd));
        let released_from = letting_go.mask(simd).select(self.level.load(simd), self.released_from.load(simd));
        let released = released.mask(simd);

        let in_attack = only(!released, (-before + 1.0).max(0.0) * shape.attack).min(seconds);
        let attacked = (before + seconds / shape.attack.max(SHORTEST)).min(1.0).max(before);
        let fall_time = released.select(shape.release, shape.decay).max(SHORTEST);
        // The peak is always reached, however short the decay that follows.
        let rising = !released & before.simd_lt(1.0);
        let progress = (released.select(before, attacked) + (seconds - in_attack) / fall_time).min(64.0);

        let fallen = released.select(progress, progress - 1.0).max(0.0);
        let left = remaining(fallen, released.select(shape.release_curve, shape.decay_curve));
        let left = only(left.simd_gt(SILENT), left);
        let mut level = released.select(released_from * left, lerp(shape.sustain, splat(simd, 1.0), left));
        if rising.any_true() {
            level = rising.select(attack_level(attacked, shape.attack_curve), level);
        }
        (self.progress, self.released_from, self.level) = (progress.into(), released_from.into(), level.into());
        level
    }

    /// Puts each lane where it would be `age` seconds into a note whose key was down for the first `held_for` seconds.
    #[cold]
    #[inline(never)]
    pub fn catch_up<S: Span>(&mut self, shape: AdsrShape<Floats<S>>, held_for: Floats<S>, age: Floats<S>) {
        outlined!(age.simd, {
            let (all, none) = (LaneSet::ALL, LaneSet::NONE);
            let still_held = LaneSet::of(held_for.simd_ge(age));
            // A step that passes the peak stops at the peak's level, so a step of zero length follows to get the true
            // level.
            let steps = [(held_for, all, all), (splat(age.simd, 0.0), none, all), (age - held_for, none, still_held)];
            for (seconds, fresh, held) in steps {
                self.advance(shape, seconds, fresh, held);
            }
            self.easing.start_from(self.level.load(age.simd));
        })
    }

    /// Returns the lanes whose release has ended.
    #[inline(always)]
    pub fn finished<S: Span>(&self, simd: S) -> LaneSet {
        self.released.and(LaneSet::of(self.level.load(simd).simd_lt(SILENT))).without(self.easing.lanes())
    }
}
