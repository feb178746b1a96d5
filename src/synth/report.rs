//! Gathers the synth's [`Status`] for the editor.

use super::Synth;
use super::route::ModSource;
use super::status::{GESTURES, NoteStatus, Status};
use crate::effects::Effect;

impl Synth {
    /// Overwrites `status`, without allocating.
    pub fn report(&self, status: &mut Status) {
        status.clear();
        let patch = &self.patches.playing;
        self.effects.report(&mut status.effects);
        self.effect_matrix.report(patch.effect_routes.as_ref(), status);
        status.arp_step = self.keyboard.arpeggio.step();
        let Some((bank, lane)) = self.keyboard.newest().or_else(|| self.keyboard.pool.youngest()) else { return };
        self.banks.bank(bank).report(&self.clock, &patch.voice_routes, lane, status);
        let voices = &self.keyboard.pool.banks[bank];
        status.note = Some(NoteStatus {
            age: voices.notes.age[lane],
            held_for: voices.notes.held_for[lane],
            pitch: voices.pitch[lane] + voices.glide[lane],
        });
        status.sources.push((ModSource::Velocity, voices.notes.velocity[lane]));
        status
            .sources
            .extend(GESTURES.map(|source| (source, voices.voice[lane].gesture(source, &self.keyboard.channels))));
    }
}
