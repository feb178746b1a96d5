//! The synth's half for threads other than the audio thread.

use std::sync::Arc;

use super::patch::Patch;
use super::prepared::{PatchMailboxes, PreparedPatch, SourceData};
use crate::effects::ChainLoader;

/// Its methods may take a while. Once they return, the synth's next tick has what they were given.
pub struct Loader {
    mailboxes: Arc<PatchMailboxes>,
    effects: ChainLoader,
    rate: f32,
    /// That of the last patch.
    source_data: SourceData,
    patches_prepared: u64,
}

impl Loader {
    pub(super) fn new(
        mailboxes: Arc<PatchMailboxes>,
        effects: ChainLoader,
        rate: f32,
        source_data: SourceData,
    ) -> Self {
        Self { mailboxes, effects, rate, source_data, patches_prepared: 0 }
    }

    /// Hands over an edit: all of the patch but its parameter values, which go through [`super::Synth::set`].
    pub fn load(&mut self, patch: &Patch) {
        let prepared = self.prepare(patch);
        self.mailboxes.edits.post(prepared);
        self.effects.load(&patch.directly_routed_values(), patch.response.as_ref(), || ());
    }

    /// Hands over a whole new sound, with every value but those of the player's set-up, to be taken as one step.
    ///
    /// If anything is sounding, the output dips, the effects' tails end, and held notes start again. Values that are
    /// set after this has returned win over the patch's. If no value differs, it is an edit.
    pub fn switch_to(&mut self, patch: &Patch) {
        let mut prepared = self.prepare(patch);
        prepared.values = Some(patch.values.clone());
        let values = patch.directly_routed_values();
        self.effects.load(&values, patch.response.as_ref(), || self.mailboxes.sounds.post(prepared));
    }

    fn prepare(&mut self, patch: &Patch) -> Box<PreparedPatch> {
        self.source_data.update(patch, self.rate);
        self.patches_prepared += 1;
        PreparedPatch::new(patch, self.source_data.clone(), self.patches_prepared)
    }
}
