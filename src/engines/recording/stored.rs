//! The form in which presets and host state embed a recording.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::{Course, MOST_PARTIALS, MOST_SECONDS, Partial, Recording, Scale, Track, Tracks, noise, seconds_at};

#[derive(Serialize, Deserialize)]
pub struct Stored {
    name: String,
    fundamental: f32,
    course: Course,
    /// One for each partial.
    offsets: Vec<f32>,
    noise: [f32; noise::POINTS],
    /// The line segments of every track, in Base64.
    tracks: String,
}

impl From<Recording> for Stored {
    fn from(Recording { name, fundamental, course, tracks, .. }: Recording) -> Self {
        let (offsets, noise) = (tracks.partials.iter().map(|partial| partial.offset).collect(), tracks.noise_spectrum);
        Self { name, fundamental, course, offsets, noise, tracks: BASE64_STANDARD.encode(tracks.to_bytes()) }
    }
}

impl TryFrom<Stored> for Recording {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        if !stored.is_in_range() {
            return Err("one of its figures is out of range");
        }
        let tracks = stored.read_tracks().ok_or("its tracks are damaged")?;
        Ok(Self::new(&stored.name, stored.fundamental, stored.course, tracks))
    }
}

impl Stored {
    fn is_in_range(&self) -> bool {
        let Course { last_frame, attack, loop_start, loop_end, seam, fall, .. } = self.course;
        let seconds = seconds_at(last_frame.into());
        last_frame > 0
            && seconds <= MOST_SECONDS as f32
            && [0.0, seam, loop_start, loop_start + seam.max(1e-3), loop_end, seconds].is_sorted()
            && (0.0..=seconds).contains(&attack)
            && (1.0..=1e4).contains(&fall)
            && (1.0..=1e5).contains(&self.fundamental)
            && (1..=MOST_PARTIALS).contains(&self.offsets.len())
            && self.offsets.iter().all(|cents| cents.abs() <= 4800.0)
            && self.noise.iter().all(|decibels| noise::DECIBELS.contains(decibels))
    }

    fn read_tracks(&self) -> Option<Tracks> {
        let mut bytes = BASE64_STANDARD.decode(&self.tracks).ok()?.into_iter();
        let mut read = |scale| Track::read(scale, self.course.last_frame, &mut bytes);
        let pitch = read(Scale::Cents)?;
        let noise = (0..noise::BANDS).map(|_| read(Scale::Level)).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let partial = |&offset| Some(Partial { offset, amplitude: read(Scale::Level)?, detune: read(Scale::Cents)? });
        let partials = self.offsets.iter().map(partial).collect::<Option<_>>()?;
        Some(Tracks { pitch, partials, noise_spectrum: self.noise, noise })
    }
}
