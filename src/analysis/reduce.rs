//! Reduces the tracks to line segments, within a stated error and a size that suits a preset.

use super::partials::Partials;
use super::residual::Residual;
use super::track::MeasuredPartial;
use crate::engines::recording::{NoteTracks, RecordedPartial, Track, TrackScale, seconds_at};

/// The size limit of one note's tracks. Base64 adds a third to it in a preset.
const MOST_BYTES: usize = 120_000;
/// A line segment may miss a partial's amplitude by this fraction of it, or by `NOTE_TOLERANCE` of the whole note's
/// level at that moment if that is more.
const PARTIAL_TOLERANCE: f32 = 0.025;
const NOTE_TOLERANCE: f32 = 0.0005;
/// An error below this amplitude, 100 dB under the loudest moment, is always allowed.
const NEGLIGIBLE: f32 = 1e-5;
/// The error in cents that is allowed in the note's pitch and in a strong partial's. A faint partial is allowed up to
/// `MOST_CENTS`.
const CENTS: f32 = 0.7;
const MOST_CENTS: f32 = 40.0;
/// A line segment may miss a noise band's gain by this fraction of it.
const NOISE_TOLERANCE: f32 = 0.15;
/// A band of the knock may be missed by this fraction of its amplitude, or by `KNOCK_FLOOR` if that is more, and by
/// `KNOCK_CENTS` in frequency.
const KNOCK_TOLERANCE: f32 = 0.12;
const KNOCK_FLOOR: f32 = 3e-4;
const KNOCK_CENTS: f32 = 50.0;

/// How far the line segments are from the tracks.
#[derive(Clone, Copy, Debug)]
pub struct FitError {
    pub segments: usize,
    /// The most by which a partial is missed, in decibels, unless the error is `floor` decibels below the whole note.
    pub tolerance: f32,
    pub floor: f32,
    /// The energy of the difference relative to the note's, in decibels.
    pub remaining: f32,
}

/// Fits the line segments, and loosens the tolerances until they take less than `MOST_BYTES`.
pub fn reduce(partials: &Partials, knock: &[MeasuredPartial], noise: &Residual) -> (NoteTracks, FitError) {
    let mut slack = 1.0;
    let mut tracks = fit(partials, knock, noise, slack);
    while let bytes @ MOST_BYTES.. = tracks.to_bytes().len() {
        slack *= (bytes as f32 / MOST_BYTES as f32).max(1.3);
        tracks = fit(partials, knock, noise, slack);
    }
    let (mut missed, mut energy) = (1e-20, 1e-20);
    for (fitted, measured) in tracks.pitched().zip(partials.tracks.iter().chain(&partials.modes)) {
        for (frame, (line, value)) in fitted.amplitude.values().zip(&measured.amplitudes).enumerate() {
            let duration = f64::from(seconds_at(frame as f32 + 1.0) - seconds_at(frame as f32));
            missed += duration * f64::from(line - value).powi(2);
            energy += duration * f64::from(*value).powi(2);
        }
    }
    let error = FitError {
        segments: tracks.all().map(Track::segments).sum(),
        tolerance: -20.0 * (1.0 - partial_tolerance(slack)).log10(),
        floor: 20.0 * (NOTE_TOLERANCE * slack).log10(),
        remaining: 10.0 * (missed / energy).log10() as f32,
    };
    (tracks, error)
}

/// Returns the tolerance for a partial's amplitude, which grows with the slack but never reaches 1.
fn partial_tolerance(slack: f32) -> f32 {
    1.0 - (1.0 - PARTIAL_TOLERANCE).powf(slack)
}

fn fit(partials: &Partials, knock: &[MeasuredPartial], noise: &Residual, slack: f32) -> NoteTracks {
    let (levels, partial_tolerance) = (&partials.levels, partial_tolerance(slack));
    let floor = |frame: usize| (NOTE_TOLERANCE * slack * levels[frame]).max(NEGLIGIBLE);
    let partial = |track: &MeasuredPartial| {
        let amplitudes = &track.amplitudes;
        // A fainter partial's frequency is both harder to measure and harder to hear.
        let cents = |frame: usize| {
            slack * (CENTS * (levels[frame] / amplitudes[frame].max(1e-9)).sqrt()).clamp(CENTS, MOST_CENTS)
        };
        RecordedPartial {
            offset: (100.0 * track.offset).round() / 100.0,
            amplitude: Track::fit(TrackScale::Level, amplitudes, |frame| {
                (partial_tolerance * amplitudes[frame]).max(floor(frame))
            }),
            detune: Track::fit(TrackScale::Cents, &track.detunes, cents),
        }
    };
    // When the size limit is tight, the knock loses accuracy first.
    let knock_slack = slack * slack;
    let knock_band = |band: &MeasuredPartial| {
        let amplitudes = &band.amplitudes;
        let allowed = |frame: usize| knock_slack * (KNOCK_TOLERANCE * amplitudes[frame]).max(KNOCK_FLOOR);
        let cents = |frame: usize| KNOCK_CENTS * allowed(frame) / (KNOCK_TOLERANCE * amplitudes[frame].max(1e-9));
        RecordedPartial {
            offset: band.offset.round(),
            amplitude: Track::fit(TrackScale::Level, amplitudes, allowed),
            detune: Track::fit(TrackScale::Cents, &band.detunes, cents),
        }
    };
    let band =
        |gains: &Vec<f32>| Track::fit(TrackScale::Level, gains, |frame| slack * NOISE_TOLERANCE * gains[frame] + 1e-3);
    NoteTracks {
        pitch: Track::fit(TrackScale::Cents, &partials.pitch, |_| CENTS),
        partials: partials.tracks.iter().map(partial).collect(),
        modes: partials.modes.iter().map(partial).collect(),
        knock: knock.iter().map(knock_band).collect(),
        noise_spectrum: noise.spectrum,
        noise: noise.envelopes.each_ref().map(band),
    }
}
