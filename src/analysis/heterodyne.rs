//! Heterodyne analysis, after Beauchamp. Multiplying the sound by a sine and a cosine at a partial's frequency shifts
//! that partial to 0 Hz, and averaging over whole periods cancels all the others. Here the oscillators follow the
//! pitch, so a vibrato cannot carry a partial out of its band. Sixteen partials are analysed at once, one in each lane.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::pitch::PitchContour;
use super::sound::MonoSound;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, sin_pi};

/// The window is a Hann window of whole periods. It spans at least this many, and lasts at least `LEAST_SECONDS`.
const LEAST_PERIODS: f32 = 3.0;
pub const LEAST_SECONDS: f32 = 0.011;
/// The number of readings that are taken within one window's length.
pub const STEPS: usize = 8;

/// Real and imaginary parts for sixteen partials.
type Phasors = [Lanes; 2];

/// A sound that is ready to have its partials read. A reading is a partial's amplitude and phase within one window.
pub struct Heterodyne<'a> {
    width: Width,
    pub contour: &'a PitchContour,
    /// The cycles of the fundamental from one reading to the next.
    pub step: f64,
    /// The index of the sample on which each reading is centred. The last is the end of the sound.
    pub centres: Vec<usize>,
    /// Each sample scaled for the window: by itself, and times the cosine and the sine of the window's phase.
    weights: Vec<[f32; 3]>,
}

/// The readings of sixteen partials.
pub struct Readings {
    ratios: Lanes,
    phasors: Vec<Phasors>,
}

impl Readings {
    /// Returns one partial's amplitude and phase at each reading.
    pub fn of(&self, lane: usize) -> Vec<Complex32> {
        self.phasors.iter().map(|[re, im]| Complex32::new(re[lane], im[lane])).collect()
    }

    pub fn replace(&mut self, lane: usize, phasors: &[Complex32]) {
        for ([re, im], phasor) in self.phasors.iter_mut().zip(phasors) {
            (re[lane], im[lane]) = (phasor.re, phasor.im);
        }
    }
}

/// Returns the length of the window for harmonics, in periods of a fundamental that is given in hertz.
pub fn periods(fundamental: f32) -> f32 {
    (LEAST_SECONDS * fundamental).ceil().max(LEAST_PERIODS)
}

impl<'a> Heterodyne<'a> {
    pub fn new(sound: &MonoSound, contour: &'a PitchContour) -> Self {
        Self::with_window(sound, contour, periods(sound.rate / contour.mean_period()).into())
    }

    /// Uses a window of any length. It cancels the other harmonics only if `periods` is a whole number.
    pub fn with_window(sound: &MonoSound, contour: &'a PitchContour, periods: f64) -> Self {
        let step = periods / STEPS as f64;
        let centre =
            |index: usize| contour.cycles[..sound.samples.len()].partition_point(|&at| at < index as f64 * step);
        let weigh = |(at, sample): (usize, &f32)| {
            let (sine, cosine) = (TAU * (contour.cycles[at] / periods).fract() as f32).sin_cos();
            [1.0, cosine, sine].map(|factor| factor * sample * (2.0 * contour.cycles_per_sample(at) / periods) as f32)
        };
        Self {
            width: Width::detect(),
            contour,
            step,
            centres: (0..=(contour.total() / step).ceil() as usize).map(centre).collect(),
            weights: sound.samples.iter().enumerate().map(weigh).collect(),
        }
    }

    /// The readings whose windows lie wholly within the sound.
    pub fn whole_readings(&self) -> Range<usize> {
        let start = (STEPS / 2).min(self.centres.len() / 2);
        start..self.centres.len().saturating_sub(STEPS / 2 + 1).max(start + 1)
    }

    /// Reads up to sixteen partials, at these multiples of the contour.
    pub fn read(&self, ratios: &[f32]) -> Readings {
        let ratios = Lanes(std::array::from_fn(|lane| ratios.get(lane).copied().unwrap_or(0.0)));
        let phasors = vectorized!(self.width, simd => self.windowed(simd, &self.block_sums(simd, &ratios)));
        Readings { ratios, phasors }
    }

    /// Calls `visit` with each sample from one reading to the next, and the oscillators' cosines and sines there.
    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, ratios: &Lanes, block: usize, mut visit: impl FnMut(usize, [Floats<S>; 2])) {
        let origin = block as f64 * self.step;
        let start = Lanes(ratios.0.map(|ratio| 2.0 * (f64::from(ratio) * origin).fract() as f32)).load(simd);
        for at in self.centres[block]..self.centres[block + 1] {
            let half_turns = ratios.load(simd).mul_add(2.0 * (self.contour.cycles[at] - origin) as f32, start);
            visit(at, [sin_pi(half_turns + 0.5), sin_pi(half_turns)]);
        }
    }

    /// A Hann window is a constant plus a cosine, so the window at any reading can be put together from three sums for
    /// each block of samples between readings.
    #[inline(always)]
    fn block_sums<S: Simd>(&self, simd: S, ratios: &Lanes) -> Vec<[Phasors; 3]> {
        let mut blocks = Vec::with_capacity(self.centres.len());
        for block in 0..self.centres.len() - 1 {
            let mut sums = [[splat(simd, 0.0); 2]; 3];
            self.sweep(
                simd,
                ratios,
                block,
                #[inline(always)]
                |at, [cosine, sine]| {
                    for ([re, im], weight) in sums.iter_mut().zip(self.weights[at]) {
                        (*re, *im) = (cosine.mul_add(weight, *re), sine.mul_add(-weight, *im));
                    }
                },
            );
            blocks.push(sums.map(
                #[inline(always)]
                |[re, im]| [re.into(), im.into()],
            ));
        }
        blocks
    }

    #[inline(always)]
    fn windowed<S: Simd>(&self, simd: S, blocks: &[[Phasors; 3]]) -> Vec<Phasors> {
        let mut phasors = Vec::with_capacity(self.centres.len());
        for reading in 0..self.centres.len() {
            let (sine, cosine) = (TAU * (reading % STEPS) as f32 / STEPS as f32).sin_cos();
            let [mut re, mut im] = [splat(simd, 0.0); 2];
            for sums in &blocks[reading.saturating_sub(STEPS / 2)..(reading + STEPS / 2).min(blocks.len())] {
                for (sum, factor) in sums.iter().zip([1.0, cosine, sine]) {
                    (re, im) = (sum[0].load(simd).mul_add(factor, re), sum[1].load(simd).mul_add(factor, im));
                }
            }
            phasors.push([re.into(), im.into()]);
        }
        phasors
    }

    /// Resynthesises the partials with their phases, and subtracts them from `rest`, a copy of the sound.
    pub fn subtract(&self, readings: &Readings, rest: &mut [f32]) {
        vectorized!(self.width, simd => self.subtract_with(simd, readings, rest));
    }

    #[inline(always)]
    fn subtract_with<S: Simd>(&self, simd: S, readings: &Readings, rest: &mut [f32]) {
        let used = readings.ratios.load(simd).min(0.25) * 4.0;
        for (block, [from, to]) in readings.phasors.array_windows().enumerate() {
            self.sweep(
                simd,
                &readings.ratios,
                block,
                #[inline(always)]
                |at, [cosine, sine]| {
                    let along = (self.contour.cycles[at] / self.step - block as f64) as f32;
                    let re = lerp(from[0].load(simd), to[0].load(simd), along);
                    let im = lerp(from[1].load(simd), to[1].load(simd), along);
                    rest[at] -= (re.mul_sub(cosine, im * sine) * used).reduce_sum();
                },
            );
        }
    }

    /// Measures the sound over a single period, or a few milliseconds, about a reading. Returns the amplitude of a sine
    /// with the same power.
    pub fn short_term_level(&self, samples: &[f32], reading: usize) -> f32 {
        let periods = (self.step * STEPS as f64 / f64::from(LEAST_PERIODS)).floor();
        let length =
            ((periods / self.contour.cycles_per_sample(self.centres[reading])).round() as usize).min(samples.len());
        let start = self.centres[reading].saturating_sub(length / 2).min(samples.len() - length);
        (2.0 * samples[start..start + length].iter().map(|sample| sample * sample).sum::<f32>() / length as f32).sqrt()
    }
}
