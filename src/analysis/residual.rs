//! Measures the noise that is left when the partials are subtracted, such as that of breath, a bow or a hammer.

use std::array;
use std::f32::consts::PI;

use realfft::RealFftPlanner;

use super::math::{hann, interpolate, quantile, smoothed};
use super::partials::Partials;
use super::sound::MonoSound;
use crate::engines::recording::noise::{BANDS, DECIBELS, POINTS, band_weights, point_hertz};
use crate::engines::recording::{frame_at, seconds_at};

const WINDOW_SECONDS: f32 = 0.02;
const STEPS: usize = 4;
/// A band's envelope is averaged over this many steps to each side.
const SMOOTHING_RADIUS: usize = 2;
/// Each point of the spectrum stands for the frequencies within this ratio of it.
const POINT_RATIO: f32 = 1.15;
/// A bin's power is limited to this many times the typical power of the bins around it.
const MOST_OVER_TYPICAL: f32 = 4.0;
/// A harmonic's track plays about this fraction of the noise within its band: the half that moves its amplitude, and
/// some of the half that moves its phase.
const PLAYED_FRACTION: f32 = 0.7;
/// Subtracting adjacent harmonics leaves about this fraction of the noise's power.
const LEAST_KEPT: f32 = 0.18;

pub struct Residual {
    /// The power density in decibels a hertz, on the partials' scale.
    pub spectrum: [f32; POINTS],
    /// Each band's amplitude in each frame, as a multiple of its mean.
    pub envelopes: [Vec<f32>; BANDS],
    /// The noise's energy relative to that of the partials, in decibels.
    pub relative_decibels: f32,
}

impl Residual {
    /// Measures the noise in `rest` above `lowest` hertz. What lies below belongs to the knock.
    pub fn of(rest: &MonoSound, partials: &Partials, lowest: f32) -> Self {
        // Where the analysis window hung over an end, the residue is analysis error and not the instrument's noise.
        let margin = ((0.5 * partials.window_seconds * rest.rate) as usize).min(rest.samples.len() / 4);
        let samples = &rest.samples[margin..rest.samples.len() - margin];
        let length = ((WINDOW_SECONDS * rest.rate) as usize).min(samples.len());
        let (window, step, size) = (hann(length), length / STEPS, length.next_power_of_two());
        let (forward, bin_hertz) = (RealFftPlanner::new().plan_fft_forward(size), rest.rate / size as f32);
        let (mut frame, mut bins) = (forward.make_input_vec(), forward.make_output_vec());
        // The window spreads the knock by two bins.
        let first_bin = if lowest > 0.0 { (lowest / bin_hertz) as usize + 2 } else { 0 }.min(bins.len() - 1);
        let band_gains: Vec<_> = (0..bins.len()).map(|bin| band_weights(bin as f32 * bin_hertz)).collect();
        let (mut density, mut powers) = (vec![0.0; bins.len()], [(); BANDS].map(|()| Vec::new()));
        for samples in samples.windows(length).step_by(step) {
            frame.fill(0.0);
            frame.iter_mut().zip(samples).zip(&window).for_each(|((to, from), weight)| *to = from * weight);
            forward.process(&mut frame, &mut bins).expect("the buffers are the plan's own");
            let mut sums = [0.0; BANDS];
            for ((density, bin), band_gains) in density.iter_mut().zip(&bins).zip(&band_gains).skip(first_bin) {
                *density += bin.norm_sqr();
                sums.iter_mut().zip(band_gains).for_each(|(sum, gain)| *sum += gain * gain * bin.norm_sqr());
            }
            powers.iter_mut().zip(sums).for_each(|(powers, sum)| powers.push(sum));
        }
        let count = powers[0].len();
        let scale =
            2.0 * partials.gain.powi(2) / (count as f32 * rest.rate * window.iter().map(|w| w * w).sum::<f32>());
        density.iter_mut().for_each(|density| *density *= scale);

        let passed = passed(partials, density.len(), bin_hertz);
        let spectrum = array::from_fn(|point| {
            let hertz = point_hertz(point);
            // The mean spans at least one gap between harmonics, so that no pitch is left in the noise.
            let is_among_harmonics = hertz < (partials.tracks.len() + 1) as f32 * partials.fundamental;
            let gap = if is_among_harmonics { (0.5 * partials.fundamental).min(0.4 * hertz) } else { 0.0 };
            let radius = gap.max(hertz * (POINT_RATIO - 1.0));
            let [low, high] =
                [hertz - radius, hertz + radius].map(|hertz| ((hertz / bin_hertz).round() as usize).max(first_bin));
            let bins = low.min(density.len())..(high + 1).min(density.len());
            let power = if hertz < lowest { 0.0 } else { missing_density(&density[bins.clone()], &passed[bins]) };
            ((100.0 * power.log10()).round() / 10.0).clamp(*DECIBELS.start(), *DECIBELS.end())
        });
        let envelopes = powers.map(|powers| {
            let mean = (powers.iter().sum::<f32>() / count as f32).max(1e-30);
            let powers = smoothed(&powers, &vec![1.0; count], SMOOTHING_RADIUS);
            let first = (margin + length / 2) as f32;
            let at = |frame: usize| {
                let sample = seconds_at(frame as f32) * rest.rate;
                // Before the first measurement, the noise rises as the note does.
                let measured = partials.levels.get(frame_at(first / rest.rate) as usize).copied().unwrap_or(1.0);
                let rise = if sample < first { (partials.levels[frame] / measured.max(1e-9)).min(1.0) } else { 1.0 };
                rise * (interpolate(&powers, (sample - first) / step as f32) / mean).sqrt()
            };
            (0..partials.levels.len()).map(at).collect()
        });
        let energy = density.iter().sum::<f32>() * bin_hertz * samples.len() as f32 / rest.rate;
        let durations = (0..).map(|frame: u16| seconds_at(f32::from(frame) + 1.0) - seconds_at(frame.into()));
        let harmonic: f32 = partials.levels.iter().zip(durations).map(|(level, time)| 0.5 * level * level * time).sum();
        let relative_decibels = 10.0 * (energy / harmonic).max(1e-12).log10();
        Self { spectrum, envelopes, relative_decibels }
    }
}

/// Returns, for each bin, the fraction of its amplitude that was subtracted along with the harmonics.
fn passed(partials: &Partials, bins: usize, bin_hertz: f32) -> Vec<f32> {
    let mut passed = vec![0.0; bins];
    for (number, track) in (1u16..).zip(&partials.tracks) {
        let hertz = f32::from(number) * partials.fundamental * (track.offset / 1200.0).exp2();
        let radius = 2.0 / partials.window_seconds;
        let near = ((hertz - radius) / bin_hertz).ceil() as usize..=((hertz + radius) / bin_hertz) as usize;
        for bin in near.filter(|bin| *bin < bins) {
            // This is close to the main lobe of a Hann window.
            passed[bin] += (0.5 * PI * (bin as f32 * bin_hertz - hertz) / radius).cos().powi(2);
        }
    }
    passed
}

/// Returns the density of the noise to be played: what is left, and what went with the harmonics but is not played by
/// them.
fn missing_density(left: &[f32], passed: &[f32]) -> f32 {
    let count = left.len().max(1) as f32;
    // A bin that stands far out holds the remains of a partial, and not noise.
    let most = MOST_OVER_TYPICAL * quantile(&mut left.to_vec(), 0.6);
    let mean = left.iter().map(|power| power.min(most)).sum::<f32>() / count;
    let kept = passed.iter().map(|gain| (1.0 - gain).powi(2)).sum::<f32>() / count;
    let played = PLAYED_FRACTION * passed.iter().map(|gain| (gain * gain).min(1.0)).sum::<f32>() / count;
    mean / kept.max(LEAST_KEPT) * (1.0 - played)
}
