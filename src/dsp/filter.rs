//! The cookbook's biquad responses from a trapezoidal state-variable filter, which stays stable however it is swept.

use super::lanes::*;
use super::math::only;
use super::ramp::Ramp;

/// The shapes of the cookbook.
#[derive(Clone, Copy)]
pub enum Shape {
    LowPass,
    HighPass,
    BandPass,
    Notch,
    Peak,
    LowShelf,
    HighShelf,
}

/// The output is `mix` applied to the input, the band-pass and the low-pass.
#[derive(Clone, Copy)]
pub struct Coefficients<V> {
    /// tan(pi cutoff / rate).
    pub warp: V,
    /// 1 / Q.
    pub damping: V,
    pub mix: [V; 3],
}

impl<V> Coefficients<V> {
    /// `a` is the square root of a peak's or a shelf's gain.
    #[inline(always)]
    pub fn of<S: Simd>(simd: S, shape: Shape, warp: V, damping: V, a: V) -> Self
    where
        V: Vector<S>,
    {
        let [zero, one] = [V::splat(simd, 0.0), V::splat(simd, 1.0)];
        let (warp, damping, mix) = match shape {
            Shape::LowPass => (warp, damping, [zero, zero, one]),
            Shape::HighPass => (warp, damping, [one, -damping, -one]),
            Shape::BandPass => (warp, damping, [zero, damping, zero]),
            Shape::Notch => (warp, damping, [one, -damping, zero]),
            Shape::Peak => (warp, damping / a, [one, damping / a * (a * a - 1.0), zero]),
            Shape::LowShelf => (warp / a.sqrt(), damping, [one, damping * (a - 1.0), a * a - 1.0]),
            Shape::HighShelf => (warp * a.sqrt(), damping, [a * a, damping * (one - a) * a, one - a * a]),
        };
        Self { warp, damping, mix }
    }
}

impl<S: Simd> Coefficients<Floats<S>> {
    /// The gain at the frequency whose tan(pi f / rate) is `warp`.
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
    pub fn process<S: Simd>(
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
                *sample = step(&mut state, gains, target.mix, sample.load(simd)).into();
            }
        } else {
            // The physical values slide and the gains follow, so that every sample is a true, stable filter.
            for sample in block {
                let gains = gains(warp.step(), damping.step());
                *sample = step(&mut state, gains, [dry.step(), band.step(), low.step()], sample.load(simd)).into();
            }
        }
        self.state = [state[0].into(), state[1].into()];
    }
}

#[inline(always)]
pub(super) fn gains<S: Simd, V: Vector<S>>(warp: V, damping: V) -> [V; 3] {
    let first = warp.mul_add(warp + damping, 1.0).recip();
    [first, first * warp, first * warp * warp]
}

#[inline(always)]
pub(super) fn step<S: Simd, V: Vector<S>>(state: &mut [V; 2], gains: [V; 3], mix: [V; 3], input: V) -> V {
    let drive = input - state[1];
    let band = gains[1].mul_add(drive, gains[0] * state[0]);
    let low = gains[2].mul_add(drive, gains[1].mul_add(state[0], state[1]));
    *state = [band.mul_sub(2.0, state[0]), low.mul_sub(2.0, state[1])];
    mix[2].mul_add(low, mix[1].mul_add(band, mix[0] * input))
}
