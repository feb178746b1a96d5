//! Takes the slow drift out of a note's pitch, and centres the pitch so that the note plays in tune with its key.

use super::math::{smoothed, weighted_mean};
use super::partials::Partials;
use super::track::MeasuredPartial;
use crate::engines::recording::{NoteTiming, seconds_at};

/// The lowest harmonic with this fraction of the strongest one's energy is the one that is tuned to the key.
const TUNED_FRACTION: f32 = 0.01;
/// The pitch is averaged twice over this many frames to each side, which leaves its drift without its vibrato.
const DRIFT_RADIUS: usize = 100;
/// A held note keeps this many cents of drift.
const KEPT_DRIFT: f32 = 4.0;
/// Drift is taken out only up to this many cents. More than that is a deliberate slide.
const MOST_DRIFT: f32 = 60.0;
/// The pitch is hardly heard, and hard to measure, for this long at either end.
const EDGE_SECONDS: f32 = 0.25;
/// The ear has settled on the pitch of a decaying note after this long.
const SETTLED_SECONDS: f32 = 1.0;

/// Takes out a player's slow drift, so that every part of a held key is in tune. Vibrato and a scoop at the start stay.
pub fn remove_drift(partials: &mut Partials) {
    let end = seconds_at(partials.levels.len() as f32);
    let weigh = |(frame, level): (usize, &f32)| {
        let time = seconds_at(frame as f32);
        level * (time.min(end - time) / EDGE_SECONDS).min(1.0).powi(2)
    };
    let weights: Vec<_> = partials.levels.iter().enumerate().map(weigh).collect();
    let mean = weighted_mean(&partials.pitch, &weights);
    let from_mean: Vec<_> = partials.pitch.iter().map(|cents| cents - mean).collect();
    let drift = smoothed(&smoothed(&from_mean, &weights, DRIFT_RADIUS), &weights, DRIFT_RADIUS);
    for (cents, drift) in partials.pitch.iter_mut().zip(drift) {
        *cents -= drift.clamp(-MOST_DRIFT, MOST_DRIFT) - drift.clamp(-KEPT_DRIFT, KEPT_DRIFT);
    }
}

/// Sets the fundamental to the pitch that is heard: that of the loop in a held note, or else of the first second.
pub fn centre(partials: &mut Partials, timing: &NoteTiming) {
    let weigh = |(frame, level): (usize, &f32)| {
        let time = seconds_at(frame as f32);
        let duration = seconds_at(frame as f32 + 1.0) - time;
        if timing.sustains {
            duration * f32::from((timing.loop_start..timing.loop_end).contains(&time))
        } else {
            duration * level * (time / EDGE_SECONDS).min(1.0) / (1.0 + (time / SETTLED_SECONDS).powi(4))
        }
    };
    let weights: Vec<_> = partials.levels.iter().enumerate().map(weigh).collect();
    let energy = |track: &MeasuredPartial| track.amplitudes.iter().zip(&weights).map(|(a, w)| a * a * w).sum::<f32>();
    let strongest = partials.tracks.iter().map(energy).fold(0.0, f32::max);
    let tuned =
        partials.tracks.iter().find(|track| energy(track) >= TUNED_FRACTION * strongest).unwrap_or(&partials.tracks[0]);
    let offset = tuned.offset;
    let tuned_pitch: Vec<_> = partials.pitch.iter().zip(&tuned.detunes).map(|(pitch, detune)| pitch + detune).collect();
    // A decaying note takes the median, since its pitch is erratic during the strike and wherever two strings cancel.
    let shift =
        if timing.sustains { weighted_mean(&tuned_pitch, &weights) } else { weighted_median(&tuned_pitch, &weights) };
    partials.pitch.iter_mut().for_each(|cents| *cents -= shift);
    partials.tracks.iter_mut().chain(&mut partials.modes).for_each(|track| track.offset -= offset);
    partials.fundamental *= ((shift + offset) / 1200.0).exp2();
}

fn weighted_median(values: &[f32], weights: &[f32]) -> f32 {
    let mut pairs: Vec<_> = values.iter().zip(weights).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(b.0));
    let mut left = 0.5 * weights.iter().sum::<f32>();
    let is_middle = |(_, weight): &(&f32, &f32)| {
        left -= **weight;
        left < 0.0
    };
    pairs.into_iter().find(is_middle).map_or(0.0, |(value, _)| *value)
}
