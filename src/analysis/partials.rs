//! Tracks the amplitude and frequency of every partial of a note, frame by frame.

use super::error::NoteError;
use super::heterodyne::{Heterodyne, STEPS};
use super::math::{cents, interpolate, smoothed, weighted_mean};
use super::modes;
use super::pitch::PitchContour;
use super::sound::MonoSound;
use super::track::{FrameTimes, MeasuredPartial, drift};
use crate::dsp::lanes::LANES;

/// The note's pitch is averaged over this many readings to each side.
const PITCH_RADIUS: usize = 2;
/// A single partial's frequency is averaged over this many readings to each side.
const DETUNE_RADIUS: usize = 6;
/// Readings with less than this fraction of the loudest moment's power are not trusted to correct the pitch.
const UNSURE: f32 = 1e-6;

pub struct Partials {
    /// The mean pitch, in hertz.
    pub fundamental: f32,
    /// The pitch at each frame, in cents from the fundamental.
    pub pitch: Vec<f32>,
    /// The harmonics.
    pub tracks: Vec<MeasuredPartial>,
    pub modes: Vec<MeasuredPartial>,
    /// At each frame, the amplitude of a sine with the power of all the partials. Its greatest is 1, until
    /// [`Self::leave_headroom_for`] lowers it.
    pub levels: Vec<f32>,
    /// The gain that was applied to the amplitudes to put them on that scale.
    pub gain: f32,
    /// The length of the analysis window.
    pub window_seconds: f32,
}

/// Corrects the contour by how the phases of the strongest partials drift together.
pub fn refine(sound: &MonoSound, contour: &PitchContour, ratios: &[f32]) -> PitchContour {
    let heterodyne = Heterodyne::new(sound, contour);
    let (mut sums, mut weights) = (vec![0.0; heterodyne.centres.len()], vec![0.0; heterodyne.centres.len()]);
    let ratios = &ratios[..ratios.len().min(LANES)];
    let readings = heterodyne.read(ratios);
    for (lane, &ratio) in ratios.iter().enumerate() {
        let (drifts, trust) = drift(&readings.of(lane), &heterodyne, ratio);
        // A partial's mean drift is its own tuning, and not a movement of the whole note.
        let mean = weighted_mean(&drifts, &trust);
        for (reading, (drift, trust)) in drifts.iter().zip(trust).enumerate() {
            sums[reading] += trust * ratio * (drift - mean);
            weights[reading] += trust * ratio;
        }
    }
    let least_weight = UNSURE * weights.iter().copied().fold(1e-20, f32::max);
    let drifts: Vec<_> = sums.iter().zip(&weights).map(|(sum, weight)| sum / (weight + least_weight)).collect();
    let drifts = smoothed(&drifts, &weights, PITCH_RADIUS);
    let whole = heterodyne.whole_readings();
    let (first, last) = (heterodyne.centres[whole.start], heterodyne.centres[whole.end - 1]);
    PitchContour::from_frequencies(sound.samples.len(), |at| {
        let at = at.clamp(first, last);
        let drift = interpolate(&drifts, (contour.cycles[at] / heterodyne.step) as f32);
        contour.cycles_per_sample(at) * f64::from(1.0 + drift.clamp(-0.05, 0.05))
    })
}

impl Partials {
    /// Returns the partials, and the sound with them subtracted. `report` is told the progress from 0 to 1, and may
    /// cancel.
    pub fn track(
        sound: &MonoSound,
        contour: &PitchContour,
        ratios: &[f32],
        is_harmonic: bool,
        mut report: impl FnMut(f32) -> Result<(), NoteError>,
    ) -> Result<(Self, MonoSound), NoteError> {
        let (frames, period) = (FrameTimes::of(sound, contour), contour.mean_period());
        let (mut modes, harmonic) = modes::extract(sound, contour, ratios, is_harmonic, &frames, || report(0.0))?;
        let heterodyne = Heterodyne::new(&harmonic, contour);
        let places: Vec<_> = frames.places(&heterodyne).collect();
        let (mut tracks, mut rest) = (Vec::new(), harmonic.samples.clone());
        for group in ratios.chunks(LANES) {
            report(tracks.len() as f32 / ratios.len() as f32)?;
            let readings = heterodyne.read(group);
            heterodyne.subtract(&readings, &mut rest);
            for (lane, &ratio) in group.iter().enumerate() {
                let mut partial = MeasuredPartial::of(&readings.of(lane), &heterodyne, ratio, &frames, DETUNE_RADIUS);
                partial.offset -= cents((tracks.len() + 1) as f32);
                tracks.push(partial);
            }
        }

        modes::keep_behind_onset(&mut modes, frames.levels(sound));
        let level =
            |frame: usize| tracks.iter().chain(&modes).map(|track| track.amplitudes[frame].powi(2)).sum::<f32>().sqrt();
        let mut levels: Vec<_> = (0..places.len()).map(level).collect();
        let mut gains = vec![1.0; places.len()];
        // The first windows hang over the start and blur the attack, so its level is corrected from the sound's own
        // power.
        let short_term: Vec<_> =
            (0..=STEPS / 2).map(|reading| heterodyne.short_term_level(&sound.samples, reading)).collect();
        for (frame, &place) in places.iter().enumerate().take_while(|(_, place)| **place < (STEPS / 2) as f32) {
            let (ratio, overhang) =
                (interpolate(&short_term, place) / levels[frame].max(1e-12), 1.0 - place / (STEPS / 2) as f32);
            gains[frame] = ratio.clamp(1.0 - overhang, 1.0 + overhang);
        }
        let gain = 1.0 / levels.iter().zip(&gains).map(|(level, gain)| level * gain).fold(1e-9, f32::max);
        for values in tracks.iter_mut().chain(&mut modes).map(|track| &mut track.amplitudes).chain([&mut levels]) {
            values.iter_mut().zip(&gains).for_each(|(value, sharpening)| *value *= sharpening * gain);
        }
        let pitch = frames.samples.iter().map(|&at| cents(contour.cycles_per_sample(at) as f32 * period)).collect();
        let window_seconds = frames.window_seconds;
        let partials = Self { fundamental: sound.rate / period, pitch, tracks, modes, levels, gain, window_seconds };
        Ok((partials, MonoSound { samples: rest, ..*sound }))
    }

    /// Turns everything down until the partials and the knock together are never above a level of 1.
    pub fn leave_headroom_for(&mut self, knock: &mut [MeasuredPartial]) {
        let power = |(frame, level): (usize, &f32)| {
            level * level + knock.iter().map(|band| band.amplitudes[frame].powi(2)).sum::<f32>()
        };
        let gain = 1.0 / self.levels.iter().enumerate().map(power).fold(1.0, f32::max).sqrt();
        let amplitudes = self.tracks.iter_mut().chain(&mut self.modes).chain(knock).map(|track| &mut track.amplitudes);
        amplitudes.chain([&mut self.levels]).flatten().for_each(|value| *value *= gain);
        self.gain *= gain;
    }
}
