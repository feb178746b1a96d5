//! The sound that is being edited, which is kept in step with the host. `gestures` edits it, `history` undoes the edits
//! and holds A and B, and `stored` knows which preset it came from.
//!
//! Controls only ever call [`Session::set`] or [`Session::edit`]. The first such call opens a gesture, and it is
//! finished once the mouse is let go, so that no control can leave one open or split an edit into several steps.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::editor::host::{Host, SoundChange};
use crate::params::{Id, Role, Values, params};
use crate::preset::library::Origin;
use crate::preset::{Preset, embedded};
use crate::synth::patch::Patch;

/// The most steps that can be undone.
const MOST_STEPS: usize = 200;
/// Turns of the wheel or presses of an arrow key less than this many seconds apart are one edit.
const NUDGE_PAUSE: f64 = 0.5;
/// How far a normalized value may differ after a host has stored it.
const HOST_ROUNDING: f32 = 1e-5;

/// A sound and what is known of where it came from. Each step of the history keeps a copy from before and after.
#[derive(Clone)]
struct SoundState {
    preset: Preset,
    /// The preset as it was loaded or saved.
    stored: Arc<Preset>,
    /// Where the library keeps the stored preset, if it does. The name is not enough, since several presets may have
    /// it.
    origin: Option<Origin>,
    /// Whether the sound may hold the user's work. A host's automation does not count, nor does playing with the
    /// macros.
    is_edited: bool,
    /// Whether the sound came from a host's project, which does not say what it was loaded from.
    is_origin_unknown: bool,
}

/// Whichever of the sounds A and B is not playing, with its own history.
struct InactiveSide {
    state: SoundState,
    done: VecDeque<UndoStep>,
    undone: Vec<UndoStep>,
}

/// An edit that is still going on, such as a drag. It becomes one step of the history when it is finished.
struct Gesture {
    before: SoundState,
    /// The parameters that have been set during the gesture.
    ids: Vec<Id>,
    /// Whether a macro was set in the place of a control that it automates, which is an edit of that control.
    is_through_macro: bool,
    replaces_sound: bool,
    /// The time, in seconds, at which a run of nudges will be over.
    ends_at: Option<f64>,
}

struct UndoStep {
    before: SoundState,
    after: SoundState,
    /// The parameters that the user changed. Others may have moved as well, but by automation, which is not undone.
    ids: Vec<Id>,
    /// Whether the step changed to another sound, which the host is given all at once and without gestures.
    replaces_sound: bool,
}

pub struct Session {
    pub host: Box<dyn Host>,
    state: SoundState,
    /// The values as the controls show them. A control that a macro automates shows the value that the macro gives it.
    shown: Values,
    gesture: Option<Gesture>,
    /// The parameters whose gesture the host has been told of. A press begins a gesture before anything is edited.
    begun: Vec<Id>,
    /// How often the whole sound has been replaced.
    replacements: u64,
    done: VecDeque<UndoStep>,
    undone: Vec<UndoStep>,
    /// The time of this frame, in seconds on the window's clock.
    now: f64,
    /// Whether the sound was edited during this frame.
    was_edited: bool,
    other_side: Option<InactiveSide>,
    pub is_on_b: bool,
    /// The modulated values of the matrix's targets in the newest voice. Of two entries for one parameter, the later
    /// wins.
    pub(super) live_values: Vec<(Id, f32)>,
}

impl Session {
    pub fn new(host: Box<dyn Host>) -> Self {
        Self {
            host,
            state: SoundState {
                preset: Preset::default(),
                stored: Arc::default(),
                origin: None,
                is_edited: false,
                is_origin_unknown: true,
            },
            shown: Values::default(),
            gesture: None,
            begun: Vec::new(),
            replacements: 0,
            done: VecDeque::new(),
            undone: Vec::new(),
            now: 0.0,
            was_edited: false,
            other_side: None,
            is_on_b: false,
            live_values: Vec::new(),
        }
    }

    pub fn preset(&self) -> &Preset {
        &self.state.preset
    }

    pub fn patch(&self) -> &Patch {
        &self.state.preset.patch
    }

    /// The values as the controls show them, which differ from the patch's where a macro automates a control.
    pub fn values(&self) -> &Values {
        &self.shown
    }

    pub fn value(&self, id: Id) -> f32 {
        self.shown[id]
    }

    pub(super) fn replacements(&self) -> u64 {
        self.replacements
    }

    fn update_shown(&mut self) {
        self.shown = self.with_automated_values();
    }

    /// Catches up with the host. If that has replaced the sound, returns the warnings.
    pub fn start_frame(&mut self, now: f64) -> Option<Vec<String>> {
        let change = self.host.take_sound_change();
        // Each window has its own clock.
        if change.is_some() || now < self.now {
            self.finish();
        }
        self.now = now;
        let warnings = change.map(|change| self.follow_host(change));
        for (id, _) in params().all() {
            self.state.preset.patch.values[id] = self.host.value(id);
        }
        self.update_shown();
        warnings
    }

    /// Adopts a sound from the host. A project starts a new history. A program change is one step of the history, so
    /// that undo brings back the sound that it replaced.
    fn follow_host(&mut self, SoundChange { loaded, replaced, is_new_project }: SoundChange) -> Vec<String> {
        self.replacements += 1;
        self.state.preset = replaced.as_ref().unwrap_or(&loaded.preset).clone();
        if is_new_project {
            self.mark_stored(None);
            self.state.is_origin_unknown = true;
            self.state.is_edited = true;
            self.done.clear();
            self.undone.clear();
        }
        if replaced.is_some() {
            self.open_gesture().replaces_sound = true;
            self.state.preset = loaded.preset;
            self.mark_stored(None);
            self.finish();
        }
        loaded.warnings
    }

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
    pub(super) fn set_parameter(&mut self, id: Id, value: f32) {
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

    fn set_in_gesture(&mut self, id: Id, value: f32) {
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

    fn open_gesture(&mut self) -> &mut Gesture {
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

    fn end_gesture(&mut self) -> Option<Gesture> {
        self.begun.drain(..).for_each(|id| self.host.end(id));
        self.gesture.take()
    }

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

    fn mark_stored(&mut self, origin: Option<Origin>) {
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

    pub(super) fn set_origin(&mut self, origin: Origin) {
        self.state.origin = Some(origin);
    }

    /// Updates the origin after a preset's file has moved, in the history and on the other of A and B too.
    pub(super) fn follow_move(&mut self, from: &Origin, to: &Origin) {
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
    pub(super) fn stored(&self) -> Arc<Preset> {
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

    pub fn macro_name(&self, index: usize) -> String {
        let name = self.preset().macro_names[index].trim();
        if name.is_empty() { params().spec(params().modulation.macros[index]).name.clone() } else { name.to_owned() }
    }

    pub fn rename_macro(&mut self, index: usize, name: &str) {
        if name != self.macro_name(index) {
            self.edit(|preset| name.clone_into(&mut preset.macro_names[index]));
        }
    }
}

/// Whether changing this parameter counts as sound design. Macros are there to be played, and the set-up is in no
/// preset.
fn is_sound_design(id: Id) -> bool {
    params().spec(id).role != Role::Setup && !params().modulation.macros.contains(&id)
}

/// The parameters in which two presets differ by more than a host's rounding.
pub(super) fn differing_parameters(one: &Preset, other: &Preset) -> impl Iterator<Item = Id> {
    let (ours, theirs) = (&one.patch.values, &other.patch.values);
    let unequal = params().all().filter(|(id, spec)| ours[*id] != theirs[*id] && spec.role != Role::Setup);
    unequal
        .filter(|(id, spec)| (spec.normalize(ours[*id]) - spec.normalize(theirs[*id])).abs() > HOST_ROUNDING)
        .map(|(id, _)| id)
}

/// Makes a preset point to `other`'s copy of each embedded file that is equal in both. This is needed before they are
/// compared, because the comparison looks only at the files' addresses.
pub(super) fn with_files_of(mut preset: Preset, other: &Preset) -> Preset {
    for field in embedded::fields() {
        if field.is_equal(&other.patch, &preset.patch) {
            field.copy(&other.patch, &mut preset.patch);
        }
    }
    preset
}

/// Whether two presets have the same texts, routes, functions and embedded files.
pub(super) fn is_same_apart_from_parameters(one: &Preset, other: &Preset) -> bool {
    let Preset { name, category, author, description, macro_names, patch } = one;
    (name, category, author, description) == (&other.name, &other.category, &other.author, &other.description)
        && *macro_names == other.macro_names
        && patch.routes == other.patch.routes
        && patch.muted == other.patch.muted
        && patch.functions == other.patch.functions
        && embedded::fields().all(|field| field.is_same(patch, &other.patch))
}
