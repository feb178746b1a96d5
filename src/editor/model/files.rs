//! Importing and exporting through files and the clipboard. All reading and writing is done in jobs.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::Model;
use super::catalogue::{Collection, PresetFilter};
use super::selection::{Page, SourceTab};
use crate::editor::host::FileRequest;
use crate::formats::file::Overwrite;
use crate::params::{Role, params};
use crate::preset::dx7::{self, Destination, Existing};
use crate::preset::embedded::{self, FileKind};
use crate::preset::library::{Library, safe_stem};
use crate::preset::{Loaded, Preset};

#[derive(Clone, Copy)]
pub enum ImportKind {
    Preset,
    Bank,
    /// A file to embed in the sound, and the page that shows it.
    Embedded(&'static FileKind, Page),
}

impl ImportKind {
    pub const SAMPLE: Self = Self::Embedded(&embedded::SAMPLE, Page::Sound);
    pub const RESPONSE: Self = Self::Embedded(&embedded::RESPONSE, Page::Reverb);
    pub const SCALE: Self = Self::Embedded(&embedded::SCALE, Page::Playing);
    pub const MAPPING: Self = Self::Embedded(&embedded::MAPPING, Page::Playing);

    fn request(self) -> FileRequest {
        let (title, kind, extensions): (_, _, &[_]) = match self {
            Self::Preset => ("Open a preset", "Sestina presets", &["json"]),
            Self::Bank => ("Import DX7 banks", "DX7 banks, and zips of them", dx7::EXTENSIONS),
            Self::Embedded(kind, _) => (kind.dialog_title, kind.dialog_filter, kind.extensions),
        };
        FileRequest { title, kind, extensions, save_as: None, takes_many: false }
    }
}

impl Model {
    /// Opens a file dialog, and calls `take` unless nothing is chosen.
    pub(super) fn with_files(
        &mut self,
        request: FileRequest,
        take: impl FnOnce(&mut Model, Vec<PathBuf>) + Send + 'static,
    ) {
        if std::mem::replace(&mut self.jobs.is_dialog_open, true) {
            return self.notices.done("A file dialog is open already, perhaps behind this window.".into());
        }
        let dialog = self.session.host.choose_files(request);
        self.jobs.start_detached(dialog, |model, chosen| {
            model.jobs.is_dialog_open = false;
            if !chosen.as_ref().is_ok_and(Vec::is_empty) {
                model.handle_result(chosen, take);
            }
        });
    }

    pub(super) fn with_file(&mut self, request: FileRequest, take: impl FnOnce(&mut Model, PathBuf) + Send + 'static) {
        self.with_files(request, |model, mut paths| take(model, paths.remove(0)));
    }

    pub fn import(&mut self, import: ImportKind) {
        self.with_file(import.request(), move |model, path| match import {
            ImportKind::Preset => {
                model.in_background(move || Preset::read(&path), |model, loaded| model.load_other(loaded))
            }
            ImportKind::Bank => model.import_bank(path),
            ImportKind::Embedded(kind, page) => model.embed(kind, path, page),
        });
    }

    fn import_bank(&mut self, path: PathBuf) {
        let library = self.catalogue.library.clone();
        self.in_background(
            move || store_banks(path, &library),
            |model, (import, folder)| {
                let Some(first) = import.banks.first() else { return };
                let search = if import.banks.len() == 1 { first.name() } else { String::new() };
                model.catalogue.set_filter(PresetFilter {
                    search,
                    collection: Collection::User,
                    ..PresetFilter::default()
                });
                model.scan_library();
                model.show_page(Page::Browser);
                if let Some(preset) = first.presets().next() {
                    model.load_other(Loaded { preset, warnings: import.warnings.clone() });
                }
                let done = format!("Imported {} into {}.", import.amount(), folder.display());
                model.notices.done([vec![done], import.remarks()].concat().join("\n"));
            },
        );
    }

    fn embed(&mut self, kind: &'static FileKind, path: PathBuf, page: Page) {
        let before = self.session.patch().clone();
        let mut after = before.clone();
        self.in_background(
            move || (kind.read)(&path, &mut after).map(|warnings| (after, warnings)),
            move |model, (after, warnings)| {
                model.notices.warnings(&warnings);
                if std::ptr::eq(kind, &embedded::SAMPLE) {
                    model.make_way_for_sample();
                }
                for (id, _) in params().all().filter(|(id, _)| before.values[*id] != after.values[*id]) {
                    model.session.set(id, after.values[id]);
                }
                if let Some(level) = kind.silencing_level(model.session.patch()) {
                    model.session.set((level.id)(), level.audible);
                }
                // Only what the file changed is taken, since the sound may have been edited while it was read.
                let changed = embedded::fields().filter(|field| !field.is_same(&before, &after));
                model.session.edit(|preset| changed.for_each(|field| field.copy(&after, &mut preset.patch)));
                model.show_page(page);
            },
        );
    }

    /// Shows the sample's tab, and turns the engine down if the sound is still Init. Whoever loads a sample into Init
    /// wants to hear the sample without a sine beside it.
    fn make_way_for_sample(&mut self) {
        self.selection.source_tab = SourceTab::Sample;
        let init = Preset::init().patch.values;
        let mut of_sound = params().all().filter(|(_, spec)| spec.role != Role::Setup);
        if of_sound.all(|(id, _)| self.session.value(id) == init[id]) {
            self.session.set(params().main.level, 0.0);
        }
    }

    pub fn export(&mut self) {
        let preset = self.session.preset().clone().without_init_metadata();
        let save_as = Some(format!("{}.json", safe_stem(&preset.name)));
        self.with_file(
            FileRequest { title: "Export the preset", save_as, ..ImportKind::Preset.request() },
            |model, chosen| {
                // The dialog has asked before replacing the file that was chosen, but not one of another name.
                let (path, overwrite) = match chosen.extension() {
                    Some(extension) if extension.eq_ignore_ascii_case("json") => (chosen, Overwrite::Yes),
                    _ => (chosen.with_added_extension("json"), Overwrite::No),
                };
                model.in_background(
                    move || preset.write(&path, overwrite).map(|()| path),
                    |model, path| model.notices.done(format!("Exported to {}.", path.display())),
                );
            },
        );
    }

    pub fn copy(&mut self) {
        let preset = self.session.preset().clone().without_init_metadata();
        self.in_background(
            move || Ok::<_, String>(preset.to_json()),
            |model, text| {
                model.copied = Some(text);
                model.notices.done("Copied the preset as text.".into());
            },
        );
    }

    /// Loads a preset from `text`, or from the clipboard if no text is given.
    pub fn paste(&mut self, text: Option<String>) {
        let clipboard = self.session.host.clipboard();
        let read = move || {
            let text = text.map_or_else(clipboard, Ok)?;
            Preset::from_json(&text).map_err(|error| format!("The clipboard’s text was not loaded: {error}."))
        };
        self.in_background(read, |model, loaded| model.load_other(loaded));
    }
}

/// Writes each bank into a folder of its own. An earlier import may have been edited since, so it is left as it is.
fn store_banks(path: PathBuf, library: &Library) -> Result<(dx7::Import, PathBuf), dx7::WriteError> {
    let import = dx7::Import::read(&[path])?;
    let folder = import.write(Destination::Library(library), Existing::Keep, &mut || ControlFlow::Continue(()))?;
    Ok((import, folder))
}
