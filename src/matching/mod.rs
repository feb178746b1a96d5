//! Finds ordinary settings that sound like a recorded note, after Horner, Beauchamp and Haken.
//!
//! The recording is measured in `note`, and its spectrogram is the `target`. Each engine's `recipes` give candidates to
//! start from. `search` improves them by `evolution` and by `descent`, playing sixteen variants at a time on the
//! synth's own voices. The best few go through `simplify`, and `keyboard` makes them play evenly on all keys.

mod bands;
mod candidate;
mod controls;
mod descent;
mod evaluator;
mod evolution;
mod fft;
mod fm_pair;
mod jacobian;
mod keyboard;
mod note;
mod preprocess;
mod recipe_input;
mod recipes;
mod search;
mod simplify;
mod spectrogram;
mod spectrum;
mod target;
#[cfg(test)]
mod tests;
mod vibrato;
mod voice;
mod workers;

use std::ops::RangeInclusive;
use std::path::Path;

use candidate::Candidate;
use evaluator::Evaluator;
use note::{Hints, MeasuredNote};
pub use search::MOST_MATCHES;
use search::Search;
pub use spectrogram::Spectrogram;
use target::Target;
use thiserror::Error;
use workers::{Cancelled, Workers};

use crate::analysis::{AnalysisError, PitchName, resynthesise};
use crate::formats::audio;
use crate::formats::file::{self, FileError};
use crate::parallel::{self, Progress};
use crate::params::voice::EngineKind;
use crate::params::{Choice, params};
use crate::preset::Preset;

/// The efforts that may be asked for, as multiples of the usual search time.
pub const EFFORTS: RangeInclusive<f32> = 0.01..=100.0;
const MOST_FILE_SECONDS: usize = 60;
/// This much of the file is kept, which is enough to tell where a held note is released.
const KEPT_SECONDS: f32 = 10.0;
const LEAST_SECONDS: f32 = 0.05;
/// The fractions of the total time that are spent before the search and after it, for reporting progress.
const ANALYSIS_TIME_FRACTION: f32 = 0.01;
const FINISHING_TIME_FRACTION: f32 = 0.04;
/// A match whose distance is more decibels than this gets a warning.
const POOR: f32 = 3.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatchRequest {
    /// The engine to use. `None` tries all six.
    pub engine: Option<EngineKind>,
    /// The fundamental in hertz, if the user gives it.
    pub pitch: Option<f32>,
    pub effort: f32,
    /// How many threads to use, which does not change the result.
    pub threads: usize,
}

impl Default for MatchRequest {
    fn default() -> Self {
        Self { engine: None, pitch: None, effort: 1.0, threads: parallel::available_threads() }
    }
}

#[derive(Debug, PartialEq)]
pub struct Matches {
    pub hertz: f32,
    pub is_held: bool,
    /// The length of the part of the note that was compared.
    pub seconds: f32,
    pub spectrogram: Spectrogram,
    /// The presets that were found, the closest first. There is at least one.
    pub presets: Vec<MatchedPreset>,
    /// Warnings about the file, each of which names it.
    pub warnings: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub struct MatchedPreset {
    pub preset: Preset,
    /// The mean difference between the preset's spectrogram and the note's, in decibels.
    pub distance: f32,
    pub spectrogram: Spectrogram,
}

impl MatchedPreset {
    pub fn engine(&self) -> EngineKind {
        self.preset.patch.values.choice(params().main.engine)
    }
}

impl Matches {
    /// Describes the note for the user: its pitch, whether it is held, and how much of it was compared.
    pub fn summary(&self) -> String {
        let name = PitchName(self.hertz);
        let cents = name.cents();
        let kind = if self.is_held { "held" } else { "decaying" };
        format!("{:.2} Hz, {name} {cents:+} cents, {kind}; compared over {:.2} s", self.hertz, self.seconds)
    }
}

#[derive(Debug, Error)]
pub enum MatchError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("the match was stopped")]
    Cancelled,
}

impl From<Cancelled> for MatchError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// Matches the note in an audio file. `progress` is told how far the work is, from 0 to 1, and may cancel it.
pub fn find(path: &Path, request: MatchRequest, progress: Progress) -> Result<Matches, MatchError> {
    let audio = audio::read(path, MOST_FILE_SECONDS)?;
    let samples = preprocess::prepare(&audio, KEPT_SECONDS).ok_or_else(|| FileError::new(path, "it is silent"))?;
    if (samples.len() as f32) < LEAST_SECONDS * preprocess::RATE {
        let cause = format!("it is too short: a note needs at least {:.0} ms of sound", 1000.0 * LEAST_SECONDS);
        return Err(FileError::new(path, cause).into());
    }
    let note = MeasuredNote::new(samples, hints(path, request.pitch, progress)?);
    let mut searching = |done: f32| progress(ANALYSIS_TIME_FRACTION + done * (1.0 - ANALYSIS_TIME_FRACTION));
    let presets = find_presets(&note, &file::stem(path), request, &mut searching)?;

    let mut cautions = Vec::new();
    if note.is_pitch_guessed {
        cautions.push(format!("it has no clear pitch, so its lowest strong partial, {:.1} Hz, is taken", note.hertz));
    }
    if presets[0].distance > POOR {
        let advice = if request.engine.is_some() { "another engine" } else { "more effort" };
        cautions.push(format!("the match is not close; try {advice}, or resynthesis"));
    }
    Ok(Matches {
        hertz: note.hertz,
        is_held: note.is_held,
        seconds: note.seconds,
        spectrogram: Spectrogram::of_note(&note),
        presets,
        warnings: [audio.warnings, file::prefix_with_path(path, &cautions)].concat(),
    })
}

/// Runs the resynthesis analysis for hints about the note. A note that it refuses, such as a drum, can still be
/// matched.
fn hints(path: &Path, given_hertz: Option<f32>, progress: Progress) -> Result<Hints, Cancelled> {
    match resynthesise(path, given_hertz, &mut |done| progress(done * ANALYSIS_TIME_FRACTION)) {
        Ok(analysis) => {
            let recording = analysis.patch.recording.as_ref();
            Ok(Hints {
                given_hertz,
                found_hertz: recording.map(|recording| recording.fundamental()),
                is_held: recording.map(|recording| recording.sustain().is_some()),
                release: Some(analysis.patch.values[params().amp.envelope.release]),
            })
        }
        Err(AnalysisError::Cancelled) => Err(Cancelled),
        Err(_) => Ok(Hints { given_hertz, ..Hints::default() }),
    }
}

fn find_presets(
    note: &MeasuredNote,
    name: &str,
    request: MatchRequest,
    progress: Progress,
) -> Result<Vec<MatchedPreset>, Cancelled> {
    let engines = request.engine.as_ref().map_or(EngineKind::ALL, std::slice::from_ref);
    let whole = Target::new(note, preprocess::RATE, note.seconds);
    let mut workers = Workers::new(request.threads, progress);
    let finalists = Search::new(note, &whole, engines, request.effort).run(&mut workers)?;
    let mut presets =
        workers.map(FINISHING_TIME_FRACTION, finalists, |candidate, _| finish(candidate, note, &whole, name))?;
    presets.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    presets.dedup_by(|a, b| a.preset.patch == b.preset.patch);
    Ok(presets)
}

fn finish(candidate: Candidate, note: &MeasuredNote, whole: &Target, name: &str) -> MatchedPreset {
    let mut evaluator = Evaluator::new(whole);
    let mut patch = simplify::simplify(candidate, &mut evaluator);
    keyboard::balance(&mut patch, note);
    simplify::round(&mut patch);
    let distance = whole.distance(&evaluator.read(&patch, &[], 1).lane(0));
    let spectrogram = Spectrogram::of_patch(&patch, note);
    let mut preset = Preset { name: name.to_owned(), category: "Matched".into(), patch, ..Preset::default() };
    preset.description = format!("Matched to a recorded note of {:.1} Hz, within {distance:.1} dB.", note.hertz);
    if preset.patch.routes.iter().flatten().any(simplify::is_transient) {
        preset.macro_names[0] = "Transient".into();
    }
    MatchedPreset { preset, distance, spectrogram }
}
