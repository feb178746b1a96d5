//! Changing the instance's sound: by an edit, a preset or a program change. None of it is for the audio thread.

use super::outbox::Notice;
use super::shared::Shared;
use crate::params::{Id, Role, Values, params};
use crate::preset::setup::Program;
use crate::preset::{Loaded, Preset};

impl Shared {
    /// The whole sound as it stands.
    pub fn preset(&self) -> Preset {
        let mut preset = Preset::clone(&self.preset_store.preset());
        preset.patch.values = self.parameters.values();
        preset
    }

    /// Takes all of the preset but its parameters' values. The synth hears it soon.
    pub fn edit(&self, preset: Preset) {
        let before = self.preset_store.edit(preset);
        self.notice_macro_names(&before);
        self.preset_store.deliver_soon();
        self.mark_dirty();
    }

    /// Replaces the sound, but not what describes the player's controller. A delivery must follow.
    pub fn switch(&self, preset: Preset) {
        self.switch_and_then(preset, || {});
    }

    /// `correct_values` may change the preset's values before the synth or the host hears of them.
    fn switch_and_then(&self, preset: Preset, correct_values: impl FnOnce()) {
        let before = self.preset_store.switch(preset, |values| {
            let changed = self.set_sound_values(values);
            correct_values();
            changed.into_iter().for_each(|id| self.outbox.loaded.insert(id));
        });
        self.notice_macro_names(&before);
        self.mark_dirty();
    }

    /// Returns the parameters that have changed.
    fn set_sound_values(&self, values: &Values) -> Vec<Id> {
        let of_sound = params().all().filter(|(_, spec)| spec.role != Role::Setup).map(|(id, _)| id);
        let changed = Vec::from_iter(of_sound.filter(|&id| self.parameters.value(id) != values[id]));
        changed.iter().for_each(|&id| self.parameters.set(id, values[id]));
        changed
    }

    /// Loads a preset that was chosen in the host's browser. Returns once the synth has it.
    pub fn load(&self, loaded: Loaded) {
        self.load_and_then(loaded, || {});
    }

    fn load_and_then(&self, loaded: Loaded, correct_values: impl FnOnce()) {
        let replaced = self.preset();
        self.switch_and_then(loaded.preset, correct_values);
        self.window.post_replacement(replaced, loaded.warnings);
        self.deliver();
    }

    fn load_program(&self, program: &Program) {
        match self.library.load_key(&program.key) {
            // What was played after the program change is meant for the new sound, however long that took to load.
            Ok(loaded) => self.load_and_then(loaded, || self.parameters.repeat_played_values()),
            Err(error) => self.window.post_error(format!("The program “{}” was not loaded: {error}", program.name)),
        }
    }

    /// Posts a notice for the host if the macros had other names in the preset before.
    pub fn notice_macro_names(&self, before: &Preset) {
        if before.macro_names != self.preset_store.preset().macro_names {
            self.outbox.post(Notice::ParameterNames);
        }
    }

    pub fn deliver(&self) {
        self.preset_store.deliver(|| self.parameters.modulated_values());
    }

    /// The worker's task. It looks again before it rests, since waiting for the loader can swallow a wake-up.
    pub fn work(&self) {
        while self.programs.is_pending() || self.preset_store.is_delivery_due() {
            self.programs.serve(|program| self.load_program(program));
            if self.preset_store.is_delivery_due() {
                self.deliver();
            }
        }
    }
}
