//! `sestina match`, which searches for settings that sound like a recorded note.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;

use super::output::OutputKind;
use super::progress::TerminalProgress;
use super::{CommandResult, print_line, save, warn};
use crate::analysis::parse_pitch as pitch;
use crate::formats::file::{FileError, Inputs};
use crate::formats::pending_file::PendingFile;
use crate::formats::text::comma_advice;
use crate::matching::{self, EFFORTS, MatchRequest, MatchedPreset};
use crate::params::Choice;
use crate::params::voice::EngineKind;
use crate::preset::Preset;

#[derive(clap::Args)]
pub struct Match {
    /// A recording of one note: WAV, AIFF, FLAC, MP3, Ogg, M4A or CAF
    #[arg(value_name = "NOTE.wav")]
    input: PathBuf,
    /// The preset file to write
    #[arg(short, long, value_name = "OUT.json")]
    output: PathBuf,
    /// Replace the file even if it is in your preset folder
    #[arg(long)]
    force: bool,
    /// The engine to use [default: the one that comes closest]
    #[arg(long, value_name = "ID", value_parser = engine(), ignore_case = true)]
    engine: Option<EngineKind>,
    /// The note's fundamental, in hertz or as a name such as Bb3 [default: found in the recording]
    #[arg(long, value_name = "HZ|NOTE", value_parser = pitch)]
    pitch: Option<f32>,
    /// How long to search, as a multiple of the usual time, from 0.01 to 100
    #[arg(long, value_name = "TIMES", default_value_t = 1.0, value_parser = effort)]
    effort: f32,
    /// How many threads to use. It does not change the result [default: one for each core]
    #[arg(long, value_name = "COUNT", value_parser = value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// The preset's name [default: that of the recording]
    #[arg(long)]
    name: Option<String>,
}

impl Match {
    pub fn run(self) -> CommandResult {
        Inputs::from_iter([self.input.clone()]).refuse_as_output(&self.output)?;
        OutputKind::Preset.check_name(&self.output)?;
        // Whatever would keep the result from being written is found before the search.
        if !self.force && save::is_user_preset(&self.output) {
            return Err(FileError::new(&self.output, "it is one of your presets; add --force to replace it").into());
        }
        drop(PendingFile::create(&self.output)?);
        let threads = self.threads.map_or(MatchRequest::default().threads, usize::from);
        let request = MatchRequest { engine: self.engine, pitch: self.pitch, effort: self.effort, threads };
        let bar = TerminalProgress::new(100, "done");
        let matches = matching::find(&self.input, request, &mut |fraction| {
            bar.set_position((100.0 * fraction) as u64);
            ControlFlow::Continue(())
        })?;
        drop(bar);
        matches.warnings.iter().for_each(warn);

        let best = &matches.presets[0];
        let name = self.name.unwrap_or_else(|| best.preset.name.clone());
        save::write(&Preset { name, ..best.preset.clone() }, &self.output, self.force)?;
        print_line(format_args!("Note: {}", matches.summary()))?;
        print_line(format_args!("Engine: {}", best.engine().id()))?;
        print_line(format_args!("Distance: {:.2} dB", best.distance))?;
        let rival = |found: &MatchedPreset| format!("{} {:.2} dB", found.engine().id(), found.distance);
        let rivals: Vec<_> =
            matches.presets.iter().filter(|found| found.engine() != best.engine()).map(rival).collect();
        if rivals.is_empty() { Ok(()) } else { print_line(format_args!("Next best: {}", rivals.join(", "))) }
    }
}

fn engine() -> impl TypedValueParser<Value = EngineKind> {
    let named = |text: String| EngineKind::ALL.iter().copied().find(|engine| engine.id().eq_ignore_ascii_case(&text));
    PossibleValuesParser::new(EngineKind::IDS).try_map(move |text| named(text).ok_or("there is no such engine"))
}

fn effort(text: &str) -> Result<f32, String> {
    let refusal = || format!("give a number from {} to {}{}", EFFORTS.start(), EFFORTS.end(), comma_advice(text));
    text.trim().parse().ok().filter(|effort| EFFORTS.contains(effort)).ok_or_else(refusal)
}
