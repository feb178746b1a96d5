//! `sestina resynth`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::output::Kind;
use super::{Outcome, save, say, warn};
use crate::analysis::{Analysis, PITCHES, resynthesise};
use crate::formats::file::{self, Inputs};
use crate::formats::text::comma_advice;
use crate::preset::Preset;

#[derive(clap::Args)]
pub struct Resynth {
    /// A recording of one note: WAV, AIFF, FLAC, MP3, Ogg, M4A or CAF
    #[arg(value_name = "NOTE.wav")]
    input: PathBuf,
    /// The preset file to write
    #[arg(short, long, value_name = "OUT.json")]
    output: PathBuf,
    /// Replace the file even if it is in your preset folder
    #[arg(long)]
    force: bool,
    /// The note's fundamental, in hertz or as a name such as Bb3 [default: found in the recording]
    #[arg(long, visible_alias = "fundamental", value_name = "HZ|NOTE", value_parser = pitch)]
    pitch: Option<f32>,
    /// The preset's name [default: that of the recording]
    #[arg(long)]
    name: Option<String>,
}

impl Resynth {
    pub fn run(self) -> Outcome {
        Inputs::from_iter([self.input.clone()]).protect(&self.output)?;
        Kind::Preset.check_name(&self.output)?;
        let Analysis { patch, report, warnings } =
            resynthesise(&self.input, self.pitch, &mut |_| ControlFlow::Continue(()))?;
        warnings.iter().for_each(warn);
        let name = self.name.unwrap_or_else(|| file::stem(&self.input));
        save::write(
            &Preset { name, category: "Resynthesis".into(), patch, ..Preset::default() },
            &self.output,
            self.force,
        )?;
        say(report)
    }
}

pub fn pitch(text: &str) -> Result<f32, String> {
    let text = text.trim().to_lowercase();
    let hertz = text.trim_end_matches("hz").trim_end().parse().ok().or_else(|| named(&text));
    let advice = comma_advice(&text);
    let refusal =
        || format!("give {} to {} Hz, or a note in that range such as C4{advice}", PITCHES.start(), PITCHES.end());
    hertz.filter(|hertz| PITCHES.contains(hertz)).ok_or_else(refusal)
}

/// Middle C is C4.
fn named(text: &str) -> Option<f32> {
    let (letter, rest) = text.split_at_checked(1)?;
    let step = ["c", "", "d", "", "e", "f", "", "g", "", "a", "", "b"].iter().position(|name| *name == letter)?;
    let (accidental, octave) = match rest.split_at_checked(1)? {
        ("#", octave) => (1.0, octave),
        ("b", octave) => (-1.0, octave),
        _ => (0.0, rest),
    };
    Some(440.0 * ((step as f32 + accidental - 9.0) / 12.0 + f32::from(octave.parse::<u8>().ok()?) - 4.0).exp2())
}

#[test]
fn pitches_are_read_as_hertz_or_names() {
    for (text, hertz) in [("220", 220.0), ("55.5 Hz", 55.5), ("A4", 440.0), ("bb3", 233.082), ("F#1", 46.249)] {
        assert!((pitch(text).unwrap() - hertz).abs() < 1e-3, "{text}");
    }
    assert!(["", "é4", "h2", "A9", "nan", "-3", "c#"].iter().all(|text| pitch(text).is_err()));
}
