//! Takes one high-resolution spectrum of the start of the note, and finds its peaks.

use std::f32::consts::PI;

use realfft::RealFftPlanner;

use super::preprocess::RATE;

/// A peak has at least this fraction of the strongest one's power.
const FAINTEST: f32 = 1e-5;
const MOST_PEAKS: usize = 40;
/// A peak is the highest point within this many bins, which keeps out the window's side lobes.
const RADIUS: usize = 10;
const LOWEST_HERTZ: f32 = 20.0;

#[derive(Clone, Copy, Debug)]
pub struct SpectralPeak {
    pub hertz: f32,
    pub power: f32,
}

pub struct FineSpectrum {
    powers: Vec<f32>,
    /// The width of a bin, in hertz.
    bin_width: f32,
}

impl FineSpectrum {
    pub fn of(samples: &[f32]) -> Self {
        let window = |at: usize| (PI * (at as f32 + 0.5) / samples.len() as f32).sin().powi(2);
        let mut frame: Vec<_> = samples.iter().enumerate().map(|(at, sample)| sample * window(at)).collect();
        frame.resize(2 * samples.len().next_power_of_two(), 0.0);
        let fft = RealFftPlanner::new().plan_fft_forward(frame.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut frame, &mut bins).expect("the buffers fit the plan");
        Self { powers: bins.iter().map(|bin| bin.norm_sqr()).collect(), bin_width: RATE / frame.len() as f32 }
    }

    /// Returns the total power between two frequencies in hertz.
    pub fn power(&self, low: f32, high: f32) -> f32 {
        self.powers.iter().take((high / self.bin_width) as usize).skip((low / self.bin_width) as usize).sum()
    }

    /// Returns the peaks, the strongest first.
    pub fn peaks(&self) -> Vec<SpectralPeak> {
        let powers = &self.powers;
        let is_top = |&bin: &usize| powers[bin.saturating_sub(RADIUS)..=bin + RADIUS].iter().all(|p| *p <= powers[bin]);
        let bins = ((LOWEST_HERTZ / self.bin_width) as usize).max(1)..powers.len() - RADIUS;
        let mut peaks: Vec<_> = bins.filter(is_top).map(|bin| self.peak_at(bin)).collect();
        peaks.sort_by(|a, b| b.power.total_cmp(&a.power));
        peaks.truncate(MOST_PEAKS);
        let least = peaks.first().map_or(0.0, |peak| FAINTEST * peak.power);
        peaks.retain(|peak| peak.power >= least);
        peaks
    }

    /// Refines a peak by a parabola through the logarithms of three bins.
    fn peak_at(&self, bin: usize) -> SpectralPeak {
        let [left, middle, right] = [bin - 1, bin, bin + 1].map(|bin| self.powers[bin].max(1e-30).ln());
        let shift = 0.5 * (left - right) / (left - 2.0 * middle + right).min(-1e-9);
        SpectralPeak {
            hertz: (bin as f32 + shift) * self.bin_width,
            power: (middle + 0.25 * (right - left) * shift).exp(),
        }
    }
}

/// Whether a frequency, as a multiple of a fundamental, passes for a harmonic.
pub fn is_whole(ratio: f32) -> bool {
    ratio > 0.5 && (ratio - ratio.round()).abs() < (0.015 * ratio).min(0.15)
}

/// Returns the fraction of the peaks' power that lies on harmonics of `hertz`.
pub fn harmonic_fraction(peaks: &[SpectralPeak], hertz: f32) -> f32 {
    let harmonic: f32 = peaks.iter().filter(|peak| is_whole(peak.hertz / hertz)).map(|peak| peak.power).sum();
    harmonic / peaks.iter().map(|peak| peak.power).sum::<f32>().max(f32::MIN_POSITIVE)
}
