//! One partial's measured amplitude and frequency, and the frames on which every such track is sampled.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::heterodyne::{self, Heterodyne};
use super::math::{cents, interpolate, smoothed, weighted_mean};
use super::pitch::PitchContour;
use super::sound::MonoSound;
use crate::dsp::dot::dot;
use crate::engines::recording::{frame_at, seconds_at};

/// One partial with a value at every frame, before it is reduced to line segments.
pub struct MeasuredPartial {
    /// Where the partial lies, in cents, as [`crate::engines::recording::NoteTracks`] defines it.
    pub offset: f32,
    pub amplitudes: Vec<f32>,
    /// The frequency at each frame, in cents from the offset.
    pub detunes: Vec<f32>,
}

/// The times of the frames at which every track has a value, as indices of samples.
pub struct FrameTimes {
    pub samples: Vec<usize>,
    /// The length of the harmonics' window.
    pub window_seconds: f32,
}

impl FrameTimes {
    /// The frames end with the last whole window, so that a file that is cut short ends on a true spectrum.
    pub fn of(sound: &MonoSound, contour: &PitchContour) -> Self {
        let fundamental = sound.rate / contour.mean_period();
        let window_seconds = heterodyne::periods(fundamental) / fundamental;
        let seconds = sound.samples.len() as f32 / sound.rate;
        let last = frame_at((seconds - 0.7 * window_seconds).max(0.5 * seconds)) as usize;
        Self {
            samples: (0..=last).map(|frame| (seconds_at(frame as f32) * sound.rate) as usize).collect(),
            window_seconds,
        }
    }

    /// Returns the sound's level at each frame: the amplitude of a sine with its power within the harmonics' window.
    pub fn levels(&self, sound: &MonoSound) -> impl Iterator<Item = f32> {
        let radius = (0.5 * self.window_seconds * sound.rate) as usize;
        self.samples.iter().map(move |&at| {
            let near = &sound.samples[at.saturating_sub(radius)..(at + radius).min(sound.samples.len())];
            (2.0 * dot(near, near) / near.len() as f32).sqrt()
        })
    }

    /// Returns each frame's position among the heterodyne's readings, as a fractional index.
    pub fn places(&self, heterodyne: &Heterodyne) -> impl Iterator<Item = f32> {
        self.samples.iter().map(|&at| (heterodyne.contour.cycles[at] / heterodyne.step) as f32)
    }
}

impl MeasuredPartial {
    /// Makes a partial's tracks from its readings. Its offset is from the fundamental, and its frequency is averaged
    /// over `radius` readings to each side.
    pub fn of(phasors: &[Complex32], heterodyne: &Heterodyne, ratio: f32, frames: &FrameTimes, radius: usize) -> Self {
        let on_frames = |readings: Vec<f32>| frames.places(heterodyne).map(move |place| interpolate(&readings, place));
        let (drifts, trust) = drift(phasors, heterodyne, ratio);
        let mean = weighted_mean(&drifts, &trust);
        let own: Vec<_> = drifts.iter().map(|drift| drift - mean).collect();
        Self {
            offset: cents(ratio * (1.0 + mean).clamp(0.5, 2.0)),
            amplitudes: on_frames(phasors.iter().map(|phasor| phasor.norm_sqr().sqrt()).collect()).collect(),
            detunes: on_frames(smoothed(&own, &trust, radius)).map(|drift| cents(1.0 + drift.max(-0.5))).collect(),
        }
    }
}

/// Returns, for each reading, the fraction by which a partial's frequency is above its oscillator's, and a weight that
/// says how far that can be trusted.
pub fn drift(phasors: &[Complex32], heterodyne: &Heterodyne, ratio: f32) -> (Vec<f32>, Vec<f32>) {
    let whole = heterodyne.whole_readings();
    let measure = |reading: usize| {
        let turn = phasors[(reading + 1).min(phasors.len() - 1)] * phasors[reading.max(1) - 1].conj();
        let weight = if whole.contains(&reading) { turn.norm_sqr().sqrt() } else { 0.0 };
        (turn.arg() / (TAU * 2.0 * heterodyne.step as f32 * ratio), weight)
    };
    (0..phasors.len()).map(measure).unzip()
}
