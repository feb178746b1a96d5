//! Analysed notes, as presets embed them and as the additive engine plays them.

mod bases;
mod moment;
pub mod noise;
mod note;
mod pairing;
mod playable;
mod playhead;
mod stored;
#[cfg(test)]
mod tests;
mod track;

use std::ops::Deref;
use std::sync::Arc;

pub use moment::Moment;
pub use note::{Course, KNOCK_HERTZ, Note, Partial, Tracks};
pub use playable::{Layout, Playable};
pub use playhead::Playhead;
use serde::{Deserialize, Serialize};
pub use track::{Scale, Track, frame_at, seconds_at};

use crate::dsp::lanes::LANES;

/// A note has at most this many harmonics.
pub const MOST_PARTIALS: usize = 128;
/// A note has at most this many modes, which are partials that are not harmonics.
pub const MOST_MODES: usize = 48;
/// A note's knock has at most this many partials.
pub const MOST_KNOCK: usize = 32;
pub const MOST_SECONDS: usize = 60;
/// An instrument has at most this many notes, which is enough for a piano in minor thirds.
pub const MOST_NOTES: usize = 32;
/// Notes that lie closer than this many octaves, which is half a semitone, count as having the same pitch.
const LEAST_INTERVAL: f32 = 1.0 / 24.0;

/// A group is sixteen partials, one in each lane. The harmonics fill up to this many.
pub const HARMONIC_GROUPS: usize = MOST_PARTIALS / LANES;
/// The most groups that a voice plays. Modes and the knock count twice, since two blended notes may have none in
/// common.
pub const GROUPS: usize = HARMONIC_GROUPS + 2 * (MOST_MODES + MOST_KNOCK) / LANES;

/// An instrument of one or more analysed notes. It dereferences to its lowest note.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "stored::Stored", try_from = "stored::Stored")]
pub struct Recording {
    notes: Vec<Arc<Note>>,
}

impl Recording {
    /// Returns `None` if there are no notes or too many, or if two have the same pitch.
    pub fn of(mut notes: Vec<Arc<Note>>) -> Option<Self> {
        notes.sort_by(|a, b| a.fundamental.total_cmp(&b.fundamental));
        let are_apart = notes.array_windows().all(|[lower, higher]| !lower.has_pitch_of(higher));
        (are_apart && (1..=MOST_NOTES).contains(&notes.len())).then_some(Self { notes })
    }

    /// Returns the notes from the lowest up.
    pub fn notes(&self) -> &[Arc<Note>] {
        &self.notes
    }
}

impl Deref for Recording {
    type Target = Note;

    fn deref(&self) -> &Note {
        &self.notes[0]
    }
}

impl Note {
    /// Whether the two lie too close to be notes of one instrument.
    pub fn has_pitch_of(&self, other: &Self) -> bool {
        (self.fundamental.log2() - other.fundamental.log2()).abs() < LEAST_INTERVAL
    }
}
