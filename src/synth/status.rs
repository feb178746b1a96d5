//! How the synth stands, for the editor to draw.

use super::Synth;
use crate::effects::{Effect, EffectLevels};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    pub effects: EffectLevels,
    /// The step of its pattern that the arpeggiator is on.
    pub arp_step: Option<usize>,
}

impl Synth {
    /// Overwrites `status`, without allocating.
    pub fn report(&self, status: &mut Status) {
        status.effects = EffectLevels::default();
        self.effects.report(&mut status.effects);
        status.arp_step = self.keyboard.arpeggio.step();
    }
}
