//! Finds spectral lines: the sharp peaks of a sound's spectrum, whether or not they are harmonics.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::math::{hann, parabolic_peak, quantile};
use crate::dsp::dot::dot;

const WINDOW_SECONDS: f32 = 0.2;
/// The length of a second window, which is long enough to separate the crowded modes of a drum.
const LONG_SECONDS: f32 = 0.6;
/// The window at the start of the sound rises in this time, to catch partials that die at once.
const OPENING_SECONDS: f32 = 0.004;
const HERTZ: Range<f32> = 22.0..20_000.0;
/// Two peaks count as one beating partial if they are closer than this fraction of their frequency. That distance is
/// clamped to `GAP_HERTZ`.
const GAP_FRACTION: f32 = 0.1;
const GAP_HERTZ: Range<f32> = 6.0..16.0;
/// A peak's prominence is measured against this many hertz to each side, or `SURROUND_FRACTION` of its frequency if
/// that is more.
const SURROUND_HERTZ: f32 = 90.0;
const SURROUND_FRACTION: f32 = 0.12;
/// The least power of a line that is kept. Like the next two, it is relative to the strongest line's.
const FAINTEST: f32 = 3e-6;
/// The least power of a line that has a say in the pitch.
pub const STRONG: f32 = 3e-3;
pub const LOUD: f32 = 0.1;
const THUMP_HERTZ: f32 = 200.0;
/// Noise seldom reaches this prominence.
pub const CLEAR: f32 = 15.0;
/// The peaks of noise are this many times more prominent in a single spectrum than in a mean of many.
const SINGLE_SPECTRUM_FACTOR: f32 = 2.5;

/// One sharp peak of a spectrum.
#[derive(Clone, Copy, Debug)]
pub struct SpectralLine {
    pub hertz: f32,
    /// The line's power, relative to the strongest line's.
    pub power: f32,
    /// The ratio of the line's power to that of the spectrum around it.
    pub prominence: f32,
}

impl SpectralLine {
    /// Returns the power weighted as the ear does, so that a low thump counts for little.
    pub fn weight(&self) -> f32 {
        self.power / (1.0 + (THUMP_HERTZ / self.hertz).powi(2))
    }
}

/// Returns the least distance in hertz at which two peaks near this frequency count as separate lines.
pub fn least_gap(hertz: f32) -> f32 {
    (GAP_FRACTION * hertz).clamp(GAP_HERTZ.start, GAP_HERTZ.end)
}

/// Finds the lines of the whole sound and of its start that have at least this prominence, from the lowest up.
pub fn find(samples: &[f32], rate: f32, prominence: f32) -> Vec<SpectralLine> {
    let length = |seconds: f32| ((seconds * rate) as usize).min(samples.len());
    let opening = hann(2 * length(OPENING_SECONDS));
    let mut falling = hann(2 * length(WINDOW_SECONDS));
    falling.drain(..falling.len() / 2);
    falling.iter_mut().zip(&opening[..opening.len() / 2]).for_each(|(weight, rise)| *weight *= rise);
    let mut lines = lines_under(&falling, &samples[..falling.len()], rate);
    lines.extend(lines_under(&hann(length(WINDOW_SECONDS)), samples, rate));
    // The shorter windows have ripples that could pass for lines, so only their clear lines are kept.
    lines.retain(|line| line.prominence > CLEAR);
    lines.extend(lines_under(&hann(length(LONG_SECONDS)), samples, rate));

    lines.retain(|line| line.prominence > prominence);
    lines.sort_by(|a, b| b.power.total_cmp(&a.power));
    let mut kept: Vec<SpectralLine> = Vec::new();
    for line in lines {
        match kept.iter_mut().find(|stronger| (stronger.hertz - line.hertz).abs() < least_gap(line.hertz)) {
            Some(same) => same.prominence = same.prominence.max(line.prominence),
            None => kept.push(line),
        }
    }
    kept.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    kept
}

/// Finds the lines in the mean of the spectra that are taken with this window.
fn lines_under(window: &[f32], samples: &[f32], rate: f32) -> Vec<SpectralLine> {
    let forward = RealFftPlanner::new().plan_fft_forward((3 * window.len() / 2).next_power_of_two());
    let (mut frame, mut bins) = (forward.make_input_vec(), forward.make_output_vec());
    let mut powers = vec![0.0; bins.len()];
    let mut energies = Vec::new();
    for samples in samples.windows(window.len()).step_by(window.len() / 2 + 1) {
        frame.fill(0.0);
        frame.iter_mut().zip(samples).zip(window).for_each(|((to, from), weight)| *to = from * weight);
        energies.push(dot(&frame, &frame));
        forward.process(&mut frame, &mut bins).expect("the buffers are the plan's own");
        powers.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr());
    }
    // If one frame has most of the energy, the mean is as noisy as a single spectrum.
    let loudest_fraction = energies.iter().copied().fold(0.0, f32::max) / energies.iter().sum::<f32>().max(1e-20);
    peaks(&powers, rate / frame.len() as f32, 1.0 + (SINGLE_SPECTRUM_FACTOR - 1.0) * loudest_fraction)
}

/// `chance` is how many times more prominent the peaks of noise are here than in a mean of many spectra.
fn peaks(powers: &[f32], bin_hertz: f32, chance: f32) -> Vec<SpectralLine> {
    let bin = |hertz: f32| ((hertz / bin_hertz).round() as usize).clamp(1, powers.len() - 2);
    let audible = bin(HERTZ.start)..=bin(HERTZ.end);
    let strongest = powers[audible.clone()].iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let is_top = |&at: &usize| {
        let gap = bin(least_gap(at as f32 * bin_hertz));
        let near = &powers[at.saturating_sub(gap)..(at + gap + 1).min(powers.len())];
        powers[at] > FAINTEST * strongest && near.iter().all(|power| *power <= powers[at])
    };
    let line = |at: usize| {
        let (shift, height) = parabolic_peak([at - 1, at, at + 1].map(|at| (powers[at] / strongest).max(1e-20).ln()));
        let hertz = (at as f32 + shift) * bin_hertz;
        let radius = SURROUND_HERTZ.max(SURROUND_FRACTION * hertz);
        // The floor is the higher of the two sides, or a slope in the spectrum would pass for a peak.
        let floor = |from: f32, to: f32| quantile(&mut powers[bin(from)..=bin(to)].to_vec(), 0.35);
        let floor = floor(hertz - radius, hertz).max(floor(hertz, hertz + radius));
        SpectralLine { hertz, power: height.exp(), prominence: height.exp() / (chance * floor / strongest).max(1e-12) }
    };
    audible.filter(is_top).map(line).collect()
}
