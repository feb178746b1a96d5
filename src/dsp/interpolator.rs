//! Upsamples lanes by a power of two, either for oversampling or to reach a high host rate from one near 48 kHz.
//!
//! Noise fills whatever band it is given. When it is made at the lower rate, it sounds the same at every multiple of
//! that rate, has no ultrasound to overload later stages, and costs less. The half-band filters are the same as the
//! decimator's.

use super::TICK;
use super::decimator::{GENTLE, STEEP, all_passes};
use super::lanes::*;

const LOWEST_RATE: f32 = 44_100.0;
const MOST_DOUBLINGS: usize = 4;

#[derive(Default)]
pub struct Interpolator {
    doublings: usize,
    first: [Lanes; STEEP.len() + 2],
    later: [[Lanes; GENTLE.len() + 2]; MOST_DOUBLINGS - 1],
}

impl Interpolator {
    pub fn new(rate: f32) -> Self {
        Self::by(((rate / LOWEST_RATE) as usize).max(1))
    }

    fn by(factor: usize) -> Self {
        let doublings = (factor.ilog2() as usize).min(MOST_DOUBLINGS);
        Self { doublings, first: Default::default(), later: Default::default() }
    }

    /// Returns the output rate divided by the input rate.
    #[inline(always)]
    pub fn factor(&self) -> usize {
        1 << self.doublings
    }

    /// Returns the end of a block, where the caller puts one tick at the lower rate before it calls [`Self::process`].
    #[inline(always)]
    pub fn input<'a>(&self, block: &'a mut Block) -> &'a mut [Lanes] {
        &mut block[TICK - TICK / self.factor()..]
    }

    #[inline(always)]
    pub fn restart(&mut self, lanes: LaneSet) {
        if self.doublings > 0 {
            for lane in lanes {
                self.first.iter_mut().chain(self.later.as_flattened_mut()).for_each(|memory| memory[lane] = 0.0);
            }
        }
    }

    /// Upsamples one tick by `factor` into the start of `scratch`, and returns that part. A change of factor clears the
    /// filters.
    #[inline(always)]
    pub fn raise<'a, S: Span>(
        &mut self,
        simd: S,
        factor: usize,
        fresh: LaneSet,
        block: &Block,
        scratch: &'a mut [Lanes],
    ) -> &'a mut [Lanes] {
        if self.factor() != factor {
            *self = Self::by(factor);
        }
        let samples = &mut scratch[..TICK * factor];
        copy(simd, block, &mut samples[TICK * (factor - 1)..]);
        self.restart(fresh);
        self.process(simd, samples);
        samples
    }

    /// Upsamples in place. The input is the last `1 / factor` of the block, and the output fills all of it.
    #[inline(never)]
    pub fn process<S: Span>(&mut self, simd: S, block: &mut [Lanes]) {
        if self.doublings == 0 {
            return;
        }
        outlined!(simd, {
            let end = block.len();
            let mut length = 2 * end / self.factor();
            double(simd, STEEP, &mut self.first, &mut block[end - length..]);
            for state in &mut self.later[..self.doublings - 1] {
                length *= 2;
                double(simd, GENTLE, state, &mut block[end - length..]);
            }
        })
    }
}

/// Doubles the rate in place. The input is the second half of `samples`, and the output fills all of it.
#[inline(always)]
fn double<S: Span, const SECTIONS: usize, const MEMORY: usize>(
    simd: S,
    coefficients: [f32; SECTIONS],
    state: &mut [Lanes; MEMORY],
    samples: &mut [Lanes],
) {
    let mut memory = [splat(simd, 0.0); MEMORY];
    for k in 0..MEMORY {
        memory[k] = state[k].load(simd);
    }
    let half = samples.len() / 2;
    for index in 0..half {
        let [early, late] = all_passes(coefficients, &mut memory, [samples[half + index].load(simd); 2]);
        samples[2 * index].store(early);
        samples[2 * index + 1].store(late);
    }
    for k in 0..MEMORY {
        state[k] = memory[k].into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A sine and a cosine have a steady power only if they come through whole and without images.
    #[test]
    fn keeps_the_audible_band_and_adds_no_images() {
        for width in Width::available() {
            for rate in [48_000.0, 88_200.0, 192_000.0, 768_000.0] {
                for hertz in [100.0, 7000.0, 20_000.0] {
                    let mut interpolator = Interpolator::new(rate);
                    let step = std::f64::consts::TAU * hertz * interpolator.factor() as f64 / f64::from(rate);
                    let mut angles = (0..).map(|index| step * f64::from(index));
                    let mut block = SILENT_BLOCK;
                    for _ in 0..400 {
                        for (sample, angle) in interpolator.input(&mut block).iter_mut().zip(&mut angles) {
                            (sample[0], sample[1]) = (angle.sin() as f32, angle.cos() as f32);
                        }
                        vectorized!(width, simd => interpolator.process(simd, &mut block));
                    }
                    assert!(block.iter().all(|x| (x[0].hypot(x[1]) - 1.0).abs() < 3e-5), "{hertz} Hz at {rate}");
                }
            }
        }
    }
}
