//! Matching a recorded note in the background, and trying out the candidates that the search finds.

use std::path::PathBuf;
use std::sync::Arc;

use super::Model;
use super::comparison::{differing_parameters, is_same_apart_from_parameters};
use super::jobs::JobProgress;
use super::selection::SourceTab;
use crate::analysis::parse_pitch;
use crate::editor::host::FileRequest;
use crate::formats::{audio, file};
use crate::matching::{self, MatchRequest, Matches};
use crate::preset::Preset;

#[derive(Default)]
pub struct Matching {
    /// Whether the matching view is shown in place of the page.
    pub is_shown: bool,
    pub request: MatchRequest,
    /// The text of the pitch field, in hertz or as a note's name. If it is empty, the pitch is found in the recording.
    pub pitch: String,
    pub path: Option<PathBuf>,
    pub matches: Option<Arc<Matches>>,
    /// The index of the candidate whose spectrogram is drawn.
    pub chosen: usize,
    /// The candidate that was last loaded as the sound.
    tried: Option<Preset>,
    running: Option<Arc<JobProgress>>,
}

impl Matching {
    pub fn is_running(&self) -> bool {
        self.running.as_ref().is_some_and(|progress| !progress.is_cancelled())
    }

    fn given_pitch(&self) -> Result<Option<f32>, String> {
        let text = Some(self.pitch.trim()).filter(|text| !text.is_empty());
        text.map(parse_pitch).transpose().map_err(|advice| format!("For the pitch, {advice}."))
    }
}

impl Model {
    /// Shows the last match, or asks for a note if there has been none.
    pub fn open_matching(&mut self) {
        self.matching.is_shown = true;
        if self.matching.matches.is_none() && !self.matching.is_running() {
            self.choose_note_to_match();
        }
    }

    pub fn choose_note_to_match(&mut self) {
        let request = FileRequest {
            title: "Match a recorded note",
            kind: "Audio files",
            extensions: audio::EXTENSIONS,
            save_as: None,
            takes_many: false,
        };
        self.with_file(request, |model, path| {
            // A pitch that was given for one note is wrong for the next.
            if model.matching.path.replace(path.clone()).is_some_and(|last| last != path) {
                model.matching.pitch.clear();
                model.matching.matches = None;
            }
            model.start_matching();
        });
    }

    pub fn start_matching(&mut self) {
        let Some(path) = self.matching.path.clone() else { return };
        let request = match self.matching.given_pitch() {
            Ok(pitch) => MatchRequest { pitch, ..self.matching.request },
            Err(error) => return self.notices.error(error),
        };
        let progress = self.jobs.show_progress(format!("Matching “{}”…", file::stem(&path)));
        self.matching.running = Some(progress.clone());
        let reporter = progress.clone();
        let work = move || {
            matching::find(&path, request, &mut |fraction| reporter.report(fraction)).map_err(|error| error.to_string())
        };
        self.jobs.start(work, move |model, matches| {
            if !progress.is_cancelled() {
                model.jobs.shown_progress = None;
                model.matching.running = None;
                model.handle_result(matches, Self::take_matches);
            }
        });
    }

    pub fn stop_matching(&mut self) {
        if self.matching.is_running() {
            self.jobs.cancel();
        }
    }

    fn take_matches(&mut self, matches: Matches) {
        self.notices.warnings(&matches.warnings);
        let is_repeat = self.matching.matches.replace(Arc::new(matches)).is_some();
        self.matching.is_shown = true;
        // A candidate from the last search for this note is replaced without asking, but stays in the history.
        let replaces_candidate = is_repeat && self.is_trying_candidate();
        self.matching.tried = None;
        self.try_candidate(0);
        if replaces_candidate && self.saving.is_none() {
            self.finish_pending_load();
        }
    }

    /// Loads a candidate as the sound. However many are tried in a row, they are one step of the history.
    pub fn try_candidate(&mut self, index: usize) {
        let candidate = self.matching.matches.as_ref().and_then(|matches| matches.presets.get(index));
        let Some(preset) = candidate.map(|candidate| candidate.preset.clone()) else { return };
        self.matching.chosen = index;
        if is_same_sound(&preset, self.session.preset()) {
            return;
        }
        self.catalogue.forget_cursor();
        if self.is_trying_candidate() {
            self.session.undo();
            self.load_candidate(preset);
        } else {
            self.replace_sound(preset.name.clone(), |model| model.load_candidate(preset));
        }
    }

    fn load_candidate(&mut self, preset: Preset) {
        self.session.replace(&preset);
        self.selection.source_tab = SourceTab::Main;
        self.matching.tried = Some(preset);
    }

    /// Whether the sound is still the candidate that was last tried, with no edits.
    fn is_trying_candidate(&self) -> bool {
        self.matching.tried.as_ref().is_some_and(|tried| is_same_sound(tried, self.session.preset()))
    }
}

fn is_same_sound(one: &Preset, other: &Preset) -> bool {
    is_same_apart_from_parameters(one, other) && differing_parameters(one, other).next().is_none()
}
