//! The synth's half for threads other than the audio thread.

use std::sync::Arc;

use super::design::{Design, Mailboxes};
use super::patch::Patch;
use super::reverb::ReverbLoader;
use crate::engines::recording::Playable;

/// Its methods may take a while. Once they return, the synth's next tick has what they were given.
pub struct Loader {
    mailboxes: Arc<Mailboxes>,
    reverb: ReverbLoader,
    rate: f32,
    playable: Option<Arc<Playable>>,
    designs_made: u64,
}

impl Loader {
    pub(super) fn new(
        mailboxes: Arc<Mailboxes>,
        reverb: ReverbLoader,
        rate: f32,
        playable: Option<Arc<Playable>>,
    ) -> Self {
        Self { mailboxes, reverb, rate, playable, designs_made: 0 }
    }

    /// Hands over an edit: all of the patch but its parameter values, which go through [`super::Synth::set`].
    pub fn load(&mut self, patch: &Patch) {
        let design = self.design(patch);
        self.mailboxes.edits.post(design);
        self.reverb.load(&patch.values, patch.response.clone());
    }

    /// Hands over a whole new sound, with every value but those of the player's rig, to be taken as one step.
    ///
    /// If anything is sounding, the output dips, the reverb's tail ends, and held notes start again. Values that are
    /// set after this has returned win over the patch's. If no value differs, it is an edit.
    pub fn switch_to(&mut self, patch: &Patch) {
        let mut design = self.design(patch);
        design.values = Some(patch.values.clone());
        self.reverb.load_with(&patch.values, patch.response.clone(), || self.mailboxes.sounds.post(design));
    }

    fn design(&mut self, patch: &Patch) -> Box<Design> {
        let mut design = Design::of(patch, self.rate, &mut self.playable);
        self.designs_made += 1;
        design.serial = self.designs_made;
        design
    }
}
