//! Putting another sound in the place of the present one, which the user is asked about if that holds unsaved work.

use super::Model;
use crate::preset::{Loaded, Preset};

/// A sound that waits for the user's answer.
pub struct Waiting {
    loaded: Loaded,
    /// Whether the present sound is being saved first.
    pub is_saving: bool,
}

impl Model {
    pub(super) fn load(&mut self, loaded: Loaded) {
        self.waiting = Some(Waiting { loaded, is_saving: false });
        if !self.session.is_unsaved() {
            self.load_waiting();
        }
    }

    /// The same, for a sound that is no row of the browser's list.
    pub(super) fn load_other(&mut self, loaded: Loaded) {
        self.catalogue.forget_cursor();
        self.load(loaded);
    }

    pub fn start_from(&mut self, preset: Preset) {
        self.load_other(Loaded { preset, warnings: Vec::new() });
    }

    pub fn load_waiting(&mut self) {
        if let Some(Waiting { loaded, .. }) = self.waiting.take() {
            self.session.load(&loaded.preset);
            self.notices.warnings(&loaded.warnings);
            self.needs_frame = true;
        }
    }

    pub fn save_before_loading(&mut self) {
        self.waiting.iter_mut().for_each(|waiting| waiting.is_saving = true);
        self.start_saving();
    }

    pub fn keep_present_sound(&mut self) {
        if self.waiting.take().is_some() {
            self.catalogue.forget_cursor();
        }
    }
}

impl Waiting {
    pub fn name(&self) -> &str {
        &self.loaded.preset.name
    }
}
