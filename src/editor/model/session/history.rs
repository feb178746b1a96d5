//! Changes of the whole sound: loading another, undo and redo, and switching between A and B.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{InactiveSide, Session, SoundState, UndoStep};
use crate::params::{Id, Role, params};
use crate::preset::Preset;
use crate::preset::library::Origin;

impl Session {
    /// Replaces the sound as one edit. The set-up parameters, which describe the player's controller, keep their
    /// values.
    pub fn replace(&mut self, preset: &Preset) {
        self.finish();
        let ids = params().all().filter(|(_, spec)| spec.role != Role::Setup).map(|(id, _)| id);
        self.switch_to(preset, ids);
    }

    /// Replaces the sound with one that is stored somewhere, and so counts as unchanged.
    pub fn load(&mut self, preset: &Preset, origin: Option<Origin>) {
        self.replace(preset);
        self.mark_stored(origin);
        self.finish();
    }

    /// Makes the preset the sound. Only the parameters in `ids` take the preset's values, and the rest keep theirs.
    fn switch_to(&mut self, preset: &Preset, ids: impl Iterator<Item = Id>) {
        let mut next = preset.clone();
        next.patch.values.clone_from(&self.patch().values);
        ids.for_each(|id| next.patch.values[id] = preset.patch.values[id]);
        self.open_gesture().replaces_sound = true;
        self.host.load(&next);
        self.state.preset = next;
        self.replacements += 1;
        self.update_shown();
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty() || self.gesture.is_some()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) {
        self.finish();
        if let Some(step) = self.done.pop_back() {
            self.return_to(&step.before, &step);
            self.undone.push(step);
        }
    }

    pub fn redo(&mut self) {
        self.finish();
        if let Some(step) = self.undone.pop() {
            self.return_to(&step.after, &step);
            self.done.push_back(step);
        }
    }

    /// Restores `state`, which is the state either before or after `step`.
    fn return_to(&mut self, state: &SoundState, step: &UndoStep) {
        if step.replaces_sound {
            self.switch_to(&state.preset, step.ids.iter().copied());
        } else {
            step.ids.iter().for_each(|&id| self.set_in_gesture(id, state.preset.patch.values[id]));
            self.edit(|edited| edited.clone_from(&state.preset));
        }
        self.end_gesture();
        // A save since then still holds, unless the step changed to another preset.
        if !Arc::ptr_eq(&step.before.stored, &step.after.stored) {
            self.state.stored = state.stored.clone();
            self.state.origin.clone_from(&state.origin);
            self.state.is_origin_unknown = state.is_origin_unknown;
        }
        self.state.is_edited |= state.is_edited;
    }

    /// Changes from A to B or back. The first time, B starts as a copy of A.
    pub fn switch_sides(&mut self) {
        self.finish();
        self.is_on_b = !self.is_on_b;
        let other = self.other_side.take().unwrap_or_else(|| self.copy_of_side());
        let side = InactiveSide {
            state: self.state.clone(),
            done: std::mem::take(&mut self.done),
            undone: std::mem::take(&mut self.undone),
        };
        self.other_side = Some(side);
        self.replace(&other.state.preset);
        self.end_gesture();
        self.state = SoundState { preset: self.state.preset.clone(), ..other.state };
        self.done = other.done;
        self.undone = other.undone;
    }

    fn copy_of_side(&self) -> InactiveSide {
        InactiveSide { state: self.state.clone(), done: VecDeque::new(), undone: Vec::new() }
    }

    /// Puts a copy of this side's sound on the other, as a step that can be undone there.
    pub fn copy_to_other_side(&mut self) {
        let preset = self.preset().clone();
        self.switch_sides();
        self.replace(&preset);
        self.switch_sides();
    }
}
