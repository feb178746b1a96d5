//! How the synth takes up a new patch from the loader without a click: at once, or behind a short fade.

use super::Synth;
use super::keyboard::Keyboard;
use super::prepared::PatchChange;
use super::smoother::Audible;
use crate::effects::Effect;
use crate::params::Sections;

impl Synth {
    #[inline]
    pub(super) fn receive_patches(&mut self) {
        if self.patches.has_new() {
            self.patches.receive(&mut self.smoother, |unused| self.sample_provider.free(unused));
            if self.audible() == Audible::Nothing && !self.has_voices() {
                self.take_over();
            }
        }
    }

    pub(super) fn take_over(&mut self) {
        self.patches.take_over();
        // The old patch keeps its data alive, so this frees nothing.
        self.banks.use_data(&self.patches.playing.source_data);
        self.sample_provider.free(self.patches.replaced_data());
        self.has_new_patch = true;
    }

    /// Moves towards the latest patch and values by one tick, and returns the sections in which values changed.
    pub(super) fn follow_changes(&mut self, audible: Audible) -> Sections {
        self.smoother.begin_tick(audible);
        let changed = match self.patches.change {
            None => self.smoother.advance(audible, false),
            Some(PatchChange::Sound) if audible != Audible::Nothing && !self.output_dip.is_down() => {
                self.output_dip.lower();
                return Sections::NONE;
            }
            Some(PatchChange::Sound) => {
                self.take_over();
                // The old tail could be far louder under the new sound's effects and master gain.
                self.effects.reset();
                self.with_keyboard(Keyboard::restart);
                self.is_sounding = false;
                self.smoother.advance(Audible::Nothing, false)
            }
            Some(PatchChange::Structural) if !self.smoother.are_voices_muted(audible) => {
                self.smoother.dip_voices();
                Sections::NONE
            }
            Some(change) => {
                self.take_over();
                self.smoother.advance(audible, change == PatchChange::Structural)
            }
        };
        self.smoother.pass_edits_along(&self.patches.playing.voice_routes);
        if audible == Audible::Nothing {
            self.output_dip.open();
        } else {
            self.output_dip.raise();
        }
        changed
    }
}
