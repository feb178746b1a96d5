//! What the voices need of a patch besides its parameters, and how one patch takes over from another.

use std::sync::Arc;

use super::function::Function;
use super::keyboard::RoutedControllers;
use super::patch::Patch;
use super::route::Route;
use super::route_table::RouteTable;
use super::scale::KeyMap;
use super::smoother::Smoother;
use crate::engines::recording::PreparedRecording;
use crate::engines::sample::{PreparedSample, prepared_table};
use crate::handoff::Mailbox;
use crate::params::modulation::{FUNCTIONS, MATRIX_SLOTS};
use crate::params::voice::EngineInput;
use crate::params::{Values, params};

/// A patch in the form that the audio thread uses, made by the loader.
#[derive(Clone)]
pub struct PreparedPatch {
    /// Counts the patches that a loader has prepared.
    pub serial: u64,
    /// The parameter values. Only a whole new sound has them; an edit does not.
    pub values: Option<Values>,
    pub voice_routes: RouteTable,
    pub effect_routes: Option<RouteTable>,
    routes: [Option<Route>; MATRIX_SLOTS],
    pub routed: RoutedControllers,
    pub functions: [Function; FUNCTIONS],
    pub key_map: Option<KeyMap>,
    pub source_data: SourceData,
}

impl PreparedPatch {
    pub fn new(patch: &Patch, source_data: SourceData, serial: u64) -> Box<Self> {
        let routes = patch.live_routes();
        Box::new(Self {
            serial,
            values: None,
            routes,
            routed: RoutedControllers::by(&routes),
            voice_routes: RouteTable::of_voices(&routes),
            effect_routes: RouteTable::of_effects(&routes),
            functions: patch.functions.clone(),
            key_map: patch.tuning.as_ref().map(|tuning| tuning.key_map()),
            source_data,
        })
    }
}

/// The files that the voices play, prepared for the host's rate. Preparing is slow, so successive patches reuse them.
#[derive(Clone, Default)]
pub struct SourceData {
    pub recording: Option<Arc<PreparedRecording>>,
    /// The sample, or else the built-in table if the patch plays that.
    pub sample: Option<Arc<PreparedSample>>,
}

impl SourceData {
    /// Prepares only what differs in this patch.
    pub fn update(&mut self, patch: &Patch, rate: f32) {
        if self.recording.as_ref().map(|playable| &playable.recording) != patch.recording.as_ref() {
            self.recording = patch.recording.clone().map(|recording| Arc::new(PreparedRecording::new(recording, rate)));
        }
        let ids = &params().sample;
        let is_routed = patch.routes.iter().flatten().any(|route| route.target == ids.level);
        let values = patch.directly_routed_values();
        let is_patched = values.choice(params().main.input) == EngineInput::Sample;
        let plays_table = patch.values[ids.level] > 0.0 || is_routed || is_patched;
        let file = patch.sample.as_ref().map(|sample| sample.prepared(values.choice(ids.frame)));
        self.sample = file.or_else(|| plays_table.then(|| prepared_table(values.choice(ids.table))));
    }

    pub fn is_empty(&self) -> bool {
        self.recording.is_none() && self.sample.is_none()
    }

    /// Returns whether both have the same recording. It compares addresses, and so is quick enough for the audio
    /// thread. The sample is ignored, since it has its own fade.
    fn is_same_as(&self, other: &Self) -> bool {
        self.recording.as_ref().map(Arc::as_ptr) == other.recording.as_ref().map(Arc::as_ptr)
    }
}

/// Whole sounds have a mailbox of their own, so that no later edit can displace or delay their values.
#[derive(Default)]
pub struct PatchMailboxes {
    pub sounds: Mailbox<PreparedPatch>,
    pub edits: Mailbox<PreparedPatch>,
}

/// How a new patch takes over from the one that is playing. The variants run from the least disruptive to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PatchChange {
    AtOnce,
    /// The patch takes over while the voices are faded out.
    Structural,
    /// The patch takes over with all its values while the whole output is faded out, and the held notes start again.
    Sound,
}

/// The audio thread's patches. Replaced ones go back through the mailboxes, so that it frees none.
pub struct PatchReceiver {
    pub playing: Box<PreparedPatch>,
    /// The next patch while there is a `change`, and otherwise an old one.
    spare: Box<PreparedPatch>,
    pub change: Option<PatchChange>,
    mailboxes: Arc<PatchMailboxes>,
}

impl PatchReceiver {
    pub fn new(patch: Box<PreparedPatch>, mailboxes: Arc<PatchMailboxes>) -> Self {
        let spare = Box::new(PreparedPatch { source_data: SourceData::default(), ..PreparedPatch::clone(&patch) });
        Self { spare, playing: patch, change: None, mailboxes }
    }

    pub fn newest(&self) -> &PreparedPatch {
        if self.change.is_some() { &self.spare } else { &self.playing }
    }

    #[inline]
    pub fn has_new(&self) -> bool {
        self.mailboxes.sounds.has_new() || self.mailboxes.edits.has_new()
    }

    /// Takes what has been posted, and gives the smoother a new sound's values. The patch that goes back into a mailbox
    /// stays there until the next is posted. Its files can be large, so they are passed to `free` first.
    pub fn receive(&mut self, smoother: &mut Smoother, mut free: impl FnMut(&mut SourceData)) {
        for mailbox in [&self.mailboxes.sounds, &self.mailboxes.edits] {
            mailbox.exchange(|new| {
                let newest = if self.change.is_some() { &self.spare } else { &self.playing };
                let is_latest = new.serial > newest.serial;
                let has_new_values = new.values.as_ref().is_some_and(|values| smoother.set_sound(values));
                if is_latest {
                    std::mem::swap(&mut self.spare, new);
                    smoother.set_routes(&self.spare.routes);
                    let would_jump = would_jump(&self.playing, &self.spare, smoother);
                    self.change =
                        self.change.max(Some(if would_jump { PatchChange::Structural } else { PatchChange::AtOnce }));
                }
                if has_new_values && self.change.is_some() {
                    self.change = Some(PatchChange::Sound);
                }
                free(&mut new.source_data);
            });
        }
    }

    /// The files of the patch that [`Self::take_over`] has just replaced.
    pub fn replaced_data(&mut self) -> &mut SourceData {
        &mut self.spare.source_data
    }

    pub fn take_over(&mut self) {
        if self.change.take().is_some() {
            std::mem::swap(&mut self.playing, &mut self.spare);
        }
    }
}

/// Returns whether changing between these patches would make the voices' sound jump, so that it needs a dip.
fn would_jump(old: &PreparedPatch, new: &PreparedPatch, smoother: &Smoother) -> bool {
    // Routes to effects are smoothed, and so never jump.
    let lacks = |one: &RouteTable, other: &RouteTable| {
        let mut lacking = other.routes.iter().filter(|slot| !one.routes.contains(slot));
        lacking.any(|(slot, _)| smoother.values[params().modulation.amounts[*slot]] != 0.0)
    };
    let is_rerouted = lacks(&old.voice_routes, &new.voice_routes) || lacks(&new.voice_routes, &old.voice_routes);
    is_rerouted || !old.source_data.is_same_as(&new.source_data)
}
