//! Editing the sound, in gestures that the host is told of and that each become one step of the history.
//!
//! Controls only ever call [`Session::set`] or [`Session::edit`]. The first such call opens a gesture, and it is
//! finished once the mouse is let go, so that no control can leave one open or split an edit into several steps.

use std::sync::Arc;

use super::{Gesture, Session, UndoStep, is_sound_design};
use crate::editor::model::comparison::{HOST_ROUNDING, is_same_apart_from_parameters};
use crate::params::{Id, params};
use crate::preset::Preset;

/// The most steps that can be undone.
const MOST_STEPS: usize = 200;
/// Turns of the wheel or presses of an arrow key less than this many seconds apart are one edit.
const NUDGE_PAUSE: f64 = 0.5;

impl Session {
    /// Finishes the gesture, unless a drag or a run of nudges is still going on. Returns in how many seconds another
    /// frame is needed, if one is.
    pub fn end_frame(&mut self, is_mouse_held: bool) -> Option<f32> {
        let ends_at = self.gesture.as_ref().and_then(|gesture| gesture.ends_at).filter(|time| *time > self.now);
        if !is_mouse_held && ends_at.is_none() {
            self.finish();
        }
        // What was drawn before the edit is out of date.
        if std::mem::take(&mut self.was_edited) {
            return Some(0.0);
        }
        ends_at.map(|time| (time - self.now) as f32)
    }

    /// Tells the host that a control is held. Some hosts pick the lane to show or to record by this.
    pub fn press(&mut self, id: Id) {
        self.begin(self.parameter_behind(id));
    }

    fn begin(&mut self, id: Id) {
        if !self.begun.contains(&id) {
            self.begun.push(id);
            self.host.begin(id);
        }
    }

    /// Sets a control, or the macro that automates it.
    pub fn set(&mut self, id: Id, value: f32) {
        self.finish_nudges();
        self.set_control(id, value);
    }

    /// Sets the parameter itself, whether or not a macro automates it.
    pub fn set_parameter(&mut self, id: Id, value: f32) {
        self.finish_nudges();
        self.set_in_gesture(id, value);
    }

    fn set_control(&mut self, id: Id, value: f32) {
        let spec = params().spec(id);
        let before = self.value(id);
        if spec.clean(value) == before {
            return;
        }
        let parameter = self.parameter_behind(id);
        if parameter == id {
            self.set_in_gesture(id, value);
        } else {
            self.set_in_gesture(parameter, spec.normalize(value));
            self.open_gesture().is_through_macro = true;
        }
        if id == params().layer.engine.id && before == spec.default {
            self.lengthen_layer_release();
        }
    }

    /// Raises the layer's release to its maximum if it is still at its default. The default is a few milliseconds,
    /// which would cut a new layer off whatever the amplifier's release is.
    fn lengthen_layer_release(&mut self) {
        let release = params().layer.envelope.release;
        let spec = params().spec(release);
        if (spec.normalize(self.value(release)) - spec.normalize(spec.default)).abs() <= HOST_ROUNDING {
            self.set_control(release, spec.range.max);
        }
    }

    fn finish_nudges(&mut self) {
        if self.gesture.as_ref().is_some_and(|gesture| gesture.ends_at.is_some()) {
            self.finish();
        }
    }

    /// Sets a parameter as one of a run of small turns, which together are one edit.
    pub fn nudge(&mut self, id: Id, value: f32) {
        let parameter = self.parameter_behind(id);
        if self.gesture.as_ref().is_some_and(|gesture| gesture.ids.first() != Some(&parameter)) {
            self.finish_nudges();
        }
        self.set_control(id, value);
        if let Some(gesture) = &mut self.gesture {
            gesture.ends_at = Some(self.now + NUDGE_PAUSE);
        }
    }

    pub(super) fn set_in_gesture(&mut self, id: Id, value: f32) {
        let value = params().spec(id).clean(value);
        if value == self.patch().values[id] {
            return;
        }
        let ids = &mut self.open_gesture().ids;
        if !ids.contains(&id) {
            ids.push(id);
        }
        self.begin(id);
        self.host.set(id, value);
        self.state.preset.patch.values[id] = value;
        self.update_shown();
    }

    /// Changes anything but the parameters.
    pub fn edit(&mut self, change: impl FnOnce(&mut Preset)) {
        let mut edited = self.state.preset.clone();
        change(&mut edited);
        edited.patch.values.clone_from(&self.patch().values);
        if !is_same_apart_from_parameters(&edited, self.preset()) {
            self.finish_nudges();
            self.open_gesture();
            self.host.edit(&edited);
            self.state.preset = edited;
            self.update_shown();
        }
    }

    pub(super) fn open_gesture(&mut self) -> &mut Gesture {
        self.was_edited = true;
        self.gesture.get_or_insert_with(|| Gesture {
            before: self.state.clone(),
            ids: Vec::new(),
            is_through_macro: false,
            replaces_sound: false,
            ends_at: None,
        })
    }

    /// Ends the open gesture, if there is one, and makes it a step of the history.
    pub fn finish(&mut self) {
        let Some(Gesture { before, mut ids, is_through_macro, replaces_sound, .. }) = self.end_gesture() else {
            return;
        };
        if replaces_sound {
            ids = params().all().map(|(id, _)| id).collect();
        }
        ids.retain(|&id| before.preset.patch.values[id] != self.patch().values[id]);
        let has_other_changes = !is_same_apart_from_parameters(&before.preset, self.preset());
        if !ids.is_empty() || has_other_changes {
            self.undone.clear();
            let is_work = has_other_changes || is_through_macro || ids.iter().any(|&id| is_sound_design(id));
            self.state.is_edited |= is_work && Arc::ptr_eq(&before.stored, &self.state.stored);
            self.done.push_back(UndoStep { before, after: self.state.clone(), ids, replaces_sound });
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS));
        }
    }

    pub(super) fn end_gesture(&mut self) -> Option<Gesture> {
        self.begun.drain(..).for_each(|id| self.host.end(id));
        self.gesture.take()
    }
}
