//! The sharp peaks of a sound's spectrum, wherever they lie.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::{hann, quantile, summit};
use crate::dsp::dot::dot;

/// The long window parts the crowded modes of a drum.
const WINDOW_SECONDS: f32 = 0.2;
const LONG_SECONDS: f32 = 0.6;
/// The window at the start opens this fast, to catch what dies at once.
const OPENING_SECONDS: f32 = 0.004;
const HERTZ: Range<f32> = 22.0..20_000.0;
/// Peaks closer than this share of their frequency, kept within these hertz, are one partial that beats.
const GAP_SHARE: f32 = 0.1;
const GAP_HERTZ: Range<f32> = 6.0..16.0;
/// A peak is compared with what lies within this many hertz of it, or this share of its frequency.
const SURROUND_HERTZ: f32 = 90.0;
const SURROUND_SHARE: f32 = 0.12;
/// Powers beside the strongest: the least that is kept, the least that has a say in the pitch, and a loud one.
const FAINTEST: f32 = 3e-6;
pub const STRONG: f32 = 3e-3;
pub const LOUD: f32 = 0.1;
const THUMP_HERTZ: f32 = 200.0;
/// A prominence that noise seldom reaches.
pub const CLEAR: f32 = 15.0;
/// In a single spectrum, noise has peaks so many times more prominent.
const ONE_LOOK: f32 = 2.5;

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub hertz: f32,
    /// Over the strongest.
    pub power: f32,
    /// Over what lies around it.
    pub prominence: f32,
}

impl Line {
    /// Its power as the ear weighs it, which is little at the pitch of a thump.
    pub fn weight(&self) -> f32 {
        self.power / (1.0 + (THUMP_HERTZ / self.hertz).powi(2))
    }
}

pub fn least_gap(hertz: f32) -> f32 {
    (GAP_SHARE * hertz).clamp(GAP_HERTZ.start, GAP_HERTZ.end)
}

/// The lines of the whole sound and of its start that have at least this prominence, from the lowest up.
pub fn find(samples: &[f32], rate: f32, prominence: f32) -> Vec<Line> {
    let length = |seconds: f32| ((seconds * rate) as usize).min(samples.len());
    let opening = hann(2 * length(OPENING_SECONDS));
    let mut falling = hann(2 * length(WINDOW_SECONDS));
    falling.drain(..falling.len() / 2);
    falling.iter_mut().zip(&opening[..opening.len() / 2]).for_each(|(weight, rise)| *weight *= rise);
    let mut lines = lines_under(&falling, &samples[..falling.len()], rate);
    lines.extend(lines_under(&hann(length(WINDOW_SECONDS)), samples, rate));
    // Shorter windows have ripples, which only the long one tells from lines.
    lines.retain(|line| line.prominence > CLEAR);
    lines.extend(lines_under(&hann(length(LONG_SECONDS)), samples, rate));

    lines.retain(|line| line.prominence > prominence);
    lines.sort_by(|a, b| b.power.total_cmp(&a.power));
    let mut kept: Vec<Line> = Vec::new();
    for line in lines {
        match kept.iter_mut().find(|stronger| (stronger.hertz - line.hertz).abs() < least_gap(line.hertz)) {
            Some(same) => same.prominence = same.prominence.max(line.prominence),
            None => kept.push(line),
        }
    }
    kept.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    kept
}

/// The lines of the mean spectrum.
fn lines_under(window: &[f32], samples: &[f32], rate: f32) -> Vec<Line> {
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
    // One loud frame among many quiet ones is still a single look.
    let loudest_share = energies.iter().copied().fold(0.0, f32::max) / energies.iter().sum::<f32>().max(1e-20);
    peaks(&powers, rate / frame.len() as f32, 1.0 + (ONE_LOOK - 1.0) * loudest_share)
}

/// `chance` is how much more prominent noise is here than in a mean of many spectra.
fn peaks(powers: &[f32], bin_hertz: f32, chance: f32) -> Vec<Line> {
    let bin = |hertz: f32| ((hertz / bin_hertz).round() as usize).clamp(1, powers.len() - 2);
    let heard = bin(HERTZ.start)..=bin(HERTZ.end);
    let strongest = powers[heard.clone()].iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let is_top = |&at: &usize| {
        let gap = bin(least_gap(at as f32 * bin_hertz));
        let near = &powers[at.saturating_sub(gap)..(at + gap + 1).min(powers.len())];
        powers[at] > FAINTEST * strongest && near.iter().all(|power| *power <= powers[at])
    };
    let line = |at: usize| {
        let (shift, height) = summit([at - 1, at, at + 1].map(|at| (powers[at] / strongest).max(1e-20).ln()));
        let hertz = (at as f32 + shift) * bin_hertz;
        let reach = SURROUND_HERTZ.max(SURROUND_SHARE * hertz);
        // The higher of its two sides, or a slope in the spectrum would pass for a peak.
        let floor = |from: f32, to: f32| quantile(&mut powers[bin(from)..=bin(to)].to_vec(), 0.35);
        let floor = floor(hertz - reach, hertz).max(floor(hertz, hertz + reach));
        Line { hertz, power: height.exp(), prominence: height.exp() / (chance * floor / strongest).max(1e-12) }
    };
    heard.filter(is_top).map(line).collect()
}
