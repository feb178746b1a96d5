//! Reads and shows pitches as people write them: in hertz, or as the names of notes.

use std::fmt;

use super::limits::PITCHES;
use crate::dsp::pitch::{hertz_to_key, octaves_to_hertz};
use crate::formats::text::comma_advice;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// Shows a pitch in hertz as the name of the nearest note.
pub struct PitchName(pub f32);

impl PitchName {
    fn key(&self) -> f32 {
        hertz_to_key(self.0)
    }

    /// Returns how far the pitch is from the nearest note, in cents.
    pub fn cents(&self) -> i32 {
        (100.0 * (self.key() - self.key().round())).round() as i32
    }
}

impl fmt::Display for PitchName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let key = self.key().round() as usize;
        write!(f, "{}{}", NAMES[key % 12], key as i32 / 12 - 1)
    }
}

/// Reads a pitch in hertz or a note's name, and returns hertz. The error says what would be accepted.
pub fn parse_pitch(text: &str) -> Result<f32, String> {
    let text = text.trim().to_lowercase();
    let hertz = text.trim_end_matches("hz").trim_end().parse().ok().or_else(|| named(&text));
    let advice = comma_advice(&text);
    let refusal =
        || format!("give {} to {} Hz, or a note in that range such as C4{advice}", PITCHES.start(), PITCHES.end());
    hertz.filter(|hertz| PITCHES.contains(hertz)).ok_or_else(refusal)
}

/// Returns the frequency of a note's name in lower case, such as `f#3`. Middle C is C4.
fn named(text: &str) -> Option<f32> {
    let (letter, rest) = text.split_at_checked(1)?;
    let step = ["c", "", "d", "", "e", "f", "", "g", "", "a", "", "b"].iter().position(|name| *name == letter)?;
    let (accidental, octave) = match rest.split_at_checked(1)? {
        ("#", octave) => (1.0, octave),
        ("b", octave) => (-1.0, octave),
        _ => (0.0, rest),
    };
    Some(octaves_to_hertz((step as f32 + accidental - 9.0) / 12.0 + f32::from(octave.parse::<u8>().ok()?) - 4.0))
}

#[test]
fn pitches_are_read_as_hertz_or_names() {
    for (text, hertz) in [("220", 220.0), ("55.5 Hz", 55.5), ("A4", 440.0), ("bb3", 233.082), ("F#1", 46.249)] {
        assert!((parse_pitch(text).unwrap() - hertz).abs() < 1e-3, "{text}");
    }
    assert!(["", "é4", "h2", "A9", "nan", "-3", "c#"].iter().all(|text| parse_pitch(text).is_err()));
}
