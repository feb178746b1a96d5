//! What an analysis found, in words.

use std::fmt;
use std::sync::Arc;

use super::reduce::Error;
use crate::engines::recording::Recording;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const BASES_SHOWN: usize = 5;

#[derive(Clone, Debug)]
pub struct Report {
    pub(super) recording: Arc<Recording>,
    /// Seconds of silence cut from the start.
    pub(super) trimmed: f32,
    pub(super) release: f32,
    pub(super) error: Error,
    /// In decibels: what the partials leave, over their own energy.
    pub(super) noise: f32,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (recording, Error { segments, tolerance, floor, remaining }) = (&self.recording, self.error);
        let hertz = recording.fundamental();
        let key = 69.0 + 12.0 * (hertz / 440.0).log2();
        let (nearest, cents) = (key.round() as usize, (100.0 * (key - key.round())).round() as i32);
        writeln!(f, "Pitch: {hertz:.2} Hz, {}{} {cents:+} cents", NAMES[nearest % 12], nearest as i32 / 12 - 1)?;
        writeln!(f, "Partials: {}, in {segments} line segments", recording.partial_count())?;
        writeln!(
            f,
            "Error: {remaining:.1} dB in all; at most {tolerance:.2} dB in a partial, or {floor:.0} dB of the note"
        )?;
        writeln!(f, "Noise: {:.1} dB", self.noise)?;
        writeln!(f, "Length: {:.2} s, after {:.2} s of silence", recording.seconds(), self.trimmed)?;
        write!(f, "Attack: {:.0} ms, then ", 1000.0 * recording.attack())?;
        match recording.sustain() {
            Some(looped) => write!(f, "a sustain that loops from {:.2} to {:.2} s", looped.start, looped.end)?,
            None => write!(f, "a decay")?,
        }
        writeln!(f, "; release {:.0} ms", 1000.0 * self.release)?;
        let shares = recording.explained().iter().take(BASES_SHOWN).map(|share| format!("{:.2}%", 100.0 * share));
        write!(f, "Bases explain: {}", shares.collect::<Vec<_>>().join(", "))
    }
}
