//! Measures the note before the search: its pitch, its partials, and the envelope of its level.

use super::bands::to_decibels;
use super::fm_pair::{self, FmPair};
use super::preprocess::RATE;
use super::spectrum::{FineSpectrum, SpectralPeak, harmonic_fraction, is_whole};
use super::vibrato::MeasuredVibrato;
use crate::analysis::PITCHES;
use crate::dsp::dot::dot;
use crate::dsp::pitch::hertz_to_key;

/// No more of a note than this is compared. A note shorter than `LEAST_SECONDS` is padded with silence.
pub const MOST_SECONDS: f32 = 2.5;
const LEAST_SECONDS: f32 = 0.15;
/// The level is sampled at intervals of this many seconds, each time over `SMOOTHING` intervals.
const STEP: f32 = 0.01;
const SMOOTHING: usize = 4;
/// A note is over when it is this many decibels below its peak.
const FADED: f32 = 50.0;
/// A held note has been released when it is this many decibels below the level of its middle.
const LET_GO: f32 = 4.0;
/// The spectrum of the note's body is taken over this long.
const BODY_SECONDS: f32 = 0.68;
/// A second spectrum is taken over this long, to catch partials that die at once.
const STRIKE_SECONDS: f32 = 0.12;
/// A note is harmonic if its harmonics have this fraction of the power.
const HARMONIC: f32 = 0.97;
/// A fundamental is absent below this fraction of the strongest peak's power.
const ABSENT: f32 = 1e-4;
/// If no pitch is found, the lowest peak with this fraction of the strongest one's power stands in for it.
const PROMINENT: f32 = 0.1;
/// In that choice, peaks count for less and less below this frequency.
const RUMBLE_HERTZ: f32 = 150.0;
/// A given pitch may be only a note's name, so a measured pitch within this fraction of it is used instead.
const NEAR: f32 = 0.04;
const USUAL_RELEASE: f32 = 0.25;

/// What the user or the resynthesis analysis has said about the note.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    pub given_hertz: Option<f32>,
    pub found_hertz: Option<f32>,
    pub is_held: Option<bool>,
    pub release: Option<f32>,
}

pub struct MeasuredNote {
    pub samples: Vec<f32>,
    /// The length that is compared, which ends where the note is released or has died away.
    pub seconds: f32,
    pub hertz: f32,
    /// The pitch as a fractional MIDI note number.
    pub key: f32,
    pub is_pitch_guessed: bool,
    pub is_held: bool,
    pub is_harmonic: bool,
    /// The seconds that the note takes to rise.
    pub attack: f32,
    /// The seconds that it takes to fall 60 dB while the key is down.
    pub decay: f32,
    /// The seconds that it takes to fall 60 dB after the key is released.
    pub release: f32,
    pub body: FineSpectrum,
    pub body_peaks: Vec<SpectralPeak>,
    pub strike_peaks: Vec<SpectralPeak>,
    pub pair: Option<FmPair>,
    pub vibrato: Option<MeasuredVibrato>,
}

impl MeasuredNote {
    pub fn new(mut samples: Vec<f32>, hints: Hints) -> Self {
        samples.resize(samples.len().max(at(LEAST_SECONDS)), 0.0);
        let envelope = LevelEnvelope::of(&samples);
        let is_held = hints.is_held.unwrap_or_else(|| envelope.is_level());
        let seconds = envelope.end(is_held).clamp(LEAST_SECONDS, MOST_SECONDS);
        samples.truncate(at(seconds));
        let opening = |seconds: f32| FineSpectrum::of(&samples[..samples.len().min(at(seconds))]);
        let body = opening(BODY_SECONDS);
        let body_peaks = body.peaks();
        let pair = fm_pair::find(&body_peaks);
        let known = match hints.given_hertz {
            Some(given) => Some(hints.found_hertz.filter(|found| (found / given - 1.0).abs() < NEAR).unwrap_or(given)),
            None => pitch(hints.found_hertz, pair, &body_peaks),
        };
        let hertz = known.unwrap_or_else(|| lowest_prominent(&body_peaks));
        Self {
            seconds,
            hertz,
            key: hertz_to_key(hertz),
            is_pitch_guessed: known.is_none(),
            is_held,
            is_harmonic: harmonic_fraction(&body_peaks, hertz) > HARMONIC,
            attack: envelope.attack().min(seconds / 2.0),
            decay: envelope.decay(seconds),
            release: hints.release.unwrap_or(USUAL_RELEASE),
            strike_peaks: opening(STRIKE_SECONDS).peaks(),
            vibrato: is_held.then(|| MeasuredVibrato::find(&samples, hertz, &body)).flatten(),
            body,
            body_peaks,
            pair,
            samples,
        }
    }

    /// Returns the amplitudes of the first harmonics, the largest being 1. Each includes the spectrum halfway to its
    /// neighbours.
    pub fn harmonics(&self, count: usize) -> Vec<f32> {
        let power = |k: usize| self.body.power((k as f32 - 0.5) * self.hertz, (k as f32 + 0.5) * self.hertz);
        let largest = (1..=count).map(power).fold(f32::MIN_POSITIVE, f32::max);
        (1..=count).map(|k| (power(k) / largest).sqrt()).collect()
    }
}

fn at(seconds: f32) -> usize {
    (seconds * RATE).round() as usize
}

/// Returns the pitch that was found from the period, unless nothing sounds there and the partials point to another.
fn pitch(found: Option<f32>, pair: Option<FmPair>, peaks: &[SpectralPeak]) -> Option<f32> {
    let sounds = |hertz: f32| {
        let is_there = |peak: &&SpectralPeak| peak.hertz < 1.5 * hertz && is_whole(peak.hertz / hertz);
        peaks.iter().find(is_there).is_some_and(|peak| peak.power > ABSENT * peaks[0].power)
    };
    let is_sure = |hertz: &f32| sounds(*hertz) && harmonic_fraction(peaks, *hertz) > HARMONIC;
    if let Some(pair) = pair.filter(|pair| PITCHES.contains(&pair.carrier) && found.filter(is_sure).is_none()) {
        return Some(pair.carrier);
    }
    // A string that rings in sympathy makes the period a multiple of the note's.
    let found = found?;
    let multiples = [5.0, 4.0, 3.0, 2.0].map(|times| times * found);
    let is_the_note = |hertz: &f32| PITCHES.contains(hertz) && !sounds(found) && is_sure(hertz);
    Some(multiples.into_iter().find(is_the_note).unwrap_or(found))
}

fn lowest_prominent(peaks: &[SpectralPeak]) -> f32 {
    let weighted_power = |peak: &SpectralPeak| peak.power / (1.0 + (RUMBLE_HERTZ / peak.hertz).powi(4));
    let strongest = peaks.iter().map(weighted_power).fold(0.0, f32::max);
    let prominent = peaks.iter().filter(|peak| weighted_power(peak) >= PROMINENT * strongest);
    prominent.map(|peak| peak.hertz).fold(*PITCHES.end(), f32::min).max(*PITCHES.start())
}

/// The level at each step in decibels relative to its peak, for as long as the note lasts.
struct LevelEnvelope(Vec<f32>);

impl LevelEnvelope {
    fn of(samples: &[f32]) -> Self {
        let powers: Vec<_> = samples.chunks_exact(at(STEP)).map(|step| dot(step, step)).collect();
        let mut levels: Vec<_> = powers.windows(SMOOTHING).map(|steps| to_decibels(steps.iter().sum())).collect();
        let peak = levels.iter().copied().fold(f32::MIN, f32::max);
        levels.iter_mut().for_each(|level| *level -= peak);
        levels.truncate(levels.iter().rposition(|level| *level > -FADED).unwrap_or(0) + 1);
        Self(levels)
    }

    /// Returns the mean level between two positions, which are fractions of the length.
    fn mean(&self, from: f32, to: f32) -> f32 {
        let [from, to] = [from, to].map(|position| (position * (self.0.len() - 1) as f32) as usize);
        self.0[from..=to].iter().sum::<f32>() / (to - from + 1) as f32
    }

    fn is_level(&self) -> bool {
        self.mean(0.5, 0.7) > self.mean(0.2, 0.4) - 1.5
    }

    fn end(&self, is_held: bool) -> f32 {
        let held = self.mean(0.3, 0.6) - LET_GO;
        let let_go = self.0.iter().rposition(|level| *level > held).filter(|_| is_held);
        let_go.unwrap_or(self.0.len() - 1 + SMOOTHING) as f32 * STEP
    }

    fn attack(&self) -> f32 {
        let full = self.mean(0.1, 0.5).max(-3.0) - 1.0;
        self.0.iter().position(|level| *level > full).unwrap_or(0) as f32 * STEP + 0.004
    }

    /// Estimates the time to fall 60 dB, from how far the level has fallen halfway through `seconds`.
    fn decay(&self, seconds: f32) -> f32 {
        let middle = ((0.5 * seconds / STEP) as usize).min(self.0.len() - 1);
        60.0 * 0.5 * seconds / (-self.0[middle]).max(1.0)
    }
}
