//! `sestina resynth`, which turns recorded notes into a preset for the additive engine.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::output::OutputKind;
use super::progress::TerminalProgress;
use super::{CommandResult, print_line, save, warn};
use crate::analysis::parse_pitch as pitch;
use crate::analysis::{Analysis, AnalysisRequest, Correction, Ending, NoteFile, PitchName, Report, resynthesise_all};
use crate::formats::file::Inputs;
use crate::formats::pending_file::refuse_if_write_protected;
use crate::preset::Preset;

#[derive(clap::Args)]
pub struct Resynth {
    /// A recording of one note: WAV, AIFF, FLAC, MP3, Ogg, M4A or CAF. Up to 32 make one instrument
    #[arg(value_name = "NOTE.wav", required = true)]
    inputs: Vec<PathBuf>,
    /// The preset file to write
    #[arg(short, long, value_name = "OUT.json")]
    output: PathBuf,
    /// Replace the file even if it is in your preset folder
    #[arg(long)]
    force: bool,
    /// The note's fundamental, in hertz or as a name such as Bb3. For several notes, give it once for each, in their
    /// order; `auto` finds it in the recording [default: auto]
    #[arg(long, visible_alias = "fundamental", value_name = "HZ|NOTE", value_parser = pitch_or_auto)]
    pitch: Vec<PitchArg>,
    /// Make a held key sound for ever, as a bowed or blown note does [default: as in the recording]
    #[arg(long, conflicts_with = "decay")]
    hold: bool,
    /// Make a held key die away, as a struck or plucked note does
    #[arg(long)]
    decay: bool,
    /// The preset's name [default: that of the recordings]
    #[arg(long)]
    name: Option<String>,
}

/// A value of `--pitch`: a frequency in hertz, or `None` for `auto`.
#[derive(Clone, Copy)]
struct PitchArg(Option<f32>);

impl Resynth {
    pub fn run(self) -> CommandResult {
        Inputs::from_iter(self.inputs.clone()).refuse_as_output(&self.output)?;
        OutputKind::Preset.check_name(&self.output)?;
        refuse_if_write_protected(&self.output)?;
        let request = self.request()?;
        let progress = TerminalProgress::new(100, "per cent");
        let analysis = resynthesise_all(&request, None, &mut |fraction| {
            progress.set_position((100.0 * fraction) as u64);
            ControlFlow::Continue(())
        });
        drop(progress);
        let Analysis { patch, report, warnings } = analysis?;
        warnings.iter().for_each(warn);
        warn_of_doubts(&report);
        let name = self.name.unwrap_or_else(|| report.name());
        save::write(
            &Preset { name, category: "Resynthesis".into(), patch, ..Preset::default() },
            &self.output,
            self.force,
        )?;
        print_line(report)
    }

    fn request(&self) -> Result<AnalysisRequest, String> {
        let (pitches, notes) = (self.pitch.len(), self.inputs.len());
        if pitches != 0 && pitches != notes {
            return Err(format!("give --pitch once for each note, or not at all: there are {pitches} for {notes}"));
        }
        let file = |(index, path): (usize, &PathBuf)| NoteFile {
            path: path.clone(),
            pitch: self.pitch.get(index).and_then(|pitch| pitch.0),
        };
        let ending = self.hold.then_some(Ending::Hold).or(self.decay.then_some(Ending::Decay));
        Ok(AnalysisRequest { files: self.inputs.iter().enumerate().map(file).collect(), ending })
    }
}

fn warn_of_doubts(report: &Report) {
    for note in &report.notes {
        for doubt in &note.doubts {
            let advice = match doubt.correction() {
                Some(Correction::Pitch(hertz)) => format!("; if so, try --pitch {}", PitchName(hertz)),
                Some(Correction::Ending(Ending::Hold)) => "; if that is wrong, try --hold".into(),
                Some(Correction::Ending(Ending::Decay)) => "; if that is wrong, try --decay".into(),
                None => String::new(),
            };
            warn(format!("{}: {doubt}{advice}", note.file.path.display()));
        }
    }
}

fn pitch_or_auto(text: &str) -> Result<PitchArg, String> {
    if text.eq_ignore_ascii_case("auto") { Ok(PitchArg(None)) } else { pitch(text).map(Some).map(PitchArg) }
}
