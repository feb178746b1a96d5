//! The form in which presets and host state embed a recording.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::instrument::Recording;
use super::limits::{MOST_KNOCK, MOST_MODES, MOST_NOTES, MOST_PARTIALS, MOST_SECONDS};
use super::noise;
use super::note::{NoteTiming, NoteTracks, RecordedNote, RecordedPartial};
use super::track::{Track, TrackScale, seconds_at};

/// The largest offset of a mode, in cents. Ten octaves is all that can be heard.
const FURTHEST_MODE: f32 = 12_000.0;

#[derive(Serialize, Deserialize)]
pub struct StoredNote {
    name: String,
    fundamental: f32,
    #[serde(rename = "course")]
    timing: NoteTiming,
    /// The offset of each harmonic, in cents.
    offsets: Vec<f32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    modes: Vec<f32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    knock: Vec<f32>,
    noise: [f32; noise::POINTS],
    /// The line segments of every track, in Base64.
    tracks: String,
    /// The instrument's other notes. Only the lowest note has any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    higher: Vec<StoredNote>,
}

impl Serialize for Recording {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let higher = self.notes()[1..].iter().map(|note| StoredNote::of(note)).collect();
        StoredNote { higher, ..StoredNote::of(self) }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Recording {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredNote::deserialize(deserializer)?.try_into().map_err(de::Error::custom)
    }
}

impl TryFrom<StoredNote> for Recording {
    type Error = &'static str;

    fn try_from(stored: StoredNote) -> Result<Self, Self::Error> {
        if stored.higher.len() >= MOST_NOTES || stored.higher.iter().any(|note| !note.higher.is_empty()) {
            return Err("it has too many notes");
        }
        let notes = [&stored].into_iter().chain(&stored.higher).map(|stored| stored.to_note().map(Arc::new));
        Self::of(notes.collect::<Result<_, _>>()?).ok_or("two of its notes have the same pitch")
    }
}

impl StoredNote {
    fn of(note: &RecordedNote) -> Self {
        let offsets = |partials: &[RecordedPartial]| partials.iter().map(|partial| partial.offset).collect();
        Self {
            name: note.name.clone(),
            fundamental: note.fundamental,
            timing: note.timing,
            offsets: offsets(&note.tracks.partials),
            modes: offsets(&note.tracks.modes),
            knock: offsets(&note.tracks.knock),
            noise: note.tracks.noise_spectrum,
            tracks: BASE64_STANDARD.encode(note.tracks.to_bytes()),
            higher: Vec::new(),
        }
    }

    fn to_note(&self) -> Result<RecordedNote, &'static str> {
        if !self.is_in_range() {
            return Err("one of its figures is out of range");
        }
        let tracks = self.read_tracks().ok_or("its tracks are damaged")?;
        Ok(RecordedNote::new(&self.name, self.fundamental, self.timing, tracks))
    }

    fn is_in_range(&self) -> bool {
        let NoteTiming { last_frame, attack, loop_start, loop_end, crossfade, fall, .. } = self.timing;
        let seconds = seconds_at(last_frame.into());
        last_frame > 0
            && seconds <= MOST_SECONDS as f32
            && [0.0, crossfade, loop_start, loop_start + crossfade.max(1e-3), loop_end, seconds].is_sorted()
            && (0.0..=seconds).contains(&attack)
            && (1.0..=1e4).contains(&fall)
            && (1.0..=1e5).contains(&self.fundamental)
            && (1..=MOST_PARTIALS).contains(&self.offsets.len())
            && self.offsets.iter().all(|cents| cents.abs() <= 4800.0)
            && self.modes.len() <= MOST_MODES
            && self.knock.len() <= MOST_KNOCK
            && self.modes.iter().chain(&self.knock).all(|cents| cents.abs() <= FURTHEST_MODE)
            && self.noise.iter().all(|decibels| noise::DECIBELS.contains(decibels))
    }

    fn read_tracks(&self) -> Option<NoteTracks> {
        let mut bytes = BASE64_STANDARD.decode(&self.tracks).ok()?.into_iter();
        let mut read = |scale| Track::read(scale, self.timing.last_frame, &mut bytes);
        let pitch = read(TrackScale::Cents)?;
        let noise = (0..noise::BANDS).map(|_| read(TrackScale::Level)).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let mut partial = |&offset| {
            Some(RecordedPartial { offset, amplitude: read(TrackScale::Level)?, detune: read(TrackScale::Cents)? })
        };
        let partials = self.offsets.iter().map(&mut partial).collect::<Option<_>>()?;
        let modes = self.modes.iter().map(&mut partial).collect::<Option<_>>()?;
        let knock = self.knock.iter().map(&mut partial).collect::<Option<_>>()?;
        Some(NoteTracks { pitch, partials, modes, knock, noise_spectrum: self.noise, noise })
    }
}
