//! Decides how a control reaches a value that is far from its last one while notes sound: by a glide, at once, or in a
//! dip.

use super::route::{ModSource, Route};
use crate::params::sample::{LoopMode, SampleMode};
use crate::params::voice::{EngineInput, EngineKind, Filter, FilterModel, FilterType};
use crate::params::{Id, Kind, Params, Values};

/// A change of a control's normalized value by more than this is a jump.
pub const LEAST_JUMP: f32 = 0.125;
/// A change of the normalized value by this much or more is a long jump.
const LONG_JUMP: f32 = 0.45;
/// Above this Q, or this gain in decibels, a filter has a peak that swells each partial that it passes.
const FLAT_Q: f32 = 1.5;
const FLAT_GAIN: f32 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Transition {
    #[default]
    Glide,
    /// A longer glide, for a control that brings partials in one after another, each of which needs time to fade in.
    SlowGlide,
    /// The value changes at once, because the part that it controls does its own cross-fade.
    AtOnce,
    /// The voices fade out and back in around the change, because the values in between are far louder or brighter than
    /// either end.
    Dip,
}

pub struct Jump<'a> {
    pub params: &'a Params,
    /// The controls' values before the jump.
    pub values: &'a Values,
    /// The matrix's slots, through which a macro's jump is one of its targets too.
    pub routes: &'a [Option<Route>],
    pub id: Id,
    pub to: f32,
}

impl Jump<'_> {
    pub fn transition(&self) -> Transition {
        let Self { params, id, .. } = *self;
        let switches_compressor = id == params.compressor.ratio && self.to.min(self.values[id]) == 1.0;
        let is_count = params.spec(id).kind == Kind::Whole;
        let resynth = &params.engines.resynth;
        let reshapes_recording = resynth.weights.contains(&id) || resynth.offsets.contains(&id);
        if self.needs_dip() {
            Transition::Dip
        } else if id == params.engines.string.blend || switches_compressor {
            Transition::AtOnce
        } else if is_count
            || reshapes_recording
            || [params.engines.string.stiffness, params.engines.additive.formant].contains(&id)
        {
            Transition::SlowGlide
        } else {
            Transition::Glide
        }
    }

    /// Returns whether this jump needs a dip. A dip is heard in the whole voice, so only a part that is playing may ask
    /// for one.
    fn needs_dip(&self) -> bool {
        let Self { params, id, .. } = *self;
        let is_long_transposition = [params.pitch.transpose, params.layer.pitch].contains(&id) && self.is_long();
        self.plays(EngineKind::Iteration) && self.disturbs_iteration()
            || self.plays(EngineKind::Dsf) && self.disturbs_summation()
            || self.plays(EngineKind::Additive)
                && (is_long_transposition
                    || [params.engines.additive.shift, params.engines.resynth.position].contains(&id))
            || self.disturbs_sample()
            || params.filters.iter().any(|filter| self.disturbs_filter(filter))
    }

    /// The map can pass through chaos between any two settings, whether its own control jumps or a macro that turns it.
    fn disturbs_iteration(&self) -> bool {
        let ids = &self.params.modulation;
        let is_of_iteration = |id| self.params.spec(id).section == self.params.engines.iteration.section;
        let is_jumping =
            |source| matches!(source, ModSource::Macro(index) if ids.macros.get(usize::from(index)) == Some(&self.id));
        let in_use = self.routes.iter().zip(ids.amounts).filter(|(_, amount)| self.values[*amount] != 0.0);
        let mut routes = in_use.filter_map(|(route, _)| *route);
        is_of_iteration(self.id) || routes.any(|route| is_of_iteration(route.target) && route.sources().any(is_jumping))
    }

    fn plays(&self, kind: EngineKind) -> bool {
        self.values.choice(self.params.main.engine) == kind
            || self.values.choice(self.params.layer.engine).kind() == Some(kind)
    }

    fn is_long(&self) -> bool {
        let spec = self.params.spec(self.id);
        (spec.normalize(self.to) - spec.normalize(self.values[self.id])).abs() >= LONG_JUMP
    }

    /// A parameter's value once the jump is made.
    fn after(&self, id: Id) -> f32 {
        if id == self.id { self.to } else { self.values[id] }
    }

    /// Returns whether a glide would make the summation's sidebands add up to a sharp pulse, as they do at a ratio of 1
    /// and at some phases.
    fn disturbs_summation(&self) -> bool {
        let ids = &self.params.engines.dsf;
        let sustain = self.values[ids.envelope.sustain];
        let before = self.values[ids.ratio] + self.values[ids.env_amount] * sustain;
        let after = self.after(ids.ratio) + self.after(ids.env_amount) * sustain;
        (before - 1.0) * (after - 1.0) < 0.0 || self.id == ids.phase && self.is_long()
    }

    /// Returns whether a glide would disturb the sample. Grains and stretched frames that were made for the old value
    /// would sound on under the new one. In plain playback, a loop that sweeps past the playhead would make it jump
    /// repeatedly.
    fn disturbs_sample(&self) -> bool {
        let Self { params, values, id, .. } = *self;
        let ids = &params.sample;
        if values[ids.level] == 0.0 && values.choice(params.main.input) != EngineInput::Sample {
            return false;
        }
        let transposes = [ids.root, ids.pitch, params.pitch.transpose].contains(&id);
        let moves_loop = [ids.loop_start, ids.loop_end].contains(&id) && values.choice(ids.looping) != LoopMode::Off;
        match values.choice(ids.mode) {
            SampleMode::Play => moves_loop || transposes && self.is_long(),
            SampleMode::Wavetable => false,
            SampleMode::Grains => [ids.grain, ids.density, ids.window.id].contains(&id) || transposes,
            SampleMode::Stretch => transposes,
        }
    }

    /// Returns whether a glide would make this filter swell. Shorter jumps of the cutoff always glide, since people
    /// sequence them for the sound of that sweep.
    fn disturbs_filter(&self, ids: &Filter) -> bool {
        let values = self.values;
        let response = values.choice(ids.response);
        if self.id == ids.q {
            // The energy that a narrow band has stored would be released all at once as the band widens.
            let has_band = matches!(response, FilterType::BandPass | FilterType::Notch | FilterType::Peak);
            return has_band && self.to < values[ids.q];
        }
        let swells = match response {
            FilterType::Off | FilterType::Notch => false,
            FilterType::BandPass => true,
            FilterType::Peak => values[ids.gain] > FLAT_GAIN,
            FilterType::HighPass => values[ids.q] > FLAT_Q || values.choice(ids.model) != FilterModel::Clean,
            FilterType::LowPass | FilterType::LowShelf | FilterType::HighShelf => values[ids.q] > FLAT_Q,
        };
        self.id == ids.cutoff && swells && self.is_long()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::params;
    use crate::synth::testing::{patch, setting};

    fn transition(settings: &str, name: &str, text: &str) -> Transition {
        let (id, to) = setting(name, text);
        let patch = patch(settings);
        Jump { params: params(), values: &patch.values, routes: &patch.routes, id, to }.transition()
    }

    #[test]
    fn a_macro_dips_only_if_it_turns_an_iteration_that_is_playing() {
        let routed = "macro1>iteration.x_depth=0.5 macro2>amp.pan=1";
        assert_eq!(transition(&format!("engine=iteration {routed}"), "macro1", "1"), Transition::Dip);
        assert_eq!(transition(&format!("engine=iteration {routed}"), "macro2", "1"), Transition::Glide);
        assert_eq!(transition(routed, "macro1", "1"), Transition::Glide);
    }

    #[test]
    fn nothing_dips_for_a_part_that_is_off_or_for_a_musical_step() {
        assert_eq!(transition("layer.engine=iteration", "iteration.r", "4"), Transition::Dip);
        assert_eq!(transition("", "iteration.r", "4"), Transition::Glide);
        assert_eq!(transition("sample.mode=grains", "sample.grain", "2"), Transition::Glide);
        assert_eq!(transition("engine=dsf", "dsf.ratio", "0.1"), Transition::Glide);
        assert_eq!(transition("engine=additive", "pitch.transpose", "24"), Transition::Glide);
        assert_eq!(transition("filter1.type=lowpass filter1.q=10", "filter1.cutoff", "200"), Transition::Glide);
        assert_eq!(transition("filter1.type=lowpass", "filter1.cutoff", "10"), Transition::Glide);
    }
}
