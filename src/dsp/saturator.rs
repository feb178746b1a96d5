//! The curve g x / sqrt(1 + (g^2 - 1) x^2): a straight line at a gain of 1, and through (1, 1) at every gain.
//!
//! What it adds to its input is averaged along the line from each sample to the next, which takes away most aliasing
//! (Parker, Zavalishin and Le Bivic, 2016). For this curve the average has a form that never divides by a difference.

use super::lanes::*;
use super::math::only;
use super::ramp::Ramp;

/// Far into saturation at any gain, and small enough to square.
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

    /// Keeps up with a tick at a gain of 1, which changes nothing.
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
