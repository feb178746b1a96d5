//! Linear ramps from one tick's control value to the next, so that a control does not step.

use super::TICK;
use super::lanes::*;

/// A control value that remembers where the last tick left it.
#[derive(Clone, Copy, Default)]
pub struct Ramp(pub Lanes);

impl Ramp {
    /// Returns a ramp to `target` over one tick. The `fresh` lanes start at the target.
    #[inline(always)]
    pub fn to<S: Span>(&mut self, target: Floats<S>, fresh: Mask<S>) -> Line<S> {
        self.over(TICK, target, fresh)
    }

    /// Returns a ramp to `target` over `steps` samples, for a tick that is oversampled.
    #[inline(always)]
    pub fn over<S: Span>(&mut self, steps: usize, target: Floats<S>, fresh: Mask<S>) -> Line<S> {
        let value = fresh.select(target, self.0.load(target.simd));
        self.0 = target.into();
        Line { value, slope: (target - value) * (1.0 / steps as f32) }
    }
}

/// A ramp in progress: the present value, and its change per sample.
#[derive(Clone, Copy)]
pub struct Line<S: Span> {
    pub value: Floats<S>,
    pub slope: Floats<S>,
}

impl<S: Span> Line<S> {
    /// Returns this sample's value, and advances to the next.
    #[inline(always)]
    pub fn step(&mut self) -> Floats<S> {
        let value = self.value;
        self.value += self.slope;
        value
    }

    /// The lanes in which the value changes.
    #[inline(always)]
    pub fn moving(&self) -> LaneSet {
        LaneSet::of(self.slope.simd_ne(0.0))
    }
}

/// Fades from `old` to `new` over the tick, in place. For sums of partials this ramps each partial's amplitude.
#[inline(always)]
pub fn cross_fade<S: Span>(simd: S, old: &[Lanes], new: &mut [Lanes], fresh: Mask<S>) {
    let mut mix = Ramp::default().over(new.len(), splat(simd, 1.0), fresh);
    for (old, new) in old.iter().zip(new) {
        let old = fresh.select(new.load(simd), old.load(simd));
        new.store(super::math::lerp(old, new.load(simd), mix.step()));
    }
}
