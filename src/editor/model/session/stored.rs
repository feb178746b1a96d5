//! Which stored preset the sound came from, and whether it has changed since.

use std::sync::Arc;

use super::{Session, SoundState, is_sound_design};
use crate::editor::model::comparison::{differing_parameters, is_same_apart_from_parameters, with_files_of};
use crate::params::Id;
use crate::preset::Preset;
use crate::preset::library::Origin;

impl Session {
    pub(super) fn mark_stored(&mut self, origin: Option<Origin>) {
        self.state.origin = origin;
        self.state.stored = Arc::new(self.state.preset.clone());
        self.state.is_edited = false;
        self.state.is_origin_unknown = false;
    }

    /// Whether the sound holds work of the user's that is not saved in any preset.
    pub fn is_unsaved(&self) -> bool {
        let counts = |id| is_sound_design(id) || self.automates_a_control(id);
        self.state.is_edited && (self.state.is_origin_unknown || self.differs_from_stored(counts))
    }

    /// Renames the sound and its stored preset together, so that the new name does not count as a change.
    pub fn rename(&mut self, name: &str) {
        self.edit(|preset| name.clone_into(&mut preset.name));
        self.state.stored = Arc::new(Preset { name: name.to_owned(), ..Preset::clone(&self.state.stored) });
    }

    pub fn is_origin_unknown(&self) -> bool {
        self.state.is_origin_unknown
    }

    pub fn origin(&self) -> Option<&Origin> {
        self.state.origin.as_ref()
    }

    pub fn set_origin(&mut self, origin: Origin) {
        self.state.origin = Some(origin);
    }

    /// Updates the origin after a preset's file has moved, in the history and on the other of A and B too.
    pub fn follow_move(&mut self, from: &Origin, to: &Origin) {
        let follow = |state: &mut SoundState| {
            if state.origin.as_ref() == Some(from) {
                state.origin = Some(to.clone());
            }
        };
        let own = (&mut self.state, &mut self.done, &mut self.undone);
        let other = self.other_side.as_mut().map(|side| (&mut side.state, &mut side.done, &mut side.undone));
        for (state, done, undone) in std::iter::once(own).chain(other) {
            follow(state);
            for step in done.iter_mut().chain(undone) {
                follow(&mut step.before);
                follow(&mut step.after);
            }
        }
    }

    /// The preset as it was loaded or saved.
    pub fn stored(&self) -> Arc<Preset> {
        self.state.stored.clone()
    }

    /// Records which of the library's presets the sound came from. [`Self::is_changed`] compares the sound with it.
    pub fn compare_with(&mut self, stored: Preset, origin: Origin) {
        if stored.name == self.preset().name {
            self.state.stored = Arc::new(with_files_of(stored, self.preset()));
            self.state.origin = Some(origin);
            // A sound from the host was only assumed to be edited. With its preset at hand, that can be checked.
            if std::mem::take(&mut self.state.is_origin_unknown) && self.done.is_empty() {
                self.state.is_edited = self.is_changed();
            }
        }
    }

    pub fn is_changed(&self) -> bool {
        self.differs_from_stored(|_| true)
    }

    fn differs_from_stored(&self, counts: impl Fn(Id) -> bool) -> bool {
        differing_parameters(self.preset(), &self.state.stored).any(counts)
            || !is_same_apart_from_parameters(self.preset(), &self.state.stored)
    }
}
