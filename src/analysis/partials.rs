//! Tracks the amplitude and frequency of every partial of a note, frame by frame.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::heterodyne::{Heterodyne, STEPS};
use super::pitch::Contour;
use super::sound::Sound;
use super::{Refusal, between, cents, heterodyne, modes, smoothed};
use crate::dsp::dot::dot;
use crate::dsp::lanes::LANES;
use crate::engines::recording::{frame_at, seconds_at};

/// The note's pitch is averaged over this many readings to each side.
const PITCH_REACH: usize = 2;
/// A single partial's frequency is averaged over this many readings to each side.
const DETUNE_REACH: usize = 6;
/// Readings with less than this fraction of the loudest moment's power are not trusted to correct the pitch.
const UNSURE: f32 = 1e-6;

pub struct Partials {
    /// The mean pitch, in hertz.
    pub fundamental: f32,
    /// The pitch at each frame, in cents from the fundamental.
    pub pitch: Vec<f32>,
    /// The harmonics.
    pub tracks: Vec<Partial>,
    pub modes: Vec<Partial>,
    /// At each frame, the amplitude of a sine with the power of all the partials. Its greatest is 1, until
    /// [`Self::leave_headroom_for`] lowers it.
    pub levels: Vec<f32>,
    /// The gain that was applied to the amplitudes to put them on that scale.
    pub gain: f32,
    /// The length of the analysis window.
    pub window_seconds: f32,
}

pub struct Partial {
    /// Where the partial lies, in cents, as [`crate::engines::recording::Tracks`] defines it.
    pub offset: f32,
    pub amplitudes: Vec<f32>,
    /// The frequency at each frame, in cents from the offset.
    pub detunes: Vec<f32>,
}

/// The times of the frames at which every track has a value, as indices of samples.
pub struct Frames {
    samples: Vec<usize>,
    /// The length of the harmonics' window.
    pub window_seconds: f32,
}

impl Frames {
    /// The frames end with the last whole window, so that a file that is cut short ends on a true spectrum.
    fn of(sound: &Sound, contour: &Contour) -> Self {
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
    fn levels(&self, sound: &Sound) -> impl Iterator<Item = f32> {
        let reach = (0.5 * self.window_seconds * sound.rate) as usize;
        self.samples.iter().map(move |&at| {
            let near = &sound.samples[at.saturating_sub(reach)..(at + reach).min(sound.samples.len())];
            (2.0 * dot(near, near) / near.len() as f32).sqrt()
        })
    }

    /// Returns each frame's position among the heterodyne's readings, as a fractional index.
    fn places(&self, heterodyne: &Heterodyne) -> impl Iterator<Item = f32> {
        self.samples.iter().map(|&at| (heterodyne.contour.cycles[at] / heterodyne.step) as f32)
    }
}

impl Partial {
    /// Makes a partial's tracks from its readings. Its offset is from the fundamental, and its frequency is averaged
    /// over `radius` readings to each side.
    pub fn of(phasors: &[Complex32], heterodyne: &Heterodyne, ratio: f32, frames: &Frames, reach: usize) -> Self {
        let on_frames = |readings: Vec<f32>| frames.places(heterodyne).map(move |place| between(&readings, place));
        let (drifts, trust) = drift(phasors, heterodyne, ratio);
        let mean = weighted_mean(&drifts, &trust);
        let own: Vec<_> = drifts.iter().map(|drift| drift - mean).collect();
        Self {
            offset: cents(ratio * (1.0 + mean).clamp(0.5, 2.0)),
            amplitudes: on_frames(phasors.iter().map(|phasor| phasor.norm_sqr().sqrt()).collect()).collect(),
            detunes: on_frames(smoothed(&own, &trust, reach)).map(|drift| cents(1.0 + drift.max(-0.5))).collect(),
        }
    }
}

/// Returns, for each reading, the fraction by which a partial's frequency is above its oscillator's, and a weight that
/// says how far that can be trusted.
fn drift(phasors: &[Complex32], heterodyne: &Heterodyne, ratio: f32) -> (Vec<f32>, Vec<f32>) {
    let whole = heterodyne.whole_readings();
    let measure = |reading: usize| {
        let turn = phasors[(reading + 1).min(phasors.len() - 1)] * phasors[reading.max(1) - 1].conj();
        let weight = if whole.contains(&reading) { turn.norm_sqr().sqrt() } else { 0.0 };
        (turn.arg() / (TAU * 2.0 * heterodyne.step as f32 * ratio), weight)
    };
    (0..phasors.len()).map(measure).unzip()
}

pub fn weighted_mean(values: &[f32], weights: &[f32]) -> f32 {
    let sum: f64 = values.iter().zip(weights).map(|(value, weight)| f64::from(value * weight)).sum();
    (sum / weights.iter().map(|&weight| f64::from(weight)).sum::<f64>().max(1e-30)) as f32
}

/// Corrects the contour by how the phases of the strongest partials drift together.
pub fn refine(sound: &Sound, contour: &Contour, ratios: &[f32]) -> Contour {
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
    let doubt = UNSURE * weights.iter().copied().fold(1e-20, f32::max);
    let drifts: Vec<_> = sums.iter().zip(&weights).map(|(sum, weight)| sum / (weight + doubt)).collect();
    let drifts = smoothed(&drifts, &weights, PITCH_REACH);
    let whole = heterodyne.whole_readings();
    let (first, last) = (heterodyne.centres[whole.start], heterodyne.centres[whole.end - 1]);
    Contour::summing(sound.samples.len(), |at| {
        let at = at.clamp(first, last);
        let drift = between(&drifts, (contour.cycles[at] / heterodyne.step) as f32);
        contour.speed(at) * f64::from(1.0 + drift.clamp(-0.05, 0.05))
    })
}

impl Partials {
    /// Returns the partials, and the sound with them subtracted. `report` is told the progress from 0 to 1, and may
    /// cancel.
    pub fn track(
        sound: &Sound,
        contour: &Contour,
        ratios: &[f32],
        is_harmonic: bool,
        mut reach: impl FnMut(f32) -> Result<(), Refusal>,
    ) -> Result<(Self, Sound), Refusal> {
        let (frames, period) = (Frames::of(sound, contour), contour.mean_period());
        let (mut modes, harmonic) = modes::extract(sound, contour, ratios, is_harmonic, &frames, || reach(0.0))?;
        let heterodyne = Heterodyne::new(&harmonic, contour);
        let places: Vec<_> = frames.places(&heterodyne).collect();
        let (mut tracks, mut rest) = (Vec::new(), harmonic.samples.clone());
        for group in ratios.chunks(LANES) {
            reach(tracks.len() as f32 / ratios.len() as f32)?;
            let readings = heterodyne.read(group);
            heterodyne.subtract(&readings, &mut rest);
            for (lane, &ratio) in group.iter().enumerate() {
                let mut partial = Partial::of(&readings.of(lane), &heterodyne, ratio, &frames, DETUNE_REACH);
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
        let brief: Vec<_> = (0..=STEPS / 2).map(|reading| heterodyne.brief_level(&sound.samples, reading)).collect();
        for (frame, &place) in places.iter().enumerate().take_while(|(_, place)| **place < (STEPS / 2) as f32) {
            let (ratio, overhang) =
                (between(&brief, place) / levels[frame].max(1e-12), 1.0 - place / (STEPS / 2) as f32);
            gains[frame] = ratio.clamp(1.0 - overhang, 1.0 + overhang);
        }
        let gain = 1.0 / levels.iter().zip(&gains).map(|(level, gain)| level * gain).fold(1e-9, f32::max);
        for values in tracks.iter_mut().chain(&mut modes).map(|track| &mut track.amplitudes).chain([&mut levels]) {
            values.iter_mut().zip(&gains).for_each(|(value, sharpening)| *value *= sharpening * gain);
        }
        let pitch = frames.samples.iter().map(|&at| cents(contour.speed(at) as f32 * period)).collect();
        let window_seconds = frames.window_seconds;
        let partials = Self { fundamental: sound.rate / period, pitch, tracks, modes, levels, gain, window_seconds };
        Ok((partials, Sound { samples: rest, ..*sound }))
    }

    /// Turns everything down until the partials and the knock together are never above a level of 1.
    pub fn make_room_for(&mut self, knock: &mut [Partial]) {
        let power = |(frame, level): (usize, &f32)| {
            level * level + knock.iter().map(|band| band.amplitudes[frame].powi(2)).sum::<f32>()
        };
        let gain = 1.0 / self.levels.iter().enumerate().map(power).fold(1.0, f32::max).sqrt();
        let amplitudes = self.tracks.iter_mut().chain(&mut self.modes).chain(knock).map(|track| &mut track.amplitudes);
        amplitudes.chain([&mut self.levels]).flatten().for_each(|value| *value *= gain);
        self.gain *= gain;
    }
}
