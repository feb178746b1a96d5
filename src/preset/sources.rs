//! Works out which sound sources a patch uses: the engines, the sample and the noise that are heard or that feed its
//! engine.

use crate::params::voice::{EngineInput, EngineKind};
use crate::params::{Choice, Id, params};
use crate::synth::patch::Patch;
use crate::synth::route::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SoundSource {
    Engine(EngineKind),
    Sample,
    Noise,
}

impl SoundSource {
    pub fn id(self) -> &'static str {
        match self {
            Self::Engine(engine) => engine.id(),
            Self::Sample => "sample",
            Self::Noise => "noise",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Engine(engine) => engine.label(),
            Self::Sample => "Sample",
            Self::Noise => "Noise",
        }
    }
}

/// The four slots that a voice has for sound sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Engine,
    Layer,
    Sample,
    Noise,
}

impl Place {
    pub const ALL: [Self; 4] = [Self::Engine, Self::Layer, Self::Sample, Self::Noise];

    pub fn level(self) -> Id {
        match self {
            Self::Engine => params().source.level,
            Self::Layer => params().layer.level,
            Self::Sample => params().sample.level,
            Self::Noise => params().noise.level,
        }
    }
}

/// How prominent a sound source is in a patch, from the most prominent to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Heard,
    /// A macro's present position raises its level from 0, or it is the noise, which is seldom the main part of a
    /// sound.
    MixedIn,
    /// Its level rests at 0, and an envelope, an LFO or the playing raises it.
    BroughtIn,
    /// It is not heard itself, but feeds the engine's input.
    PatchedIn,
}

/// Lists the slots that are in use, with the most prominent first.
pub fn places_in_use(patch: &Patch) -> Vec<Place> {
    let values = patch.directly_routed_values();
    let patched = match values.choice(params().source.input) {
        EngineInput::Off => None,
        EngineInput::Layer => Some(Place::Layer),
        EngineInput::Sample => Some(Place::Sample),
        EngineInput::Noise => Some(Place::Noise),
    };
    let has_layer = values.choice(params().layer.engine).kind().is_some();
    let part =
        |place: Place| part_by_level(patch, place.level()).or((patched == Some(place)).then_some(Part::PatchedIn));
    let mut places = Vec::from(Place::ALL);
    places.retain(|&place| part(place).is_some() && (place != Place::Layer || has_layer));
    places.sort_by_key(|&place| part(place));
    places
}

/// Lists the sound sources that are in use, each once, with the most prominent first.
pub fn of(patch: &Patch) -> Vec<SoundSource> {
    let values = patch.directly_routed_values();
    let source = |place| match place {
        Place::Engine => Some(SoundSource::Engine(values.choice(params().source.engine))),
        Place::Layer => values.choice(params().layer.engine).kind().map(SoundSource::Engine),
        Place::Sample => Some(SoundSource::Sample),
        Place::Noise => Some(SoundSource::Noise),
    };
    let mut sources = Vec::new();
    for source in places_in_use(patch).into_iter().filter_map(source) {
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    sources
}

/// Rates a sound source by its level and the routes to that level. Macros count at their present positions, so a source
/// that is silent until a macro is turned gives `None`.
fn part_by_level(patch: &Patch, level: Id) -> Option<Part> {
    let ids = &params().modulation;
    let mut resting = params().spec(level).fraction_of(patch.values[level]);
    let mut can_rise = false;
    for (route, amount) in patch.live_routes().into_iter().zip(ids.amounts) {
        let Some(route) = route.filter(|route| route.target == level) else { continue };
        let mut offset = patch.values[amount];
        let mut moves = false;
        for source in route.sources() {
            match source {
                Source::Macro(index) => offset *= patch.values[ids.macros[usize::from(index)]],
                _ => moves = true,
            }
        }
        if moves {
            can_rise |= offset > 0.0 || offset < 0.0 && route.is_bipolar();
        } else {
            resting += offset;
        }
    }
    if resting <= 0.0 {
        return can_rise.then_some(Part::BroughtIn);
    }
    Some(if patch.values[level] > 0.0 && level != Place::Noise.level() { Part::Heard } else { Part::MixedIn })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preset::Preset;
    use crate::preset::library::factory;
    use crate::preset::summary::Summary;
    use crate::synth::testing::patch;

    #[test]
    fn a_sound_is_listed_by_what_is_heard_or_patched_in() {
        for (settings, expected) in [
            ("", "fm"),
            ("engine.level=0", ""),
            ("engine.level=0 sample.level=1 macro4>engine.level=1", "sample"),
            ("engine.level=0 sample.level=1 macro4>engine.level=1 macro4=0.3", "sample fm"),
            ("engine.level=0 noise.level=0.1 macro4>engine.level=1 macro4=0.9", "fm noise"),
            ("engine.level=0 sample.level=1 env1>engine.level=1", "sample fm"),
            ("engine.level=0 noise.level=1 env1*macro1>engine.level=1 velocity>sample.level=-1", "noise"),
            ("engine=string layer.engine=dsf noise.level=0.1", "string dsf noise"),
            ("engine=string layer.engine=dsf layer.level=0 engine.input=sample", "string sample"),
            ("layer.engine=fm", "fm"),
            ("engine.input=layer", "fm"),
            ("macro2=1 macro2>engine=1", "chebyshev"),
        ] {
            let preset = Preset { patch: patch(settings), ..Preset::default() };
            let sources = of(&preset.patch);
            assert_eq!(Vec::from_iter(sources.iter().map(|source| source.id())).join(" "), expected, "{settings}");
            assert_eq!(of(&Summary::of_text(&preset.to_json()).patch), sources, "{settings}");
        }
    }

    #[test]
    fn the_list_agrees_with_every_factory_preset() {
        for entry in factory() {
            assert_eq!(entry.sources, of(&entry.load().unwrap().preset.patch), "{}", entry.name);
            assert!(!entry.sources.is_empty(), "{}", entry.name);
        }
    }
}
