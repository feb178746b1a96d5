//! Replacing the present sound with another. If the present one holds unsaved work, the user is asked first.

use super::Model;
use super::selection::SourceTab;
use crate::preset::library::Origin;
use crate::preset::sources::{self, SourceSlot};
use crate::preset::{Loaded, Preset};

/// A sound that will be loaded once the user has said what is to become of the unsaved work.
pub struct PendingLoad {
    pub name: String,
    replace: Box<dyn FnOnce(&mut Model) + Send>,
    /// Whether the present sound is being saved first.
    pub is_saving: bool,
}

impl Model {
    /// Runs `replace`, which loads the sound called `name`, as soon as no work would be lost by it.
    pub(super) fn replace_sound(&mut self, name: String, replace: impl FnOnce(&mut Model) + Send + 'static) {
        self.pending_load = Some(PendingLoad { name, replace: Box::new(replace), is_saving: false });
        // An open dialog must save the sound for which it was opened.
        if !self.session.is_unsaved() && self.saving.is_none() {
            self.finish_pending_load();
        }
    }

    pub(super) fn load(&mut self, loaded: Loaded, origin: Option<Origin>) {
        self.replace_sound(loaded.preset.name.clone(), move |model| {
            model.session.load(&loaded.preset, origin);
            model.notices.warnings(&loaded.warnings);
            model.look_up_origin();
        });
    }

    /// Loads a sound that does not come from the browser's list, such as a file or the clipboard.
    pub(super) fn load_other(&mut self, loaded: Loaded) {
        self.catalogue.forget_cursor();
        self.load(loaded, None);
    }

    pub fn start_from(&mut self, preset: Preset) {
        self.load_other(Loaded { preset, warnings: Vec::new() });
    }

    pub fn finish_pending_load(&mut self) {
        if let Some(PendingLoad { replace, .. }) = self.pending_load.take() {
            self.session.finish();
            replace(self);
            self.session.finish();
            self.needs_frame = true;
        }
    }

    pub fn save_before_loading(&mut self) {
        self.pending_load.iter_mut().for_each(|pending_load| pending_load.is_saving = true);
        self.start_saving();
    }

    /// Closes the save dialog. A pending load is cancelled too if the dialog was opened for its sake, but not if it
    /// only happened to arrive while the dialog was open.
    pub fn cancel_saving(&mut self) {
        self.saving = None;
        if self.pending_load.as_ref().is_some_and(|pending_load| pending_load.is_saving) {
            self.cancel_pending_load();
        } else if !self.session.is_unsaved() {
            self.finish_pending_load();
        }
    }

    pub fn cancel_pending_load(&mut self) {
        if self.pending_load.take().is_some() {
            self.catalogue.forget_cursor();
        }
    }

    /// After the sound has been replaced, switches the Sound page to the new sound's main source, unless the source
    /// that it shows is in use there too.
    pub(super) fn show_audible_source(&mut self) {
        let replacements = self.session.replacements();
        if std::mem::replace(&mut self.selection.replacements_seen, replacements) == replacements {
            return;
        }
        let name = &self.session.preset().name;
        let is_variation = std::mem::replace(&mut self.selection.name_seen, name.clone()) == *name;
        let places = sources::slots_in_use(self.session.patch());
        let is_worth_keeping = |place: &SourceSlot| is_variation || self.session.patch().values[place.level()] > 0.0;
        let mut kept = places.iter().copied().filter(is_worth_keeping).filter_map(tab_of);
        if !kept.any(|tab| tab == self.selection.source_tab) {
            self.selection.source_tab = places.into_iter().find_map(tab_of).unwrap_or_default();
        }
    }
}

fn tab_of(place: SourceSlot) -> Option<SourceTab> {
    match place {
        SourceSlot::Engine => Some(SourceTab::Main),
        SourceSlot::Layer => Some(SourceTab::Layer),
        SourceSlot::Sample => Some(SourceTab::Sample),
        SourceSlot::Noise => None,
    }
}
