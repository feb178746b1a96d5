//! One analysed note.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bases::Bases;
use super::{MOST_PARTIALS, Track, frame_at, noise, seconds_at};

/// Any pitch would do, from which all that can be heard is near enough for a stored offset.
pub const KNOCK_HERTZ: f32 = 440.0;
/// The bases are derived from the spectrum at this many times.
const BASIS_TIMES: usize = 400;

/// Amplitudes are scaled so that the loudest moment has the power of a sine of amplitude 1.
#[derive(Clone, PartialEq)]
pub struct Note {
    pub(super) name: String,
    pub(super) fundamental: f32,
    pub(super) course: Course,
    pub(super) tracks: Tracks,
    pub(super) bases: Bases,
}

/// How the note unfolds. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Course {
    /// The last frame of every track.
    pub last_frame: u16,
    pub attack: f32,
    /// False if the note decays. It still has a loop, for those who want to hold it.
    pub sustains: bool,
    pub loop_start: f32,
    pub loop_end: f32,
    /// How long before the loop's end it begins to turn into what leads up to its start.
    pub seam: f32,
    /// In decibels a second: how the last frame dies away once the recording is over.
    pub fall: f32,
}

#[derive(Clone, PartialEq)]
pub struct Tracks {
    /// The movement of the whole note.
    pub pitch: Track,
    /// One for each harmonic, with its offset from the exact one, as on a stiff string.
    pub partials: Vec<Partial>,
    /// Partials that are no harmonics, as a bell has. Their offsets are from the fundamental.
    pub modes: Vec<Partial>,
    /// The thump of a hammer or a body, which is the same on every key. Its offsets are from [`KNOCK_HERTZ`].
    pub knock: Vec<Partial>,
    /// The noise's mean power in a hertz, in decibels, at [`noise::point_hertz`].
    pub noise_spectrum: [f32; noise::POINTS],
    /// Each band's amplitude, as a multiple of that.
    pub noise: [Track; noise::BANDS],
}

#[derive(Clone, PartialEq)]
pub struct Partial {
    /// In cents: where it stands.
    pub offset: f32,
    pub amplitude: Track,
    /// Its own movement about that.
    pub detune: Track,
}

impl Tracks {
    /// In the order in which they are stored.
    pub fn all(&self) -> impl Iterator<Item = &Track> {
        let partials = self.pitched().chain(&self.knock).flat_map(|partial| [&partial.amplitude, &partial.detune]);
        [&self.pitch].into_iter().chain(&self.noise).chain(partials)
    }

    /// The partials that follow the key: the harmonics, and then the modes.
    pub fn pitched(&self) -> impl Iterator<Item = &Partial> {
        self.partials.iter().chain(&self.modes)
    }

    /// How high each of those lies, as the logarithm of its number or ratio.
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

impl Note {
    pub fn new(name: &str, fundamental: f32, course: Course, tracks: Tracks) -> Self {
        let step = seconds_at(course.last_frame.into()) / BASIS_TIMES as f32;
        let frames: Vec<_> = (0..BASIS_TIMES).map(|index| frame_at((index as f32 + 0.5) * step)).collect();
        let sampled = |partial: &Partial| frames.iter().map(|&frame| partial.amplitude.at(frame)).collect();
        let bases = Bases::of(&tracks.pitched().map(sampled).collect::<Vec<_>>(), &tracks.heights());
        Self { name: name.chars().take(255).collect(), fundamental, course, tracks, bases }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn seconds(&self) -> f32 {
        seconds_at(self.course.last_frame.into())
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

    /// How many harmonics it takes to reach past every partial, even a mode that wavers.
    pub fn reach(&self) -> usize {
        let modes = self.tracks.modes.iter().map(|mode| ((mode.offset + 100.0) / 1200.0).exp2().ceil() as usize);
        modes.fold(self.partial_count(), usize::max).min(MOST_PARTIALS)
    }

    /// The harmonics and the modes, from the lowest up: each as a multiple of the fundamental, with its amplitude.
    pub fn spectrum(&self) -> Vec<(f32, &Track)> {
        let numbers = (1..=self.partial_count()).chain(std::iter::repeat(1));
        let places = numbers.zip(self.tracks.pitched());
        let mut spectrum: Vec<_> = places
            .map(|(number, partial)| (number as f32 * (partial.offset / 1200.0).exp2(), &partial.amplitude))
            .collect();
        spectrum.sort_by(|a, b| a.0.total_cmp(&b.0));
        spectrum
    }

    /// Of a harmonic, counting from 0.
    #[cfg(test)]
    pub fn amplitude(&self, partial: usize, seconds: f32) -> f32 {
        self.tracks.partials.get(partial).map_or(0.0, |partial| partial.amplitude.at(frame_at(seconds)))
    }

    /// How far the pitch is from the fundamental.
    #[cfg(test)]
    pub fn cents(&self, seconds: f32) -> f32 {
        self.tracks.pitch.at(frame_at(seconds))
    }

    pub fn attack(&self) -> f32 {
        self.course.attack
    }

    /// The loop, unless the note decays.
    pub fn sustain(&self) -> Option<Range<f32>> {
        self.course.sustains.then_some(self.course.loop_start..self.course.loop_end)
    }

    /// The share of the energy that each Karhunen-Loeve basis explains.
    pub fn explained(&self) -> &[f32] {
        &self.bases.shares
    }
}

impl fmt::Debug for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Note({:?}, {} partials, {:?})", self.name, self.partial_count(), self.course)
    }
}
