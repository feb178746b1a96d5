//! A saturator with the curve g x / sqrt(1 + (g^2 - 1) x^2). That is a straight line at a gain g of 1, and passes
//! through (1, 1) at every gain.
//!
//! The distortion that it adds is averaged along the line from each sample to the next, which removes most aliasing
//! (Parker, Zavalishin and Le Bivic, 2016). For this curve the average can be computed without dividing by a
//! difference.

use super::lanes::*;
use super::math::only;
use super::ramp::Ramp;

/// Inputs are clamped to this, which is far into saturation at any gain and still small enough to square.
const LARGEST_INPUT: f32 = 1e12;

#[derive(Clone, Copy, Default)]
pub struct Saturator {
    gain: Ramp,
    last: Lanes,
}

impl Saturator {
    /// Saturates one tick, which may be oversampled, while sliding to `gain`, which is at least 1.
    #[inline(always)]
    pub fn process<S: Span>(&mut self, gain: Floats<S>, fresh: Mask<S>, samples: &mut [Lanes]) {
        let simd = gain.simd;
        let mut gain = self.gain.over(samples.len(), gain, fresh);
        let mut last = only(!fresh, self.last.load(simd));
        let mut last_root = root(gain.value, last);
        for sample in samples {
            let input = sample.load(simd).max(-LARGEST_INPUT).min(LARGEST_INPUT);
            let gain = gain.step();
            let root = root(gain, input);
            sample.store((input + last).mul_add(gain / (root + last_root) - 0.5, input));
            last = input;
            last_root = root;
        }
        self.last = last.into();
    }

    /// Updates the state for a tick that is bypassed, as if it had been processed at a gain of 1.
    #[inline(always)]
    pub fn pass(&mut self, samples: &[Lanes]) {
        self.gain = Ramp(Lanes([1.0; LANES]));
        self.last = samples.last().copied().unwrap_or_default();
    }
}

#[inline(always)]
fn root<S: Span>(gain: Floats<S>, input: Floats<S>) -> Floats<S> {
    gain.mul_sub(gain, 1.0).max(0.0).mul_add(input * input, 1.0).sqrt()
}
