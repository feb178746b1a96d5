//! The biquad responses of the Audio EQ Cookbook, made with a trapezoidal state-variable filter, which stays stable
//! however it is swept.

use super::arithmetic::Vector;
use super::lanes::*;
use super::math::only;
use super::ramp::Ramp;

#[derive(Clone, Copy)]
pub enum FilterShape {
    LowPass,
    HighPass,
    BandPass,
    Notch,
    Peak,
    LowShelf,
    HighShelf,
}

/// A filter's settings. Its output is the sum of the input, the band-pass and the low-pass, weighted by `mix`.
#[derive(Clone, Copy)]
pub struct Coefficients<V> {
    /// The prewarped cutoff, tan(pi cutoff / rate).
    pub warp: V,
    /// The damping is 1 / Q.
    pub damping: V,
    pub mix: [V; 3],
}

impl<V: Vector> Coefficients<V> {
    /// Computes the coefficients for a shape. `a` is the square root of a peak's or a shelf's gain.
    #[inline(always)]
    pub fn of(shape: FilterShape, warp: V, damping: V, a: V) -> Self {
        let [zero, one] = [warp.with(0.0), warp.with(1.0)];
        let (warp, damping, mix) = match shape {
            FilterShape::LowPass => (warp, damping, [zero, zero, one]),
            FilterShape::HighPass => (warp, damping, [one, -damping, -one]),
            FilterShape::BandPass => (warp, damping, [zero, damping, zero]),
            FilterShape::Notch => (warp, damping, [one, -damping, zero]),
            FilterShape::Peak => (warp, damping / a, [one, damping / a * (a * a - one), zero]),
            FilterShape::LowShelf => (warp / a.root(), damping, [one, damping * (a - one), a * a - one]),
            FilterShape::HighShelf => (warp * a.root(), damping, [a * a, damping * (one - a) * a, one - a * a]),
        };
        Self { warp, damping, mix }
    }
}

impl<S: Span> Coefficients<Floats<S>> {
    /// Returns the gain at the frequency f for which `warp` is tan(pi f / rate).
    #[inline(always)]
    pub fn magnitude(&self, warp: Floats<S>) -> Floats<S> {
        let w = warp / self.warp;
        let (real, imaginary) = (-w * w + 1.0, w * self.damping);
        let (top_real, top_imaginary) =
            (self.mix[0].mul_add(real, self.mix[2]), self.mix[0].mul_add(imaginary, self.mix[1] * w));
        ((top_real * top_real + top_imaginary * top_imaginary) / (real * real + imaginary * imaginary)).sqrt()
    }
}

#[derive(Clone, Copy, Default)]
pub struct Filter {
    warp: Ramp,
    damping: Ramp,
    mix: [Ramp; 3],
    /// The two integrators.
    state: [Lanes; 2],
}

impl Filter {
    /// Filters one tick while sliding to `target`.
    #[inline(always)]
    pub fn process<S: Span>(
        &mut self,
        target: &Coefficients<Floats<S>>,
        fresh: Mask<S>,
        live: LaneSet,
        block: &mut Block,
    ) {
        let simd = target.warp.simd;
        let (mut warp, mut damping) = (self.warp.to(target.warp, fresh), self.damping.to(target.damping, fresh));
        let [mut dry, mut band, mut low] = [
            self.mix[0].to(target.mix[0], fresh),
            self.mix[1].to(target.mix[1], fresh),
            self.mix[2].to(target.mix[2], fresh),
        ];
        let moving = warp.moving().or(damping.moving()).or(dry.moving()).or(band.moving()).or(low.moving());
        let mut state = [only(!fresh, self.state[0].load(simd)), only(!fresh, self.state[1].load(simd))];
        if moving.and(live).is_empty() {
            let gains = gains(target.warp, target.damping);
            for sample in block {
                sample.store(step(&mut state, gains, target.mix, sample.load(simd)));
            }
        } else {
            // The cutoff and damping are ramped and the gains are derived from them, so that the filter is stable at
            // every sample.
            for sample in block {
                let gains = gains(warp.step(), damping.step());
                sample.store(step(&mut state, gains, [dry.step(), band.step(), low.step()], sample.load(simd)));
            }
        }
        self.state = [state[0].into(), state[1].into()];
    }
}

/// Returns the gains with which [`step`] updates the integrators. They include the trapezoidal rule's factor of 2.
#[inline(always)]
pub(super) fn gains<V: Vector>(warp: V, damping: V) -> [V; 3] {
    let first = warp.with(2.0) / warp.times_plus(warp + damping, warp.with(1.0));
    [first, first * warp, first * warp * warp]
}

/// Filters one sample. The next state is computed first and the output from it, so that each sample depends on the last
/// through only two operations.
#[inline(always)]
pub(super) fn step<V: Vector>(state: &mut [V; 2], gains: [V; 3], mix: [V; 3], input: V) -> V {
    let [band, low] = *state;
    let drive = input - low;
    let next_band = gains[1].times_plus(drive, gains[0].times_plus(band, -band));
    let next_low = gains[2].times_plus(drive, gains[1].times_plus(band, low));
    *state = [next_band, next_low];
    let half = input.with(0.5);
    (mix[2] * half).times_plus(low + next_low, (mix[1] * half).times_plus(band + next_band, mix[0] * input))
}
