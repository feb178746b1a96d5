//! The handle through which other threads give patches to the synth.

use std::sync::Arc;

use super::patch::Patch;
use super::prepared::{PatchMailboxes, PreparedPatch, SourceData};
use crate::effects::ChainLoader;

/// Prepares patches and posts them to the audio thread. Its methods may be slow. Once one returns, the synth's next
/// tick has what it was given.
pub struct Loader {
    mailboxes: Arc<PatchMailboxes>,
    effects: ChainLoader,
    rate: f32,
    /// The last patch's prepared files, kept so that the next patch can reuse them.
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

    /// Hands over a whole new sound, to be taken in one step. That includes every parameter value except those of the
    /// player's set-up.
    ///
    /// If anything is sounding, the output dips, the effects' tails end, and held notes start again. Values that are
    /// set after this has returned win over the patch's. If no value differs, the patch is treated as an edit.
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
