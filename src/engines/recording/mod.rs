//! An analysed note, as presets embed it and as the additive engine plays it.

mod bases;
pub mod noise;
mod playable;
mod playhead;
mod stored;
#[cfg(test)]
mod tests;
mod track;

use std::fmt;
use std::ops::Range;

use bases::Bases;
pub use playable::Playable;
pub use playhead::{Moment, Playhead};
use serde::{Deserialize, Serialize};
pub use track::{Scale, Track, frame_at, seconds_at};

use crate::dsp::lanes::LANES;

pub const MOST_PARTIALS: usize = 128;
pub const GROUPS: usize = MOST_PARTIALS / LANES;
pub const MOST_SECONDS: usize = 60;
/// The bases are derived from the spectrum at this many times.
const BASIS_TIMES: usize = 400;

/// Amplitudes are scaled so that the loudest moment has the power of a sine of amplitude 1.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "stored::Stored", try_from = "stored::Stored")]
pub struct Recording {
    name: String,
    fundamental: f32,
    course: Course,
    tracks: Tracks,
    bases: Bases,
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
    pub partials: Vec<Partial>,
    /// The noise's mean power in a hertz, in decibels, at [`noise::point_hertz`].
    pub noise_spectrum: [f32; noise::POINTS],
    /// Each band's amplitude, as a multiple of that.
    pub noise: [Track; noise::BANDS],
}

#[derive(Clone, PartialEq)]
pub struct Partial {
    /// In cents: how far it stands from the exact harmonic, as on a stiff string.
    pub offset: f32,
    pub amplitude: Track,
    /// Its own movement about that.
    pub detune: Track,
}

impl Tracks {
    /// In the order in which they are stored.
    pub fn all(&self) -> impl Iterator<Item = &Track> {
        let partials = self.partials.iter().flat_map(|partial| [&partial.amplitude, &partial.detune]);
        [&self.pitch].into_iter().chain(&self.noise).chain(partials)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.all().for_each(|track| track.write(&mut bytes));
        bytes
    }
}

impl Recording {
    pub fn new(name: &str, fundamental: f32, course: Course, tracks: Tracks) -> Self {
        let step = seconds_at(course.last_frame.into()) / BASIS_TIMES as f32;
        let frames: Vec<_> = (0..BASIS_TIMES).map(|index| frame_at((index as f32 + 0.5) * step)).collect();
        let sampled = |partial: &Partial| frames.iter().map(|&frame| partial.amplitude.at(frame)).collect();
        let bases = Bases::of(&tracks.partials.iter().map(sampled).collect::<Vec<_>>());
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

    pub fn partial_count(&self) -> usize {
        self.tracks.partials.len()
    }

    /// Partials count from 0.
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

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Recording({:?}, {} partials, {:?})", self.name, self.partial_count(), self.course)
    }
}
