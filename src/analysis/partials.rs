//! Every partial's amplitude and frequency, frame by frame.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::heterodyne::{Heterodyne, STEPS};
use super::pitch::Contour;
use super::sound::Sound;
use super::{Refusal, between, smoothed};
use crate::dsp::lanes::LANES;
use crate::engines::recording::{Course, frame_at, seconds_at};

/// Readings to each side over which a frequency is averaged: the note's, and a single partial's.
const PITCH_REACH: usize = 2;
const DETUNE_REACH: usize = 6;
/// Below this share of the loudest moment's power, readings are not trusted to correct the pitch.
const UNSURE: f32 = 1e-6;
/// The lowest partial with this share of the strongest's energy is the one that is tuned to the key.
const TUNED_SHARE: f32 = 0.01;

pub struct Partials {
    /// In hertz.
    pub fundamental: f32,
    /// In cents from it.
    pub pitch: Vec<f32>,
    pub tracks: Vec<Partial>,
    /// The amplitude of a sine with the power of all the partials. Its greatest is 1.
    pub levels: Vec<f32>,
    /// What the sound was multiplied by to make it so.
    pub gain: f32,
    /// The length of the analysis window.
    pub window_seconds: f32,
}

pub struct Partial {
    /// In cents from the exact harmonic.
    pub offset: f32,
    pub amplitudes: Vec<f32>,
    /// In cents from the offset.
    pub detunes: Vec<f32>,
}

/// At each reading, how much faster a partial turns than its oscillator, as a share; and how far that can be trusted.
fn drift(phasors: &[Complex32], heterodyne: &Heterodyne, ratio: f32) -> (Vec<f32>, Vec<f32>) {
    let whole = heterodyne.whole_readings();
    let measure = |reading: usize| {
        let turn = phasors[(reading + 1).min(phasors.len() - 1)] * phasors[reading.max(1) - 1].conj();
        let weight = if whole.contains(&reading) { turn.norm_sqr().sqrt() } else { 0.0 };
        (turn.arg() / (TAU * 2.0 * heterodyne.step as f32 * ratio), weight)
    };
    (0..phasors.len()).map(measure).unzip()
}

fn weighted_mean(values: &[f32], weights: &[f32]) -> f32 {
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
        // What a partial does on average is its own tuning, and no movement of the note.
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
    /// Also returns the sound that the partials leave. `reach` is told the share that is done.
    pub fn track(
        sound: &Sound,
        contour: &Contour,
        ratios: &[f32],
        mut reach: impl FnMut(f32) -> Result<(), Refusal>,
    ) -> Result<(Self, Sound), Refusal> {
        let (heterodyne, period) = (Heterodyne::new(sound, contour), contour.mean_period());
        // The tracks end with the last whole window, so that a file that is cut short ends on a true spectrum.
        let end = heterodyne.centres[heterodyne.whole_readings().end - 1] as f32 / sound.rate;
        let samples: Vec<_> =
            (0..=frame_at(end) as usize).map(|n| (seconds_at(n as f32) * sound.rate) as usize).collect();
        let places: Vec<_> = samples.iter().map(|&at| (contour.cycles[at] / heterodyne.step) as f32).collect();
        let on_frames = |readings: &[f32]| places.iter().map(|&place| between(readings, place)).collect::<Vec<_>>();

        let (mut tracks, mut rest) = (Vec::new(), sound.samples.clone());
        for group in ratios.chunks(LANES) {
            reach(tracks.len() as f32 / ratios.len() as f32)?;
            let readings = heterodyne.read(group);
            heterodyne.subtract(&readings, &mut rest);
            for (lane, &ratio) in group.iter().enumerate() {
                let phasors = readings.of(lane);
                let (drifts, trust) = drift(&phasors, &heterodyne, ratio);
                let mean = weighted_mean(&drifts, &trust);
                let own: Vec<_> = drifts.iter().map(|drift| drift - mean).collect();
                let detunes = on_frames(&smoothed(&own, &trust, DETUNE_REACH));
                tracks.push(Partial {
                    offset: cents(ratio * (1.0 + mean).max(0.5) / (tracks.len() + 1) as f32),
                    amplitudes: on_frames(&phasors.iter().map(|phasor| phasor.norm_sqr().sqrt()).collect::<Vec<_>>()),
                    detunes: detunes.into_iter().map(|drift| cents(1.0 + drift.max(-0.5))).collect(),
                });
            }
        }

        let level = |frame: usize| tracks.iter().map(|track| track.amplitudes[frame].powi(2)).sum::<f32>().sqrt();
        let mut levels: Vec<_> = (0..places.len()).map(level).collect();
        let mut gains = vec![1.0; places.len()];
        // The first windows hang over the start and blur it. The sound's own power says how sharp it was.
        let brief: Vec<_> = (0..=STEPS / 2).map(|reading| heterodyne.brief_level(reading)).collect();
        for (frame, &place) in places.iter().enumerate().take_while(|(_, place)| **place < (STEPS / 2) as f32) {
            let (ratio, overhang) =
                (between(&brief, place) / levels[frame].max(1e-12), 1.0 - place / (STEPS / 2) as f32);
            gains[frame] = ratio.clamp(1.0 - overhang, 1.0 + overhang);
        }
        let gain = 1.0 / levels.iter().zip(&gains).map(|(level, gain)| level * gain).fold(1e-9, f32::max);
        for values in tracks.iter_mut().map(|track| &mut track.amplitudes).chain([&mut levels]) {
            values.iter_mut().zip(&gains).for_each(|(value, sharpening)| *value *= sharpening * gain);
        }
        let pitch = samples.iter().map(|&at| cents(contour.speed(at) as f32 * period)).collect();
        let window_seconds = heterodyne.step as f32 * STEPS as f32 * period / sound.rate;
        let partials = Self { fundamental: sound.rate / period, pitch, tracks, levels, gain, window_seconds };
        Ok((partials, Sound { samples: rest, ..*sound }))
    }

    /// Makes the fundamental the pitch that is heard: that of the loop, or else of the loud part.
    pub fn tune(&mut self, course: &Course) {
        let weigh = |(frame, level): (usize, &f32)| {
            let is_looped = (course.loop_start..course.loop_end).contains(&seconds_at(frame as f32));
            let duration = seconds_at(frame as f32 + 1.0) - seconds_at(frame as f32);
            duration * if course.sustains { f32::from(is_looped) } else { level * level }
        };
        let weights: Vec<_> = self.levels.iter().enumerate().map(weigh).collect();
        let energy = |track: &Partial| track.amplitudes.iter().zip(&weights).map(|(a, w)| a * a * w).sum::<f32>();
        let strongest = self.tracks.iter().map(energy).fold(0.0, f32::max);
        let tuned =
            self.tracks.iter().find(|track| energy(track) >= TUNED_SHARE * strongest).unwrap_or(&self.tracks[0]);
        let (offset, centre) = (tuned.offset, weighted_mean(&self.pitch, &weights));
        let shift = centre + weighted_mean(&tuned.detunes, &weights);
        self.pitch.iter_mut().for_each(|cents| *cents -= shift);
        self.tracks.iter_mut().for_each(|track| track.offset -= offset);
        self.fundamental *= ((shift + offset) / 1200.0).exp2();
    }
}

fn cents(ratio: f32) -> f32 {
    1200.0 * ratio.log2()
}
