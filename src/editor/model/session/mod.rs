//! The sound that is being edited, which is kept in step with the host. `gestures` edits it, `history` undoes the edits
//! and holds A and B, and `stored` knows which preset it came from.

mod gestures;
mod history;
mod stored;

use std::collections::VecDeque;
use std::sync::Arc;

use crate::editor::host::{Host, SoundChange};
use crate::params::{Id, Role, Values, params};
use crate::preset::Preset;
use crate::preset::library::Origin;
use crate::synth::patch::Patch;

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
