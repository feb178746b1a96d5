//! The order of the work in one tick: changes, the keyboard, the voices, and then the effects.

use super::Synth;
use super::keyboard::Keyboard;
use super::prepared::PatchChange;
use super::sample_provider::WantedSample;
use super::smoother::Audible;
use super::voice::VoiceContext;
use crate::dsp::fade::apply_dip;
use crate::effects::{Activity, Bus, Effect, EffectContext};
use crate::params::Sections;
use crate::params::voice::EngineInput;

impl Synth {
    pub(super) fn tick(&mut self) {
        #[cfg(test)]
        let _watching = crate::dsp::faults::Watch::start();
        self.receive_patches();
        let audible = self.audible();
        let was_switching = self.patches.change == Some(PatchChange::Sound);
        let changed = self.follow_changes(audible);
        let is_new_sound = was_switching && self.patches.change.is_none();
        self.supply_sample();
        self.with_keyboard(Keyboard::advance);
        self.banks.update_memory(self.params, self.smoother.targets(), &self.keyboard.pool.banks);
        self.clock.begin_tick(self.params, &self.smoother.values);
        let has_voices = self.has_voices();
        let activity = match audible {
            Audible::Nothing if has_voices => Activity::Waking,
            Audible::Nothing => Activity::Idle,
            Audible::Tail | Audible::Voices => Activity::Sounding,
        };
        if activity == Activity::Idle {
            self.effect_matrix.rest();
            self.output.bus = Bus::SILENT;
        } else {
            self.output.bus = self.render_voices(changed, has_voices, activity == Activity::Waking || is_new_sound);
        }
        self.is_sounding = has_voices && self.has_voices();
        self.run_effects(activity);
        self.output.is_silent = activity == Activity::Idle;
        self.clock.end_tick();
    }

    /// Sees that the sample source has the file or the table that the patch and its parameters ask for.
    fn supply_sample(&mut self) {
        let wanted = WantedSample {
            loaded: self.patches.playing.source_data.sample.as_ref(),
            table: self.smoother.values.choice(self.params.sample.table),
            frame: self.smoother.values.choice(self.params.sample.frame),
            mode: self.smoother.values.choice(self.params.sample.mode),
            is_needed: self.is_sample_needed(),
            is_sounding: self.is_sounding,
            is_offline: self.is_offline,
        };
        self.sample_provider.follow(wanted, self.banks.sample_supply());
    }

    /// Returns whether a control or the host may bring the sample in during the coming tick. Routes need no check here,
    /// since the loader prepares the table for a patch that has one.
    fn is_sample_needed(&self) -> bool {
        let level = self.params.sample.level;
        let mut host_offsets = self.keyboard.pool.banks.iter().flat_map(|voices| &voices.offsets);
        self.smoother.values[level] > 0.0
            || self.smoother.values.choice(self.params.main.input) == EngineInput::Sample
            || self.keyboard.has_player_input && host_offsets.any(|offset| offset.target == level)
    }

    /// Renders one tick of all the voices. It also runs the matrix for the effects, whose values may jump if the sound
    /// `is_starting`.
    fn render_voices(&mut self, changed: Sections, has_voices: bool, is_starting: bool) -> Bus {
        let has_new_patch = has_voices && std::mem::take(&mut self.has_new_patch);
        let has_player_input = std::mem::take(&mut self.keyboard.has_player_input) || has_new_patch;
        let context = VoiceContext {
            width: self.width,
            rate: self.rate,
            reference: self.keyboard.reference(self.smoother.values[self.params.tuning.reference]),
            params: self.params,
            smoother: &self.smoother,
            changed: if has_new_patch { Sections::ALL } else { changed },
            has_player_input,
            patch: &self.patches.playing,
            clock: &self.clock,
            channels: &self.keyboard.channels,
        };
        let newest = context.patch.effect_routes.as_ref().and_then(|_| self.keyboard.newest());
        let newest = newest.map(|(bank, lane)| (&self.keyboard.pool.banks[bank], lane));
        self.effect_matrix.advance(&context, newest, is_starting);
        if !has_voices {
            return Bus::SILENT;
        }
        let used = self.keyboard.pool.used_banks();
        let (mut bus, finished) = self.banks.render(&context, &mut self.keyboard.pool.banks[..used]);
        for (bank, lanes) in finished.into_iter().take(used).enumerate().filter(|(_, lanes)| !lanes.is_empty()) {
            self.keyboard.free(bank, lanes);
        }
        let dip = self.smoother.edits.dip;
        if let Some(send) = &mut bus.send {
            apply_dip(dip, send);
        }
        apply_dip(dip, &mut bus.sound);
        bus
    }

    fn run_effects(&mut self, activity: Activity) {
        let context = EffectContext {
            values: self.effect_matrix.values(&self.smoother.values),
            swept: self.effect_matrix.swept(),
            rate: self.rate,
            seconds: self.clock.seconds(),
            tempo: self.clock.tempo,
            beats: self.clock.position().beats,
            activity,
            is_offline: self.is_offline,
            is_switching: self.patches.change == Some(PatchChange::Sound),
            switch_gain: self.output_dip.gain(),
            is_clearing: std::mem::take(&mut self.keyboard.wants_silence),
        };
        self.effects.process(&context, &mut self.output.bus);
    }
}
