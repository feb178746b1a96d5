//! Resynthesis of recorded notes, in the background, and the corrections that the user makes to it.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use super::Model;
use super::selection::{Page, SourceTab};
use crate::analysis::{Analysis, AnalysisRequest, Ending, NoteFile, Report, resynthesise_all};
use crate::editor::host::FileRequest;
use crate::engines::recording::Recording;
use crate::formats::{audio, file};
use crate::params::params;
use crate::preset::Preset;

#[derive(Default)]
pub struct Analyses {
    /// The report of each analysed recording. A report lasts for as long as the sound or its history holds the
    /// recording, and so follows undo and redo.
    reports: Vec<(Weak<Recording>, Arc<Report>)>,
    /// The index of the recorded note that is shown, counted from the lowest up.
    pub shown_note: usize,
    pub shows_report: bool,
}

impl Model {
    pub fn choose_notes(&mut self) {
        let request = FileRequest {
            title: "Analyse a recorded note, or several of one instrument",
            kind: "Audio files",
            extensions: audio::EXTENSIONS,
            save_as: None,
            takes_many: true,
        };
        self.with_files(request, Self::analyse);
    }

    /// The report on the sound's recording. A recording that came in a preset has none.
    pub fn analysis_report(&self) -> Option<Arc<Report>> {
        let recording = Arc::as_ptr(self.session.patch().recording.as_ref()?);
        let mut reports = self.analyses.reports.iter();
        reports.find(|(own, _)| own.as_ptr() == recording).map(|(_, report)| report.clone())
    }

    /// Analyses a file again at this pitch in hertz. With `None`, the analysis finds the pitch itself.
    pub fn correct_pitch(&mut self, file: &NoteFile, pitch: Option<f32>) {
        self.correct(Some(file.path.clone()), |request| {
            request.files.iter_mut().filter(|own| *own == file).for_each(|own| own.pitch = pitch);
        });
    }

    pub fn correct_ending(&mut self, ending: Ending) {
        self.correct(None, |request| request.ending = Some(ending));
    }

    fn analyse(&mut self, paths: Vec<PathBuf>) {
        let files = paths.into_iter().map(|path| NoteFile { path, pitch: None }).collect();
        self.run_analysis(AnalysisRequest { files, ending: None }, None, |model, analysis| {
            model.catalogue.forget_cursor();
            model.replace_sound(analysis.report.name(), |model| model.take_analysis(analysis));
        });
    }

    fn take_analysis(&mut self, Analysis { patch, report, warnings }: Analysis) {
        self.session.replace(&Preset { name: report.name(), patch, ..Preset::default() });
        self.notices.warnings(&warnings);
        let doubtful = report.notes.iter().position(|note| !note.doubts.is_empty());
        self.analyses.shown_note = doubtful.unwrap_or(0);
        self.analyses.shows_report = doubtful.is_some();
        let verdict = if doubtful.is_some() { ", with doubts" } else { "" };
        let text = format!("Analysed “{}”{verdict}. The report is under Analysis.", report.name());
        self.notices.done_for_recording(self.session.patch().recording.as_ref(), text);
        self.keep_report(report);
        self.selection.source_tab = SourceTab::Main;
        self.show_page(Page::Sound);
    }

    /// Runs the analysis again with a changed request. Only what the analysis decides is replaced, so that the user's
    /// other edits stay. `followed` is the file to keep in view, wherever its new pitch puts it among the notes.
    fn correct(&mut self, followed: Option<PathBuf>, change: impl FnOnce(&mut AnalysisRequest)) {
        let Some(earlier) = self.analysis_report() else { return };
        let mut request = earlier.request.clone();
        change(&mut request);
        if request == earlier.request {
            return;
        }
        self.run_analysis(request, Some(earlier.clone()), move |model, Analysis { patch, report, .. }| {
            if !model.analysis_report().is_some_and(|now| Arc::ptr_eq(&now, &earlier)) {
                return;
            }
            let ids = params();
            let mut decided = vec![ids.engines.additive.partials];
            if followed.is_none() || report.ending() != earlier.ending() {
                decided.extend([ids.engines.resynth.looping.id, ids.amp.envelope.release]);
            }
            decided.into_iter().for_each(|id| model.session.set(id, patch.values[id]));
            model.session.edit(|preset| preset.patch.recording = patch.recording);
            if let Some(index) = report.notes.iter().position(|note| Some(&note.file.path) == followed.as_ref()) {
                model.analyses.shown_note = index;
            }
            model.keep_report(report);
        });
    }

    /// Analyses in a job that shows its progress, and passes the result to `take` unless the job is cancelled.
    fn run_analysis(
        &mut self,
        request: AnalysisRequest,
        earlier: Option<Arc<Report>>,
        take: impl FnOnce(&mut Self, Analysis) + Send + 'static,
    ) {
        let progress = self.jobs.show_progress(match &request.files[..] {
            [file] => format!("Analysing “{}”…", file::stem(&file.path)),
            files => format!("Analysing {} notes…", files.len()),
        });
        let reporter = progress.clone();
        let work = move || {
            resynthesise_all(&request, earlier.as_deref(), &mut |fraction| reporter.report(fraction))
                .map_err(|error| error.to_string())
        };
        self.jobs.start(work, move |model, analysis| {
            if !progress.is_cancelled() {
                model.jobs.shown_progress = None;
                model.handle_result(analysis, take);
            }
        });
    }

    /// Stores the report for the recording that the sound has just taken.
    fn keep_report(&mut self, report: Report) {
        let reports = &mut self.analyses.reports;
        reports.retain(|(recording, _)| recording.strong_count() > 0);
        if let Some(recording) = &self.session.patch().recording {
            reports.push((Arc::downgrade(recording), Arc::new(report)));
        }
    }
}
