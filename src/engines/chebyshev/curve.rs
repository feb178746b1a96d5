//! The Chebyshev engine's transfer curve, with the offset and gain that correct it at the present drive.

use crate::dsp::lanes::*;
use crate::dsp::math::{cos_pi_exact, lerp, unit};
use crate::engines::{Tick, band_fade};
use crate::params::engines::CHEBYSHEV_TERMS;

/// Samples are shaped in groups of up to this many, to keep the multipliers busy.
const GROUP: usize = 8;

/// Returns the drive from 0 to 1, with `added` from the envelope, scaled by velocity.
#[inline(always)]
pub fn drive<S: Span>(tick: &Tick, added: Floats<S>) -> Floats<S> {
    let simd = added.simd;
    let ids = &tick.engines.chebyshev;
    let velocity_gain = lerp(splat(simd, 1.0), tick.notes.velocity.load(simd), tick.get(simd, ids.velocity));
    unit(tick.get(simd, ids.drive) + added) * velocity_gain
}

#[derive(Default)]
pub struct TransferCurve {
    weights: [Lanes; CHEBYSHEV_TERMS],
    /// How many weights there are up to the last that is set.
    pub terms: usize,
    pub drive: Lanes,
    mean: Lanes,
    gain: Lanes,
}

impl TransferCurve {
    /// Computes the curve for a new drive. `lift` is how far, in hertz, the ring modulator will raise each partial.
    #[inline(never)]
    pub fn rebuild<S: Span>(&mut self, tick: &Tick, drive: Floats<S>, lift: Floats<S>) {
        outlined!(drive.simd, {
            let simd = drive.simd;
            let ids = &tick.engines.chebyshev;
            self.terms = ids.weights.iter().rposition(|&id| tick.in_use(id)).map_or(0, |last| last + 1);
            self.drive = drive.into();
            let mut full_power = splat(simd, 0.0);
            for (index, (slot, &id)) in self.weights.iter_mut().zip(&ids.weights).enumerate().take(self.terms) {
                let hertz = tick.frequency.load(simd).mul_add((index + 1) as f32, lift);
                let weight = tick.get(simd, id) * band_fade(hertz, tick.rate);
                full_power = weight.mul_add(weight, full_power);
                *slot = weight.into();
            }

            // With more nodes than terms, Gauss-Chebyshev quadrature gives the cycle's mean and power exactly.
            let mut nodes = [Lanes::ZERO; CHEBYSHEV_TERMS + GROUP];
            let count = (self.terms + 1).next_multiple_of(GROUP);
            for (index, node) in nodes[..count].iter_mut().enumerate() {
                *node = cos_pi_exact(splat(simd, (index as f32 + 0.5) / count as f32)).into();
            }
            (self.mean, self.gain) = (Lanes::ZERO, splat(simd, 1.0).into());
            self.shape(simd, &mut nodes[..count]);
            let (mut mean, mut power) = (splat(simd, 0.0), splat(simd, 0.0));
            for node in &nodes[..count] {
                mean = node.load(simd).mul_add(1.0 / count as f32, mean);
            }
            for node in &nodes[..count] {
                let swing = node.load(simd) - mean;
                power = (swing * swing).mul_add(2.0 / count as f32, power);
            }
            // A small fraction of the full power is added to the divisor. The tone then fades as the drive nears zero,
            // where rounding noise would be boosted.
            let compensated = ((full_power * 1.0001) / full_power.mul_add(1e-4, power).max(1e-20)).sqrt();
            let gain = lerp(splat(simd, 1.0), compensated, tick.get(simd, ids.compensation));
            (self.mean, self.gain) = (mean.into(), (gain / full_power.max(1.0).sqrt()).into());
        })
    }

    /// Applies the curve to the samples in place. Their number must be a multiple of eight.
    #[inline(never)]
    pub fn shape<S: Span>(&self, simd: S, samples: &mut [Lanes]) {
        outlined!(simd, {
            match S::registers() {
                1 if S::LANES == LANES => self.clenshaw::<S, GROUP>(simd, samples),
                1 => self.clenshaw::<S, 4>(simd, samples),
                2 => self.clenshaw::<S, 2>(simd, samples),
                _ => self.clenshaw::<S, 1>(simd, samples),
            }
        })
    }

    /// Clenshaw's recurrence, which stays accurate where expanding into powers of x would cancel.
    #[inline(always)]
    fn clenshaw<S: Span, const N: usize>(&self, simd: S, samples: &mut [Lanes]) {
        for group in samples.as_chunks_mut::<N>().0 {
            let [mut doubled, mut near, mut far] = [[splat(simd, 0.0); N]; 3];
            for i in 0..N {
                doubled[i] = group[i].load(simd) * (self.drive.load(simd) * 2.0);
            }
            for weight in self.weights[..self.terms].iter().rev() {
                for i in 0..N {
                    (near[i], far[i]) = (doubled[i].mul_add(near[i], weight.load(simd) - far[i]), near[i]);
                }
            }
            for i in 0..N {
                let sum = (doubled[i] * 0.5).mul_sub(near[i], far[i]);
                group[i].store((sum - self.mean.load(simd)) * self.gain.load(simd));
            }
        }
    }
}

/// Returns the first lane's sustained drive, and its sum of polynomials at each of `inputs`, which run from -1 to 1.
pub fn transfer(tick: &Tick, inputs: &[f32]) -> (f32, Vec<f32>) {
    #[inline(always)]
    fn apply<S: Span>(simd: S, tick: &Tick, samples: &mut [Lanes]) -> f32 {
        let ids = &tick.engines.chebyshev;
        let mut curve = TransferCurve::default();
        curve.rebuild(tick, splat(simd, 1.0), splat(simd, 0.0));
        (curve.mean, curve.gain) = (Lanes::ZERO, splat(simd, 1.0).into());
        curve.shape(simd, samples);
        drive(tick, tick.get(simd, ids.env_amount) * tick.get(simd, ids.envelope.sustain))[0]
    }
    let mut samples: Vec<Lanes> = inputs.iter().map(|&x| Lanes([x; LANES])).collect();
    samples.resize(inputs.len().next_multiple_of(GROUP), Lanes::ZERO);
    let drive = vectorized!(tick.width, simd => apply(simd, tick, &mut samples));
    (drive, samples[..inputs.len()].iter().map(|sample| sample[0]).collect())
}
