//! The noise of a recorded note: one fixed spectrum, split into four bands that each have an envelope.

use std::f32::consts::PI;
use std::ops::RangeInclusive;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::dsp::lanes::*;
use crate::dsp::{TICK, random};

pub const POINTS: usize = 28;
pub const BANDS: usize = 4;
pub const DECIBELS: RangeInclusive<f32> = -200.0..=0.0;
const LOWEST_POINT: f32 = 40.0;
const POINTS_AN_OCTAVE: f32 = 3.0;
const LOWEST_BAND: f32 = 200.0;
const OCTAVES_A_BAND: f32 = 1.8;
/// Voices read the loop at most this many ticks apart: far enough to be unrelated, and near enough to share a cache.
const SPREAD: u32 = 256;

pub fn point_hertz(point: usize) -> f32 {
    LOWEST_POINT * (point as f32 / POINTS_AN_OCTAVE).exp2()
}

/// Returns each band's weight at a frequency. The weights add up to 1.
pub fn band_weights(hertz: f32) -> [f32; BANDS] {
    let place = ((hertz / LOWEST_BAND).log2() / OCTAVES_A_BAND).clamp(0.0, (BANDS - 1) as f32);
    std::array::from_fn(|band| (1.0 - (place - band as f32).abs()).max(0.0))
}

/// A loop of a second or so of each band's noise, made beforehand so that a voice has only to mix them.
pub struct NoiseLoop(Box<[[[Lanes; BANDS]; TICK / LANES]]>);

impl NoiseLoop {
    pub fn new(spectrum: &[f32; POINTS], rate: f32) -> Self {
        let size = (rate as usize).next_power_of_two().max(TICK);
        let (inverse, bin_hertz) = (RealFftPlanner::new().plan_fft_inverse(size), rate / size as f32);
        let mut bands = [(); BANDS].map(|()| inverse.make_input_vec());
        for bin in 1..size / 2 {
            let hertz = bin as f32 * bin_hertz;
            let place = (hertz / LOWEST_POINT).log2() * POINTS_AN_OCTAVE;
            // The spectrum falls to silence within one point beyond either end.
            let at = |point: f32| if point < 0.0 { None } else { spectrum.get(point as usize).copied() };
            let [below, above] =
                [place.floor(), place.floor() + 1.0].map(|point| at(point).unwrap_or(*DECIBELS.start()));
            let power = 10f32.powf((below + (above - below) * (place - place.floor())) / 10.0) * bin_hertz;
            let phase = PI * random::seed(bin as u32) as f32 / i32::MAX as f32;
            let value = Complex32::from_polar((power / 2.0).sqrt(), phase);
            bands.iter_mut().zip(band_weights(hertz)).for_each(|(band, weight)| band[bin] = value * weight);
        }
        let (mut ticks, mut samples) = (vec![[[Lanes::ZERO; BANDS]; TICK / LANES]; size / TICK], vec![0.0; size]);
        for (index, band) in bands.iter_mut().enumerate() {
            inverse.process(band, &mut samples).expect("the buffers are the plan's own, and the outer bins are zero");
            for (half, samples) in ticks.as_flattened_mut().iter_mut().zip(samples.as_chunks().0) {
                half[index] = Lanes(*samples);
            }
        }
        Self(ticks.into())
    }

    /// Adds one voice's noise to the two halves of a tick.
    #[inline(always)]
    pub fn add<S: Simd>(&self, clock: u64, seed: i32, gains: &Lanes, halves: &mut [Floats<S>; TICK / LANES]) {
        let place = (clock / TICK as u64) as usize + (seed as u32 % SPREAD) as usize;
        for (sum, bands) in halves.iter_mut().zip(&self.0[place & (self.0.len() - 1)]) {
            for (band, gain) in bands.iter().zip(&gains.0) {
                *sum = band.load(sum.simd).mul_add(*gain, *sum);
            }
        }
    }
}
