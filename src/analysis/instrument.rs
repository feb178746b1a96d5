//! Analyses several notes side by side, and makes one instrument and its patch of them.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::doubt::Doubt;
use super::error::AnalysisError;
use super::math::quantile;
use super::note::analyse_file;
use super::report::{NoteReport, Report};
use super::request::{AnalysisRequest, Ending, NoteFile};
use crate::engines::recording::{MOST_NOTES, RecordedNote, Recording};
use crate::parallel::{self, Progress};
use crate::params::engines::Spectrum;
use crate::params::voice::EngineKind;
use crate::params::{Switch, params};
use crate::synth::patch::Patch;

/// The amp envelope's attack only keeps the first sample from clicking, since the note's attack is in its partials.
const ATTACK_SECONDS: f32 = 0.001;
/// Threads are limited because a long note takes some hundreds of megabytes while it is analysed.
const MOST_THREADS: usize = 4;

pub struct Analysis {
    pub patch: Patch,
    pub report: Report,
    /// Warnings about the files, each of which names its file. Doubts about the notes are in the report.
    pub warnings: Vec<String>,
}

/// Analyses the note in an audio file. The fundamental is found unaided unless it is given, in hertz.
pub fn resynthesise(path: &Path, fundamental: Option<f32>, progress: Progress) -> Result<Analysis, AnalysisError> {
    let file = NoteFile { path: path.to_owned(), pitch: fundamental };
    resynthesise_all(&AnalysisRequest { files: vec![file], ending: None }, None, progress)
}

/// Analyses the requested notes. A note that the `earlier` report has with the same file, pitch and ending is reused.
pub fn resynthesise_all(
    request: &AnalysisRequest,
    earlier: Option<&Report>,
    progress: Progress,
) -> Result<Analysis, AnalysisError> {
    if !(1..=MOST_NOTES).contains(&request.files.len()) {
        return Err(AnalysisError::NoteCount(request.files.len()));
    }
    let known = |file: &NoteFile| earlier?.notes.iter().find(|note| note.file == *file).cloned();
    let mut notes: Vec<_> = request.files.iter().map(known).collect();
    let mut done = 0.0;
    let mut report = |now: f32| {
        done = now.max(done);
        progress(done)
    };
    analyse_missing(&mut notes, request, request.ending, &mut report)?;

    // One switch loops the whole instrument, so its notes must all end alike.
    let holds = notes.iter().flatten().filter(|note| note.judged == Ending::Hold).count();
    let ending = request.ending.unwrap_or(if 2 * holds > notes.len() { Ending::Hold } else { Ending::Decay });
    for note in &mut notes {
        note.take_if(|note| note.ending() != ending);
    }
    analyse_missing(&mut notes, request, Some(ending), &mut report)?;
    Ok(assemble(request, notes.into_iter().flatten().collect()))
}

/// Analyses the notes that are still `None`, in parallel. If several files fail, it returns the first one's error.
fn analyse_missing(
    notes: &mut [Option<NoteReport>],
    request: &AnalysisRequest,
    ending: Option<Ending>,
    progress: Progress,
) -> Result<(), AnalysisError> {
    let missing: Vec<_> = (0..notes.len()).filter(|&index| notes[index].is_none()).collect();
    let is_cancelled = AtomicBool::new(false);
    let first_failure = AtomicUsize::new(usize::MAX);
    let work = |index: usize, report: &dyn Fn(f32)| {
        // Once a file has failed, the later ones are not started.
        if index > first_failure.load(Relaxed) {
            return None;
        }
        let result = analyse_file(&request.files[index], ending, &mut |done| {
            report(done);
            if is_cancelled.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if result.is_err() {
            first_failure.fetch_min(index, Relaxed);
        }
        Some((index, result))
    };
    let results = parallel::map(parallel::available_threads().min(MOST_THREADS), missing, work, |done| {
        if progress(done).is_break() {
            is_cancelled.store(true, Relaxed);
        }
    });
    if is_cancelled.into_inner() {
        return Err(AnalysisError::Cancelled);
    }
    for (index, result) in results.into_iter().flatten() {
        notes[index] = Some(result?);
    }
    Ok(())
}

/// Builds the instrument and its report. There must be at least one note, and all must have the same ending.
pub(super) fn assemble(request: &AnalysisRequest, mut notes: Vec<NoteReport>) -> Analysis {
    let mut played = Vec::<Arc<RecordedNote>>::new();
    for report in &mut notes {
        report.doubts = report.own_doubts.clone();
        if request.ending.is_some() {
            report.doubts.retain(|doubt| !matches!(doubt, Doubt::Ending(_)));
        } else if report.judged != report.ending() {
            // If the note's own ending was in doubt, the other notes settle it and the doubt is dropped.
            match report.doubts.iter().position(|doubt| matches!(doubt, Doubt::Ending(_))) {
                Some(index) => drop(report.doubts.remove(index)),
                None => report.doubts.push(Doubt::Outvoted(report.ending())),
            }
        }
        match played.iter().find(|note| note.has_pitch_of(&report.note)) {
            Some(first) => report.doubts.insert(0, Doubt::SamePitch(first.name().to_owned())),
            None => played.push(report.note.clone()),
        }
    }
    let recording = Arc::new(Recording::of(played).expect("the notes are few enough, and of different pitches"));
    let release = quantile(&mut notes.iter().map(|note| note.release).collect::<Vec<_>>(), 0.5);
    let warnings = notes.iter().flat_map(|note| note.warnings.clone()).collect();
    notes.sort_by(|a, b| a.note.fundamental().total_cmp(&b.note.fundamental()));
    Analysis { patch: patch(recording, release), report: Report { request: request.clone(), notes }, warnings }
}

fn patch(recording: Arc<Recording>, release: f32) -> Patch {
    let (ids, mut patch) = (params(), Patch::default());
    let values = &mut patch.values;
    values.choose(ids.main.engine, EngineKind::Additive);
    values.choose(ids.engines.additive.spectrum, Spectrum::Recording);
    values.choose(ids.engines.resynth.looping, if recording.sustain().is_some() { Switch::On } else { Switch::Off });
    values[ids.engines.additive.partials] =
        recording.notes().iter().map(|note| note.harmonics_needed()).max().unwrap_or(1) as f32;
    values[ids.amp.envelope.attack] = ATTACK_SECONDS;
    values[ids.amp.envelope.release] = (release * 1000.0).round() / 1000.0;
    Patch { recording: Some(recording), ..patch }
}
