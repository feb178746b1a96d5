//! Tells a note that is held from one that is left to ring.
//!
//! No one sign will do: a singer may grow softer faster than an electric piano dies. So several are weighed: how fast the
//! partials fall, how suddenly they start, and whether they are harmonics of a pitch that wavers, as driven ones are.
//! The even points and limits are fitted to 58 recorded notes of winds, strings, voices, keyboards and percussion.

use std::ops::Range;

use super::partials::Partials;
use super::{Doubt, between, quantile, slope, smoothed};
use crate::engines::recording::{frame_at, seconds_at};

/// Levels are looked at in even steps of this many seconds.
const STEP: f32 = 0.005;
/// As amplitudes beside the peak: where the body of the note begins and ends, where it is full, and a partial that counts.
const BODY: f32 = 0.056;
const FULL: f32 = 0.7;
const COUNTED: f32 = 0.01;
/// The rest of the body may be a release.
const BEFORE_RELEASE: f32 = 0.8;
/// Taken from a fall in decibels, and added to its time: a held note may start with an accent, and a short one may
/// slope by chance.
const ACCENT: f32 = 1.5;
const CHANCE_SECONDS: f32 = 0.3;
/// Steps to each side over which the pitch is averaged, to leave its wavering.
const WAVER_REACH: usize = 40;
/// The evidence is in doublings, and less than this either way is doubtful.
const SURE: f32 = 0.7;

/// In decibels a second.
const FALL: Sign = Sign { even: 2.2, weight: 1.0, limits: -3.0..3.5 };
/// In seconds: until the note is full, and until most partials have peaked.
const RISE: Sign = Sign { even: 0.03, weight: -0.5, limits: -1.0..0.35 };
const PEAK: Sign = Sign { even: 0.12, weight: -0.5, limits: -1.0..0.35 };
/// In cents.
const WAVER: Sign = Sign { even: 1.0, weight: -0.6, limits: -1.5..0.4 };
/// Whatever drives a note locks its partials into harmonics.
const INHARMONIC: f32 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Hold,
    Decay,
}

impl Ending {
    pub fn other(self) -> Self {
        if self == Self::Hold { Self::Decay } else { Self::Hold }
    }
}

/// A measure, and how it counts towards a decay.
struct Sign {
    /// The value that tells nothing.
    even: f32,
    /// For each doubling from there.
    weight: f32,
    limits: Range<f32>,
}

impl Sign {
    fn evidence(&self, value: f32) -> f32 {
        (self.weight * (value.max(1e-6) / self.even).log2()).clamp(self.limits.start, self.limits.end)
    }
}

pub fn judge(partials: &Partials, is_harmonic: bool) -> (Ending, Option<Doubt>) {
    let steps = (seconds_at((partials.levels.len() - 1) as f32) / STEP) as usize + 1;
    let frames: Vec<_> = (0..steps).map(|step| frame_at(step as f32 * STEP)).collect();
    let evenly = |values: &[f32]| frames.iter().map(|&frame| between(values, frame)).collect::<Vec<_>>();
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

/// The mean power of each few steps, which evens out beats.
fn powers(amplitudes: &[f32]) -> (Vec<f32>, usize) {
    let size = (amplitudes.len() / 10).clamp(1, 10);
    let power = |block: &[f32]| block.iter().map(|amplitude| amplitude * amplitude).sum::<f32>() / size as f32;
    (amplitudes.chunks_exact(size).map(power).collect(), size)
}

/// In decibels a second, with so many decibels excused.
fn fall(amplitudes: &[f32], excused: f32) -> f32 {
    let (powers, size) = powers(amplitudes);
    let decibels: Vec<_> = powers.iter().map(|power| 10.0 * power.max(1e-12).log10()).collect();
    (-slope(&decibels) * decibels.len() as f32 - excused) / ((decibels.len() * size) as f32 * STEP + CHANCE_SECONDS)
}

fn peak_step(amplitudes: &[f32]) -> usize {
    let (powers, size) = powers(amplitudes);
    (0..powers.len()).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0) * size + size / 2
}

/// The typical distance of a pitch from its own trend.
fn waver(cents: &[f32]) -> f32 {
    let trend = smoothed(cents, &vec![1.0; cents.len()], WAVER_REACH);
    quantile(&mut cents.iter().zip(trend).map(|(cents, trend)| (cents - trend).abs()).collect::<Vec<_>>(), 0.5)
}
