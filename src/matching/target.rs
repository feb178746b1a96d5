//! The recording's spectrogram, and how far another is from it.

use super::bands::{Bands, Scale, WINDOW_SECONDS, to_decibels, to_power};
use super::note::{self, Note};

/// Only what is within this many decibels of the loudest cell counts.
const DEPTH: f32 = 45.0;
/// Errors of less than this many decibels count by their square, and larger ones by their size.
const KNEE: f32 = 0.5;
/// A cell that should be heard goes on costing below the floor, by this share and this far down in decibels, so that
/// the search knows which way to turn.
const PULL: f32 = 0.25;
const PULL_DEPTH: f32 = 15.0;
const LOWEST_BAND: f32 = 50.0;
const HIGHEST_BAND: f32 = 16_200.0;
/// Bands stop at this share of the rate.
const HIGHEST_SHARE: f32 = 0.43;
/// Most notes are let go within this many seconds, so what follows has less weight, down to this share.
const PLAYED_SECONDS: f32 = 1.5;
const LATE_WEIGHT: f32 = 0.2;
/// A still is taken once the sound has had this long to start.
const STILL_DELAY: f32 = 0.01;

pub struct Target {
    pub rate: f32,
    pub key: f32,
    pub bands: Bands,
    /// The middle of each frame, in seconds.
    pub times: Vec<f32>,
    frame_weights: Vec<f32>,
    /// In decibels, frame by frame, with a weighted power of 1.
    levels: Vec<f32>,
    floor: f32,
    /// Of the cells above the floor.
    heard_weight: f32,
}

/// How one cell of a candidate's spectrogram differs from the recording's.
#[derive(Clone, Copy)]
pub struct Error {
    pub decibels: f32,
    /// How much of a change in the cell's level shows in the error.
    pub slope: f32,
    pub weight: f32,
}

impl Error {
    /// The size of the error, rounded off at the knee.
    pub fn size(self) -> f32 {
        (self.decibels * self.decibels + KNEE * KNEE).sqrt()
    }
}

impl Target {
    /// The note's first `seconds`, for candidates that are played at `rate`.
    pub fn new(note: &Note, rate: f32, seconds: f32) -> Self {
        let (times, weights) = frames(seconds.min(note.seconds), note.seconds);
        let levels = Bands::new(note::RATE, scale(note, rate)).levels_of(&note.samples, &times);
        Self::of_levels(note.key, rate, scale(note, rate), times, weights, levels)
    }

    fn of_levels(key: f32, rate: f32, scale: Scale, times: Vec<f32>, weights: Vec<f32>, levels: Vec<f32>) -> Self {
        let bands = Bands::new(rate, scale);
        let mut target =
            Self { rate, key, bands, times, frame_weights: weights, levels, floor: 0.0, heard_weight: 0.0 };
        let total = target.total(&target.levels);
        target.levels.iter_mut().for_each(|level| *level -= total);
        target.floor = target.levels.iter().copied().fold(f32::MIN, f32::max) - DEPTH;
        let heard = target.weights().zip(&target.levels).filter(|(_, level)| **level > target.floor);
        target.heard_weight = heard.map(|(weight, _)| weight).sum();
        target
    }

    /// One frame that stands for the first `seconds`: quick to play, and enough to tell a timbre by.
    pub fn still(&self, seconds: f32) -> Self {
        let count = self.bands.scale.count;
        let mut loudness = vec![0.0; count];
        let frames = self.levels.chunks(count).zip(&self.frame_weights).zip(&self.times);
        for ((frame, weight), _) in frames.take_while(|(_, time)| **time <= seconds) {
            // Loudness grows as about the cube root of power.
            loudness.iter_mut().zip(frame).for_each(|(sum, level)| *sum += weight * to_power(level / 3.0));
        }
        let levels = loudness.iter().map(|sum| 3.0 * to_decibels(*sum)).collect();
        let times = vec![STILL_DELAY + WINDOW_SECONDS / 2.0];
        Self::of_levels(self.key, self.rate, self.bands.scale, times, vec![1.0], levels)
    }

    /// How many samples a candidate must be played for.
    pub fn samples(&self) -> usize {
        ((self.times[self.times.len() - 1] + WINDOW_SECONDS / 2.0) * self.rate).ceil() as usize
    }

    /// The middle of the highest band that is ever heard, in hertz.
    pub fn reach(&self) -> f32 {
        let heard = self.levels.iter().enumerate().filter(|(_, level)| **level > self.floor);
        let band = heard.map(|(cell, _)| cell % self.bands.scale.count).max().unwrap_or(0);
        self.bands.scale.hertz(band as f32)
    }

    fn weights(&self) -> impl Iterator<Item = f32> {
        self.frame_weights.iter().flat_map(|&weight| std::iter::repeat_n(weight, self.bands.scale.count))
    }

    fn total(&self, levels: &[f32]) -> f32 {
        to_decibels(self.weights().zip(levels).map(|(weight, level)| weight * to_power(*level)).sum())
    }

    /// Each cell's share of the weighted power.
    pub fn shares(&self, levels: &[f32]) -> Vec<f32> {
        let total = self.total(levels);
        self.weights().zip(levels).map(|(weight, level)| weight * to_power(level - total)).collect()
    }

    /// Compares at equal power.
    pub fn errors(&self, levels: &[f32]) -> impl Iterator<Item = Error> {
        let zero = self.total(levels) + self.floor;
        self.weights().zip(levels).zip(&self.levels).map(move |((weight, level), wanted)| {
            let height = level - zero;
            let wanted = (wanted - self.floor).max(0.0);
            let pull = PULL * (wanted / PULL_DEPTH).min(1.0);
            let slope = if height > 0.0 { 1.0 } else { pull };
            let decibels = slope * height.max(-PULL_DEPTH) - wanted;
            Error {
                decibels,
                slope: if height > -PULL_DEPTH { slope } else { 0.0 },
                weight: weight / self.heard_weight,
            }
        })
    }

    /// What the search lowers: a smooth stand-in for the distance.
    pub fn cost(&self, levels: &[f32]) -> f32 {
        self.errors(levels).map(|error| error.weight * (error.size() - KNEE)).sum()
    }

    /// The weighted mean difference in decibels, over the cells in which either sound is above the floor.
    pub fn distance(&self, levels: &[f32]) -> f32 {
        let total = self.total(levels);
        let mut sum = 0.0;
        let mut counted = 0.0;
        for ((weight, level), wanted) in self.weights().zip(levels).zip(&self.levels) {
            let (level, wanted) = ((level - total).max(self.floor), wanted.max(self.floor));
            if level.max(wanted) > self.floor {
                sum += weight * (level - wanted).abs();
                counted += weight;
            }
        }
        sum / counted
    }
}

/// Thirds of an octave, which reach down to the fundamental however low it is.
fn scale(note: &Note, rate: f32) -> Scale {
    let usual = Scale { lowest: LOWEST_BAND, per_octave: 3.0, count: 0 };
    let scale = Scale { lowest: usual.hertz(usual.band(note.hertz).floor().min(0.0)), ..usual };
    Scale { count: scale.band(HIGHEST_BAND.min(HIGHEST_SHARE * rate)) as usize + 1, ..scale }
}

/// The times and the weights of frames, which are closest in the attack.
fn frames(seconds: f32, whole: f32) -> (Vec<f32>, Vec<f32>) {
    let played = PLAYED_SECONDS.min(0.7 * whole);
    let hop = |time: f32| match time {
        ..0.3 => WINDOW_SECONDS / 4.0,
        ..PLAYED_SECONDS => WINDOW_SECONDS / 2.0,
        _ => WINDOW_SECONDS,
    };
    let weight = |time: f32| hop(time) * (LATE_WEIGHT + (1.0 - LATE_WEIGHT) / (1.0 + (time / played).powi(8)));
    let times = std::iter::successors(Some(hop(0.0)), |time| Some(time + hop(*time)));
    times.take_while(|time| time + WINDOW_SECONDS / 2.0 <= seconds).map(|time| (time, weight(time))).unzip()
}
