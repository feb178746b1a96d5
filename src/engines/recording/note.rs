//! One analysed note: the tracks of its partials and its noise, and the times of its attack and loop.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bases::Bases;
use super::limits::MOST_PARTIALS;
use super::noise;
use super::track::{Track, frame_at, seconds_at};

/// The knock's offsets are in cents from this frequency. Any would do that keeps all audible ones within a stored
/// offset's range.
pub const KNOCK_HERTZ: f32 = 440.0;
/// Notes that lie closer than this many octaves, which is half a semitone, count as having the same pitch.
const LEAST_INTERVAL: f32 = 1.0 / 24.0;
/// The bases are derived from the spectrum at this many times.
const BASIS_TIMES: usize = 400;

/// One analysed note. Its amplitudes are scaled so that the loudest moment has the power of a sine of amplitude 1.
#[derive(Clone, PartialEq)]
pub struct RecordedNote {
    pub(super) name: String,
    pub(super) fundamental: f32,
    pub(super) timing: NoteTiming,
    pub(super) tracks: NoteTracks,
    pub(super) bases: Bases,
}

/// The note's length, attack, loop and final decay. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct NoteTiming {
    /// The last frame of every track.
    pub last_frame: u16,
    pub attack: f32,
    /// This is false if the note decays. It still has a loop then, for those who want to hold it.
    pub sustains: bool,
    pub loop_start: f32,
    pub loop_end: f32,
    /// The length of the cross-fade at the loop's end, into the part that leads up to the loop's start.
    #[serde(rename = "seam")]
    pub crossfade: f32,
    /// How fast the last frame dies away once the recording is over, in decibels a second.
    pub fall: f32,
}

#[derive(Clone, PartialEq)]
pub struct NoteTracks {
    /// The detuning of the whole note, in cents.
    pub pitch: Track,
    /// The harmonics. Each one's offset is from the exact harmonic, which a stiff string misses.
    pub partials: Vec<RecordedPartial>,
    /// The partials that are not harmonics, such as a bell has. Their offsets are from the fundamental.
    pub modes: Vec<RecordedPartial>,
    /// The thump of a hammer or a body, which is the same on every key. Its offsets are from [`KNOCK_HERTZ`].
    pub knock: Vec<RecordedPartial>,
    /// The noise's mean power density in decibels a hertz, at the frequencies of [`noise::point_hertz`].
    pub noise_spectrum: [f32; noise::POINTS],
    /// Each noise band's amplitude, as a multiple of its mean.
    pub noise: [Track; noise::BANDS],
}

#[derive(Clone, PartialEq)]
pub struct RecordedPartial {
    /// The partial's mean frequency, in cents from the reference that its list in [`NoteTracks`] names.
    pub offset: f32,
    pub amplitude: Track,
    /// The partial's own detuning from that offset, in cents.
    pub detune: Track,
}

impl NoteTracks {
    /// Returns every track, in the order in which they are stored.
    pub fn all(&self) -> impl Iterator<Item = &Track> {
        let partials = self.pitched().chain(&self.knock).flat_map(|partial| [&partial.amplitude, &partial.detune]);
        [&self.pitch].into_iter().chain(&self.noise).chain(partials)
    }

    /// The partials that follow the key: the harmonics, and then the modes.
    pub fn pitched(&self) -> impl Iterator<Item = &RecordedPartial> {
        self.partials.iter().chain(&self.modes)
    }

    /// Returns the logarithm of each pitched partial's frequency ratio to the fundamental.
    fn heights(&self) -> Vec<f32> {
        let harmonics = (1..=self.partials.len()).map(|number| (number as f32).ln());
        harmonics.chain(self.modes.iter().map(|mode| mode.offset / 1200.0 * std::f32::consts::LN_2)).collect()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.all().for_each(|track| track.write(&mut bytes));
        bytes
    }
}

impl RecordedNote {
    pub fn new(name: &str, fundamental: f32, timing: NoteTiming, tracks: NoteTracks) -> Self {
        let step = seconds_at(timing.last_frame.into()) / BASIS_TIMES as f32;
        let frames: Vec<_> = (0..BASIS_TIMES).map(|index| frame_at((index as f32 + 0.5) * step)).collect();
        let sampled = |partial: &RecordedPartial| frames.iter().map(|&frame| partial.amplitude.at(frame)).collect();
        let bases = Bases::of(&tracks.pitched().map(sampled).collect::<Vec<_>>(), &tracks.heights());
        Self { name: name.chars().take(255).collect(), fundamental, timing, tracks, bases }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn seconds(&self) -> f32 {
        seconds_at(self.timing.last_frame.into())
    }

    /// The recorded pitch, in hertz.
    pub fn fundamental(&self) -> f32 {
        self.fundamental
    }

    /// How many harmonics it has.
    pub fn partial_count(&self) -> usize {
        self.tracks.partials.len()
    }

    pub fn mode_count(&self) -> usize {
        self.tracks.modes.len()
    }

    /// Returns how many harmonics it takes to reach past every partial, even a mode that wavers.
    pub fn harmonics_needed(&self) -> usize {
        let modes = self.tracks.modes.iter().map(|mode| ((mode.offset + 100.0) / 1200.0).exp2().ceil() as usize);
        modes.fold(self.partial_count(), usize::max).min(MOST_PARTIALS)
    }

    /// Returns the harmonics and the modes from the lowest up, each as a multiple of the fundamental with its
    /// amplitude.
    pub fn spectrum(&self) -> Vec<(f32, &Track)> {
        let numbers = (1..=self.partial_count()).chain(std::iter::repeat(1));
        let places = numbers.zip(self.tracks.pitched());
        let mut spectrum: Vec<_> = places
            .map(|(number, partial)| (number as f32 * (partial.offset / 1200.0).exp2(), &partial.amplitude))
            .collect();
        spectrum.sort_by(|a, b| a.0.total_cmp(&b.0));
        spectrum
    }

    /// Returns the amplitude of a harmonic, counting from 0, at a time.
    #[cfg(test)]
    pub fn amplitude(&self, partial: usize, seconds: f32) -> f32 {
        self.tracks.partials.get(partial).map_or(0.0, |partial| partial.amplitude.at(frame_at(seconds)))
    }

    /// Returns how far the pitch is from the fundamental at a time.
    #[cfg(test)]
    pub fn cents(&self, seconds: f32) -> f32 {
        self.tracks.pitch.at(frame_at(seconds))
    }

    /// Whether the two lie too close to be notes of one instrument.
    pub fn has_pitch_of(&self, other: &Self) -> bool {
        (self.fundamental.log2() - other.fundamental.log2()).abs() < LEAST_INTERVAL
    }

    pub fn attack(&self) -> f32 {
        self.timing.attack
    }

    /// Returns the loop in seconds, unless the note decays.
    pub fn sustain(&self) -> Option<Range<f32>> {
        self.timing.sustains.then_some(self.timing.loop_start..self.timing.loop_end)
    }

    /// Returns the fraction of the energy that each Karhunen-Loeve basis explains.
    pub fn explained(&self) -> &[f32] {
        &self.bases.energy_fractions
    }
}

impl fmt::Debug for RecordedNote {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Note({:?}, {} partials, {:?})", self.name, self.partial_count(), self.timing)
    }
}
