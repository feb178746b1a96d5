//! Tells a note that is held from one that is left to ring.
//!
//! No single measure is enough: a singer may grow softer faster than an electric piano dies. So several are weighed:
//! how fast the partials fall, how suddenly they start, and whether they are harmonics of a wavering pitch, as those of
//! a bowed or blown note are. The neutral values and limits are fitted to 58 recorded notes of winds, strings, voices,
//! keyboards and percussion.

use std::ops::Range;

use super::doubt::Doubt;
use super::math::{interpolate, quantile, slope, smoothed};
use super::partials::Partials;
use super::request::Ending;
use crate::engines::recording::{frame_at, seconds_at};

/// Levels are sampled at intervals of this many seconds.
const STEP: f32 = 0.005;
/// The body of the note is the part above this amplitude, where the peak is 1.
const BODY: f32 = 0.056;
/// The attack is over once the note reaches this amplitude.
const FULL: f32 = 0.7;
/// A partial is ignored unless it reaches this amplitude.
const COUNTED: f32 = 0.01;
/// Only this fraction of the body is measured, since the rest may be a release.
const BEFORE_RELEASE: f32 = 0.8;
/// `ACCENT` decibels are taken from a fall, because a held note may start with an accent. `CHANCE_SECONDS` are added to
/// its duration, because a short note may slope by chance.
const ACCENT: f32 = 1.5;
const CHANCE_SECONDS: f32 = 0.3;
/// The pitch is averaged over this many steps to each side, to find the trend about which it wavers.
const WAVER_RADIUS: usize = 40;
/// The ending is doubted if the summed evidence is closer to zero than this.
const SURE: f32 = 0.7;

/// How fast the level falls, in decibels a second.
const FALL: Indicator = Indicator { neutral: 2.2, weight: 1.0, limits: -3.0..3.5 };
/// The seconds until the note reaches its full level.
const RISE: Indicator = Indicator { neutral: 0.03, weight: -0.5, limits: -1.0..0.35 };
/// The seconds until most of the partials have peaked.
const PEAK: Indicator = Indicator { neutral: 0.12, weight: -0.5, limits: -1.0..0.35 };
/// How far the pitch wavers about its trend, in cents.
const WAVER: Indicator = Indicator { neutral: 1.0, weight: -0.6, limits: -1.5..0.4 };
/// The evidence of a decay that inharmonic partials give, since a bow or a breath would lock them into harmonics.
const INHARMONIC: f32 = 1.2;

/// Turns one measurement into evidence, which is positive for a decay and negative for a held note.
struct Indicator {
    /// The value that is evidence for neither.
    neutral: f32,
    /// The evidence that each doubling of the value adds.
    weight: f32,
    limits: Range<f32>,
}

impl Indicator {
    fn evidence(&self, value: f32) -> f32 {
        (self.weight * (value.max(1e-6) / self.neutral).log2()).clamp(self.limits.start, self.limits.end)
    }
}

pub fn judge(partials: &Partials, is_harmonic: bool) -> (Ending, Option<Doubt>) {
    let steps = (seconds_at((partials.levels.len() - 1) as f32) / STEP) as usize + 1;
    let frames: Vec<_> = (0..steps).map(|step| frame_at(step as f32 * STEP)).collect();
    let evenly = |values: &[f32]| frames.iter().map(|&frame| interpolate(values, frame)).collect::<Vec<_>>();
    let levels = evenly(&partials.levels);
    let start = levels.iter().position(|level| *level > BODY).unwrap_or(0);
    let full = levels.iter().position(|level| *level > FULL).unwrap_or(start);
    let last = levels.iter().rposition(|level| *level > BODY).unwrap_or(full);
    let end = full + 1 + (BEFORE_RELEASE * (last - full) as f32) as usize;

    let tracks = partials.tracks.iter().chain(&partials.modes).map(|track| evenly(&track.amplitudes));
    let tracks: Vec<_> = tracks.filter(|track| track[full..end].iter().any(|amplitude| *amplitude > COUNTED)).collect();
    let median = |measure: &dyn Fn(&[f32]) -> f32| {
        quantile(&mut tracks.iter().map(|track| measure(track)).collect::<Vec<_>>(), 0.5)
    };
    let fall_within = |span: Range<usize>, excused: f32| {
        fall(&levels[span.clone()], excused).max(median(&|track| fall(&track[span.clone()], excused)))
    };
    // A note that rings falls from the start, where a held one with a long echo falls only later.
    let falling = fall_within(full..end, ACCENT).min(2.0 * fall_within(full..full.midpoint(end) + 1, 0.0));
    let peak = median(&|track| peak_step(&track[start..end]) as f32 * STEP);
    let waver = waver(&evenly(&partials.pitch)[full + (end - full) / 5..end]);

    let rise = (full - start) as f32 * STEP;
    let shape = if is_harmonic { 0.0 } else { INHARMONIC };
    let evidence = shape + FALL.evidence(falling) + RISE.evidence(rise) + PEAK.evidence(peak) + WAVER.evidence(waver);
    let ending = if evidence > 0.0 { Ending::Decay } else { Ending::Hold };
    (ending, (evidence.abs() < SURE).then_some(Doubt::Ending(ending)))
}

/// Returns the mean power of each block of a few steps, which evens out beats, and the number of steps in a block.
fn powers(amplitudes: &[f32]) -> (Vec<f32>, usize) {
    let size = (amplitudes.len() / 10).clamp(1, 10);
    let power = |block: &[f32]| block.iter().map(|amplitude| amplitude * amplitude).sum::<f32>() / size as f32;
    (amplitudes.chunks_exact(size).map(power).collect(), size)
}

/// Returns how fast the amplitudes fall, in decibels a second, not counting the first `excused` decibels.
fn fall(amplitudes: &[f32], excused: f32) -> f32 {
    let (powers, size) = powers(amplitudes);
    let decibels: Vec<_> = powers.iter().map(|power| 10.0 * power.max(1e-12).log10()).collect();
    (-slope(&decibels) * decibels.len() as f32 - excused) / ((decibels.len() * size) as f32 * STEP + CHANCE_SECONDS)
}

fn peak_step(amplitudes: &[f32]) -> usize {
    let (powers, size) = powers(amplitudes);
    (0..powers.len()).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0) * size + size / 2
}

/// Returns the median distance of a pitch from its own trend, in cents.
fn waver(cents: &[f32]) -> f32 {
    let trend = smoothed(cents, &vec![1.0; cents.len()], WAVER_RADIUS);
    quantile(&mut cents.iter().zip(trend).map(|(cents, trend)| (cents - trend).abs()).collect::<Vec<_>>(), 0.5)
}
