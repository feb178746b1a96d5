//! Tests whether a sound's spectral lines form a harmonic series on the pitch at which it repeats.

use super::doubt::Doubt;
use super::inharmonic::{RINGING, SEMITONE};
use super::limits::{MOST_DIVISIONS, PITCHES};
use super::lines::{self, LOUD, STRONG, SpectralLine};
use super::pitch::PitchContour;
use super::sound::MonoSound;
use super::spectrum::{self, HarmonicSpectrum, SHORT_PERIODS};
use crate::engines::recording::MOST_PARTIALS;

/// A line is a harmonic if it misses the expected frequency by less than this fraction. That distance is clamped
/// between `NEAREST` and `FURTHEST` times the fundamental.
const MISTUNING: f32 = 0.015;
const NEAREST: f32 = 0.03;
const FURTHEST: f32 = 0.12;
/// A harmonic counts as present from this fraction of the strongest line's power.
const PRESENT: f32 = 3e-5;
/// Harmonics that a sympathetic string might have added have no more than this fraction of the power.
const SYMPATHETIC_FRACTION: f32 = 0.2;
/// A series of only a few harmonics must have this fraction of the weight of all the lines.
const SPARSE_FRACTION: f32 = 0.95;
/// A pitch is in doubt if the harmonics that tell it from its octave or twelfth have less than this fraction of the
/// power.
const WEAK_FRACTION: f32 = 0.01;

/// How a sound's lines sit on the harmonics of a contour.
pub struct HarmonicSeries {
    pub hertz: f32,
    /// For each harmonic, the power of its line relative to that of the strongest line.
    powers: Vec<f32>,
    /// The harmonics' fraction of the weight of all the lines.
    pub harmonic_fraction: f32,
    /// The loudest line that rings below the fundamental.
    lower: Option<SpectralLine>,
}

impl HarmonicSeries {
    pub fn of(sound: &MonoSound, contour: &PitchContour) -> Self {
        let fundamental = sound.rate / contour.mean_period();
        let expected = HarmonicSpectrum::of(sound, contour, SHORT_PERIODS).expected();
        let highest = expected.last().map_or(0.0, |ratio| ratio + 0.5);
        let mut powers = vec![0.0f32; expected.len()];
        let (mut harmonic, mut all) = (0.0, f32::MIN_POSITIVE);
        let lines = lines::find(&spectrum::with_constant_pitch(sound, contour), sound.rate, lines::CLEAR);
        for line in &lines {
            let ratio = line.hertz / fundamental;
            let is_near = |expected: &f32| (ratio - expected).abs() < (MISTUNING * expected).clamp(NEAREST, FURTHEST);
            if let Some(index) = expected.iter().position(is_near) {
                powers[index] = powers[index].max(line.power);
                harmonic += line.weight();
            }
            if ratio < highest || expected.len() < MOST_PARTIALS {
                all += line.weight();
            }
        }
        let is_lower = |line: &SpectralLine| {
            line.hertz < fundamental / SEMITONE && line.prominence > RINGING.end && line.weight() > STRONG
        };
        let lower = lines.into_iter().filter(is_lower).max_by(|a, b| a.weight().total_cmp(&b.weight()));
        Self { hertz: fundamental, powers, harmonic_fraction: harmonic / all, lower }
    }

    /// The numbers of the harmonics whose lines have at least this power.
    fn numbers(&self, least: f32) -> impl DoubleEndedIterator<Item = usize> {
        (1..self.powers.len() + 1).filter(move |number| self.powers[number - 1] >= least)
    }

    /// Returns the fraction of the power that lies in harmonics which a pitch `multiple` times higher does not have.
    fn power_between(&self, multiple: usize) -> f32 {
        let others = self.numbers(PRESENT).filter(|number| !number.is_multiple_of(multiple));
        others.map(|number| self.powers[number - 1]).sum::<f32>() / self.powers.iter().sum::<f32>()
    }

    /// Returns the multiple of this pitch that was really played, which is usually 1. Two strings repeat together at a
    /// low pitch that neither has, and its harmonics are then mostly absent, except for those of the string that was
    /// played.
    pub fn true_multiple(&self) -> usize {
        let highest = self.numbers(STRONG).next_back().unwrap_or(1);
        let is_played = |&multiple: &usize| {
            let others = (1..=highest.min(4 * multiple)).filter(|number| !number.is_multiple_of(multiple));
            let present = others.clone().filter(|number| self.powers[number - 1] >= PRESENT);
            self.powers[multiple - 1] >= STRONG
                && self.power_between(multiple) < SYMPATHETIC_FRACTION
                && 2 * present.count() < others.count()
                && PITCHES.contains(&(multiple as f32 * self.hertz))
        };
        (2..=highest.min(2 * MOST_DIVISIONS)).find(is_played).unwrap_or(1)
    }

    /// Whether enough harmonics are present to believe in this pitch. Any few lines are harmonics of something low
    /// enough, and a bar's loudest mode is a series of one.
    pub fn is_convincing(&self) -> bool {
        let strongest = self.powers.iter().copied().fold(0.0, f32::max);
        let last_loud = self.numbers(LOUD * strongest).next_back().unwrap_or(1);
        let present = self.numbers(PRESENT).take_while(|number| *number <= last_loud).count();
        let are_strong = |run: &[f32]| run.iter().all(|power| *power >= STRONG);
        let has_run = self.powers.windows(3).take(last_loud).any(are_strong);
        let is_rich = has_run || (self.numbers(STRONG).count() >= 4 && 2 * present > last_loud);
        let has_octave = self.powers.get(..2).is_some_and(are_strong);
        let is_rooted = self.powers[0] >= STRONG && 4 * present >= last_loud;
        let is_filled = present >= 2 && 2 * present > last_loud;
        is_rich
            || ((has_octave || self.lower.is_none())
                && (is_rooted || is_filled)
                && self.harmonic_fraction > SPARSE_FRACTION)
    }

    pub fn doubt(&self) -> Option<Doubt> {
        if let Some(lower) = self.lower.filter(|line| line.weight() > LOUD && PITCHES.contains(&line.hertz)) {
            return Some(Doubt::Lower { other: lower.hertz });
        }
        let is_weak = |&multiple: &usize| self.power_between(multiple) < WEAK_FRACTION && multiple <= self.powers.len();
        let other = [2, 3].into_iter().find(is_weak)? as f32 * self.hertz;
        PITCHES.contains(&other).then_some(Doubt::WeakFundamental { other })
    }
}
