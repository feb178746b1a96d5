//! Resynthesis of recorded notes, in the background.

use std::path::PathBuf;

use super::Model;
use super::selection::Page;
use crate::analysis::{Analysis, resynthesise};
use crate::editor::host::FileRequest;
use crate::formats::{audio, file};
use crate::preset::Preset;

impl Model {
    pub fn choose_notes(&mut self) {
        let request = FileRequest {
            title: "Analyse a recorded note",
            kind: "Audio files",
            extensions: audio::EXTENSIONS,
            save_as: None,
            takes_many: false,
        };
        self.with_file(request, Self::analyse);
    }

    fn analyse(&mut self, path: PathBuf) {
        let name = file::stem(&path);
        let progress = self.jobs.watch(format!("Analysing “{name}”…"));
        let reporter = progress.clone();
        let work =
            move || resynthesise(&path, None, &mut |share| reporter.report(share)).map_err(|error| error.to_string());
        self.jobs.start(work, move |model, analysis| {
            if progress.is_cancelled() {
                return;
            }
            model.jobs.watched = None;
            model.report(analysis, |model, Analysis { patch, report, warnings }| {
                model.catalogue.forget_cursor();
                model.session.replace(&Preset { name, patch, ..Preset::default() });
                model.notices.warnings(&warnings);
                model.notices.report(report.to_string().trim().to_owned());
                model.selection.shows_layer = false;
                model.turn_to(Page::Sound);
            });
        });
    }
}
