//! Files and the clipboard, in and out. All reading and writing is done in jobs.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use super::canvas::Canvas;
use super::catalogue::{Filter, Shelf};
use super::host::FileRequest;
use super::pages::Page;
use crate::analysis::{Analysis, resynthesise};
use crate::formats::file::{self, Overwrite, Parsed};
use crate::formats::{audio, scala};
use crate::params::params;
use crate::preset::dx7::{self, Destination, Existing};
use crate::preset::library::{Library, safe_stem};
use crate::preset::{Loaded, Preset};

/// A response that is loaded into a dry sound has to be heard.
const FIRST_MIX: f32 = 0.3;

#[derive(Clone, Copy)]
pub enum Import {
    Preset,
    Bank,
    Response,
    Note,
    Scale,
    Mapping,
}

impl Import {
    fn request(self) -> FileRequest {
        let (title, kind, extensions): (_, _, &[_]) = match self {
            Self::Preset => ("Open a preset", "Sestina presets", &["json"]),
            Self::Bank => ("Import DX7 banks", "DX7 banks, and zips of them", dx7::EXTENSIONS),
            Self::Response => ("Load an impulse response", "Audio files", audio::EXTENSIONS),
            Self::Note => ("Analyse a recorded note", "Audio files", audio::EXTENSIONS),
            Self::Scale => ("Load a scale", "Scala and Ableton scales", &["scl", "ascl"]),
            Self::Mapping => ("Load a keyboard mapping", "Scala keyboard mappings", &["kbm"]),
        };
        FileRequest { title, kind, extensions, save_as: None }
    }
}

impl Canvas<'_> {
    /// Passes on what a job has made, or tells the user why it has not.
    pub fn report<T>(&mut self, result: Result<T, String>, take: impl FnOnce(&mut Self, T)) {
        match result {
            Ok(value) => take(self, value),
            Err(error) => self.view.notices.error(error),
        }
    }

    pub fn in_background<T: Send + 'static, E: Display>(
        &mut self,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
        take: impl FnOnce(&mut Canvas, T) + Send + 'static,
    ) {
        self.view.jobs.start(|| work().map_err(|error| error.to_string()), |c, result| c.report(result, take));
    }

    fn with_file(&mut self, request: FileRequest, take: impl FnOnce(&mut Canvas, PathBuf) + Send + 'static) {
        if std::mem::replace(&mut self.view.jobs.is_dialog_open, true) {
            return self.view.notices.done("A file dialog is open already, perhaps behind this window.".into());
        }
        let dialog = self.session.host.choose_file(request);
        self.view.jobs.spawn(dialog, |c, chosen| {
            c.view.jobs.is_dialog_open = false;
            if let Some(chosen) = chosen.transpose() {
                c.report(chosen, take);
            }
        });
    }

    pub fn import(&mut self, import: Import) {
        self.with_file(import.request(), move |c, path| match import {
            Import::Preset => c.in_background(move || Preset::read(&path), |c, loaded| c.take_preset(loaded)),
            Import::Bank => c.import_bank(path),
            Import::Response => c.load_response(path),
            Import::Note => c.analyse(path),
            Import::Scale | Import::Mapping => c.load_tuning(path, matches!(import, Import::Mapping)),
        });
    }

    fn take_preset(&mut self, loaded: Loaded) {
        self.view.catalogue.forget_cursor();
        self.session.load(&loaded.preset);
        self.view.notices.warnings(&loaded.warnings);
    }

    fn import_bank(&mut self, path: PathBuf) {
        let library = self.view.catalogue.library.clone();
        self.in_background(
            move || store_banks(path, &library),
            |c, (import, folder)| {
                let Some(first) = import.banks.first() else { return };
                let search = if import.banks.len() == 1 { first.name() } else { String::new() };
                c.view.catalogue.set_filter(Filter { search, shelf: Shelf::User, ..Filter::default() });
                c.scan_library();
                c.turn_to(Page::Browser);
                if let Some(preset) = first.presets().next() {
                    c.take_preset(Loaded { preset, warnings: import.warnings.clone() });
                }
                let done = format!("Imported {} into {}.", import.amount(), folder.display());
                c.view.notices.done([vec![done], import.remarks()].concat().join("\n"));
            },
        );
    }

    fn load_response(&mut self, path: PathBuf) {
        self.in_background(
            move || audio::read_response(&path),
            |c, Parsed { value: response, warnings }| {
                c.view.notices.warnings(&warnings);
                if c.get(params().reverb.mix) == 0.0 {
                    c.session.set(params().reverb.mix, FIRST_MIX);
                }
                c.session.edit(|preset| preset.patch.response = Some(Arc::new(response)));
                c.turn_to(Page::Reverb);
            },
        );
    }

    fn load_tuning(&mut self, path: PathBuf, is_mapping: bool) {
        let scale = self.session.patch().tuning.clone();
        self.in_background(
            move || if is_mapping { scala::read_mapping(&path, scale.as_deref()) } else { scala::read_scale(&path) },
            |c, Parsed { value: tuning, warnings }| {
                c.view.notices.warnings(&warnings);
                c.session.edit(|preset| preset.patch.tuning = Some(Arc::new(tuning)));
                c.turn_to(Page::Playing);
            },
        );
    }

    fn analyse(&mut self, path: PathBuf) {
        let name = file::stem(&path);
        let progress = self.view.jobs.watch(format!("Analysing “{name}”…"));
        let reporter = progress.clone();
        let work =
            move || resynthesise(&path, None, &mut |share| reporter.report(share)).map_err(|error| error.to_string());
        self.view.jobs.start(work, move |c, analysis| {
            if progress.is_cancelled() {
                return;
            }
            c.view.jobs.watched = None;
            c.report(analysis, |c, Analysis { patch, report, warnings }| {
                c.view.catalogue.forget_cursor();
                c.session.replace(&Preset { name, patch, ..Preset::default() });
                c.view.notices.warnings(&warnings);
                c.view.notices.report(report.to_string().trim().to_owned());
                c.view.chosen.shows_layer = false;
                c.turn_to(Page::Sound);
            });
        });
    }

    pub fn export(&mut self) {
        let preset = self.session.preset().clone();
        let save_as = Some(format!("{}.json", safe_stem(&preset.name)));
        self.with_file(FileRequest { title: "Export the preset", save_as, ..Import::Preset.request() }, |c, chosen| {
            // The dialog has asked before replacing the file that was chosen, but not one of another name.
            let (path, overwrite) = match chosen.extension() {
                Some(extension) if extension.eq_ignore_ascii_case("json") => (chosen, Overwrite::Yes),
                _ => (chosen.with_added_extension("json"), Overwrite::No),
            };
            c.in_background(
                move || preset.write(&path, overwrite).map(|()| path),
                |c, path| c.view.notices.done(format!("Exported to {}.", path.display())),
            );
        });
    }

    pub fn copy(&mut self) {
        let preset = self.session.preset().clone();
        self.in_background(
            move || Ok::<_, String>(preset.to_json()),
            |c, text| {
                c.ui.ctx().copy_text(text);
                c.view.notices.done("Copied the preset as text.".into());
            },
        );
    }

    /// Reads the clipboard, unless its text is given.
    pub fn paste(&mut self, text: Option<String>) {
        let clipboard = self.session.host.clipboard();
        let read = move || {
            let text = text.map_or_else(clipboard, Ok)?;
            Preset::from_json(&text).map_err(|error| format!("The clipboard’s text was not loaded: {error}."))
        };
        self.in_background(read, |c, loaded| c.take_preset(loaded));
    }
}

/// Writes each bank into a folder of its own. An earlier import may have been edited since, so it is left as it is.
fn store_banks(path: PathBuf, library: &Library) -> Result<(dx7::Import, PathBuf), dx7::WriteError> {
    let import = dx7::Import::read(&[path])?;
    let folder = import.write(Destination::Library(library), Existing::Keep, &mut || {})?;
    Ok((import, folder))
}
