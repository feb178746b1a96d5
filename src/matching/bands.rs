//! Takes the spectrograms of sixteen sounds at once, in overlapping bands of equal width in octaves.

use std::f32::consts::{LOG10_2, PI};

use super::fft::{ComplexLanes, Fft, load};
use crate::dsp::lanes::*;
use crate::dsp::math::log2;

/// The length of the window, which is a power of two of samples at 12, 24 and 48 kHz.
pub const WINDOW_SECONDS: f32 = 4096.0 / 48_000.0;
/// A band that is narrower than this many bins could fall between two bins, and so is widened to one bin.
const NARROWEST: f32 = 0.6;
/// The centre of the lowest gap band, as a multiple of the fundamental. Below it, third-octave bands are narrow enough
/// to show what lies between the harmonics.
const FIRST_GAP: f32 = 4.0;
/// A gap covers this fraction of the distance from one harmonic to the next. Noise is then as loud in an octave of gaps
/// as in a third-octave band.
const GAP_FRACTION: f32 = 1.0 / 3.0;

/// The centre frequencies of a row of bands that are evenly spaced in octaves.
#[derive(Clone, Copy)]
pub struct BandScale {
    /// The middle of the first band, in hertz.
    pub lowest: f32,
    pub per_octave: f32,
    pub count: usize,
}

impl BandScale {
    pub fn hertz(self, band: f32) -> f32 {
        self.lowest * (band / self.per_octave).exp2()
    }

    pub fn band(self, hertz: f32) -> f32 {
        self.per_octave * (hertz.max(1.0) / self.lowest).log2()
    }

    /// Returns the fraction of the power at a frequency that goes to a band.
    pub fn weight(self, band: usize, hertz: f32) -> f32 {
        let middle = self.hertz(band as f32);
        let is_narrow = (self.hertz(band as f32 + 1.0) - middle) * WINDOW_SECONDS < NARROWEST;
        let away = if is_narrow { (hertz - middle) * WINDOW_SECONDS } else { self.band(hertz) - band as f32 };
        (1.0 - away.abs()).max(0.0)
    }
}

/// The weight of one bin of the transform in a band.
struct BinWeight {
    /// The indices at which the transform leaves the bin and its mirror image.
    places: [usize; 2],
    weight: f32,
}

/// Measures spectrograms. Each frame has a cell for each band of the scale. Cells for gap bands may follow, each of
/// which measures what lies between the harmonics in one octave.
pub struct Bands {
    pub scale: BandScale,
    width: Width,
    rate: f32,
    window: Vec<f32>,
    fft: Fft,
    bin_weights: Vec<Vec<BinWeight>>,
    /// The centre frequency of each cell of a frame, in hertz.
    pub middles: Vec<f32>,
}

impl Bands {
    /// There are gap bands only if a `fundamental` is given, in hertz.
    pub fn new(rate: f32, scale: BandScale, fundamental: Option<f32>) -> Self {
        let size = (WINDOW_SECONDS * rate).round() as usize;
        let fft = Fft::new(size);
        let weights_of = |weight: &dyn Fn(f32) -> f32| {
            let bin_weight = |bin: usize| BinWeight {
                places: [fft.place(bin), fft.place(size - bin)],
                weight: weight(bin as f32 / WINDOW_SECONDS),
            };
            (1..size / 2).map(bin_weight).filter(|bin_weight| bin_weight.weight > 0.0).collect()
        };
        let mut bin_weights: Vec<_> =
            (0..scale.count).map(|band| weights_of(&|hertz| scale.weight(band, hertz))).collect();
        let mut middles: Vec<_> = (0..scale.count).map(|band| scale.hertz(band as f32)).collect();
        if let Some(fundamental) = fundamental {
            let gaps = BandScale { lowest: FIRST_GAP * fundamental, per_octave: 1.0, count: 0 };
            let top = scale.hertz((scale.count - 1) as f32);
            let is_between =
                |hertz: f32| hertz < top && ((hertz / fundamental).fract() - 0.5).abs() < GAP_FRACTION / 2.0;
            for gap in (0..).take_while(|gap| gaps.hertz(*gap as f32) < top) {
                bin_weights.push(weights_of(&|hertz| if is_between(hertz) { gaps.weight(gap, hertz) } else { 0.0 }));
                middles.push(gaps.hertz(gap as f32));
            }
        }
        let window = (0..size).map(|index| (PI * index as f32 / size as f32).sin().powi(2) / size as f32).collect();
        Self { scale, width: Width::detect(), rate, window, fft, bin_weights, middles }
    }

    /// Returns how many cells a frame has.
    pub fn count(&self) -> usize {
        self.bin_weights.len()
    }

    /// Returns each cell's level in decibels, for a frame centred on each of `times`. Samples outside the sound count
    /// as silence.
    pub fn levels(&self, sound: &[Lanes], times: &[f32], scratch: &mut Vec<ComplexLanes>) -> Vec<Lanes> {
        scratch.resize(self.window.len(), [Lanes::ZERO; 2]);
        let count = self.count();
        let mut levels = vec![Lanes::ZERO; times.len().next_multiple_of(2) * count];
        // One frame goes in the real part and the next in the imaginary part, so that one transform does both.
        for (pair, levels) in times.chunks(2).zip(levels.chunks_mut(2 * count)) {
            let starts = [pair[0], pair[pair.len() - 1]].map(|time| self.start(time));
            vectorized!(self.width, simd => {
                self.cut(simd, sound, starts, scratch);
                self.fft.transform(simd, scratch);
                self.gather(simd, scratch, levels);
            });
        }
        levels.truncate(times.len() * count);
        levels
    }

    /// Does the same as [`Self::levels`] for a single sound.
    pub fn levels_of(&self, samples: &[f32], times: &[f32]) -> Vec<f32> {
        let sound: Vec<_> = samples.iter().map(|&sample| Lanes([sample; LANES])).collect();
        self.levels(&sound, times, &mut Vec::new()).iter().map(|lanes| lanes[0]).collect()
    }

    fn start(&self, time: f32) -> isize {
        ((time - WINDOW_SECONDS / 2.0) * self.rate).round() as isize
    }

    #[inline(always)]
    fn cut<S: Simd>(&self, simd: S, sound: &[Lanes], starts: [isize; 2], points: &mut [ComplexLanes]) {
        for (index, (point, &weight)) in points.iter_mut().zip(&self.window).enumerate() {
            for (part, start) in point.iter_mut().zip(starts) {
                let sample = sound.get(index.wrapping_add_signed(start)).unwrap_or(&Lanes::ZERO);
                *part = (sample.load(simd) * weight).into();
            }
        }
    }

    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, points: &[ComplexLanes], levels: &mut [Lanes]) {
        for (band, bin_weights) in self.bin_weights.iter().enumerate() {
            let mut powers = [splat(simd, 0.0); 2];
            for BinWeight { places, weight } in bin_weights {
                let [a, b] = load(simd, &points[places[0]]);
                let [c, d] = load(simd, &points[places[1]]);
                powers[0] = (a + c).mul_add(a + c, (b - d) * (b - d)).mul_add(*weight, powers[0]);
                powers[1] = (a - c).mul_add(a - c, (b + d) * (b + d)).mul_add(*weight, powers[1]);
            }
            levels[band] = (log2(powers[0]) * (10.0 * LOG10_2)).into();
            levels[band + self.count()] = (log2(powers[1]) * (10.0 * LOG10_2)).into();
        }
    }
}

pub fn to_power(decibels: f32) -> f32 {
    (decibels * (0.1 / LOG10_2)).exp2()
}

pub fn to_decibels(power: f32) -> f32 {
    10.0 * power.max(1e-30).log10()
}

#[test]
fn a_tone_shows_in_its_own_band_and_frame() {
    let scale = BandScale { lowest: 50.0, per_octave: 3.0, count: 20 };
    let tone = |at: usize| (2.0 * PI * if at < 4800 { 400.0 } else { 1600.0 } * at as f32 / 24_000.0).sin();
    let samples: Vec<_> = (0..9600).map(tone).collect();
    let levels = Bands::new(24_000.0, scale, None).levels_of(&samples, &[0.1, 0.3, 0.35]);
    for (frame, band) in levels.chunks(20).zip([9, 15, 15]) {
        // A Hann window passes 3/8 of a sine's power.
        assert!((frame[band] - to_decibels(0.375)).abs() < 0.4, "{frame:?}");
        assert!(frame[24 - band] < -80.0);
    }
}
