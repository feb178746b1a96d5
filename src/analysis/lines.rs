//! The sharp peaks of a sound's spectrum, wherever they lie.

use realfft::RealFftPlanner;

use super::{hann, quantile, summit};

const WINDOW_SECONDS: f32 = 0.2;
/// The window at the start opens this fast, to catch what dies at once.
const OPENING_SECONDS: f32 = 0.004;
const HERTZ: std::ops::Range<f32> = 22.0..20_000.0;
/// Peaks closer than this are one partial that beats.
pub const LEAST_GAP_HERTZ: f32 = 16.0;
/// A peak is compared with what lies within this many hertz of it, or this share of its frequency.
const SURROUND_HERTZ: f32 = 90.0;
const SURROUND_SHARE: f32 = 0.12;
/// Power ratios: the least that is kept beside the strongest, and beside its surround. Noise does not reach the latter.
const FAINTEST: f32 = 3e-6;
const LEAST_PROMINENCE: f32 = 15.0;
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

/// The lines of the whole sound and of its start, from the lowest up.
pub fn find(samples: &[f32], rate: f32) -> Vec<Line> {
    let length = ((WINDOW_SECONDS * rate) as usize).min(samples.len());
    let forward = RealFftPlanner::new().plan_fft_forward((3 * length / 2).next_power_of_two());
    let (mut frame, mut bins) = (forward.make_input_vec(), forward.make_output_vec());
    let bin_hertz = rate / frame.len() as f32;
    let mut lines_under = |window: &[f32], samples: &[f32], chance: f32| {
        let mut powers = vec![0.0; bins.len()];
        for samples in samples.windows(length).step_by(length / 3 + 1) {
            frame.fill(0.0);
            frame.iter_mut().zip(samples).zip(window).for_each(|((to, from), weight)| *to = from * weight);
            forward.process(&mut frame, &mut bins).expect("the buffers are the plan's own");
            powers.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        peaks(&powers, bin_hertz, chance)
    };
    let mut lines = lines_under(&hann(length), samples, 1.0);
    let opening = hann(2 * (OPENING_SECONDS * rate) as usize);
    let mut falling = hann(2 * length).split_off(length);
    falling.iter_mut().zip(&opening[..opening.len() / 2]).for_each(|(weight, rise)| *weight *= rise);
    lines.extend(lines_under(&falling, &samples[..length], ONE_LOOK));

    lines.sort_by(|a, b| b.power.total_cmp(&a.power));
    let mut kept: Vec<Line> = Vec::new();
    for line in lines {
        match kept.iter_mut().find(|stronger| (stronger.hertz - line.hertz).abs() < LEAST_GAP_HERTZ) {
            Some(same) => same.prominence = same.prominence.max(line.prominence),
            None => kept.push(line),
        }
    }
    kept.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    kept
}

/// `chance` is how much more prominent noise is here than in a mean of many spectra.
fn peaks(powers: &[f32], bin_hertz: f32, chance: f32) -> Vec<Line> {
    let bin = |hertz: f32| ((hertz / bin_hertz).round() as usize).clamp(1, powers.len() - 2);
    let heard = bin(HERTZ.start)..=bin(HERTZ.end);
    let strongest = powers[heard.clone()].iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let gap = bin(LEAST_GAP_HERTZ);
    let is_top = |&at: &usize| {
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
    heard.filter(is_top).map(line).filter(|line| line.prominence > LEAST_PROMINENCE).collect()
}
